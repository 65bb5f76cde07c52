"""Reads and writes raw text: paragraphs, or a sentence a line."""

import re
from collections.abc import Iterable, Iterator
from typing import BinaryIO, NamedTuple

from ..files import Input
from .sentence import SENTENCES_PER_DOC, Sentence, join_text, paragraphs

# Characters. A longer paragraph is cut, so that a file with no blank lines still streams.
LONGEST_PASSAGE = 500_000

# Where to cut, best first: after a sentence's end, then after any word.
_CUTS = (re.compile(r"(?s).*([.!?]\s|[。！？])"), re.compile(r"(?s).*\s"))


class Passage(NamedTuple):
    """Text that a pipeline has yet to cut into words."""

    text: str
    starts_paragraph: bool = False
    is_sentence: bool = False


def read_paragraphs(source: Input) -> Iterator[Passage]:
    return passages(source.composed_lines())


def passages(rows: Iterable[tuple[int, str]]) -> Iterator[Passage]:
    """Blank lines part the paragraphs; other line ends count as spaces."""
    text, is_new = "", True
    for _, line in rows:
        if line := line.strip():
            text += " " + line if text else line
            start = 0
            while len(text) - start > LONGEST_PASSAGE:
                end = _cut(text, start)
                yield Passage(text[start:end], is_new)
                start, is_new = end, False
            text = text[start:]
        elif text:
            yield Passage(text, is_new)
            text, is_new = "", True
    if text:
        yield Passage(text, is_new)


def _cut(text: str, start: int) -> int:
    limit = start + LONGEST_PASSAGE
    matches = (cut.match(text, start, limit) for cut in _CUTS)
    return next((match.end() for match in matches if match), limit)


def read_lines(source: Input) -> Iterator[Passage]:
    """A sentence a line."""
    for _, line in source.composed_lines():
        if line := line.strip():
            yield Passage(line, is_sentence=True)


def write_paragraphs(sentences: Iterable[Sentence], stream: BinaryIO) -> None:
    for number, group in enumerate(paragraphs(sentences, SENTENCES_PER_DOC)):
        is_parted = number and group[0].starts_paragraph
        stream.write(("\n" * is_parted + join_text(group) + "\n").encode())


def write_lines(sentences: Iterable[Sentence], stream: BinaryIO) -> None:
    for sentence in sentences:
        stream.write(f"{sentence.text}\n".encode())
