"""What models know of a word: the columns of the token matrix."""

from __future__ import annotations

import hashlib
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from ...engine.hashing import mix
from ...engine.jit.compiler import Array, entry, kernel
from ...engine.templates import Atom, Template
from ...engine.weights.storage import Record, pack_array

AFFIXES = 5
WORD, FORM, TITLE, SHAPE, PREFIX = range(5)
SUFFIX = PREFIX + AFFIXES
CLUSTER = SUFFIX + AFFIXES
LOWER_CLUSTER, TITLE_CLUSTER, CLUSTER_4, CLUSTER_6, CLUSTER_10 = range(CLUSTER + 1, CLUSTER + 6)
FREQUENCY, CAPITALS, SPACE, AMBIGUITY = range(CLUSTER_10 + 1, CLUSTER_10 + 5)
TAG, POS, MORPH, AGREEMENT, COLUMNS = range(AMBIGUITY + 1, AMBIGUITY + 6)
HIDDEN = 1  # The value of a word that training hides. Zero is that of no word at all.

SPELLING = {
    "w": WORD,  # In lower case.
    "form": FORM,
    "shape": SHAPE,
    **{f"pre{size + 1}": PREFIX + size for size in range(AFFIXES)},
    **{f"suf{size + 1}": SUFFIX + size for size in range(AFFIXES)},
    "c": CLUSTER,
    "lc": LOWER_CLUSTER,
    "tc": TITLE_CLUSTER,
    "freq": FREQUENCY,
    "caps": CAPITALS,  # How much more often the word is capitalised than not.
    "c4": CLUSTER_4,
    "c6": CLUSTER_6,
    "c10": CLUSTER_10,
}
GRAMMAR = {"t": TAG, "p": POS, "m": MORPH, "g": AGREEMENT}

_TYPOGRAPHY = str.maketrans("‘’‚‛“”„‟", "''''\"\"\"\"")
_TYPED_QUOTES = {"``": '"', "''": '"'}


def word_atoms(
    name: str, slot: int, offset: int, attributes: Mapping[str, int]
) -> dict[str, Template]:
    """The atoms of one word: for the name S0, they are S0w, S0t, S0wt, S0suf3 and so on."""
    atoms: dict[str, Template] = {
        name + letters: (Atom(name + letters, slot, offset, column),)
        for letters, column in attributes.items()
    }
    return atoms | {f"{name}wt": atoms[f"{name}w"] + atoms[f"{name}t"]}


class Words(NamedTuple):
    """A batch of words, in sentences."""

    types: Array  # A row of columns for each distinct word.
    ids: Array  # Each word's row in `types`.
    spaces: Array  # Whether white space follows each word.
    starts: Array  # Where each sentence starts, and where the last ends.
    memo: list[Any] | None = None  # Where models leave their work on the types for the next.

    @property
    def lengths(self) -> Array:
        return self.starts[1:] - self.starts[:-1]

    def where_all(self, condition: Array) -> Array:
        """For each sentence, whether the condition holds for all its words."""
        failures = np.concatenate([[0], np.cumsum(~condition)])
        return failures[self.starts[1:]] == failures[self.starts[:-1]]

    def select(self, sentences: Array) -> tuple[Words, Array]:
        """The sentences for which the mask is true, and the mask of their words."""
        chosen = np.repeat(sentences, self.lengths)
        starts = np.concatenate([[0], np.cumsum(self.lengths[sentences])])
        return self._replace(
            ids=self.ids[chosen], spaces=self.spaces[chosen], starts=starts
        ), chosen


class _Shapes(dict[int, str]):
    """Each character's class, worked out at first sight."""

    def __missing__(self, code: int) -> str:
        category = unicodedata.category(chr(code))
        classes = {"Lu": "X", "Lt": "X", "Ll": "x", "L": "o", "M": "x", "N": "d"}
        shape = classes.get(category) or classes.get(category[0]) or chr(code)
        self[code] = shape = "s" if category == "So" else shape
        return shape


_SHAPES = _Shapes()


def spell(forms: Sequence[str]) -> Array:
    """The columns that follow from each word's spelling. Typography makes no difference."""
    plain, text = forms, "".join(forms)
    if not text.isascii() or "``" in text or "''" in text:
        plain = [
            _TYPED_QUOTES.get(form, form)
            if form.isascii()
            else unicodedata.normalize("NFKC", form).translate(_TYPOGRAPHY)
            for form in forms
        ]
        text = "".join(plain)
    # Both cases must have the same length, and only this one letter's do not.
    lower = text.replace("İ", "i").lower().replace("ς", "σ")
    codes = (text + lower + text.translate(_SHAPES)).encode("utf-32-le", "surrogatepass")
    columns = np.zeros((len(forms), COLUMNS), np.int32)
    _spell(
        np.ndarray((3, len(text)), "<u4", codes), np.array([*map(len, plain)], np.int64), columns
    )
    return columns


@kernel
def _extend(digest: Any, code: int) -> Any:
    return mix(digest + np.uint64(code + 1))


@entry
def _spell(codes: Array, lengths: Array, columns: Array) -> None:
    cased, lower, shapes = codes[0], codes[1], codes[2]
    end = 0
    for word in range(len(lengths)):
        start, end = end, end + lengths[word]
        row = columns[word]
        form = title = prefix = suffix = shape = np.uint64(0)
        for place in range(start, end):
            size = place - start
            form = _extend(form, cased[place])
            prefix = _extend(prefix, lower[place])
            # Only a first letter from a to z is raised: this is just a key to look up clusters by.
            title = _extend(title, lower[place] - 32 * (size == 0 and 97 <= lower[place] <= 122))
            if size < AFFIXES:
                suffix = _extend(suffix, lower[end - 1 - size])
                row[PREFIX + size], row[SUFFIX + size] = prefix, suffix
            # Runs are cut to two: "Hello" and "Hey" are both Xxx.
            if size < 2 or not shapes[place] == shapes[place - 1] == shapes[place - 2]:
                shape = _extend(shape, shapes[place])
        row[WORD], row[FORM], row[TITLE], row[SHAPE] = prefix, form, title, shape


