"""Text as a row of *units*, the pieces that no word boundary may cut.

A unit is mostly one character. It is more where that has accents, or is part of an emoji, a Latin
word, a number, a date or a URL. White space is no unit: it only ends a word.
"""

from __future__ import annotations

import codecs
import re
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from ...engine.hashing import mix
from ...engine.jit.compiler import Array, entry, kernel
from . import alphabet
from .alphabet import (
    DIGIT,
    EMOJI,
    FLAG,
    INVISIBLE,
    LINE_END,
    LOWER,
    MARK,
    NARROW,
    PLAIN,
    PUNCTUATION,
    STOP,
    UNMET,
    UPPER,
    Alphabet,
)

# The columns of a unit. CHAR is what models see: all four-digit numbers have the same, for
# example. FORM tells them apart. FROM and TO are offsets, and GAP is the white space before.
CHAR, KIND, FORM, FROM, TO, GAP, GIVEN, CATEGORY, HIDDEN, FOLD, LEXICON = range(11)
COLUMNS = LEXICON + 12
NO_GAP, ONE_SPACE, WIDE_GAP, NEW_LINE = range(4)

# What is GIVEN of a character or a unit: that it continues a unit, that it continues a word,
# nothing, or that it starts a word. Numbers from STARTS on also stand for what is known of the tag.
GLUED, CONTINUES, OPEN, STARTS, STARTS_SYMBOL, STARTS_TAGGED = range(-2, 4)

LONGEST_SEARCH = 4096  # Text with no stop or line end is searched in pieces of this many units.

_CODE = np.dtype("<u4")
_JOINER = 0x200D
_SHAPES = 0x110000  # Above all characters.
_ADDRESS = re.compile(
    r"(?<![A-Za-z0-9])(?:(?:https?|ftp)://|www\.)[!#-'*-;=?-Z_a-z~]*[A-Za-z0-9/=#_]"
    r"|(?<![A-Za-z0-9_.+-])[A-Za-z0-9][A-Za-z0-9_.+-]{0,63}@[A-Za-z0-9-]+(?:\.[A-Za-z0-9-]+)+"
)
# It begins at the first mark, as a search for one of two characters is the quickest.
_DATE = re.compile(
    r"([-/－／])(?:(?<=\d{4}.)(?<!\d{5}.)\d\d?\1\d\d?|(?<=\d.)(?<!\d{3}.)\d\d?\1\d{4})(?!\1?\d)"
)
_ENCLOSING = tuple(map(ord, "\"'「」()《》〈〉[]"))  # In their plain forms.


class Text(NamedTuple):
    """Lines of text, joined, with what is GIVEN of each character."""

    string: str
    codes: Array
    given: Array
    ends: Array  # Where the line break after each line is.

    @classmethod
    def of(cls, lines: Sequence[str]) -> Text:
        string = "\n".join(lines) + "\n"
        codes = np.frombuffer(codecs.utf_32_le_encode(string, "surrogatepass")[0], _CODE)
        ends = np.array([end + n for n, end in enumerate(accumulate(map(len, lines)))], np.int64)
        return cls(string, codes, np.zeros(len(codes), np.int32), ends)

    @classmethod
    def of_words(cls, words: Sequence[str], starts: Array, given: Array | int = STARTS) -> Text:
        """Words that are known. `starts` has the first of each sentence, then their number."""
        lines = ["".join(words[first:end]) for first, end in pairwise(starts.tolist())]
        text = cls.of(lines)
        lengths = np.fromiter(map(len, words), np.int64, len(words))
        line_ends = np.repeat(np.arange(len(lines)), np.diff(starts))
        text.given[:] = CONTINUES
        text.given[np.cumsum(lengths) - lengths + line_ends] = given
        return text


