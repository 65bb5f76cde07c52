"""From the moves of a search to tokens that make up the text exactly, as spaCy's do."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...engine.jit.compiler import Array, entry, kernel
from .moves import APPEND, SEPARATE
from .strings import hash_string
from .units import FROM, GIVEN, OPEN, TO, Text
from .word_moves import LABEL_BITS

WHITESPACE = -1  # As a label.
_FROM, _TO, _SPACE, _LABEL, _GIVEN = _FIELDS = range(5)


class Tokens(NamedTuple):
    """A word takes one space after it. Any other white space is a token of its own."""

    froms: Array
    tos: Array
    spaces: Array
    labels: Array
    given: Array
    keys: Array  # As spaCy hashes their strings.
    lines: Array  # Each line's first token, and then the number of tokens.

    def forms(self, text: Text, chosen: slice | Array = slice(None)) -> list[str]:
        string, froms, tos = text.string, self.froms[chosen].tolist(), self.tos[chosen].tolist()
        return [string[first:end] for first, end in zip(froms, tos, strict=True)]


def read_tokens(text: Text, units: Array, pieces: Array, path: Array) -> Tokens:
    fields = np.empty((len(_FIELDS), len(text.codes)), np.int32)
    lines = np.empty(len(text.ends) + 1, np.int64)
    keys = np.empty(len(text.codes), np.uint64)
    count = _read(text.codes, text.ends, units, pieces, path, fields, keys, lines)
    own = fields[:, :count]
    return Tokens(own[_FROM], own[_TO], own[_SPACE], own[_LABEL], own[_GIVEN], keys[:count], lines)


@kernel
def _add_gap(
    codes: Array, first: int, end: int, after_word: bool, fields: Array, count: int
) -> int:
    if after_word and first < end and codes[first] == ord(" "):
        fields[_SPACE, count - 1] = True
        first += 1
    if first == end:
        return count
    token = fields[:, count]
    token[_FROM], token[_TO], token[_SPACE] = first, end, False
    token[_LABEL], token[_GIVEN] = WHITESPACE, OPEN
    return count + 1


@entry
def _read(
    codes: Array,
    ends: Array,
    units: Array,
    pieces: Array,
    path: Array,
    fields: Array,
    keys: Array,
    lines: Array,
) -> int:
    count = place = piece = done = 0
    for line in range(len(ends)):
        lines[line] = count
        while place < len(units) and units[place, FROM] < ends[line]:
            piece += place == pieces[piece + 1]
            unit, move = units[place], path[place + piece]  # Each piece took one more step.
            if move > APPEND:
                count = _add_gap(codes, done, unit[FROM], count > lines[line], fields, count)
                token = fields[:, count]
                token[_FROM], token[_SPACE], token[_GIVEN] = unit[FROM], False, unit[GIVEN]
                token[_LABEL] = move % (1 << LABEL_BITS) - SEPARATE
                count += 1
            fields[_TO, count - 1] = done = unit[TO]
            place += 1
        count = _add_gap(codes, done, ends[line], count > lines[line], fields, count)
        done = ends[line] + 1
    lines[len(ends)] = count
    for number in range(count):
        keys[number] = hash_string(codes[fields[_FROM, number] : fields[_TO, number]])
    return count
