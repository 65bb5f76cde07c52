"""The file format of weights: a header and a checksummed body, in msgpack. No pickle.

Kernels do not check bounds, so all that a file holds goes through `StoredFields`, which does.
"""

from __future__ import annotations

import hashlib
import zlib
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import srsly

from ...errors import WeightsError
from ..jit.compiler import Array

FORMAT = 2  # Version 1 had pilots for short rows too, and a splitter that scored every word.
_MAGIC = "spacy_beam"
# A file's arrays may unpack to this many times its size, and a little more. Real ones reach 3.
MAX_EXPANSION, _SPARE_BYTES = 32, 16 << 20
_REMEDY = "Restore the file from a good copy, or train again."

Value = TypeVar("Value")
Number = TypeVar("Number", int, float)


def pack(kind: str, fields: dict[str, Any]) -> bytes:
    body = srsly.msgpack_dumps(fields)
    checksum = hashlib.sha256(body).hexdigest()
    header = {"package": _MAGIC, "format": FORMAT, "kind": kind, "sha256": checksum}
    return srsly.msgpack_dumps({**header, "body": body})


def unpack(data: bytes, kind: str, place: str) -> StoredFields:
    """The fields of weights of this kind. `place` says in errors where the bytes came from."""
    header = {key: value for key, value in _parse(data).items() if type(value) in (str, int, bytes)}
    expected = f"{place}: expected {kind} weights, found"
    if header.get("package") != _MAGIC:
        raise WeightsError(
            f"{expected} {len(data):,} bytes that are cut off, damaged or not spacy_beam's. "
            + _REMEDY
        )
    if header.get("format") not in range(1, FORMAT + 1):
        raise WeightsError(
            f"{expected} format version {header.get('format')!r}, and this spacy_beam reads "
            f"up to version {FORMAT}. Upgrade spacy_beam."
        )
    if header.get("kind") != kind:
        raise WeightsError(
            f"{expected} {header.get('kind')} weights. Load them into their own component."
        )
    body = header.get("body")
    if not isinstance(body, bytes) or hashlib.sha256(body).hexdigest() != header.get("sha256"):
        raise WeightsError(f"{expected} damaged ones: the checksum does not match. {_REMEDY}")
    return StoredFields(_parse(body), place, _Room(MAX_EXPANSION * len(body) + _SPARE_BYTES))


def _parse(data: bytes) -> dict[str, Any]:
    try:  # With this hook, srsly makes only plain values, and no arrays of a file's choosing.
        fields = srsly.msgpack.unpackb(data, raw=False, object_pairs_hook=dict)
    except Exception:  # Arbitrary bytes can fail in any way.
        return {}
    return fields if isinstance(fields, dict) else {}


def pack_array(array: Array, dtype: type) -> bytes:
    """A flat array, compressed. It packs best with all first bytes first, then all second ones."""
    kind = np.dtype(dtype).newbyteorder("<")
    planes = np.ascontiguousarray(array, kind).view(np.uint8).reshape(-1, kind.itemsize).T
    packer = zlib.compressobj(strategy=zlib.Z_RLE)
    return packer.compress(planes.tobytes()) + packer.flush()


@dataclass
class _Room:
    """How many more bytes the arrays of one file may unpack to."""

    left: int = 1 << 30


class StoredFields:
    """Fields from a file, each checked as it is taken."""

    def __init__(self, fields: dict[str, Any], place: str, room: _Room | None = None) -> None:
        self._fields = fields
        self._place = place
        self._room = room or _Room()

    def check(self, condition: object, fault: str) -> None:
        if not condition:
            raise WeightsError(f"{self._place}: the weights are damaged: {fault}. {_REMEDY}")

    def has(self, name: str) -> bool:
        return self._fields.get(name) is not None

    def equals(self, name: str, value: object) -> bool:
        field = self._fields.get(name)
        return type(field) is type(value) and field == value

    def get(self, name: str, kind: type[Value]) -> Value:
        self.check(type(self._fields.get(name)) is kind, f"{name!r} is missing or of a wrong type")
        return self._fields[name]

    def record(self, name: str) -> StoredFields:
        return StoredFields(self.get(name, dict), self._place, self._room)

    def records(self, name: str) -> list[StoredFields]:
        items = self.get(name, list)
        self.check(all(type(item) is dict for item in items), f"{name!r} holds a wrong type")
        return [StoredFields(item, self._place, self._room) for item in items]

    def number(self, name: str, low: Number, high: Number) -> Number:
        """A number from `low` to `high`, and of their type."""
        value = self.get(name, type(low))
        self.check(low <= value <= high, f"{name!r} is out of range")
        return value

    def strings(self, name: str) -> list[str]:
        items = self.get(name, list)
        self.check(all(isinstance(item, str) for item in items), f"{name!r} holds a non-string")
        return items

    def array(
        self,
        name: str,
        dtype: type,
        low: int | None = None,
        high: int | None = None,
        length: int | None = None,
    ) -> Array:
        """A flat array, whose values must lie in `range(low, high)`."""
        kind = np.dtype(dtype).newbyteorder("<")
        unpacker = zlib.decompressobj()
        try:
            raw = unpacker.decompress(self.get(name, bytes), self._room.left + 1)
        except zlib.error:
            raw = b""
        self._room.left -= len(raw)
        self.check(self._room.left >= 0, f"{name!r} unpacks to far more than real weights do")
        self.check(unpacker.eof and len(raw) % kind.itemsize == 0, f"{name!r} cannot be unpacked")
        array: Array = np.empty(len(raw) // kind.itemsize, kind)
        self.check(length in (None, len(array)), f"{name!r} has a wrong length")
        for byte, plane in enumerate(np.frombuffer(raw, np.uint8).reshape(kind.itemsize, -1)):
            array.view(np.uint8)[byte :: kind.itemsize] = plane
        if len(array) and low is not None and high is not None:
            self.check(low <= array.min() and array.max() < high, f"{name!r} is out of range")
        return array.astype(dtype, copy=False)
