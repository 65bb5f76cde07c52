"""Trees made from several parsers' trees: by two oracles, and by vote.

The oracles are those of McDonald and Nivre 2011, section 4.4.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...corpus.sentence import Sentence, Word
from ...tasks.dependency.algorithms.exact import best_tree
from .parses import ParsedCorpus

_TIE_BITS = 16  # So many parsers have a say of their own in a tie, which keeps weights in 64 bits.


class Arc(NamedTuple):
    """Words count from 1, and 0 stands above the root."""

    weight: int
    head: int
    dependent: int


def best_sentences(
    gold: ParsedCorpus, systems: Sequence[ParsedCorpus], counted: np.ndarray
) -> list[Sentence]:
    """For each sentence, the parse with the most right labelled arcs."""
    merits = [gold.per_sentence(_merit(gold, system, counted)) for system in systems]
    return [systems[best].sentences[i] for i, best in enumerate(np.argmax(merits, axis=0))]


def best_arcs(
    gold: ParsedCorpus, systems: Sequence[ParsedCorpus], counted: np.ndarray
) -> list[Sentence]:
    """The best trees that can be put together from arcs that some parser proposed."""
    merits = [_merit(gold, system, counted).tolist() for system in systems]
    return _combine(systems, lambda row, voters: max((merits[v][row], v) for v in voters))


def vote(systems: Sequence[ParsedCorpus]) -> list[Sentence]:
    """The trees whose arcs have the most votes. A tie goes to the parser that was named first."""
    # One vote outweighs all the tie-breakers of a sentence together.
    unit = int(systems[0].sentence_lengths.max(initial=0)) << _TIE_BITS
    votes = [unit + (1 << _TIE_BITS - 1 >> rank) for rank in range(len(systems))]

    def count(row: int, voters: list[int]) -> tuple[int, int]:
        def support(voter: int) -> int:
            relation = systems[voter].relations[row]
            return sum(votes[v] for v in voters if systems[v].relations[row] == relation)

        return sum(votes[v] for v in voters), max(voters, key=support)

    return _combine(systems, count)


def _merit(gold: ParsedCorpus, system: ParsedCorpus, counted: np.ndarray) -> np.ndarray:
    """A right labelled arc outweighs any number of arcs that are merely attached rightly."""
    hits = system.hits(gold)
    return counted * (hits["labelled"] * (gold.sentence_lengths + 1) + hits["unlabelled"])


def _combine(
    systems: Sequence[ParsedCorpus], judge: Callable[[int, list[int]], tuple[int, int]]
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


def spanning_tree(arcs: Sequence[Arc]) -> list[int]:
    """For each word, the position in `arcs` of its arc in the heaviest tree with one root.

    The arcs must include such a tree. A word with one possible head joins that head's node, so the
    decoder's table has a row for each disputed word only.
    """
    chosen = {arc.dependent: position for position, arc in enumerate(arcs)}
    choices = Counter(arc.dependent for arc in arcs)
    disputed = [word for word, count in choices.items() if count > 1 or not arcs[chosen[word]].head]
    nodes = {word: node for node, word in enumerate(disputed)}

    def node_of(word: int) -> int:
        path = []
        while word not in nodes:
            path.append(word)
            word = arcs[chosen[word]].head
        nodes.update(dict.fromkeys(path, nodes[word]))
        return nodes[word]

    scores = np.full((len(disputed),) * 2, -1 - sum(abs(arc.weight) for arc in arcs), np.int64)
    positions = {}
    for position, (weight, head, dependent) in enumerate(arcs):
        child = node_of(dependent)
        parent = node_of(head) if head else child
        if (parent != child or not head) and weight > scores[parent, child]:
            scores[parent, child], positions[parent, child] = weight, position
    for child, parent in enumerate(best_tree(scores).tolist()):
        chosen[disputed[child]] = positions[parent, child]
    return [chosen[word] for word in sorted(chosen)]
