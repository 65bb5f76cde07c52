"""The same model, searched a whole word at a time (Zhang and Clark 2011, section 3.5).

A move strides to the agenda of the word's last character, which is the multiple-beam search of
figure 4. With signatures, an agenda holds one item for each last word; so a beam as wide as the
longest word is the chart of figure 5, and the search is exact.
"""

from __future__ import annotations

from typing import NamedTuple

from ...engine.features import Scorer
from ...engine.jit.compiler import Array, kernel
from ...engine.learning.perceptron import credit
from ...engine.learning.updates import SparseUpdate
from ...engine.search import advance, begin, expand, offer
from . import moves
from .moves import APPEND, SEPARATE, Segmenting, given, play
from .templates import END, HERE, LABEL, SLOTS
from .units import OPEN

LABEL_BITS = 13  # A move is that which would start the word, with the word's length above it.
STATE = 2 * SLOTS  # The second half of a state is room to try words in.


class SegmentingByWords(NamedTuple):
    steps: Segmenting
    longest: int

    def thorough(self) -> SegmentingByWords:
        return self._replace(steps=self.steps.thorough())


def by_characters(path: Array) -> Array:
    """The moves of any decoder, as those that take a character at a time."""
    return path.clip(min=APPEND) % (1 << LABEL_BITS)


@begin.register(SegmentingByWords)
def _begin(task: SegmentingByWords, state: Array, piece: int) -> None:
    moves.start_piece(task.steps, state, piece)


@kernel
def _unpack(move: int) -> tuple[int, int]:
    return move & ((1 << LABEL_BITS) - 1), move >> LABEL_BITS


@advance.register(SegmentingByWords)
def _advance(task: SegmentingByWords, states: Array, parent: int, move: int, item: int) -> None:
    opening, length = _unpack(move)
    for place in range(length):
        play(task.steps, states[item], APPEND if place else opening)


@kernel
def _try(task: Segmenting, state: Array, opening: int, trial: Array) -> None:
    """Make `trial` the state after a word's first character."""
    for slot in range(SLOTS):
        trial[slot] = state[slot]
    play(task, trial, opening)


@expand.register(SegmentingByWords)
def _expand(task: SegmentingByWords, scorer: Scorer, state: Array, options: Array) -> int:
    steps, here, count = task.steps, state[HERE], 0
    if here == state[END]:
        return offer(options, 0, APPEND, 0, 0, 1, 0)
    for number in range(moves.score_labels(steps, scorer, state)):
        label, gain = moves.candidate(scorer, number)
        cost = moves.label_cost(steps, here, label)
        merged = moves.signature(steps, here, label, state[LABEL])
        trial, length = state[SLOTS:], 1
        _try(steps, state, SEPARATE + label, trial)
        while True:
            appended, ended = moves.score_boundary(steps, scorer, trial)
            known = given(steps, trial)
            if length <= task.longest or known >= OPEN:
                move, wrong = length << LABEL_BITS | SEPARATE + label, cost + (known < OPEN)
                count = offer(options, count, move, gain + ended, wrong, length, merged)
            is_too_long = length >= task.longest or appended < moves.PRUNED // 2
            if trial[HERE] == trial[END] or (is_too_long and known >= OPEN):  # Unless it is given.
                break
            gain, cost, length = gain + appended, cost + (known > OPEN), length + 1
            play(steps, trial, APPEND)
    return count


@credit.register(SegmentingByWords)
def _credit(
    task: SegmentingByWords,
    scorer: Scorer,
    update: SparseUpdate,
    state: Array,
    move: int,
    delta: int,
) -> None:
    opening, length = _unpack(move)
    if length:
        moves.credit_label(task.steps, scorer, update, state, opening - SEPARATE, delta)
        trial = state[SLOTS:]
        _try(task.steps, state, opening, trial)
        for left in range(length - 1, -1, -1):
            moves.credit_boundary(scorer, update, trial, APPEND if left else SEPARATE, delta)
            if left:
                play(task.steps, trial, APPEND)
