"""What is worked out once for each word: its brackets and separators, and what lies ahead of it."""

from __future__ import annotations

from functools import cache

import numpy as np

from ...engine.jit.compiler import Array, entry, kernel
from ...engine.templates import NO_WORD
from ..lexical.attributes import POS, WORD, spell
from ..lexical.lookup import Lookup

# Spelling has folded full-width and curly forms into these.
_SEPARATORS = (",", ";", "、", "。.")
_OPENING, _CLOSING = "([{《〈「『【〔«", ")]}》〉」』】〕»"
_KINDS = len(_SEPARATORS)
_OPENS, _CLOSES, _QUOTES = range(_KINDS + 1, _KINDS + 4)
_MANY = 4
# The Penn, Chinese and Sinica treebanks all start their tags so. Others do without looking ahead.
_NOUN, _VERB = ord("N"), ord("V")

# A row a word. From the word on: the first word and the first verb outside brackets, and the last
# noun of the first run of nouns. Where the word's bracket closes. How many brackets are open
# before it, and how many separators of each kind have come before it.
NEXT_WORD, NEXT_VERB, NEXT_NOUN, PARTNER, DEPTH, _COUNTS = range(6)


@cache
def _marks() -> Lookup:
    groups = (*_SEPARATORS, _OPENING, _CLOSING, '"')
    kinds = {mark: kind for kind, marks in enumerate(groups, 1) for mark in marks}
    return Lookup.of(spell(list(kinds))[:, WORD], list(kinds.values()))


def survey(tokens: Array, starts: Array) -> Array:
    """The table for a batch, whose POS column has the initial of each tag."""
    table = np.zeros((len(tokens) + 1, _COUNTS + _KINDS), np.int32)
    _survey(_marks().get(tokens[:, WORD]), tokens, starts, np.empty(len(tokens), np.int32), table)
    return table


@entry
def _survey(marks: Array, tokens: Array, starts: Array, unclosed: Array, table: Array) -> None:
    for sentence in range(len(starts) - 1):
        _pair_up(marks, starts[sentence], starts[sentence + 1], unclosed, table)
        _look_ahead(marks, tokens, starts[sentence], starts[sentence + 1], table)
    for word in range(len(marks)):
        for column in range(DEPTH, _COUNTS + _KINDS):
            table[word + 1, column] += table[word, column]


@kernel
def _pair_up(marks: Array, first: int, end: int, unclosed: Array, table: Array) -> None:
    """Brackets and quotation marks that find no partner are plain words."""
    size, quote = 0, NO_WORD
    for word in range(first, end):
        mark, opener = marks[word], NO_WORD
        table[word, PARTNER] = NO_WORD
        if mark == _OPENS:
            unclosed[size] = word
            size += 1
        elif mark == _CLOSES and size:
            size -= 1
            opener = unclosed[size]
        elif mark == _QUOTES:
            opener, quote = quote, word if quote == NO_WORD else NO_WORD
        elif 0 < mark <= _KINDS:
            table[word + 1, _COUNTS + mark - 1] = 1
        if opener != NO_WORD:
            table[opener, PARTNER] = word
            table[opener + 1, DEPTH], table[word + 1, DEPTH] = 1, -1


@kernel
def _look_ahead(marks: Array, tokens: Array, first: int, end: int, table: Array) -> None:
    for word in range(end - 1, first - 1, -1):
        row, skips = table[word], marks[word] == _OPENS and table[word, PARTNER] != NO_WORD
        after = row[PARTNER] + 1 if skips else word + 1
        for column in range(PARTNER):
            row[column] = (
                table[after, column] if after < end and marks[word] != _CLOSES else NO_WORD
            )
        if not skips:
            row[NEXT_WORD] = word
        if tokens[word, POS] == _VERB:
            row[NEXT_VERB] = word
        if tokens[word, POS] == _NOUN and (after == end or tokens[after, POS] != _NOUN):
            row[NEXT_NOUN] = word


@kernel
def separators_between(table: Array, left: int, right: int) -> tuple[int, int]:
    """Which kinds of separator stand between two words, as bits; and how many marks in all."""
    kinds = total = 0
    for column in range(_COUNTS, _COUNTS + _KINDS):
        count = table[right, column] - table[left + 1, column]
        kinds, total = 2 * kinds + (count > 0), total + count
    return kinds, min(total, _MANY)
