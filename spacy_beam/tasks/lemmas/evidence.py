"""Which scripts training saw in which contexts: with a form, with a suffix and a tag, and so on."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...engine.hashing import STIR, mix
from ...engine.jit.compiler import Array, entry, kernel
from ...engine.jit.simd import prefetch
from .edits import (
    CASINGS,
    MAX_LENGTH,
    STEM,
    Spellings,
    digest_of,
    extend,
    extent,
    fold,
    lowered,
    rewrite,
)

TAG, POS, MORPH, LABEL = range(4)  # A word's tags, as hashes. LABEL stands for all three.
LONGEST_SUFFIX, LABELLED_SUFFIX = 8, 4
# The contexts of a word. Three chains each lead from the most telling context to the least.
EXACT = 0  # The form as it is written, and its label. The others ignore case.
IRREGULAR = 1  # The form and its part of speech, in a dictionary.
BY_FORM = 2  # The form with its label, with its part of speech, and alone.
BY_LABEL = BY_FORM + 3  # Ever shorter suffixes, with the label.
BY_POS = BY_LABEL + LABELLED_SUFFIX + 1  # The same with the part of speech.
BY_PREFIX = BY_POS + LONGEST_SUFFIX + 1  # Two letters. Only for edits that change the start.
CONTEXTS = BY_PREFIX + 1
# Other keys: a lemma with its part of speech, and alone; its ending; a dictionary's lemma.
LEMMA, ANY_LEMMA, ENDING, LISTED_LEMMA = range(CONTEXTS, CONTEXTS + 4)
ENDING_LENGTH = 3
NO_KEY = 0

KEY, VALUE, SHARE = range(3)
WHOLE = 1 << 16  # Shares are parts of this.
USUAL = 0.02  # A script this much rarer than the usual one of an EXACT context is taken for a slip.
_MOST_VALUES = 10
_STEM, _CURLY = ord(STEM), ord("’")


class ContextCounts(NamedTuple):
    """A hash table from a context's key to its values, each with its share, the largest first.

    The values are scripts, whose casing is LOWER in all contexts but EXACT. A context's shares
    leave room for what was not seen in it, as in Witten and Bell's smoothing.
    """

    buckets: Array  # Where each bucket starts in `rows`, and where the last ends.
    rows: Array  # KEY, VALUE, SHARE
    patterns: Spellings


@kernel
def key_of(context: int, digest: Any, tag: int) -> Any:
    """A positive 32-bit key for a kind of context, the hash of some letters, and a tag."""
    salted = digest + ((np.uint64(tag) << np.uint64(8)) + np.uint64(context)) * STIR
    return np.int32(mix(salted) >> np.uint64(33)) | np.int32(1)


@kernel
def exact_key(form: Array, label: int) -> Any:
    """The key of a word's EXACT context, in which a curly apostrophe is a straight one."""
    digest = np.uint64(0)
    for code in form:
        digest = extend(digest, fold(code) if code == _CURLY else code)
    return key_of(EXACT, digest, label)


@kernel
def _bucket(buckets: Array, key: int) -> Any:
    return (np.int64(key) * (len(buckets) - 1)) >> 31


@kernel
def prefetch_rows(evidence: ContextCounts, keys: Any) -> None:
    """Start to fetch the rows of all these keys, for the time goes into waiting for memory."""
    for key in keys:
        prefetch(evidence.rows, 3 * evidence.buckets[_bucket(evidence.buckets, key)])


@kernel
def look_up(evidence: ContextCounts, key: int) -> tuple[int, int]:
    """The range of a key's rows."""
    bucket = _bucket(evidence.buckets, key)
    first, limit = np.int64(evidence.buckets[bucket]), evidence.buckets[bucket + 1]
    while first < limit and evidence.rows[first, KEY] != key:
        first += 1
    end = first
    while end < limit and evidence.rows[end, KEY] == key:
        end += 1
    return first, end  # type: ignore[return-value]


@kernel
def share_of(evidence: ContextCounts, key: int) -> int:
    first, end = look_up(evidence, key)
    return evidence.rows[first, SHARE] if first < end else 0


@kernel
def find_contexts(form: Array, tags: Array, keys: Array) -> None:
    """Fill in the word's keys: (CONTEXTS,), with NO_KEY for suffixes that are too long for it."""
    keys[EXACT] = exact_key(form, tags[LABEL])
    whole = digest_of(form, True)
    keys[IRREGULAR] = key_of(IRREGULAR, whole, tags[POS])
    keys[BY_FORM] = key_of(BY_FORM, whole, tags[LABEL])
    keys[BY_FORM + 1] = key_of(BY_FORM + 1, whole, tags[POS])
    keys[BY_FORM + 2] = key_of(BY_FORM + 2, whole, 0)
    keys[BY_PREFIX] = key_of(BY_PREFIX, digest_of(form[:2], True), tags[POS])
    suffix = np.uint64(0)
    for size in range(LONGEST_SUFFIX + 1):
        fits = size <= len(form)
        if size and fits:
            suffix = extend(suffix, fold(form[-size]))
        keys[BY_PREFIX - 1 - size] = key_of(BY_POS, suffix, tags[POS]) * fits
        if size <= LABELLED_SUFFIX:
            keys[BY_POS - 1 - size] = key_of(BY_LABEL, suffix, tags[LABEL]) * fits