_LOADED: WeakValueDictionary[object, Array] = WeakValueDictionary()


class Lookup(NamedTuple):
    """A map from one column's values to numbers."""

    keys: Array  # Sorted.
    values: Array
    starts: Array  # Keys are cut by their high bits into short runs. This has where each starts.

    @classmethod
    def of(cls, keys: Any = (), values: Any = ()) -> Lookup:
        """Where a key comes twice, the first counts."""
        distinct, firsts = np.unique(np.asarray(keys, np.int32), return_index=True)
        return cls(distinct, np.asarray(values, np.int32)[firsts], _find_runs(distinct))

    def get(self, keys: Array, default: int = 0) -> Array:
        found = np.empty(len(keys), np.int32)
        _look_up(self, np.ascontiguousarray(keys, np.int32), default, found)
        return found

    def save(self) -> dict[str, bytes]:
        steps = np.diff(self.keys, prepend=np.int32(0))
        return {
            "key_steps": pack_array(steps, np.int32),
            "values": pack_array(self.values, np.int32),
        }

    @classmethod
    def load(cls, record: Record, high: int = 1 << 31) -> Lookup:
        """Equal lookups, such as the clusters of several components, share their arrays."""
        packed = record.get("key_steps", bytes), record.get("values", bytes)
        digest = high, *(hashlib.sha256(data).digest() for data in packed)
        arrays: list[Any] = [_LOADED.get((digest, field)) for field in cls._fields]
        if any(array is None for array in arrays):
            keys = np.cumsum(record.array("key_steps", np.int32), dtype=np.int32)
            arrays = [keys, record.array("values", np.int32, 0, high, len(keys)), _find_runs(keys)]
            _LOADED.update(
                {(digest, field): array for field, array in zip(cls._fields, arrays, strict=True)}
            )
        return cls._make(arrays)


def _find_runs(keys: Array) -> Array:
    runs = len(keys) // 2 + 1
    sizes = np.bincount(_run(keys.astype(np.int64), runs), minlength=runs)
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.uint32)


@kernel
def _run(key: Any, runs: int) -> Any:
    return (key + (1 << 31)) * runs >> 32


@kernel
def find(lookup: Lookup, key: int, default: int) -> int:
    keys, values, starts = lookup
    run = np.uint64(_run(np.int64(np.int32(key)), len(starts) - 1))
    low = np.int64(starts[run])
    size = np.int64(starts[run + np.uint64(1)]) - low
    while size > 1:
        low += (size >> 1) * (keys[np.uint64(low + (size >> 1))] <= key)
        size -= size >> 1
    return values[np.uint64(low)] if size and keys[np.uint64(low)] == key else default


@entry
def _look_up(lookup: Lookup, wanted: Array, default: int, found: Array) -> None:
    for number in range(len(wanted)):
        found[number] = find(lookup, wanted[number], default)


_PATH_BITS = 20
_BANDS = 24


def make_clusters(entries: Mapping[str, tuple[int, float]]) -> Lookup:
    """From each word's Brown cluster, whose first branch is bit 0, and its log probability."""
    paths, logs = np.array(list(entries.values()), float).reshape(-1, 2).T
    bands = (_BANDS + logs).astype(int).clip(1, _BANDS)
    values = bands << _PATH_BITS | paths.astype(int) % (1 << _PATH_BITS)
    return Lookup.of(spell(list(entries))[:, FORM], values)


def token_matrix(words: Words, clusters: Lookup) -> Array:
    """(words, COLUMNS) a row for each word. The columns that depend on tags are left at zero."""
    types, memo = words.types, words.memo
    if memo and memo[0] is types and memo[1] is clusters.keys:
        types = memo[2]
    elif len(clusters.keys):
        _describe(clusters, types := types.copy())
        if memo is not None:
            memo[:] = words.types, clusters.keys, types
    return types.take(words.ids, 0)


@entry
def _describe(clusters: Lookup, types: Array) -> None:
    for word in range(len(types)):
        row = types[word]
        lower, title = find(clusters, row[WORD], 0), find(clusters, row[TITLE], 0)
        exact = find(clusters, row[FORM], lower or title)
        path = (1 << _PATH_BITS) - 1
        row[CLUSTER], row[LOWER_CLUSTER], row[TITLE_CLUSTER] = (
            exact & path,
            lower & path,
            title & path,
        )
        row[CLUSTER_4], row[CLUSTER_6], row[CLUSTER_10] = exact & 15, exact & 63, exact & 1023
        row[FREQUENCY] = max(lower, title) >> _PATH_BITS
        lead = min(max((title >> _PATH_BITS) - (lower >> _PATH_BITS), -5), 3)
        row[CAPITALS] = lead + 6 if lower and title else 10 * (title != 0) + 11 * (lower != 0)
        for column in range(CLUSTER, CAPITALS + 1):
            row[column] += 1  # Zero is for no word at all.


def hide_words(tokens: Array, share: float, random: np.random.Generator) -> Array:
    """Word dropout: make some words unknown, so that the model learns to do without them."""
    hidden = random.random(len(tokens)) < share
    tokens[hidden, WORD] = tokens[hidden, FORM] = HIDDEN
    return hidden
