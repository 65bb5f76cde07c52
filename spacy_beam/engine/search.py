"""The beam search (Zhang and Clark 2011, figure 1), and the hooks by which a task joins it.

Each step has its own agenda. A move usually leads to the next step's; where it leads further, this
is the multiple-beam search of figure 4. The goal test is to reach the last step, so analyses that
take fewer moves than others just stride there.

Items are rows that point back to their parents and are never changed once expanded. A state is
built only for an item that made it into the beam.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .codegen import Plan
from .features import Scorer, Workspace, drop_requests, enter
from .jit.compiler import Array, entry, hook, kernel, routine

NO_MOVE = -1
NO_SCORE = np.iinfo(np.int64).min
NO_GAP = 1 << 60
PARENT, MOVE, SCORE, LOSS, SIGNATURE = range(5)  # Of an item.
OFFERED, GAIN, COST, _STRIDE, _SIGNATURE = range(5)  # Of an option.


@hook
def begin(task: Any, state: Array, sentence: int) -> None:
    """STARTITEM: fill in the first state of a sentence."""


@hook
def expand(task: Any, scorer: Scorer, state: Array, options: Array) -> int:
    """EXPAND: `offer` each legal move, and count them. Some path must reach the last step."""
    raise NotImplementedError


@hook
def foresee(task: Any, scorer: Scorer, state: Array) -> None:
    """Optional: `request` what `expand` will score first, so that it is on its way in time."""


@hook
def advance(task: Any, states: Array, parent: int, move: int, item: int) -> None:
    """Turn `states[item]`, a copy of `states[parent]`, into the state after `move`."""


class Sentences(NamedTuple):
    """Where each sentence starts, and where the last ends."""

    words: Array  # In the rows of the token matrix.
    steps: Array  # In the steps of all searches, laid end to end.


class Beam(NamedTuple):
    items: Array  # `width` rows for each step, best first.
    states: Array  # A row for each item.
    sizes: Array  # How many items each step has.
    options: Array
    width: int
    guided: bool  # Whether to take only those moves that agree best with what is known.
    margin: int  # A bonus for each unit of loss, so that the right analysis must win clearly.
    gap: int  # Items that trail the best by more than this are not expanded.


def make_beam(
    steps: int,
    slots: int,
    options: int,
    width: int,
    guided: bool,
    margin: int = 0,
    gap: int = NO_GAP,
) -> Beam:
    rows = (steps + 1) * width
    return Beam(
        np.empty((rows, 5), np.int64),
        np.empty((rows, slots), np.int32),
        np.empty(steps + 1, np.int64),
        np.empty((options, 5), np.int64),
        width,
        guided,
        margin,
        gap,
    )


@kernel
def offer(
    options: Array, count: int, move: int, gain: int, cost: int, stride: int = 1, signature: int = 0
) -> int:
    """Add a move to `count` options, and return their new number.

    `cost` is how far the move goes against the known answer. Of items that have the same
    `signature`, other than zero, an agenda keeps only the best.
    """
    option = options[count]
    option[OFFERED], option[GAIN], option[COST] = move, gain, cost
    option[_STRIDE], option[_SIGNATURE] = stride, signature
    return count + 1


@kernel
def _insert(
    beam: Beam, step: int, parent: int, move: int, score: int, loss: int, signature: int
) -> None:
    """INSERT and TOP-B in one. Of equal scores, the earlier stays ahead."""
    items, first, size = beam.items, step * beam.width, beam.sizes[step]
    place = first + size
    if size == beam.width:
        place -= 1
        if score <= items[place, SCORE]:
            return
    if signature != 0:
        for rival in range(first, first + size):
            if items[rival, SIGNATURE] == signature:
                if score <= items[rival, SCORE]:
                    return
                place = rival
    beam.sizes[step] += place == first + size
    while place > first and score > items[place - 1, SCORE]:
        for field in range(5):
            items[np.uint64(place), field] = items[np.uint64(place - 1), field]
        place -= 1
    item = items[place]
    item[PARENT], item[MOVE], item[SCORE] = parent, move, score
    item[LOSS], item[SIGNATURE] = loss, signature


@routine
def search(task: Any, scorer: Scorer, beam: Beam, sentence: int, steps: int) -> None:
    """Fill the agendas of a sentence. The best analysis ends at item `steps * beam.width`."""
    items, states, options = beam.items, beam.states, beam.options
    for step in range(steps + 1):
        beam.sizes[step] = 0
    beam.sizes[0] = 1
    items[0, SCORE] = items[0, LOSS] = 0
    begin(task, states[0], sentence)
    for step in range(steps):
        best = end = step * beam.width
        drop_requests(scorer)
        for item in range(best, best + beam.sizes[step]):
            if items[best, SCORE] - items[item, SCORE] > beam.gap:
                break
            if step > 0:
                parent = items[item, PARENT]
                for slot in range(np.uint64(states.shape[1])):
                    states[item, slot] = states[parent, slot]
                advance(task, states, parent, items[item, MOVE], item)
            foresee(task, scorer, states[item])
            end += 1
        for item in range(best, end):
            score, loss = items[item, SCORE], items[item, LOSS]
            count = expand(task, scorer, states[item], options)
            least = NO_GAP
            for number in range(count if beam.guided else 0):
                least = min(least, options[number, COST])
            for number in range(count):
                option = options[number]
                if option[COST] <= least:
                    _insert(
                        beam,
                        step + option[_STRIDE],
                        item,
                        option[OFFERED],
                        score + option[GAIN] + beam.margin * option[COST],
                        loss + option[COST],
                        option[_SIGNATURE],
                    )


def unpacked(scorer: Scorer, beam: Beam) -> tuple[Any, ...]:
    """All but the weights and the words, in plain tuples: numba reads those four times as fast."""
    return tuple(scorer.plan), tuple(scorer.space), scorer[4:], tuple(beam)


@entry
def decode(
    task: Any,
    weights: Any,
    tokens: Array,
    parts: tuple[Any, ...],
    first_words: Array,
    first_steps: Array,
    first: int,
    end: int,
    moves: Array,
    scores: Array,
) -> None:
    """Search a range of sentences. Row k of `moves` and `scores` gets the k-th best analyses.

    `parts` is from `unpacked`, and the next two are the fields of a `Sentences`.
    """
    scorer = Scorer(*((Plan(*parts[0]), weights, tokens, Workspace(*parts[1])) + parts[2]))
    beam, sentences = Beam(*parts[3]), Sentences(first_words, first_steps)
    for sentence in range(first, end):
        start = sentences.steps[sentence]
        steps = sentences.steps[sentence + 1] - start
        enter(scorer, sentences.words[sentence], sentences.words[sentence + 1], sentence)
        search(task, scorer, beam, sentence, steps)
        for rank in range(len(moves)):
            for step in range(start, start + steps):
                moves[rank, step] = NO_MOVE
            scores[rank, sentence] = NO_SCORE
            if rank >= beam.sizes[steps]:
                continue
            item = steps * beam.width + rank
            scores[rank, sentence] = beam.items[item, SCORE]
            while item > 0:
                parent = beam.items[item, PARENT]
                moves[rank, start + parent // beam.width] = beam.items[item, MOVE]
                item = parent
