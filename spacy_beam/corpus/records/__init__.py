"""What is parsed or rejected as a whole: a paragraph, line, row, object or sentence."""

import logging
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...errors import InputError
from ..faults import Fault
from ..sentence import Origin, Sentence

# The name of the column or field that holds the text, unless the user names another.
TEXT = "text"
# Characters. Longer raw text is cut, so that a file with no blank lines still streams.
LONGEST_PASSAGE = 500_000
# A line or a field stays whole up to this length, whose Doc takes about a gigabyte.
LONGEST_RECORD = 4_000_000

# Where to cut, best first: after a paragraph, after a sentence's end, after any word.
_CUTS = [re.compile(f"(?s).*({end})") for end in (r"\n\r?\n", r"[.!?]\s|[。！？]", r"\s")]
_NAMES_SHOWN = 30

logger = logging.getLogger(__name__)


class NoTextError(InputError):
    """A table or a JSON file in which it is unclear where the text is."""


class Passage(NamedTuple):
    """Text that a pipeline has yet to cut into words."""

    text: str
    starts_paragraph: bool = False
    is_sentence: bool = False


@dataclass(slots=True)
class Record:
    """Raw text, given words, the numbered lines of a CoNLL-U sentence, or why it is unreadable."""

    content: Passage | Sentence | list[tuple[int, str]] | Fault
    line: int = 0
    fields: dict[str, Any] | None = None  # Of a row or an object, its text among them.
    text_field: str = TEXT
    offset: int = 0  # Of a piece of a long text: the characters before it.
    # The reader of the whole input fills in the rest.
    path: str = ""  # As messages give it.
    file: str = ""  # Below the folder that all the input shares.
    is_only_file: bool = True
    number: int = 0  # In its file, from 1. The pieces of a long text share theirs.
    serial: int = 0  # In the whole input, from 1.

    @property
    def origin(self) -> Origin:
        others = self.fields and {k: v for k, v in self.fields.items() if k != self.text_field}
        return Origin(self.file, self.number, others)

    @property
    def size(self) -> int:
        """About how many characters of text it has."""
        content = self.content
        if isinstance(content, Passage):
            return len(content.text)
        if isinstance(content, Fault):
            return len(content.cause)
        return 5 * len(content.words if isinstance(content, Sentence) else content)


def checked(record: Record) -> Record:
    """Raises the Fault of a record that could not be read."""
    if isinstance(record.content, Fault):
        raise record.content
    return record


def named(names: Iterable[str], wanted: str) -> list[str]:
    """The names that are the wanted one; or else those that differ from it only in case."""
    alike = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
    return [name for name in alike if name == wanted] or alike


def which_is_text(kind: str, names: Collection[str], wanted: str) -> str:
    """The end of a message that starts with what lacks a column or a field."""
    shown = ", ".join([repr(name[:40]) for name in names][:_NAMES_SHOWN]) or "none"
    count = "more than one" if named(names, wanted) else "no"
    return f"has {count} {kind} {wanted!r} (its {kind}s: {shown})"


def cut(text: str, start: int) -> int:
    """Where the passage that starts here in a long text should end."""
    limit = start + LONGEST_PASSAGE
    if limit >= len(text):
        return len(text)
    matches = (pattern.match(text, start, limit) for pattern in _CUTS)
    return next((match.end() for match in matches if match), limit)


def in_pieces(path: str, record: Record) -> Iterator[Record]:
    """The record; or, if no Doc should hold its text, pieces that each have its other fields."""
    if not isinstance(record.content, Passage) or record.size <= LONGEST_RECORD:
        yield record
        return
    text, start = record.content.text, 0
    logger.warning(
        "%s:%d: this text of %s characters is parsed in pieces.",
        path,
        record.line,
        f"{len(text):,}",
    )
    while start < len(text):
        piece = text[start : cut(text, start)]
        fields = record.fields and record.fields | {record.text_field: piece}
        yield Record(Passage(piece), record.line, fields, record.text_field, start)
        start += len(piece)


def without_blanks(records: Iterable[Record]) -> Iterator[Record]:
    """For formats that hold only sentences. Those that are left out are counted and said."""
    count, first = 0, ""
    for record in records:
        if isinstance(record.content, Passage) and not record.content.text.strip():
            count, first = count + 1, first or f"{record.path}:{record.line}"
        else:
            yield record
    if count:
        logger.warning("Records with a blank text skipped: %d. The first is at %s.", count, first)
