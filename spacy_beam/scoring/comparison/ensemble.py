"""Trees made from several parsers' trees: by two oracles, and by vote.

The oracles are those of McDonald and Nivre 2011, section 4.4.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from ...corpus.sentence import Sentence, Word
from .parses import Parses


class Arc(NamedTuple):
    """Node 0 stands above the root. `origin` is whatever the caller knows the arc by."""

    weight: int
    head: int
    dependent: int
    origin: object


def best_sentences(gold: Parses, systems: Sequence[Parses], counted: np.ndarray) -> list[Sentence]:
    """For each sentence, the parse with the most right labelled arcs."""
    merits = [gold.per_sentence(_merit(gold, system, counted)) for system in systems]
    return [systems[best].sentences[i] for i, best in enumerate(np.argmax(merits, axis=0))]


def best_arcs(gold: Parses, systems: Sequence[Parses], counted: np.ndarray) -> list[Sentence]:
    """The best trees that can be put together from arcs that some parser proposed."""
    merits = [_merit(gold, system, counted).tolist() for system in systems]
    return _combine(systems, lambda row, voters: max((merits[v][row], v) for v in voters))


def vote(systems: Sequence[Parses]) -> list[Sentence]:
    """The trees whose arcs have the most votes. A tie goes to the parser that was named first."""
    # One vote outweighs all the tie-breakers of a sentence together.
    unit = len(systems[0].words) * 2 ** len(systems)
    votes = [unit + 2 ** (len(systems) - 1 - rank) for rank in range(len(systems))]

    def count(row: int, voters: list[int]) -> tuple[int, int]:
        def support(voter: int) -> int:
            relation = systems[voter].relations[row]
            return sum(votes[v] for v in voters if systems[v].relations[row] == relation)

        return sum(votes[v] for v in voters), max(voters, key=support)

    return _combine(systems, count)


def _merit(gold: Parses, system: Parses, counted: np.ndarray) -> np.ndarray:
    """A right labelled arc outweighs any number of arcs that are merely attached rightly."""
    hits = system.hits(gold)
    return counted * (hits["labelled"] * (gold.sentence_lengths + 1) + hits["unlabelled"])


def _combine(
    systems: Sequence[Parses], judge: Callable[[int, list[int]], tuple[int, int]]
) -> list[Sentence]:
    """For a word and the parsers that agree on its head, `judge` gives a weight and a winner."""

    def proposals(start: int, end: int) -> Iterator[Arc]:
        for row in range(start, end):
            voters = defaultdict(list)
            for number, system in enumerate(systems):
                voters[system.words[row].head or 0].append(number)
            for head, agreed in voters.items():
                weight, chosen = judge(row, agreed)
                yield Arc(weight, head, row - start + 1, systems[chosen].words[row])

    combined = []
    for sentence, extent in zip(systems[0].sentences, systems[0].extents(), strict=True):
        words = [arc.origin for arc in spanning_tree(list(proposals(*extent)))]
        combined.append(replace(sentence, words=cast(list[Word], words), tree=None))
    return combined


def spanning_tree(arcs: list[Arc]) -> list[Arc]:
    """The heaviest tree with one root, by Chu-Liu-Edmonds. The arcs must include one."""
    toll = 1 + sum(abs(arc.weight) for arc in arcs)
    arcs = [Arc(a.weight - toll * (a.head == 0), a.head, a.dependent, a) for a in arcs]
    rounds = []
    while True:
        best = {arc.dependent: arc for arc in sorted(arcs, key=lambda arc: arc.weight)}
        merged = _cycles(best)
        if not merged:
            break
        rounds.append({node: best[node] for node in merged})
        # Each cycle becomes one node, and an arc into it is worth what it gains over the cycle's.
        arcs = [
            Arc(arc.weight - best[arc.dependent].weight, head, dependent, arc)
            for arc in arcs
            if (head := merged.get(arc.head, arc.head))
            != (dependent := merged.get(arc.dependent, arc.dependent))
        ]
    for cycles in [*reversed(rounds), {}]:
        best = cycles | {arc.dependent: arc for arc in (cast(Arc, a.origin) for a in best.values())}
    return [best[node] for node in sorted(best)]


def _cycles(best: dict[int, Arc]) -> dict[int, int]:
    """For each node on a cycle, the one node that names its cycle."""
    visitor, merged = {0: 0}, {}
    for start in best:
        node = start
        while node not in visitor:
            visitor[node] = start
            node = best[node].head
        if visitor[node] == start:
            name = node
            while node not in merged:
                merged[node] = name
                node = best[node].head
    return merged
