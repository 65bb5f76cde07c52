"""Words that the user forces, with or without tags, and those that the user forbids."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...engine.hashing import mix
from ...engine.jit.compiler import Array, entry, kernel
from .alphabet import Alphabet
from .index import look_up, make_index
from .tokens import Tokens
from .units import (
    CONTINUES,
    FORM,
    GAP,
    GIVEN,
    ONE_SPACE,
    OPEN,
    STARTS,
    STARTS_TAGGED,
    Text,
    find_units,
)

_IS_PREFIX = 1  # In the index. The bits above it are what is GIVEN of a whole word.


class UserWords:
    """Matches whole units, so `art` leaves `start` alone; and either width of a character."""

    def __init__(self, words: Mapping[str, str], letters: Alphabet, keep_runs: bool) -> None:
        """`words` gives each word's tag, or an empty string."""
        self.tags = sorted(set(words.values()) - {""})
        numbers = {"": STARTS} | {tag: n for n, tag in enumerate(self.tags, STARTS_TAGGED)}
        given = np.array([numbers[tag] for tag in words.values()], np.int64)
        units = find_units(
            Text.of_words(list(words), np.arange(len(words) + 1)), letters, keep_runs
        )
        keys = np.empty(len(units), np.int64)
        _digest(units, keys)
        is_last = np.roll(units[:, GIVEN] >= STARTS, -1)
        # Of two spellings that match the same text, the later counts.
        whole, latest = np.unique(keys[is_last][::-1], return_index=True)
        values = np.append(given[::-1][latest] << 1, np.full((~is_last).sum(), _IS_PREFIX))
        self._index = make_index(np.append(whole, keys[~is_last]), values, np.int64)

    def force(self, units: Array) -> None:
        """Give the leftmost, longest matches as words, where nothing else was given."""
        _force(self._index, units)


def force_apart(text: Text, tokens: Tokens, forbidden: Array) -> bool:
    """Give the text a boundary in the middle of each token that is a forbidden word, if any is.

    forbidden: the words' keys, as spaCy hashes them. The text must then be searched again.
    """
    found = np.isin(tokens.keys, forbidden) & (tokens.tos - tokens.froms > 1)
    firsts, ends = tokens.froms[found], tokens.tos[found]
    edges = np.concatenate([firsts, (firsts + ends + 1) // 2, ends])
    edges = edges[text.given[edges] < STARTS]
    text.given[edges] = STARTS
    return len(edges) > 0


@kernel
def _extend(key: int, unit: Array) -> int:
    """Wider than other hashes of words, because a false match here would be forced."""
    gap = unit[GAP] if key else 0
    digest = mix(np.uint64(key) + np.uint64(4 * unit[FORM] + gap + 1))
    return np.int64(digest >> np.uint64(1))  # type: ignore[return-value]


@entry
def _digest(units: Array, keys: Array) -> None:
    key = 0
    for place in range(len(units)):
        key = keys[place] = _extend(key * (units[place, GIVEN] < STARTS), units[place])


@entry
def _force(index: Array, units: Array) -> None:
    first = 0
    while first < len(units):
        key, end, given = 0, first + 1, 0
        for place in range(first, len(units)):
            if place > first and units[place, GAP] > ONE_SPACE:
                break
            key = _extend(key, units[place])
            value = look_up(index, key)
            if value >> 1:
                end, given = place + 1, value >> 1
            if not value & _IS_PREFIX:
                break
        if given:
            units[first, GIVEN] = given
            for place in range(first + 1, end):
                units[place, GIVEN] = CONTINUES
            if end < len(units) and units[end, GIVEN] == OPEN:
                units[end, GIVEN] = STARTS
        first = end
