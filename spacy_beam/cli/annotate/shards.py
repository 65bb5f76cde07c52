"""What passes between the command, which reads and writes, and the workers, which parse."""

import hashlib
import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

from ...corpus.records import Record
from ...corpus.treebank import Reader
from ...errors import InputError
from ...files import File, archives
from ...files.finding import BLOCK_BYTES

FORMATS = ("conllu", "jsonl", "spacy")


class Shard(NamedTuple):
    """Records that follow one another. The same input and options always give the same shards."""

    number: int
    records: list[Record]
    weight: int  # The bytes of input that were read for it.


class Recipe(NamedTuple):
    """What a worker must know, beside the records."""

    run: str  # Unique, so that a worker that outlives a run does not keep a stale model.
    model: str
    beam_width: int | None
    trees: bool
    format: str


class Result(NamedTuple):
    """An annotated shard."""

    data: bytes
    rejects: list[str]  # Each with its place and cause.
    words: int
    model: str  # The digest of the pipeline that made it.


class Snapshot(File):
    """An input file as it was when the run began. It is read through once, to take its digest."""

    def __init__(self, file: File) -> None:
        super().__init__(file.path, file.found_by, file.remote)
        if not self.remote and not os.path.isfile(self.path):
            raise InputError(
                f"{self.path}: annotate reads its input twice, and cannot so read standard input "
                "or a pipe. Name a file, or use `parse`."
            )
        self.digest, self.position = "", 0
        with self.open():
            pass
        self.size, self.position = self.position, 0

    @contextmanager
    def open(self) -> Iterator[io.BufferedReader]:
        """`position` counts the bytes that are read. A file that has changed is refused."""
        digest = hashlib.sha256()

        def metered(stream: Any) -> Iterator[bytes]:
            for block in iter(partial(stream.read, BLOCK_BYTES), b""):
                self.position += len(block)
                digest.update(block)
                yield block

        with super().open() as stream:
            yield io.BufferedReader(archives.Pieces(blocks := metered(stream)), BLOCK_BYTES)
            for _ in blocks:
                pass
        if self.digest not in ("", digest.hexdigest()):
            raise InputError(
                f"{self.path}: this file changed while it was being annotated. "
                "Once it is complete, run again with a new OUTPUT."
            )
        self.digest = digest.hexdigest()


def cut(reader: Reader, files: list[Snapshot], size: int) -> Iterator[Shard]:
    """Shards of `size` characters or a little more, across the ends of files."""
    number = characters = start = 0
    records: list[Record] = []
    for record in reader.records(files):
        if characters >= size:
            end = sum(file.position for file in files)
            yield Shard(number, records, end - start)
            number, records, characters, start = number + 1, [], 0, end
        records.append(record)
        characters += record.size or 1
    if records:
        yield Shard(number, records, sum(file.size for file in files) - start)