def find_units(text: Text, letters: Alphabet, keep_runs: bool) -> Array:
    """A row of COLUMNS for each unit. Runs are Latin words, numbers, addresses and the like."""
    if keep_runs:
        glue_addresses(text)
        _glue_dates(text)
    units = np.zeros((len(text.codes), COLUMNS), np.int32)
    while (count := _scan(letters.table, text.codes, text.given, keep_runs, units)) < 0:
        letters.meet(text.codes)
    return units[:count]


def glue_addresses(text: Text) -> None:
    """Make one unit of each URL and e-mail address."""
    if not ("://" in text.string or "www." in text.string or "@" in text.string):
        return
    for match in _ADDRESS.finditer(text.string):
        first, end = match.span()
        if text.given[first] == OPEN:
            text.given[first] = STARTS_SYMBOL
        inner = text.given[first + 1 : end]
        inner[inner < STARTS] = GLUED


def _glue_dates(text: Text) -> None:
    """Make one word of 2031-04-09, and of 9/4/2031."""
    for match in _DATE.finditer(text.string):
        first, end = match.span()
        while text.string[first - 1].isdecimal():
            first -= 1
        inner = text.given[first + 1 : end]
        inner[inner < STARTS] = GLUED
        for edge, outside in (first, first - 1), (end, end):
            if text.given[edge] == OPEN and not text.string[outside].isascii():
                text.given[edge] = STARTS


@kernel
def extend(digest: int, value: int) -> int:
    """The hash of a sequence, given that of all but its last value. Positive, and fits an int32."""
    mixed = mix(np.uint64((np.int64(digest) << 32) + value + 1)) >> np.uint64(33)
    return np.int64(mixed) | 1 << 30  # type: ignore[return-value]


@kernel
def _is_alphanumeric(kind: int) -> bool:
    return LOWER <= kind <= DIGIT


@kernel
def _links_run(table: Array, codes: Array, place: int, before: int) -> bool:
    """Whether this is the mark inside 3.14, 9:30, 1,000, a.com, U.S or it's."""
    code, after = codes[place], table[codes[place + 1], alphabet.KIND]
    if before == DIGIT and after == DIGIT:
        digits = 1
        while digits < 4 and table[codes[place + digits + 1], alphabet.KIND] == DIGIT:
            digits += 1
        is_point = table[code, NARROW] == ord(".")
        return is_point or code == ord(":") or (code == ord(",") and digits == 3)
    is_apostrophe = code == ord("'") or code == ord("’")  # noqa: SIM109
    is_initial = code == ord(".") and before == after == UPPER
    return is_initial or (after == LOWER and (code == ord(".") or is_apostrophe))


@kernel
def _is_exclaiming(table: Array, code: int) -> bool:
    return table[code, NARROW] == ord("!") or table[code, NARROW] == ord("?")


@kernel
def _encloses(table: Array, codes: Array, place: int) -> bool:
    """Whether this is a bracket or a quotation mark, but for the one inside O'Neil."""
    if table[codes[place], alphabet.KIND] != PUNCTUATION:
        return False
    before, after = table[codes[place - 1], alphabet.KIND], table[codes[place + 1], alphabet.KIND]
    is_inside = _is_alphanumeric(before) and _is_alphanumeric(after)
    return not is_inside and table[codes[place], PLAIN] in _ENCLOSING


@kernel
def _repeats(table: Array, before: int, code: int) -> bool:
    """Whether two marks are one, as in …… and —— and ?!."""
    if _is_exclaiming(table, code):
        return _is_exclaiming(table, before)
    return code == before and (table[code, PLAIN] == ord(".") or table[code, PLAIN] == ord("-"))


