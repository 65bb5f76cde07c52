"""The moves as the search sees them: what each gains, and what it costs against a known tree.

A move's gain has two terms. One is for its *kind*: what it builds, and whether it names that. The
other is for its labels, and is summed only for the kinds that do best.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ...engine.features import Scorer, request, score_groups
from ...engine.jit.compiler import Array, kernel
from ...engine.learning.perceptron import credit
from ...engine.learning.updates import SparseUpdate, note_groups
from ...engine.model import Problem
from ...engine.search import NO_GAP, Sentences, advance, begin, expand, foresee, offer
from ..lexical.labels import UNKNOWN, unknown
from ..lexical.sublabels import label_score, note_label
from . import derivations as node
from . import moves
from .grammar import CandidateSets, find_candidates
from .moves import BUILDS, N0, S0, S1, SHIFT, START, UNNAMED, Scene, make_move, split_move
from .span_constraints import UNCONSTRAINED, enclosure

KINDS = 2 * BUILDS
PRUNINGS = ("shortlist", "signature")  # The paper has neither.
SHORTLIST = 3  # How many kinds of move a state offers.
_NOTHING, _SAME_PHRASES, _SAME_STACKS = range(3)  # Which items are merged.
# The first template groups score kinds. So many then score the labels of reductions, and
# as many again those of shifts.
LABEL_GROUPS = 2

# What is known at each word: the move that shifts it; the move, start and end of the node whose
# right child starts here; and the start of the largest node that ends with the word.
_SHIFT, _JOIN, _JOIN_START, _JOIN_END, _REACH = range(5)
_GAINS = 1  # In the scorer's notes: the gain of each kind.
_ILLEGAL = -(1 << 40)


class ShiftReduce(NamedTuple):
    scene: Scene
    candidates: CandidateSets
    known: Array
    constraints: Array
    merge: int
    shortlist: int
    reach: int


def pose(
    scene: Scene,
    candidates: CandidateSets,
    nodes: Array | None = None,
    *,
    constraints: Array = UNCONSTRAINED,
    pruning: Collection[str] = PRUNINGS,
    n_best: int = 1,
    reach: int = NO_GAP,
) -> Problem:
    """The problem of parsing these sentences, whose binary trees may be known.

    With the `pruning` "signature", of items whose stacks differ only inside their nodes, just the
    best is kept. That leaves the beam to real rivals, but loses the runners-up. So for an `n_best`
    list only items that have the same phrases are merged, and the finished ones all differ.

    A kind of move that trails its state's best by more than `reach` is not offered.
    """
    merge = _SAME_PHRASES if n_best > 1 else _SAME_STACKS if "signature" in pruning else _NOTHING
    shortlist = SHORTLIST if "shortlist" in pruning else KINDS
    known = unknown(len(scene.tokens), _REACH + 1)
    if nodes is not None:
        is_word = split_move(nodes[:, node.MOVE])[0] == SHIFT
        known[:, _SHIFT] = nodes[is_word, node.MOVE]
        joins = nodes[~is_word]
        known[joins[:, node.SPLIT], _JOIN:_REACH] = joins[:, [node.MOVE, node.START, node.END]]
        known[:, _REACH] = np.arange(len(known))
        np.minimum.at(known[:, _REACH], nodes[:, node.END] - 1, nodes[:, node.START])
    return Problem(
        ShiftReduce(scene, candidates, known, constraints, merge, shortlist, reach),
        scene.tokens,
        Sentences(scene.starts, node.count_steps(scene.starts)),
        moves.SLOTS,
        options=BUILDS * (len(scene.chains) + 1),
        columns=max(KINDS, candidates.columns),
        notes=KINDS,
    )


@begin.register(ShiftReduce)
def _begin(parse: ShiftReduce, state: Array, sentence: int) -> None:
    moves.start(parse.scene, state, sentence)


@advance.register(ShiftReduce)
def _advance(parse: ShiftReduce, states: Array, parent: int, move: int, item: int) -> None:
    moves.play(parse.scene, states, parent, move, item)


@kernel
def oracle(known: Array, state: Array, build: int) -> tuple[int, int]:
    """What it costs to build this node at all; and the move that should then build it.

    A shift costs if it leaves a known node unbuilt, and a reduction if its span is no known node's.
    """
    if build == SHIFT:
        word = state[N0]
        if known[word, _SHIFT] == UNKNOWN:
            return 0, UNKNOWN
        early = state[S1 + START] >= 0 and known[word - 1, _REACH] < state[S0 + START]
        return int(early), known[word, _SHIFT]
    join = known[state[S0 + START]]
    if join[_JOIN] == UNKNOWN:
        return 0, UNKNOWN
    if join[_JOIN_START] == state[S1 + START] and join[_JOIN_END] == state[N0]:
        return 0, join[_JOIN]
    return 1, make_move(build, UNNAMED)


@kernel
def _kind(move: int) -> int:
    build, chain = split_move(move)
    return build + BUILDS * (chain != UNNAMED)


@kernel
def _candidates(parse: ShiftReduce, state: Array, build: int) -> tuple[int, int]:
    head, dependent = moves.children(parse.scene, state, build)
    return find_candidates(parse.candidates, build, moves.is_last(state, build), head, dependent)


@kernel
def _kind_groups(scorer: Scorer) -> int:
    return len(scorer.plan.groups) - 2 * LABEL_GROUPS


@kernel
def _label_groups(scorer: Scorer, build: int) -> tuple[int, int]:
    first = _kind_groups(scorer) + LABEL_GROUPS * (build == SHIFT)
    return first, first + LABEL_GROUPS


@kernel
def _rank(gains: Array, kind: int) -> int:
    ahead = 0
    for rival in range(KINDS):
        ahead += gains[rival] > gains[kind]
    return ahead


@kernel
def _signature(parse: ShiftReduce, state: Array, build: int, chain: int) -> int:
    if parse.merge == _NOTHING:
        return 0
    stack = moves.outcome(parse.scene, state, build, chain)[moves.STACK]
    if parse.merge == _SAME_STACKS:
        return stack + 1
    digest = moves.digest_after(state, build, chain) + 1
    return digest if moves.is_last(state, build) else (stack << 32) + digest


@foresee.register(ShiftReduce)
def _foresee(parse: ShiftReduce, scorer: Scorer, state: Array) -> None:
    request(scorer, 0, _kind_groups(scorer), state, KINDS)


@expand.register(ShiftReduce)
def _expand(parse: ShiftReduce, scorer: Scorer, state: Array, options: Array) -> int:
    score_groups(scorer, 0, _kind_groups(scorer), state, KINDS)
    gains, candidates = scorer.notes[_GAINS:], parse.candidates
    first_word, end_word = enclosure(parse.constraints, state)
    best = _ILLEGAL
    for kind in range(KINDS):
        legal = moves.is_legal(state, kind % BUILDS, kind >= BUILDS, first_word, end_word)
        gains[kind] = scorer.sums[kind] if legal else _ILLEGAL
        best = max(best, gains[kind])
    count = scored = 0
    for kind in range(KINDS):
        if gains[kind] == _ILLEGAL:
            continue
        build, named = kind % BUILDS, kind >= BUILDS
        cost, right = oracle(parse.known, state, build)
        # The right move is always offered, even if it scores badly or is no candidate.
        owed = cost == 0 and right != UNKNOWN and _kind(right) == kind
        if (best - gains[kind] > parse.reach or _rank(gains, kind) >= parse.shortlist) and not owed:
            continue
        first, size = _candidates(parse, state, build) if named else (0, 0)
        first_group, end_group = _label_groups(scorer, build)
        if size > 1 and scored != first_group:  # LEFT and RIGHT share their labels' scores.
            score_groups(scorer, first_group, end_group, state, candidates.columns)
            scored = first_group
        for place in range(size + 1):
            if place < size:
                chain = candidates.chains[first + place]
            elif owed or not named:
                chain = split_move(right)[1] if named else UNNAMED
            else:
                break
            move, gain = make_move(build, chain), gains[kind]
            owed &= move != right
            if size > 1:
                gain += label_score(candidates, scorer.sums, chain)
            is_wrong = right != UNKNOWN and move != right
            signature = _signature(parse, state, build, chain)
            count = offer(options, count, move, gain, cost + is_wrong, 1, signature)
    return count


@credit.register(ShiftReduce)
def _credit(
    parse: ShiftReduce, scorer: Scorer, update: SparseUpdate, state: Array, move: int, delta: int
) -> None:
    note_groups(update, scorer, 0, _kind_groups(scorer), state, _kind(move), KINDS, delta)
    build, chain = split_move(move)
    if chain != UNNAMED and _candidates(parse, state, build)[1] > 1:
        first_group, end_group = _label_groups(scorer, build)
        note_label(
            update, scorer, range(first_group, end_group), state, parse.candidates, chain, delta
        )
