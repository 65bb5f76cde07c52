"""Reads and writes raw text: paragraphs, or a sentence a line."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import chain, groupby, islice, pairwise
from typing import BinaryIO

from ...files import BadLine, Input
from .. import records
from ..faults import Fault
from ..sentence import SENTENCES_PER_DOC, UNSPACED_SCRIPT, Sentence, join_text, paragraphs
from . import Passage, Record

_FINAL_MARK = re.compile(r"[.!?…。！？।؟]")
_CLOSED = re.compile(rf"({_FINAL_MARK.pattern}|[:：;；])\W{{0,3}}$")
_LIST_MARK = re.compile(
    r"\s*([•●■◆▪◦]|[-*+#]+\s|[(（]?(\d{1,3}|[一二三四五六七八九十]+)([)）、]|[.．](?!\d)))"
)
_WIDE_PUNCTUATION = re.compile("[\u3001-\u303f\uff01-\uff65]")
# A line of wrapped text has at least this share of the longest one's width.
_FULL = 0.85
_LINES_AT_ONCE = 200

_Rows = Iterable[tuple[int, str]]


def read_paragraphs(source: Input, text_field: str = "") -> Iterator[Record]:
    """Blank lines part the paragraphs. So does a line that cannot be read, which is rejected."""
    return _paragraphs(source.composed_lines())


def passages(rows: _Rows) -> Iterator[Passage]:
    """The paragraphs of numbered lines."""
    return (each.content for each in _paragraphs(rows) if isinstance(each.content, Passage))


def read_lines(source: Input, text_field: str = "") -> Iterator[Record]:
    """A sentence a line."""
    return _lines(source.composed_lines())


def _lines(rows: _Rows) -> Iterator[Record]:
    for number, line in rows:
        if isinstance(line, BadLine):
            yield Record(Fault(number, line.cause), number)
        elif line := line.strip():
            yield Record(Passage(line, is_sentence=True), number)


def _paragraphs(rows: _Rows) -> Iterator[Record]:
    for is_text, run in groupby(rows, lambda row: bool(row[1]) and not isinstance(row[1], BadLine)):
        yield from (_paragraph if is_text else _lines)(run)


def _paragraph(rows: _Rows) -> Iterator[Record]:
    """A very long one comes in several pieces, and is never in memory whole."""
    number, first = next(rows := iter(rows))
    text, offset = "", 0
    for line in _unwrapped(chain([first], (line for _, line in rows))):
        text, start = text + line, 0
        while len(text) - start > records.LONGEST_PASSAGE:
            piece = text[start : records.cut(text, start)]
            yield Record(Passage(piece, not offset), number, offset=offset)
            start, offset = start + len(piece), offset + len(piece)
        text = text[start:]
    yield Record(Passage(text, not offset), number, offset=offset)


def _unwrapped(lines: Iterator[str]) -> Iterator[str]:
    """Each line after its line break, unless that may fall inside a word, as in wrapped Chinese."""
    batch = [next(lines)]
    yield batch[0].strip()
    while len(batch := [batch[-1], *islice(lines, _LINES_AT_ONCE)]) > 1:
        is_unspaced = any(not line.isascii() and UNSPACED_SCRIPT.search(line) for line in batch)
        wrapped = _wrapped(batch) if is_unspaced else [False] * (len(batch) - 1)
        for (before, line), is_full in zip(pairwise(batch), wrapped, strict=True):
            yield line.strip() if is_full and _runs_on(before, line) else "\n" + line.strip()


def _wrapped(lines: list[str]) -> list[bool]:
    """Whether each line but the last was ended by the margin. None was, in a ragged text."""
    full = [False] * len(lines)
    for sizes in [len(line.rstrip()) for line in lines], list(map(_columns, lines)):
        least = _FULL * max(sizes) - 1
        full = [is_full or size >= least for is_full, size in zip(full, sizes, strict=True)]
    telling = [
        full[i] for i, line in enumerate(lines[:-1]) if not _CLOSED.search(line[-9:].strip())
    ]
    # A tie is a heading above its text, or else a list.
    votes = 2 * sum(telling) + any(map(_FINAL_MARK.search, lines))
    return full[:-1] if votes > len(telling) else [False] * (len(lines) - 1)


def _columns(line: str) -> int:
    line = line[:1000].rstrip()
    return len(line) + sum(unicodedata.east_asian_width(char) in "WF" for char in line)


def _runs_on(before: str, line: str) -> bool:
    """Whether no space stood at this break: it touches an unspaced script, and opens no item."""
    if _LIST_MARK.match(line) or len(line) - len(line.lstrip()) > len(before) - len(
        before.lstrip()
    ):
        return False
    joint = before.rstrip()[-1] + line.lstrip()[0]
    is_in_number = joint.isdigit() and not before[-1].isspace()
    return bool(UNSPACED_SCRIPT.search(joint) or _WIDE_PUNCTUATION.search(joint) or is_in_number)


def looks_like_lines(source: Input) -> bool:
    """Whether the file starts with lines that neither end in a full stop nor are wrapped prose."""
    rows = [(number, line[:1000].rstrip()) for number, line in source.sample()]
    joined = [a for (n, a), (m, b) in pairwise(rows) if m == n + 1 and not _LIST_MARK.match(b)]
    open_ended = [line for line in joined if not _CLOSED.search(line)]
    if 2 * len(open_ended) <= len(joined):
        return False
    if not any(_FINAL_MARK.search(line) for _, line in rows):
        return True
    return len(open_ended) > 2 and not any(_wrapped([line for _, line in rows]))


def write_paragraphs(sentences: Iterable[Sentence], stream: BinaryIO) -> None:
    for number, group in enumerate(paragraphs(sentences, SENTENCES_PER_DOC)):
        is_parted = number and group[0].starts_paragraph
        stream.write(("\n" * is_parted + join_text(group) + "\n").encode())


def write_lines(sentences: Iterable[Sentence], stream: BinaryIO) -> None:
    for sentence in sentences:
        stream.write(f"{sentence.text}\n".encode())
