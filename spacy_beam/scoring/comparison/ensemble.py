"""Trees made from several parsers' trees: by two oracles, and by vote.

The oracles are those of McDonald and Nivre 2011, section 4.4.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...corpus.sentence import Sentence, Word
from .parses import Parses
from .spanning import Arc, spanning_tree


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

    def proposals(start: int, end: int) -> Iterator[tuple[Arc, Word]]:
        for row in range(start, end):
            voters = defaultdict(list)
            for number, system in enumerate(systems):
                voters[system.words[row].head or 0].append(number)
            for head, agreed in voters.items():
                weight, chosen = judge(row, agreed)
                yield Arc(weight, head, row - start + 1), systems[chosen].words[row]

    combined = []
    for sentence, extent in zip(systems[0].sentences, systems[0].extents(), strict=True):
        arcs, words = zip(*proposals(*extent), strict=True)
        combined.append(replace(sentence, words=[words[i] for i in spanning_tree(arcs)], tree=None))
    return combined
