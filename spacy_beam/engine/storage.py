"""The file format of weights: a header and a checksummed body, in msgpack. No pickle.

Kernels do not check bounds, so everything read from a file goes through a `Record`, which does.
"""

from __future__ import annotations

import hashlib
import zlib
from typing import Any, TypeVar

import numpy as np
import srsly

from ..errors import WeightsError
from .compiler import Array

FORMAT = 1
_MAGIC = "spacy_beam"
_MAX_ARRAY_BYTES = 1 << 30
_REMEDY = "Restore the file from a good copy, or train again."

Value = TypeVar("Value")


def pack(kind: str, fields: dict[str, Any]) -> bytes:
    body = srsly.msgpack_dumps(fields)
    checksum = hashlib.sha256(body).hexdigest()
    header = {"package": _MAGIC, "format": FORMAT, "kind": kind, "sha256": checksum}
    return srsly.msgpack_dumps({**header, "body": body})


def unpack(data: bytes, kind: str, place: str) -> Record:
    """The fields of weights of this kind. `place` says in errors where the bytes came from."""
    header = _parse(data)
    expected = f"{place}: expected {kind} weights, found"
    if header.get("package") != _MAGIC:
        raise WeightsError(
            f"{expected} {len(data):,} bytes that are cut off, damaged or not spacy_beam's. "
            + _REMEDY
        )
    if header.get("format") != FORMAT:
        raise WeightsError(
            f"{expected} format version {header.get('format')!r}, and this spacy_beam reads "
            f"version {FORMAT}. Upgrade spacy_beam."
        )
    if header.get("kind") != kind:
        raise WeightsError(
            f"{expected} {header.get('kind')} weights. Load them into their own component."
        )
    body = header.get("body")
    if not isinstance(body, bytes) or hashlib.sha256(body).hexdigest() != header.get("sha256"):
        raise WeightsError(f"{expected} damaged ones: the checksum does not match. {_REMEDY}")
    return Record(_parse(body), place)


def _parse(data: bytes) -> dict[str, Any]:
    try:
        fields = srsly.msgpack_loads(data)
    except Exception:  # Arbitrary bytes can fail in any way.
        return {}
    return fields if isinstance(fields, dict) else {}


def pack_array(array: Array, dtype: type) -> bytes:
    """A flat array, compressed. It packs best with all first bytes first, then all second ones."""
    kind = np.dtype(dtype).newbyteorder("<")
    planes = np.ascontiguousarray(array, kind).view(np.uint8).reshape(-1, kind.itemsize).T
    packer = zlib.compressobj(strategy=zlib.Z_RLE)
    return packer.compress(planes.tobytes()) + packer.flush()


class Record:
    """Fields from a file, each checked as it is taken."""

    def __init__(self, fields: dict[str, Any], place: str) -> None:
        self._fields = fields
        self._place = place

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

    def record(self, name: str) -> Record:
        return Record(self.get(name, dict), self._place)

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
            raw = unpacker.decompress(self.get(name, bytes), _MAX_ARRAY_BYTES)
        except zlib.error:
            raw = b""
        self.check(unpacker.eof and len(raw) % kind.itemsize == 0, f"{name!r} cannot be unpacked")
        array: Array = np.empty(len(raw) // kind.itemsize, kind)
        self.check(length in (None, len(array)), f"{name!r} has a wrong length")
        for byte, plane in enumerate(np.frombuffer(raw, np.uint8).reshape(kind.itemsize, -1)):
            array.view(np.uint8)[byte :: kind.itemsize] = plane
        if len(array) and low is not None and high is not None:
            self.check(low <= array.min() and array.max() < high, f"{name!r} is out of range")
        return array.astype(dtype, copy=False)
