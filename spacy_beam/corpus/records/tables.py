"""CSV and TSV: reads a column of texts as spreadsheets save it, and writes a table of tokens."""

import codecs
import csv
import json
import logging
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from tempfile import TemporaryFile
from typing import Any, BinaryIO

from ...files import MAX_LINE, BadLine, Input, extension
from ..faults import Fault
from ..sentence import Origin, Sentence
from . import NoTextError, Passage, Record, named, which_is_text

COLUMNS = (
    *("file", "record", "sentence", "token", "form", "lemma"),
    *("upos", "xpos", "feats", "head", "deprel", "misc"),
)

_DELIMITERS = ",;\t|"
_HEADING = re.compile(r"[A-Za-z_][\w .#()/-]{0,30}")
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
# What a spreadsheet would run as a formula, or turn into a number, a date or a truth value.
_NOT_TEXT = re.compile(
    rf"\s*[-=+@－＝＋＠].*|[\t\r].*|true|false|(?=.*\d)([-\d\s.,:/%$€£¥()+et年月日]|[ap]m|{_MONTH})+",
    re.IGNORECASE | re.DOTALL,
)
_SAME_AS_NUMBER = re.compile(r"0|[1-9][0-9]{0,10}")
_LONGEST_NUMBER, _SAMPLED_CHARACTERS = 400, 100_000

_Lines = Iterable[tuple[int, str]]

logger = logging.getLogger(__name__)


def looks_like(source: Input, text_field: str) -> bool:
    """Whether a file of any name has a row of headings, and then rows of as many cells."""
    delimiter, line, header = _find_header(source, text_field)
    rows = _rows([row for row in _sample(source) if row[0] > line], delimiter)
    sizes = [len(cells) for _, cells in rows if isinstance(cells, list)]
    if len(header) < 2 or not sizes or any(name.startswith(" ") for name in header):
        return False
    if f"{delimiter} " in dict(_sample(source))[line]:  # As prose has it.
        return False
    if named(header, text_field):
        return 2 * sizes.count(len(header)) > len(sizes)
    is_regular = len(sizes) > 1 and set(sizes) == {len(header)}
    return is_regular and all(_HEADING.fullmatch(name) and name.count(" ") < 2 for name in header)


def read(source: Input, text_field: str) -> Iterator[Record]:
    """A record for each row below the headings. A number names a column of a table with none."""
    delimiter, line, header = _find_header(source, text_field)
    if text_field.isdecimal() and not named(header, text_field):
        line, header = 0, [str(number) for number in range(1, len(header) + 1)]
    if header and len(named(header, text_field)) != 1:
        raise NoTextError(
            f"{source.name}:{line or 1}: this table {which_is_text('column', header, text_field)}. "
            "Name the one with the text by --text-field, or give its number if there is no row of "
            "headings. If this is no table, pass --input-format text or lines."
        )
    return _records(source, delimiter, line, header, text_field)


def _records(
    source: Input, delimiter: str, header_line: int, header: list[str], text_field: str
) -> Iterator[Record]:
    names: list[str] = []
    for number, name in enumerate(header, 1):
        name = name.strip() or f"column {number}"
        names.append(f"{name} ({number})" if name in names else name)
    skipped = []
    column = header.index(named(header, text_field)[0]) if header else 0
    for line, cells in _rows(source.lines(), delimiter, is_one_column=len(header) == 1):
        if line < header_line or (cells == header and line > header_line):
            skipped.append(line)
        elif isinstance(cells, Fault):
            yield Record(cells, line)
        elif len(cells) <= column or any(cell.strip() for cell in cells[len(names) :]):
            cause = f"this row has {len(cells)} cells, and the headings have {len(names)}"
            fix = f"Put a cell that holds {delimiter!r} or a line break in double quotes"
            yield Record(Fault(line, cause, fix), line)
        elif line > header_line:
            fields = dict(zip(names, cells + [""] * len(names), strict=False))
            if not header[-1].strip() and not fields[names[-1]]:  # A delimiter ends each line.
                del fields[names[-1]]
            yield Record(Passage(cells[column]), line, fields, names[column])
    if skipped:
        message = "%s: title rows and repeated headings skipped: %d. The first is on line %d."
        logger.warning(message, source.name, len(skipped), skipped[0])


def _sample(source: Input) -> list[tuple[int, str]]:
    return [(number, line[:_SAMPLED_CHARACTERS]) for number, line in source.sample()]