def entry_keys(forms: Spellings, tags: Array, scripts: Array, patterns: Spellings) -> Array:
    """The keys that each of some entries is evidence for: (entries, ENDING + 1).

    An entry is a form, a row of `tags` and a script.
    """
    keys = np.empty((len(scripts), ENDING + 1), np.int32)
    _entry_keys(keys, forms, tags, scripts, patterns, np.empty(2 * MAX_LENGTH + 2, np.int32))
    return keys


@entry
def _entry_keys(
    keys: Array, forms: Spellings, tags: Array, scripts: Array, patterns: Spellings, lemma: Array
) -> None:
    for number, script in enumerate(scripts):
        form, own, edit = forms.codes[extent(forms, number)], keys[number], script // CASINGS
        find_contexts(form, tags[number], own)
        own[IRREGULAR] = NO_KEY
        old, new = patterns.starts[2 * edit], patterns.starts[2 * edit + 1]
        if patterns.codes[old] == patterns.codes[new] == _STEM:
            own[BY_PREFIX] = NO_KEY
        result = lemma[: rewrite(patterns, script, form, lemma)]
        digest = digest_of(result, False)
        own[ENDING] = key_of(ENDING, digest_of(result[-ENDING_LENGTH:], True), tags[number, POS])
        own[LEMMA] = key_of(LEMMA, digest, tags[number, POS])
        own[ANY_LEMMA] = key_of(ANY_LEMMA, digest, 0)


def listed_keys(context: int, words: Spellings, parts_of_speech: Array) -> Array:
    """The keys of a dictionary's lemmas, endings or forms."""
    keys = np.empty(len(parts_of_speech), np.int32)
    _listed_keys(keys, context, words, parts_of_speech)
    return keys


@entry
def _listed_keys(keys: Array, context: int, words: Spellings, parts_of_speech: Array) -> None:
    for number, pos in enumerate(parts_of_speech):
        keys[number] = key_of(context, digest_of(words.codes[extent(words, number)], True), pos)


class Observations:
    """What each entry of a lexicon says of each of its contexts, sorted once for many countings."""

    def __init__(self, keys: Array, scripts: Array, patterns: Spellings, listed: Array) -> None:
        """keys: from `entry_keys`. listed: (pairs, 2), a dictionary's keys and values."""
        self._patterns = patterns
        entries, contexts = keys.nonzero()
        values = np.where(contexts == EXACT, scripts[entries], lowered(scripts)[entries])
        pairs = keys[entries, contexts].astype(np.int64) << 32 | values * (contexts < CONTEXTS)
        pairs = np.append(pairs, listed[:, 0].astype(np.int64) << 32 | listed[:, 1])
        self._pairs, self._pair_of = np.unique(pairs, return_inverse=True)
        self._entries, self._by_token = entries, contexts < BY_LABEL
        self._is_exact = np.zeros(len(self._pairs), bool)
        self._is_exact[self._pair_of[: len(entries)][contexts == EXACT]] = True

    def count(self, counts: Array) -> ContextCounts:
        """The evidence, if each entry was seen so often. Affixes and lemmas count an entry once."""
        weights = np.ones(len(self._pair_of))
        seen = counts[self._entries]
        weights[: len(seen)] = np.where(self._by_token, seen, seen > 0)
        totals = np.bincount(self._pair_of, weights, len(self._pairs)).astype(np.int64)
        rows = np.empty((len(totals), 3), np.int32)
        buckets = np.zeros(len(totals) // 2 + 2, np.int32)
        size = _tabulate(self._pairs, totals, self._is_exact, rows, buckets)
        return ContextCounts(np.cumsum(buckets, dtype=np.int32), rows[:size], self._patterns)


@entry
def _tabulate(pairs: Array, counts: Array, is_exact: Array, rows: Array, sizes: Array) -> int:
    """Write each key's most frequent values to `rows`, and count the rows of each bucket."""
    first = size = 0
    while first < len(pairs):
        key, end, total, most = pairs[first] >> 32, first, 0, 0
        while end < len(pairs) and pairs[end] >> 32 == key:
            total, most = total + counts[end] + (counts[end] > 0), max(most, counts[end])
            end += 1
        for _ in range(_MOST_VALUES):
            best = first
            for pair in range(first, end):
                best = pair if counts[pair] > counts[best] else best
            if counts[best] <= USUAL * most * is_exact[best]:
                break
            rows[size, KEY], rows[size, VALUE] = key, pairs[best] & 0x7FFFFFFF
            rows[size, SHARE] = max(WHOLE * counts[best] // total, 1)
            counts[best], size = 0, size + 1
            sizes[1 + _bucket(sizes, key)] += 1
        first = end
    return size
