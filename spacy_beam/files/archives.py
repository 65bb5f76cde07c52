"""Unpacks gzip and zlib streams within a limit, and names the kinds of file that we cannot read."""

import io
import re
import zlib
from collections.abc import Iterator
from typing import Any

from ..errors import InputError

GZIP_MARK = b"\x1f\x8b"
# No block of a packed file may unpack to more than this. Treebanks reach a fiftieth of it.
BLOCK_BYTES, MAX_UNPACKED_BLOCK = 64 << 10, 32 << 20

_GZIP_OR_ZLIB = 32 + zlib.MAX_WBITS
_UNPACK, _SAVE = "Unpack it first", "Save it as plain text"
_OTHER_KINDS = {
    rb"PK\x03\x04": ("a zip archive or an Office document", f"{_UNPACK}, or save it as plain text"),
    rb"(?s).{257}ustar(\x00|  \x00)": ("a tar archive", _UNPACK),
    rb"BZh[1-9]1AY&SY": ("packed with bzip2", _UNPACK),
    rb"\xfd7zXZ\x00": ("packed with xz", _UNPACK),
    rb"\x28\xb5\x2f\xfd": ("packed with zstd", _UNPACK),
    rb"\x1f\x8b": ("packed with gzip twice", _UNPACK),
    rb"7z\xbc\xaf|Rar!\x1a": ("a 7-Zip or RAR archive", _UNPACK),
    rb"%PDF-\d": ("a PDF", _SAVE),
    rb"\{\\rtf1": ("rich text (RTF)", _SAVE),
    rb"\xd0\xcf\x11\xe0": ("an Office document", _SAVE),
    rb"version https://git-lfs\.": ("only a Git LFS pointer", "Run `git lfs pull`"),
}


def refuse_other_kinds(name: str, start: bytes) -> None:
    """Some of these would pass for text, and the rest for text in a wrong encoding."""
    for mark, (kind, fix) in _OTHER_KINDS.items():
        if re.match(mark, start):
            raise InputError(f"{name}: this file is {kind}. {fix}.")


def unpack(name: str, packed: io.BufferedIOBase) -> Iterator[bytes]:
    """The contents in pieces. Files that were joined with `cat` give theirs in turn."""
    unpacker = zlib.decompressobj(_GZIP_OR_ZLIB)
    damaged = f"{name}: this packed file is damaged or cut off. Get a new copy."
    while block := packed.read1(BLOCK_BYTES):
        room, pieces = MAX_UNPACKED_BLOCK, []  # A block is judged before any of it is read.
        while block := block.lstrip(b"\0") if unpacker.eof else block:  # Tapes pad with zeros.
            if unpacker.eof:
                unpacker = zlib.decompressobj(_GZIP_OR_ZLIB)
            try:
                piece = unpacker.decompress(block, room + 1)
            except zlib.error:
                raise InputError(damaged) from None
            block, room = unpacker.unused_data, room - len(piece)
            if room < 0:
                raise InputError(
                    f"{name}: {BLOCK_BYTES >> 10} KB of this file unpack to more than "
                    f"{MAX_UNPACKED_BLOCK >> 20} MB, which no real corpus does. Check the file; "
                    "if it is gzipped and sound, unpack it first."
                )
            pieces.append(piece)
        yield from pieces
    if not unpacker.eof:
        raise InputError(damaged)


class Pieces(io.RawIOBase):
    """An iterator of bytes as a stream."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces = filter(None, pieces)
        self._rest = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        rest = self._rest or memoryview(next(self._pieces, b""))
        size = min(len(buffer), len(rest))
        buffer[:size], self._rest = rest[:size], rest[size:]
        return size
