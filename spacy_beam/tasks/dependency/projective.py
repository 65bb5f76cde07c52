"""Pseudo-projective parsing, by the "head" scheme of Nivre and Nilsson 2005.

For training, a crossing arc is lifted to its head's head until it crosses nothing, and its label
notes the relation of the head that it came from. In a parse, such an arc is lowered again to the
nearest word below with that relation.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence

from ...engine.jit.compiler import Array, entry
from ..lexical.labels import UNKNOWN

_MAX_VISITS = 256  # How many words to look at for a lowered arc's head.


def lift(heads: Array, starts: Array) -> Array:
    """Projective trees, as close to these as lifting the shortest arcs first can make them.

    Heads may be UNKNOWN. An arc that is lifted from such a word becomes unknown too.
    """
    lifted = heads.copy()
    _lift(lifted, starts)
    return lifted


@entry
def _lift(heads: Array, starts: Array) -> None:
    for sentence in range(len(starts) - 1):
        first, end = starts[sentence], starts[sentence + 1]
        while True:
            worst, worst_length = first, end - first
            for child in range(first, end):
                head = heads[child]
                if head == UNKNOWN or heads[head] == head or abs(head - child) >= worst_length:
                    continue
                low, high = min(head, child), max(head, child)
                # A word inside the arc with its head outside is the sign of a crossing, though
                # either arc may be the one at fault.
                for word in range(low + 1, high):
                    if heads[word] == UNKNOWN:
                        continue
                    if not low <= heads[word] <= high or heads[word] == word:
                        while word != head and heads[word] != word and heads[word] != UNKNOWN:
                            word = heads[word]
                        if word != head:
                            worst, worst_length = child, high - low
                            break
            if worst_length == end - first:
                break
            heads[worst] = heads[heads[worst]]


def lower(
    heads: Array,
    relations: Sequence[str],
    wanted: Mapping[int, str],
    may_move: Callable[[int, int], bool] | None = None,
) -> None:
    """In one sentence, move each word in `wanted` down to a head that has the wanted relation."""
    children: list[list[int]] = [[] for _ in heads]
    for child, head in enumerate(heads.tolist()):
        if head != child:
            children[head].append(child)
    for word, relation in wanted.items():
        below = _descendants(children, heads[word], word)
        fitting = (other for other in below if relations[other] == relation)
        head = next(
            (other for other in fitting if not may_move or may_move(word, other)), heads[word]
        )
        if head != heads[word]:
            children[heads[word]].remove(word)
            children[head].append(word)
            heads[word] = head


def _descendants(children: list[list[int]], top: int, avoided: int) -> Iterator[int]:
    """Breadth first, nearest to the avoided word first, and never through that word."""
    queue = deque([top])
    for _ in range(_MAX_VISITS):
        if not queue:
            return
        word = queue.popleft()
        if word != top:
            yield word
        others = (child for child in children[word][-_MAX_VISITS:] if child != avoided)
        queue.extend(sorted(others, key=lambda child: abs(child - avoided)))
