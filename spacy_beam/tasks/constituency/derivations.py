"""From trees to the moves that build them, and back: head binarisation and its undoing."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...engine.hashing import mix
from ...engine.jit.compiler import Array, entry, kernel
from . import moves as slots
from .moves import LEFT, RIGHT, SHIFT, UNNAMED, Scene, make_move, split_move

LABEL, START, END, HEAD = range(4)  # Of a phrase.
# A node has the same columns, with its move for a label, and these: the first word of its right
# child; the categories of its head and its dependent; and whether it is the root.
MOVE = LABEL
SPLIT, HEAD_CATEGORY, DEPENDENT, IS_ROOT = range(4, 8)


class Phrases(NamedTuple):
    """A tree for each sentence of a batch."""

    names: list[str]
    rows: Array  # In pre-order. Labels are places in `names`, and words are places in the batch.


def count_steps(starts: Array) -> Array:
    """Where each sentence's moves start, and where the last's end."""
    return 2 * starts - np.arange(len(starts))


def fold_chains(phrases: Phrases) -> tuple[list[list[str]], Array]:
    """The distinct unary chains, top first; and one row for each chain in the trees."""
    rows = phrases.rows
    is_top = np.diff(rows[:, [START, END]], axis=0, prepend=-1).any(axis=1)
    tops = np.flatnonzero(is_top)
    depths = np.arange(len(rows)) - tops[np.cumsum(is_top) - 1]
    digests = mix((depths * len(phrases.names) + rows[:, LABEL] + 1).astype(np.uint64))
    _, firsts, which = np.unique(np.add.reduceat(digests, tops), True, True)
    ends = np.append(tops[1:], len(rows))
    chains = [[phrases.names[n] for n in rows[tops[i] : ends[i], LABEL]] for i in firsts]
    folded = rows[tops].astype(np.int64)
    folded[:, LABEL] = which
    return chains, folded


def derive(folded: Array, starts: Array) -> Array:
    """The moves that build trees whose chains have been folded."""
    moves = np.empty(count_steps(starts)[-1], np.int32)
    _derive(folded, starts[-1], np.empty((len(folded), 2), np.int64), moves)
    return moves


_PHRASE, _WAITING = range(2)


@entry
def _derive(phrases: Array, words: int, unfinished: Array, moves: Array) -> None:
    opened = depth = step = 0
    for word in range(words):
        chain = UNNAMED
        while opened < len(phrases) and phrases[opened, START] == word:
            if phrases[opened, END] == word + 1:
                chain = phrases[opened, LABEL]
            else:
                unfinished[depth, _PHRASE], unfinished[depth, _WAITING] = opened, 0
                depth += 1
            opened += 1
        moves[step] = make_move(SHIFT, chain)
        step += 1
        first = word  # Of the child that was just finished.
        while depth:
            parent = unfinished[depth - 1]
            phrase = phrases[parent[_PHRASE]]
            if word < phrase[HEAD]:
                parent[_WAITING] += 1
                break
            build, count = (LEFT, parent[_WAITING]) if first <= phrase[HEAD] else (RIGHT, 1)
            for _ in range(count):
                moves[step] = make_move(build, UNNAMED)
                step += 1
            if word + 1 < phrase[END]:
                break
            moves[step - 1] = make_move(build, phrase[LABEL])
            first, depth = phrase[START], depth - 1


def trace(scene: Scene, moves: Array) -> Array:
    """The node of the binary trees that each move builds."""
    nodes = np.empty((len(moves), IS_ROOT + 1), np.int32)
    longest = int(np.diff(scene.starts).max(initial=0))
    _trace(scene, moves, np.empty((2 * longest, slots.SLOTS), np.int32), nodes)
    return nodes


@entry
def _trace(scene: Scene, moves: Array, states: Array, nodes: Array) -> None:
    step = 0
    for sentence in range(len(scene.starts) - 1):
        slots.start(scene, states[0], sentence)
        for item in range(1, 2 * (scene.starts[sentence + 1] - scene.starts[sentence])):
            old, new, node = states[item - 1], states[item], nodes[step]
            for slot in range(slots.SLOTS):
                new[slot] = old[slot]
            slots.play(scene, states, item - 1, moves[step], item)
            build = split_move(moves[step])[0]
            node[MOVE], node[SPLIT] = moves[step], old[slots.START]
            node[START], node[END], node[HEAD] = new[slots.START], new[slots.N0], new[slots.HEAD]
            node[HEAD_CATEGORY], node[DEPENDENT] = slots.children(scene, old, build)
            node[IS_ROOT] = slots.is_last(old, build)
            step += 1


class Chains(NamedTuple):
    """The chains of labels, laid end to end."""

    names: list[str]
    labels: Array  # Places in `names`.
    starts: Array  # Where each chain starts in `labels`, and where the last ends.

    @classmethod
    def of(cls, chains: list[list[str]]) -> Chains:
        places: dict[str, int] = {}
        labels = [places.setdefault(name, len(places)) for chain in chains for name in chain]
        return cls(list(places), np.array(labels, np.int64), np.cumsum([0, *map(len, chains)]))


def unfold(moves: Array, chains: Chains) -> Phrases:
    """The trees that these moves build, once the temporary nodes are gone."""
    ends = np.zeros(len(moves) + 1, np.int64)
    rows = np.empty((_count_phrases(moves, chains.starts), HEAD + 1), np.int64)
    stack = np.empty((len(moves), HEAD + 1), np.int64)
    _unfold(moves, chains.labels, chains.starts, stack, ends, rows)
    return Phrases(chains.names, rows)


@kernel
def _places(chain_starts: Array, move: int) -> range:
    """Where a move's labels are."""
    chain = split_move(move)[1]
    return range(chain_starts[max(chain, 0)], chain_starts[chain + 1])


@entry
def _count_phrases(moves: Array, chain_starts: Array) -> int:
    count = 0
    for move in moves:
        count += len(_places(chain_starts, move))
    return count


@entry
def _unfold(
    moves: Array, labels: Array, chain_starts: Array, stack: Array, ends: Array, rows: Array
) -> None:
    """A counting sort by first word. One pass counts each word's phrases, and one places them."""
    for placing in range(2):
        word = depth = 0
        for move in moves:
            build, places = split_move(move)[0], _places(chain_starts, move)
            if build == SHIFT:
                stack[depth, START] = stack[depth, HEAD] = word
                word, depth = word + 1, depth + 1
            else:
                depth -= 1
                if build == LEFT:
                    stack[depth - 1, HEAD] = stack[depth, HEAD]
            first, head = stack[depth - 1, START], stack[depth - 1, HEAD]
            if not placing:
                ends[first] += len(places)
                continue
            ends[first] -= len(places)  # A parent is built after its children, and goes before.
            for offset, place in enumerate(places):
                row = rows[ends[first] + offset]
                row[LABEL], row[START], row[END], row[HEAD] = labels[place], first, word, head
        for first in range(1, word):
            ends[first] += ends[first - 1]
