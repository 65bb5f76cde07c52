"""MaltParser's way (McDonald and Nivre 2011, section 3.3): arc-eager, local and deterministic."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations

from ....engine.settings import Settings
from .. import templates
from ..combined import Algorithm

# Section 3.3: tags, words and the labels of arcs built so far; coarse tags, lemmas and morphology.
FEATURES = [
    *("S0t", "S1t", "N0t", "N1t", "N2t", "N3t"),
    *("S0w", "N0w", "N1w", "S0Pw"),
    *("S0rel", "S0LCrel", "S0RCrel", "N0LCrel"),
    *(word + attribute for attribute in ("p", "lem", "m") for word in ("S0", "N0", "N1")),
]
_OF_THE_ARC = [word + attribute for word in ("S0", "N0") for attribute in ("t", "w", "lem", "m")]


def _pairs(features: list[str]) -> list[str]:
    """What MaltParser's quadratic kernel adds."""
    return [" ".join(pair) for pair in combinations(features, 2)]


MALT = [
    *FEATURES,
    *_pairs(FEATURES),
    *(f"label {text}" for text in FEATURES + _pairs([*_OF_THE_ARC, "S0LCrel", "N0LCrel"])),
]


class Greedy(Algorithm):
    NOTATION = replace(templates.NOTATION, sets={**templates.NOTATION.sets, "paper": MALT})
    SETTINGS = Settings(dropout=0.15, feature_dropout=0.35, admission=0.5, max_weights=1_200_000)
    LEARNS_LOCALLY = True
    HAS_BEAM = False
