"""Cuts the input into records, and gathers these into shards. The workers do all the rest."""

import io
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, groupby

from ...corpus import conllu, formats, text
from ...errors import InputError
from ...files import BadLine, Input, extension
from .locations import File
from .records import INPUT_FORMATS, UNREADABLE, Record, Shard, Source

_Rows = Iterable[tuple[int, str]]

_JSON_OBJECT = re.compile(r'\s*\{\s*"[^"]*"\s*:')
# CoNLL-U spends about ten characters on each character of its text.
_BULK = {"conllu": 10}


def shards(
    files: Iterable[File], name: str | None, encoding: str | None, size: int
) -> Iterator[Shard]:
    """Shards of `size` characters or a little more, across the ends of files."""
    number, first, characters, start, before = 0, 1, 0, 0, 0
    records: list[Record] = []
    for file in files:
        with file.open() as (stream, meter):
            for record in _records(file.source, stream, name, encoding):
                if characters >= size:
                    end = before + meter.position
                    yield Shard(number, first, records, end - start)
                    number, first, start = number + 1, first + len(records), end
                    records, characters = [], 0
                records.append(record)
                characters += len(record.content) // _BULK.get(record.format, 1)
        before += file.size
    if records:
        yield Shard(number, first, records, before - start)


def _records(
    source: Source, stream: io.BufferedReader, name: str | None, encoding: str | None
) -> Iterator[Record]:
    """Where a file cannot be read on, its rest is one unreadable record."""
    is_first, last = True, 0
    try:
        lines = Input(source.path, stream, encoding, lenient=True)
        name = name or _detect(lines)
        rows = lines.composed_lines() if name in ("text", "lines") else lines.lines()
        for record in _CUTTERS[name](source, rows):
            if is_first and record.format != UNREADABLE:
                is_first, record = False, record._replace(starts_file=True)
            last = record.line
            yield record
    except InputError as error:
        cause = re.sub(rf"^{re.escape(source.path)}(:\d+)?: ", "", str(error))
        lost = "nothing after this line's record was read: " if last else ""
        yield Record(source, last or 1, UNREADABLE, lost + cause)


def _detect(lines: Input) -> str:
    if extension(lines.name) in INPUT_FORMATS["jsonl"]:
        return "jsonl"
    name = formats.detect(lines)
    if name != "spacy" and _JSON_OBJECT.match(lines.peek(str.strip)):
        return "jsonl"
    if name not in INPUT_FORMATS:
        raise InputError(
            f"this file is in the format {name}. Make CoNLL-U of it with `python -m spacy_beam "
            "convert`; or, if it is raw text, pass --input-format text."
        )
    return name


def _paragraphs(source: Source, rows: _Rows) -> Iterator[Record]:
    """A line that cannot be read parts its paragraph, and is rejected alone."""
    for is_text, run in groupby(rows, lambda row: _is_text(row[1])):
        yield from (_paragraph if is_text else _each_line("text"))(source, run)


def _paragraph(source: Source, rows: _Rows) -> Iterator[Record]:
    """A very long one comes in several pieces, and is never in memory whole."""
    first = next(rows := iter(rows))
    for piece in text.passages(chain([first], rows)):
        yield Record(source, first[0], "text", piece.text, starts_paragraph=piece.starts_paragraph)


def _is_text(line: str) -> bool:
    return not isinstance(line, BadLine) and bool(line.strip())


def _each_line(name: str) -> Callable[[Source, _Rows], Iterator[Record]]:
    def cut(source: Source, rows: _Rows) -> Iterator[Record]:
        for number, line in rows:
            if isinstance(line, BadLine):
                yield _unreadable(source, number, line)
            elif line := line.strip():
                yield Record(source, number, name, line)

    return cut


def _sentences(source: Source, rows: _Rows) -> Iterator[Record]:
    for block in conllu.blocks(rows):
        if bad := [(number, line) for number, line in block if isinstance(line, BadLine)]:
            yield _unreadable(source, *bad[0])
        else:  # Blank lines may part its comments, and the lines must keep their numbers.
            lines = dict(block)
            numbers = range(block[0][0], block[-1][0] + 1)
            content = "\n".join([lines.get(number, "") for number in numbers])
            yield Record(source, numbers[0], "conllu", content)


def _unreadable(source: Source, number: int, line: BadLine) -> Record:
    return Record(source, number, UNREADABLE, line.cause)


_CUTTERS = {
    "text": _paragraphs,
    "lines": _each_line("lines"),
    "jsonl": _each_line("jsonl"),
    "conllu": _sentences,
}
