"""Edit scripts: how a form becomes its lemma, in a way that carries over to other words.

An *edit* is two patterns, in which `*` is the stem, `?` is one more letter that stays, and all else
is literal. `*ies` to `*y` turns flies into fly; `?ä*er` to `?a*` turns Häuser into haus. A *script*
is an edit and a *casing*, which would make that Haus. Patterns are matched without regard to case.
"""

from __future__ import annotations

from collections.abc import Sequence
from difflib import SequenceMatcher
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from ...engine.hashing import GOLDEN
from ...engine.jit.compiler import Array, kernel
from ...engine.weights.storage import StoredFields, pack_array

LETTER, STEM = "\ufffe", "\uffff"  # Unicode keeps these two out of texts.
LOWER, KEPT, TITLE = range(3)
CASINGS = 3  # A script's number is its edit's times this, plus its casing.
Edit = tuple[str, str]
COPY: Edit = (STEM, STEM)  # Edit 0.
LOWERED, UNCHANGED = LOWER, KEPT  # Its scripts: the form in lower case, and as it is.
MAX_LENGTH = 100  # Longer forms and lemmas are not learned from.

_LETTER, _STEM = ord(LETTER), ord(STEM)
_CASED = "".join(map(chr, range(0x2D00)))  # The scripts with case, but for a few rare ones.
_LOWER = np.array([ord(letter.lower()[0]) for letter in _CASED], np.int32)
_LOWER[ord("’")] = ord("'")
_UPPER = np.array([ord(letter.title()[0]) for letter in _CASED], np.int32)
_FOLDING, _RAISING = _LOWER.tolist(), _UPPER.tolist()


class Spellings(NamedTuple):
    """Strings as kernels read them."""

    codes: Array  # (characters,) code points.
    starts: Array  # (strings + 1,)

    @classmethod
    def of(cls, strings: Sequence[str]) -> Spellings:
        data = bytearray("".join(strings), "utf-32-le", "surrogatepass")
        starts = np.fromiter(accumulate(map(len, strings), initial=0), np.int64, len(strings) + 1)
        return cls(np.frombuffer(data, np.int32), starts)

    def strings(self) -> list[str]:
        text = self.codes[: self.starts[-1]].tobytes().decode("utf-32-le", "surrogatepass")
        return [text[start:end] for start, end in pairwise(self.starts.tolist())]

    def save(self) -> dict[str, bytes]:
        lengths = pack_array(np.diff(self.starts), np.uint8)
        return {"lengths": lengths, "codes": pack_array(self.codes, np.int32)}

    @classmethod
    def load(cls, record: StoredFields) -> Spellings:
        lengths = record.array("lengths", np.uint8, 1, MAX_LENGTH + 2)
        starts = np.append(0, np.cumsum(lengths, dtype=np.int64))
        return cls(record.array("codes", np.int32, 0, 0x110000, starts[-1]), starts)


@kernel
def extent(spellings: Spellings, number: int) -> slice:
    """Where one string is in `spellings.codes`."""
    return slice(spellings.starts[number], spellings.starts[number + 1])


@kernel
def fold(code: int) -> int:
    """A character in lower case, with a straight apostrophe for a curly one."""
    return _LOWER[code] if code < len(_LOWER) else code


@kernel
def extend(digest: Any, code: int) -> Any:
    """The hash of a string that is one character longer. Keys and features mix it further."""
    return (np.uint64(digest) + np.uint64(code + 1)) * GOLDEN


@kernel
def digest_of(codes: Array, folded: bool) -> Any:
    digest = np.uint64(0)
    for code in codes:
        digest = extend(digest, fold(code) if folded else code)
    return digest


@kernel
def _is_wildcard(code: int) -> bool:
    return code | 1 == _STEM


@kernel
def rewrite(patterns: Spellings, script: int, form: Array, lemma: Array) -> int:
    """Write the script's result to `lemma`, and return its length; 0 if the form does not match.

    patterns: the old and the new pattern of each edit, in turns.
    lemma: room for MAX_LENGTH characters more than the form has.
    """
    edit, casing = divmod(script, CASINGS)
    old = patterns.codes[extent(patterns, 2 * edit)]
    new = patterns.codes[extent(patterns, 2 * edit + 1)]
    stem = len(form) - len(old) + 1
    if stem < 0 or not (_is_wildcard(old[-1]) or old[-1] == fold(form[-1])):
        return 0
    read = written = matched = 0
    for place in range(len(new) + 1):
        if place < len(new) and not _is_wildcard(new[place]):
            lemma[written] = new[place]
            written += 1
            continue
        while matched < len(old) and not _is_wildcard(old[matched]):
            if old[matched] != fold(form[read]):
                return 0
            read, matched = read + 1, matched + 1
        if place < len(new):
            matched += 1
            for _ in range(stem if new[place] == _STEM else 1):
                lemma[written] = form[read] if casing == KEPT else fold(form[read])
                read, written = read + 1, written + 1
    if casing == TITLE and written and lemma[0] < len(_UPPER):
        lemma[0] = _UPPER[lemma[0]]
    return written


def derive(form: str, lemma: str) -> tuple[Edit, int]:
    """The edit and the casing that turn this form into this lemma. Both must be `learnable`."""
    plain, target = form.translate(_FOLDING), lemma.translate(_FOLDING)
    runs = _common_runs(plain, target)
    kept = list(target)
    for source, place, size in runs:
        kept[place : place + size] = form[source : source + size]
    if lemma == target:
        casing = LOWER
    elif lemma == "".join(kept):
        casing = KEPT
    elif lemma == target[0].translate(_RAISING) + target[1:]:
        casing = TITLE
    else:  # The capitals, as in iPhone, must be spelled out.
        casing, target, runs = LOWER, lemma, _common_runs(plain, lemma)
    stem = max(runs, key=lambda run: run[2])
    old, new, read, written = "", "", 0, 0
    for source, place, size in runs:
        stays = STEM if (source, place, size) == stem else LETTER * size
        old += plain[read:source] + stays
        new += target[written:place] + stays
        read, written = source + size, place + size
    return (old + plain[read:], new + target[written:]), casing


def _common_runs(form: str, lemma: str) -> list[tuple[int, int, int]]:
    """Where each run of shared letters starts in both, and its length; an empty run if none."""
    if form.startswith(lemma) or lemma.startswith(form):
        return [(0, 0, min(len(form), len(lemma)))]
    blocks = SequenceMatcher(None, form, lemma, autojunk=False).get_matching_blocks()
    return [*map(tuple, blocks[:-1])] or [(0, 0, 0)]  # type: ignore[list-item]


def lowered(scripts: Array) -> Array:
    """The scripts with the same edits and the casing LOWER."""
    return scripts - scripts % CASINGS


def learnable(form: str, lemma: str) -> bool:
    both = form + lemma
    fits = 0 < len(form) <= MAX_LENGTH and 0 < len(lemma) <= MAX_LENGTH
    return fits and STEM not in both and LETTER not in both


def is_sound(edit: Edit) -> bool:
    """Whether both patterns have the same wildcards, with one stem, as `rewrite` assumes."""
    old, new = ([each for each in pattern if each in (LETTER, STEM)] for pattern in edit)
    return old == new and old.count(STEM) == 1