@kernel
def _unit_end(table: Array, codes: Array, given: Array, keep_runs: bool, first: int) -> int:
    """Where the unit ends. The text's last character is a line end, which stops any unit."""
    end, before = first + 1, table[codes[first], alphabet.KIND]
    while given[end] < STARTS:
        code, kind = codes[end], table[codes[end], alphabet.KIND]
        if kind == MARK or kind == INVISIBLE:  # noqa: SIM109
            kind = before
        elif kind == EMOJI or kind == FLAG:  # noqa: SIM109
            if codes[end - 1] != _JOINER and not (kind == before == FLAG and end == first + 1):
                break
        elif given[end] != GLUED:
            if not keep_runs or kind <= LINE_END:
                break
            if _is_alphanumeric(before) and not _is_alphanumeric(kind):
                if given[end + 1] >= STARTS or not _links_run(table, codes, end, before):
                    break
                kind = before
            elif not _is_alphanumeric(before) and not _repeats(table, codes[end - 1], code):
                break
        end, before = end + 1, kind
    return end


@kernel
def _describe(table: Array, codes: Array, keep_runs: bool, unit: Array) -> None:
    first = table[codes[unit[FROM]]]
    kind, char, form = first[alphabet.KIND], first[PLAIN], first[NARROW]
    length, kinds = 1, 0
    for place in range(unit[FROM] + 1, unit[TO]):
        row = table[codes[place]]
        if row[alphabet.KIND] != INVISIBLE:
            char, form = extend(char, row[PLAIN]), extend(form, row[NARROW])
            length, kinds = length + 1, kinds | 1 << min(row[alphabet.KIND], FLAG)
    if keep_runs and _is_alphanumeric(kind):
        char = extend(extend(_SHAPES + kind, kinds), min(length, 5))
    elif _is_exclaiming(table, codes[unit[FROM]]):
        char = first[PLAIN]
    elif (kind == STOP or kind == PUNCTUATION) and length > 1:  # noqa: SIM109
        kind, char = PUNCTUATION, _SHAPES + first[PLAIN]
    unit[KIND], unit[CHAR], unit[FORM] = kind, char, form


@entry
def _scan(table: Array, codes: Array, given: Array, keep_runs: bool, units: Array) -> int:
    """The number of units, or -1 if the table lacks a character."""
    for code in codes:
        if table[code, alphabet.KIND] == UNMET:
            return -1
    count, place, gap, known, after_lone = 0, 0, NEW_LINE, STARTS, False
    while place < len(codes):
        kind = table[codes[place], alphabet.KIND]
        if given[place] >= STARTS or known < STARTS:  # A given word may begin with white space.
            known = given[place]
        if kind <= LINE_END:
            width = ONE_SPACE if gap == NO_GAP and codes[place] == ord(" ") else WIDE_GAP
            gap = NEW_LINE if kind == LINE_END else max(gap, width)
            place += 1
            continue
        is_lone = keep_runs and _encloses(table, codes, place)
        if (kind == EMOJI or kind == FLAG) and given[place] == OPEN:  # noqa: SIM109
            known = STARTS_SYMBOL
        elif known == OPEN and (gap != NO_GAP or after_lone or is_lone):
            known = STARTS
        unit = units[count]
        unit[FROM], unit[TO] = place, _unit_end(table, codes, given, keep_runs, place)
        unit[GAP], unit[GIVEN] = gap, known
        _describe(table, codes, keep_runs, unit)
        after_lone = is_lone or known == STARTS_SYMBOL
        count, place, gap, known = count + 1, unit[TO], NO_GAP, OPEN
    return count


def find_pieces(units: Array) -> Array:
    """Where each search starts, and where the last ends. Pieces are much like sentences."""
    starts = np.empty(len(units) + 1, np.int64)
    return starts[: _cut(units, starts)]


@entry
def _cut(units: Array, starts: Array) -> int:
    count = 0
    for place in range(len(units)):
        unit = units[place]
        if count:
            is_mark = STOP <= unit[KIND] <= PUNCTUATION
            is_due = unit[GAP] == NEW_LINE or place - starts[count - 1] >= LONGEST_SEARCH
            is_due |= units[place - 1, KIND] == STOP and not is_mark
            if unit[GIVEN] < OPEN or not is_due:
                continue
        unit[GIVEN] = max(unit[GIVEN], STARTS)
        starts[count] = place
        count += 1
    starts[count] = len(units)
    return count + 1
