"""Accuracy by length, graph and linguistic factors: McDonald and Nivre 2011, section 4."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ...corpus.sentence import BLANK
from .parses import ParsedCorpus


class Factor(NamedTuple):
    """Puts each arc in a bin. With no `bins`, the values are their own, the commonest first."""

    measure: Callable[[ParsedCorpus], np.ndarray]
    bins: Sequence[str] = ()
    # Whether a parser's choices move arcs between bins, so that precision differs from recall.
    is_predicted: bool = True


def _ranges(measure: str, floors: Sequence[int], zero: str = "0", **settings: bool) -> Factor:
    """Bins that each run from one floor up to the next."""
    names = [f"{a}–{b - 1}" if b > a + 1 else str(a or zero) for a, b in pairwise(floors)]
    names.append(f"{floors[-1]}+")

    def bin_of(parses: ParsedCorpus) -> np.ndarray:
        return np.array(names)[np.searchsorted(floors, getattr(parses, measure), "right") - 1]

    return Factor(bin_of, names, **settings)


def _tags(parses: ParsedCorpus) -> np.ndarray:
    return np.array([w.xpos if w.upos == BLANK else w.upos for w in parses.words], object)


def _crossing(parses: ParsedCorpus) -> np.ndarray:
    return np.where(parses.is_crossing, "crossing", "projective")


FACTORS = {
    "sentence_length": _ranges("sentence_lengths", (1, 11, 21, 31, 41, 51), is_predicted=False),
    "arc_length": _ranges("arc_lengths", (0, 1, 2, 3, 4, 5, 6, 7, 10, 15), zero="root"),
    "root_distance": _ranges("depths", range(1, 8)),
    "siblings": _ranges("siblings", range(8)),
    "part_of_speech": Factor(_tags, is_predicted=False),
    "relation": Factor(lambda parses: parses.relations),
    "crossing": Factor(_crossing, ("projective", "crossing")),
}


def break_down(
    factor: Factor, gold: ParsedCorpus, systems: Sequence[ParsedCorpus], counted: np.ndarray
) -> list[dict[str, Any]]:
    """A row for each bin that has any of the counted arcs."""
    truth = factor.measure(gold)
    guesses = [factor.measure(system) if factor.is_predicted else truth for system in systems]

    def tally(bins: np.ndarray, chosen: np.ndarray | bool = True) -> Counter[str]:
        return Counter(bins[counted & chosen].tolist())

    in_gold, in_systems = tally(truth), list(map(tally, guesses))
    used = sorted(set(in_gold).union(*in_systems), key=lambda name: (-in_gold[name], name))
    names = [name for name in factor.bins if name in used] or used
    rows: dict[str, Any] = {n: {"bin": n, "gold": in_gold[n], "systems": {}} for n in names}
    for system, bins, predicted in zip(systems, guesses, in_systems, strict=True):
        for kind, hits in system.hits(gold).items():
            right, found = tally(bins, hits), tally(truth, hits)
            for name, row in rows.items():
                cell = row["systems"].setdefault(system.name, {"predicted": predicted[name]})
                cell[kind] = {
                    "precision": right[name] / predicted[name] if predicted[name] else None,
                    "recall": found[name] / in_gold[name] if in_gold[name] else None,
                }
    return list(rows.values())
