"""The decoders of MSTParser: from the scores of a sentence's factors to its best tree.

`arcs[head, child]` scores an arc, and `arcs[word, word]` a word as the root, of which a tree has
one. `siblings[head, inner, child]` scores two children that are next to each other on one side of
their head; `inner` is the child itself for the nearest child. A first-order model has an empty
`siblings`. `work` is scratch space, of the shape that `work_shape` gives.
"""

from __future__ import annotations

import numpy as np

from ....engine.jit.compiler import Array, entry, kernel, routine

_WORST = -(1 << 60)
_NONE = -1
# Spans from a first word to a second, in either direction: all the first's descendants on that
# side; an arc and all under it; and two facing halves of phrases. A plane of scores for each.
_HALF, _ARC, _FACING, _KINDS = range(4)
_AGENDA = 2 * _KINDS
_SCORES, _TARGETS, _LISTS = range(3)


@kernel
def work_shape(size: int) -> tuple[int, int, int]:
    return _AGENDA + 1, 2 * size + 2, 2 * size + 2


@routine
def chu_liu_edmonds(arcs: Array, work: Array, heads: Array) -> None:
    """The best of all trees, crossing or not, in quadratic time.

    Follow the best arcs backwards and make one node of each cycle, until one node holds all the
    words. Only then is the root chosen, so there is just one.
    """
    size = root = len(arcs)
    scores, targets = work[_SCORES], work[_TARGETS]  # Of the best arc into a node from each word.
    source, cycle, outermost = work[_LISTS, 0], work[_LISTS, 1], work[_LISTS, 2]
    for node in range(2 * size):
        source[node], cycle[node], outermost[node] = _NONE, _NONE, node
    for child in range(size):
        for head in range(size + 1):
            scores[child, head] = arcs[child if head == root else head, child]
            targets[child, head] = child
    node, nodes = 0, size
    while True:
        best, source[node] = _WORST, root
        for head in range(size):
            if outermost[head] != node and scores[node, head] > best:
                best, source[node] = scores[node, head], head
        if source[node] == root:
            break
        node = outermost[source[node]]
        if source[node] == _NONE:
            continue
        for head in range(size + 1):
            scores[nodes, head] = _WORST
        while cycle[node] == _NONE:
            cycle[node] = nodes
            for head in range(size + 1):
                gain = scores[node, head] - scores[node, source[node]]
                if gain > scores[nodes, head]:
                    scores[nodes, head], targets[nodes, head] = gain, targets[node, head]
            node = outermost[source[node]]
        for word in range(size):
            if cycle[outermost[word]] == nodes:
                outermost[word] = nodes
        node, nodes = nodes, nodes + 1
    # From the outside in, the arc into a cycle displaces those of the nodes that it enters.
    for node in range(nodes - 1, -1, -1):
        if source[node] != _NONE:
            inner = child = targets[node, source[node]]
            heads[child] = child if source[node] == root else source[node]
            while inner != node:
                source[inner], inner = _NONE, cycle[inner]


@kernel
def _improve(work: Array, kind: int, first: int, second: int, score: int, split: int) -> None:
    if score > work[kind, first, second]:
        work[kind, first, second], work[_KINDS + kind, first, second] = score, split


@kernel
def _fill(arcs: Array, siblings: Array, work: Array, head: int, end: int) -> None:
    """The three spans from `head` to `end`, given all the shorter ones."""
    half, arc, facing = work[_HALF], work[_ARC], work[_FACING]
    step = 1 if end > head else -1
    half[head, end] = arc[head, end] = facing[head, end] = _WORST
    for split in range(head, end, step):
        _improve(work, _FACING, head, end, half[head, split] + half[end, split + step], split)
    if len(siblings):
        _improve(work, _ARC, head, end, half[end, head + step] + siblings[head, end, end], end)
        for inner in range(head + step, end, step):
            score = arc[head, inner] + facing[inner, end] + siblings[head, inner, end]
            _improve(work, _ARC, head, end, score, inner)
    else:
        arc[head, end] = facing[head, end]
    arc[head, end] += arcs[head, end]
    for child in range(head + step, end + step, step):
        _improve(work, _HALF, head, end, arc[head, child] + half[child, end], child)


