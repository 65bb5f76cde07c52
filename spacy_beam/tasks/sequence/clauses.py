"""What the tagger knows of the clause beyond its window: the last verb, and the verbs to come.

In "Did the price drop?", only an auxiliary that still waits for its verb shows what `drop` is.
All this gives features, and none of it is a rule.
"""

from __future__ import annotations

import numpy as np

from ...engine.hashing import hash_name
from ...engine.jit.compiler import Array, kernel
from ..lexical.attributes import AGREEMENT, AMBIGUITY, MORPH, WORD
from ..lexical.labels import Label
from .labelling import ANCHORS, KEEP_ALL, Effect

# Only parsers have another use for these columns.
VERBS_AHEAD, LAST_WORD = MORPH, AGREEMENT

# A state's memory has the last verb's label, and what has come since.
_VERB = 0x1FF
_COORDINATOR, _SUBORDINATOR, _NOMINAL = 1 << 9, 1 << 10, 1 << 11
_VERBAL = ("VERB", "AUX")
# An ambiguity class has how often its word is a verb in its top bits.
_VERBNESS = 29
_NEVER, _SOMETIMES, _MOSTLY = range(3)


def effect(label: Label) -> Effect:
    tag, pos, _ = label
    if pos in _VERBAL:
        return Effect(keep=0, add=hash_name(f"{tag} {pos}", 8) << 1 | ANCHORS)
    if pos == "CCONJ":
        return Effect(keep=_VERB, add=_COORDINATOR)
    if pos == "SCONJ" or tag.startswith("W"):  # The Penn Treebank's who, which and when.
        return Effect(keep=_VERB, add=_SUBORDINATOR)
    return Effect(KEEP_ALL, _NOMINAL * (pos in ("NOUN", "PROPN", "PRON")))


def verbness(labels: list[Label], ids: Array, words: Array) -> Array:
    """(distinct words,) bits to add to their ambiguity classes, given each token's two numbers."""
    is_verb = np.array([pos in _VERBAL for _, pos, _ in labels])[ids]
    share = np.bincount(words, is_verb) / np.bincount(words)
    return np.digitize(share, [0.05, 0.7]) << _VERBNESS


@kernel
def _band(distance: int) -> int:
    """0 for none, 1 for the next word, 2 for one of the three after that, or 3."""
    return 0 if distance <= 0 else 1 + (distance > 1) + (distance > 4)


@kernel
def look_ahead(tokens: Array, first: int, end: int) -> None:
    """Fill in one sentence's VERBS_AHEAD and LAST_WORD, from its words' ambiguity classes."""
    likely = possible = first
    for word in range(end - 1, first - 1, -1):
        row = tokens[word]
        row[VERBS_AHEAD] = 1 + 4 * _band(likely - word) + _band(possible - word)
        row[LAST_WORD] = tokens[end - 1, WORD]
        kind = row[AMBIGUITY] >> _VERBNESS
        likely = word if kind == _MOSTLY else likely
        possible = word if kind == _SOMETIMES else possible
