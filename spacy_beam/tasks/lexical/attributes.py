"""What models know of a word: the columns of the token matrix."""

from __future__ import annotations

import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ...engine.hashing import mix
from ...engine.jit.compiler import Array, entry, kernel
from ...engine.templates import Atom, Template
from .lookup import Lookup, find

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


@lru_cache(2**14)
def _without_typography(form: str) -> str:
    return unicodedata.normalize("NFKC", form).translate(_TYPOGRAPHY)


def spell(forms: Sequence[str]) -> Array:
    """The columns that follow from each word's spelling. Typography makes no difference."""
    plain, text = forms, "".join(forms)
    if not text.isascii() or "``" in text or "''" in text:
        plain = [_TYPED_QUOTES.get(f, f) if f.isascii() else _without_typography(f) for f in forms]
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
