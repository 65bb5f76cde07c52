"""Features from two lists of words: those *seen* in training, and those *listed* by a lexicon.

In training, a word counts as seen only if another part of the corpus has it. Otherwise every word
would be, and the model would never learn to find new ones.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...engine.jit.compiler import Array, entry, kernel
from .index import look_up, make_index, send_for
from .units import CHAR, FOLD, GIVEN, LEXICON, STARTS, extend

Entry = tuple[str, int, str]  # A word, its frequency and its tag.

# For each list, the lengths of the longest words that begin at a unit, that end at it, and that
# reach across from the unit before; and the tag of the first of these.
BEGINS, ENDS, CROSSES, BEGINS_TAG = range(4)
SEEN, LISTED = LEXICON, LEXICON + 4
# The frequency of the listed word of two units that begins here. Then, on the likeliest route
# through the listed words: the unit's place in its word, and that word's tag.
PAIR_BAND, ROUTE, ROUTE_TAG, _WORTH = range(LISTED + 4, LISTED + 8)

LONGEST_MATCH = 8
FOLDS = 8
_AHEAD = 6
# The fields of a value in the index, from its lowest bit.
_IS_PREFIX, _BAND, _TAG, _FOLDS, _LABEL = 1, 1, 6, 13, 13 + FOLDS
_BANDS, _TAGS, _LABELS = 32, 128, 1024
_RAREST = 26  # A word in band b makes up 2 ** (b - _RAREST) of a text.


def make_lexicon(units: Array, labels: Array, listed: Array, entries: Sequence[Entry]) -> Array:
    """An index of the words of a corpus, with their labels, and of the entries in `listed`."""
    keys, is_last = digest_words(units)
    if not labels.any():  # With no tags to tell words apart by, their frequency serves.
        _, which, counts = np.unique(keys[is_last], return_inverse=True, return_counts=True)
        labels = np.log(counts[which] / 2 + 1).astype(np.int64)
    seen, usual = _commonest(keys[is_last], labels)
    prefixes = [keys[~is_last]]
    parts = [
        (keys[is_last], units[is_last, FOLD] << _FOLDS),
        (seen, (usual % (_LABELS - 1) + 1) << _LABEL),
    ]
    if entries:
        keys, is_last = digest_words(listed)
        prefixes.append(keys[~is_last])
        tags = np.unique([tag for _, _, tag in entries], return_inverse=True)[1] % (_TAGS - 1) + 1
        parts.append(_list(keys[is_last], tags, np.array([count for _, count, _ in entries])))
    distinct = np.unique(np.concatenate(prefixes))
    parts.append((distinct, np.full(len(distinct), _IS_PREFIX)))
    keys, which = np.unique(np.concatenate([keys for keys, _ in parts]), return_inverse=True)
    values = np.zeros(len(keys), np.int64)
    np.bitwise_or.at(values, which, np.concatenate([values for _, values in parts]))
    return make_index(keys, values)


def _commonest(keys: Array, labels: Array) -> tuple[Array, Array]:
    pairs, counts = np.unique(keys << 16 | labels, return_counts=True)
    pairs = pairs[np.argsort(-counts, kind="stable")]
    distinct, firsts = np.unique(pairs >> 16, return_index=True)
    return distinct, pairs[firsts] & 0xFFFF


def _list(keys: Array, tags: Array, counts: Array) -> tuple[Array, Array]:
    bands = np.clip(
        np.rint(np.log2(counts / counts.sum(dtype=float)) + _RAREST), 1, _RAREST
    ).astype(np.int64)
    order = np.argsort(-counts, kind="stable")  # Variants fold into one word: the commonest counts.
    distinct, firsts = np.unique(keys[order], return_index=True)
    return distinct, (bands << _BAND | tags << _TAG)[order[firsts]]


def digest_words(units: Array) -> tuple[Array, Array]:
    """For each unit of given words, the hash of its word so far, and whether that is all of it."""
    keys = np.empty(len(units), np.int64)
    _digest(units, keys)
    return keys, np.roll(units[:, GIVEN] >= STARTS, -1)


@entry
def _digest(units: Array, keys: Array) -> None:
    key = 0
    for place in range(len(units)):
        key = keys[place] = extend(key * (units[place, GIVEN] < STARTS), units[place, CHAR])


def assign_folds(units: Array, pieces: Array) -> None:
    """A sentence's part of the corpus follows from its text, and so is the same in every batch."""
    if len(units):
        sums = np.add.reduceat(units[:, CHAR].astype(np.int64), pieces[:-1])
        units[:, FOLD] = np.repeat(1 << sums % FOLDS, np.diff(pieces))


@kernel
def read_entry(value: int, fold: int) -> tuple[int, int, int]:
    """A word's label if it was seen outside this fold, and its listed tag and band. Else zeros."""
    is_seen = (value >> _FOLDS) & ((1 << FOLDS) - 1) & ~fold != 0
    return (value >> _LABEL) * is_seen, (value >> _TAG) % _TAGS, (value >> _BAND) % _BANDS


@kernel
def _note_match(units: Array, first: int, length: int, source: int, tag: int) -> None:
    units[first, source + BEGINS], units[first, source + BEGINS_TAG] = length, tag
    last = units[first + length - 1]
    last[source + ENDS] = max(last[source + ENDS], length)
    for inner in range(first + 1, first + length):
        units[inner, source + CROSSES] = max(units[inner, source + CROSSES], length)


@kernel
def _send_for_words(lexicon: Array, units: Array, first: int) -> None:
    """The index is far larger than the cache, and most matches are short."""
    key = 0
    for place in range(first, min(first + 3, len(units))):
        key = extend(key, units[place, CHAR])
        send_for(lexicon, key)


@entry
def match(lexicon: Array, units: Array, pieces: Array) -> None:
    """Fill in the units' columns from LEXICON on."""
    for piece in range(len(pieces) - 1):
        start, end = pieces[piece], pieces[piece + 1]
        for first in range(end - 1, start - 1, -1):
            _send_for_words(lexicon, units, max(first - _AHEAD, 0))
            unit, key, best = units[first], 0, -(1 << 30)
            for length in range(1, min(LONGEST_MATCH, end - first) + 1):
                key = extend(key, units[first + length - 1, CHAR])
                value = look_up(lexicon, key)
                label, tag, band = read_entry(value, unit[FOLD])
                if label:
                    _note_match(units, first, length, SEEN, label)
                if band:
                    _note_match(units, first, length, LISTED, tag)
                if length == 2:
                    unit[PAIR_BAND] = (band + 2) // 3
                worth = (
                    band - _RAREST + (units[first + length, _WORTH] if first + length < end else 0)
                )
                if (band or length == 1) and worth >= best:
                    best, unit[_WORTH], unit[ROUTE], unit[ROUTE_TAG] = worth, worth, length, tag
                if not value & _IS_PREFIX:
                    break
        while start < end:
            length, tag = units[start, ROUTE], units[start, ROUTE_TAG]
            for place in range(length):
                units[start + place, ROUTE] = length * LONGEST_MATCH + place
                units[start + place, ROUTE_TAG] = tag
            start += length
