"""The n best analyses of whole lines, put together from those of their pieces."""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...engine.hashing import mix
from ...engine.jit.compiler import Array
from ...engine.learning.perceptron import UNIT
from ...engine.model import NO_SCORE, Analyses, Problem
from ...engine.settings import MAX_BEAM_WIDTH, Settings, check_search
from ..lexical.labels import Label, tag_name
from .moves import APPEND, PRUNED, SEPARATE
from .segmenter import Search, Segmenter
from .tokens import Tokens, read_tokens
from .units import FROM, GIVEN, STARTS_TAGGED, Text, find_pieces
from .word_moves import by_characters

_SPARE = 3  # Many items of a final beam are alike but for morphology, or end in a pruned word.

Option = tuple[int, int]  # For a piece: how far an analysis trails the best, and its row.
Choice = tuple[int, dict[int, int]]  # For a line: likewise, and the pieces that leave their best.


class RankedWords(NamedTuple):
    tokens: list[Tokens]  # Each line's k-th best analysis, or its best where it has fewer.
    scores: list[list[float]]  # For each line, one for each analysis that it has.


def rank(
    segmenter: Segmenter,
    text: Text,
    units: Array,
    known: Sequence[Label],
    settings: Settings,
    search: Search,
) -> RankedWords:
    """Up to `settings.n_best` analyses of each line, which differ in their words or tags."""
    pieces = find_pieces(units)
    problem, settings = segmenter.pose(units, pieces, known, settings, search)
    moves, scores = _search(segmenter, problem, settings)
    marks = _mark(moves, problem, segmenter.labels.items)
    options = list(map(_options, scores.T.tolist(), marks.T.tolist()))
    best = without_penalties(scores.max(axis=0))
    rows = np.tile(scores.argmax(axis=0), (settings.n_best, 1))
    totals = []
    for first, end in pairwise([0, *np.searchsorted(units[pieces[:-1], FROM], text.ends).tolist()]):
        choices, total = combine(options[first:end], settings.n_best), int(best[first:end].sum())
        totals.append([(total - loss) / UNIT for loss, _ in choices])
        for place, (_, update) in enumerate(choices):
            for piece, row in update.items():
                rows[place, first + piece] = row
    lengths, steps = np.diff(problem.sentences.steps), np.arange(moves.shape[1])
    paths = (moves[np.repeat(own, lengths), steps] for own in rows[: max(map(len, totals))])
    return RankedWords([read_tokens(text, units, pieces, path) for path in paths], totals)


def without_penalties(scores: Array) -> Array:
    """A user's word may go against the pruning, which says nothing of the model's opinion."""
    return scores - (scores + PRUNED // 2) // PRUNED * PRUNED


def _search(segmenter: Segmenter, problem: Problem, settings: Settings) -> Analyses:
    """Runners-up need a beam that merges nothing. But in a long piece such a beam fills up with
    old near ties, and can lose the best analysis; so the usual search has a row too.
    """
    width = min(_SPARE * (settings.n_best + settings.beam_width), MAX_BEAM_WIDTH)
    check_search(32 * width * int(problem.sentences.steps[-1]), len(problem.tokens), width)
    usual = segmenter.model.decode(problem, settings)
    thorough = problem._replace(task=problem.task.thorough())
    wide = segmenter.model.decode(thorough, replace(settings, beam_width=width), width)
    moves = by_characters(np.vstack([usual.moves, wide.moves]))
    return Analyses(moves, np.vstack([usual.scores, wide.scores]))


def _mark(moves: Array, problem: Problem, labels: Sequence[Label]) -> Array:
    """A hash of each analysis's words and tags. Labels may differ in their morphology alone."""
    tags = np.unique(list(map(tag_name, labels)), return_inverse=True)[1]
    shown = np.append(APPEND, SEPARATE + tags)[moves]
    pieces, steps = problem.sentences
    shown[:, np.insert(problem.tokens[:, GIVEN] >= STARTS_TAGGED, pieces[1:], False)] = SEPARATE
    shown += np.arange(steps[-1]) * (SEPARATE + len(labels))
    return np.add.reduceat(mix(shown.view(np.uint64)), steps[:-1], axis=1)


def _options(scores: list[int], marks: list[int]) -> list[Option]:
    """A piece's distinct analyses, best first, but for those that pruning rules out."""
    best = max(scores)
    distinct: dict[int, Option] = {}
    for loss, row in sorted((best - s, row) for row, s in enumerate(scores) if s != NO_SCORE):
        if loss < -PRUNED // 2:
            distinct.setdefault(marks[row], (loss, row))
    return list(distinct.values())


def combine(options: Sequence[Sequence[Option]], count: int) -> list[Choice]:
    """The best ways to take one option of each piece. Only the closest calls can figure in them."""
    calls = ((own[1][0], piece) for piece, own in enumerate(options) if len(own) > 1)
    choices: list[Choice] = [(0, {})]
    for _, piece in heapq.nsmallest(count - 1, calls):
        changed = [
            (loss + more, update | {piece: row})
            for place, (more, row) in enumerate(options[piece][1:count], 2)
            for loss, update in choices[: count // place]  # Any later one has `count` betters.
        ]
        choices = sorted(choices + changed, key=lambda choice: choice[0])[:count]
    return choices