def _find_header(source: Input, text_field: str) -> tuple[str, int, list[str]]:
    """The delimiter, and the line and cells of the headings. Title rows may stand above them."""
    choices = []
    for delimiter in _DELIMITERS if extension(source.name) != ".tsv" else "\t,;":
        rows = [(n, c) for n, c in _rows(_sample(source), delimiter) if isinstance(c, list)]
        sizes = Counter(len(cells) for _, cells in rows)
        for place, (line, cells) in enumerate(rows):
            # A lone `text` far down a file is a word, and no heading.
            has_text = bool(named(cells, text_field)) and (len(cells) > 1 or place < 3)
            fit = sizes[len(cells)] * (len(cells) > 1), sum(map(bool, cells)) > 1
            choices.append(((has_text, *fit), (delimiter, line, cells)))
    return max(choices, key=lambda choice: choice[0], default=((), (",", 0, [])))[1]


def _rows(
    lines: _Lines, delimiter: str, is_one_column: bool = False
) -> Iterator[tuple[int, list[str] | Fault]]:
    """Each row that is not empty, after its first line. A stray quote swallows no other row."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE))
    lines, again, taken = iter(lines), deque[tuple[int, str]](), []

    def feed() -> Iterator[str]:
        while row := again.popleft() if again else next(lines, None):
            taken.append(row)
            yield row[1] + "\n"

    while True:
        taken.clear()
        reader = csv.reader(feed(), delimiter=delimiter, strict=True, skipinitialspace=True)
        try:
            cells = next(reader, None)
        except csv.Error:
            cells = None
        if not taken:
            return
        number, first = taken[0]
        # Most programs that write TSV quote nothing, so a line with all its tabs is a row.
        is_whole = delimiter == "\t" and cells and 0 < len(cells) - 1 == first.count("\t")
        if cells is None or (is_whole and len(taken) > 1 and "\t" in taken[-1][1]):
            again.extendleft(reversed(taken[1:]))
            del taken[1:]
            is_plain = delimiter == "\t" or is_one_column or first.count('"') % 2 == 0
            cells = first.split(delimiter) if is_plain else None
        if bad := [Fault(n, line.cause) for n, line in taken if isinstance(line, BadLine)]:
            yield number, bad[0]
        elif cells is None:
            fix = 'Close it, and write a quotation mark inside a cell as ""'
            yield number, Fault(number, "a quoted cell in this row is never closed", fix)
        elif any(cell.strip() for cell in cells):
            is_split = is_one_column and any(cells[1:])
            yield number, ["\n".join(line for _, line in taken)] if is_split else cells


def write(sentences: Iterable[Sentence], stream: BinaryIO, delimiter: str = ",") -> None:
    """A row for each word, with its record's other fields. Excel needs the byte-order mark."""
    fields: dict[str, None] = {}
    with TemporaryFile("w+") as spool:  # The headings are known only after the last record.
        for number, sentence in enumerate(sentences, 1):
            file, record, own = sentence.origin or Origin("", number, None)
            fields |= dict.fromkeys(own or ())
            rows = [
                [file, record, number, i, w.form, w.lemma, w.upos, w.xpos, w.feats]
                + ["_" if w.head is None else w.head, w.deprel, w.misc]
                for i, w in enumerate(sentence.words, 1)
            ]
            print(json.dumps([rows, own or {}]), file=spool)
        spool.seek(0)
        text = codecs.getwriter("utf-8-sig")(stream, "replace")
        table = csv.writer(text, delimiter=delimiter, quoting=csv.QUOTE_ALL)
        names = list(COLUMNS)
        for name in fields:
            while name in names:
                name = f"input_{name}"
            names.append(name)
        table.writerow(map(_as_text, names))
        for rows, own in map(json.loads, spool):
            carried = [_as_text(own.get(name)) for name in fields]
            table.writerows([*map(_as_text, row), *carried] for row in rows)


def _as_text(value: Any) -> str:
    """An apostrophe goes before whatever a spreadsheet would not show as it is written."""
    if not isinstance(value, str):
        value = "" if value is None else json.dumps(value, ensure_ascii=False)
    is_altered = _NOT_TEXT.fullmatch(value.strip(" ")[:_LONGEST_NUMBER])
    return f"'{value}" if is_altered and not _SAME_AS_NUMBER.fullmatch(value) else value