@kernel
def _push(work: Array, waiting: int, kind: int, first: int, second: int) -> int:
    span = work[_AGENDA, waiting]
    span[0], span[1], span[2] = kind, first, second
    return waiting + (first != second)


@routine
def eisner(arcs: Array, siblings: Array, work: Array, heads: Array) -> None:
    """The best projective tree, in cubic time (Eisner 1996; McDonald and Pereira 2006)."""
    size, half = len(arcs), work[_HALF]
    for word in range(size):
        half[word, word] = 0
    for length in range(1, size):
        for left in range(size - length):
            for head, end in ((left, left + length), (left + length, left)):
                _fill(arcs, siblings, work, head, end)
    best, root = _WORST, 0
    for word in range(size):
        score = half[word, 0] + half[word, size - 1] + arcs[word, word]
        if score > best:
            best, root = score, word
    heads[root] = root
    waiting = _push(work, _push(work, 0, _HALF, root, 0), _HALF, root, size - 1)
    while waiting:
        waiting -= 1
        span = work[_AGENDA, waiting]
        kind, head, end = span[0], span[1], span[2]
        split, step = work[_KINDS + kind, head, end], 1 if end > head else -1
        if kind == _HALF:
            waiting = _push(work, _push(work, waiting, _ARC, head, split), _HALF, split, end)
        elif kind == _FACING:
            waiting = _push(
                work, _push(work, waiting, _HALF, head, split), _HALF, end, split + step
            )
        else:
            heads[end] = head
            if not len(siblings):
                waiting = _push(work, waiting, _FACING, head, end)
            elif split == end:
                waiting = _push(work, waiting, _HALF, end, head + step)
            else:
                waiting = _push(work, _push(work, waiting, _ARC, head, split), _FACING, split, end)


@kernel
def inner_sibling(heads: Array, head: int, child: int) -> int:
    """The next child of `head` on the way from `child` to it; or else the child itself."""
    step = 1 if head > child else -1
    word = child + step
    while word != head and heads[word] != head:
        word += step
    return child if word == head else word


@kernel
def _worth(arcs: Array, siblings: Array, heads: Array, head: int, child: int) -> int:
    """What this arc adds to the score of all the other words' arcs."""
    inner, step = inner_sibling(heads, head, child), 1 if child > head else -1
    worth = arcs[head, child] + siblings[head, inner, child]
    for outer in range(child + step, len(heads) if step == 1 else -1, step):
        if heads[outer] == head:
            without = siblings[head, outer if inner == child else inner, outer]
            return worth + siblings[head, child, outer] - without
    return worth


@kernel
def _descends(heads: Array, word: int, ancestor: int) -> bool:
    while word != ancestor and heads[word] != word:
        word = heads[word]
    return word == ancestor


@routine
def climb(arcs: Array, siblings: Array, heads: Array) -> None:
    """Make the best change of one head until none helps (McDonald and Pereira 2006).

    Arcs may come to cross. The root stays.
    """
    while True:
        best = moved = target = 0
        for child in range(len(heads)):
            if heads[child] == child:
                continue
            now = _worth(arcs, siblings, heads, heads[child], child)
            for head in range(len(heads)):
                gain = _worth(arcs, siblings, heads, head, child) - now if head != child else 0
                if gain > best and not _descends(heads, head, child):
                    best, moved, target = gain, child, head
        if best == 0:
            return
        heads[moved] = target


_eisner, _chu_liu_edmonds = entry(eisner), entry(chu_liu_edmonds)


def best_tree(arcs: Array, projective: bool = False) -> Array:
    """Decode from Python. arcs: (words, words) int64 scores. Returns (words,) heads."""
    heads, work = np.zeros(len(arcs), np.int64), np.zeros(work_shape(len(arcs)), np.int64)
    if projective:
        _eisner(arcs, np.zeros((0, 0, 0), np.int64), work, heads)
    else:
        _chu_liu_edmonds(arcs, work, heads)
    return heads
