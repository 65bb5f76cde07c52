"""The global linear model: templates and their weights, as Python sees them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..errors import SettingError
from .compiler import Array
from .features import Scorer, make_scorer
from .hashing import LOTS
from .perceptron import DONE, MISTAKES, RULES, UNIT, learn
from .search import NO_GAP, NO_MOVE, Beam, Sentences, decode, make_beam
from .settings import Settings
from .storage import Record
from .table import Rows, Table, build_table, load_table, save_table
from .tally import Tally, average, make_changes, make_room, make_tally
from .templates import Notation

NO_SCORE = np.iinfo(np.int64).min
_SENTENCES_PER_CALL = 256  # Ctrl-C is seen only between calls.


class Problem(NamedTuple):
    """A batch of sentences, as one task poses it to the search."""

    task: Any  # The NamedTuple for which the task has supplied the hooks.
    tokens: Array  # int32: a row a word, a column an attribute.
    sentences: Sentences
    slots: int  # The length of a state.
    options: int  # The most moves that a state offers.
    columns: int  # The most weights that a feature has.
    notes: int = 0  # How much of `Scorer.notes` the task needs.


class Analyses(NamedTuple):
    """Row k holds each sentence's k-th best analysis."""

    moves: Array  # The move taken at each step; NO_MOVE where a longer move passed over it.
    scores: Array  # NO_SCORE where a sentence has fewer analyses.


class LinearModel:
    """Learns with its latest weights, and predicts and saves with their average."""

    def __init__(self, notation: Notation, templates: str | Sequence[str]) -> None:
        self.templates = notation.resolve(templates)
        self._plan = notation.plan(self.templates)
        self._tally: Tally | None = None
        self._frozen: tuple[Rows, Table] | None = None
        self._max_weights = 0

    def decode(self, problem: Problem, settings: Settings, n_best: int = 1) -> Analyses:
        """The best analyses among those that agree most with what the task already knows."""
        steps = problem.sentences.steps
        moves = np.full((n_best, steps[-1]), NO_MOVE, np.int32)
        scores = np.full((n_best, len(steps) - 1), NO_SCORE, np.int64)
        table = self._freeze()[1]
        width = max(settings.beam_width, n_best)
        gap = int(settings.gap * UNIT) if settings.gap and n_best == 1 else NO_GAP

        def work(share: tuple[int, int]) -> None:
            scorer = self._scorer(problem, table, width)
            beam = _beam(problem, width, guided=True, gap=gap)
            decode(problem.task, scorer, beam, problem.sentences, *share, moves, scores)

        threads = min(settings.threads, len(steps) // 8)
        if threads > 1:
            cuts = np.searchsorted(steps, np.linspace(0, steps[-1], threads + 1)[1:-1]).tolist()
            with ThreadPoolExecutor(threads) as pool:
                list(pool.map(work, pairwise([0, *cuts, len(steps) - 1])))
        elif len(steps) > 1:
            work((0, len(steps) - 1))
        return Analyses(moves, scores)

    def learn(
        self,
        problem: Problem,
        settings: Settings,
        order: Array,
        learner: Callable[..., bool] = learn,
    ) -> int:
        """One pass over the sentences in `order`. Returns the loss of the analyses it found."""
        if not len(order):
            return 0
        tally = self._tally or make_tally(self._frozen[0] if self._frozen else None)
        self._tally, self._frozen, self._max_weights = tally, None, settings.max_weights
        gold = _beam(problem, 1, guided=True)
        free = _beam(problem, settings.beam_width, guided=False, margin=int(settings.margin * UNIT))
        scorer = self._scorer(problem, tally, settings.beam_width)
        scorer = scorer._replace(dropped=round(LOTS * settings.feature_dropout))
        changes, rule = make_changes(), RULES.index(settings.update_rule)
        admitted = round(LOTS * settings.admission)
        progress = np.zeros(2, np.int64)
        while progress[DONE] < len(order):
            chunk = order[: progress[DONE] + _SENTENCES_PER_CALL]
            arguments = gold, free, changes, problem.sentences, chunk, rule, admitted, progress
            if not learner(problem.task, scorer, *arguments):
                self._tally, changes = make_room(scorer.weights, changes, admitted)
                scorer = scorer._replace(weights=self._tally)
        return int(progress[MISTAKES])

    def save(self) -> dict[str, Any]:
        return {"templates": self.templates, **save_table(*self._freeze())}

    @classmethod
    def load(cls, notation: Notation, record: Record) -> LinearModel:
        try:
            model = cls(notation, record.strings("templates"))
        except SettingError as error:
            record.check(False, f"a template is not understood ({error})")
        model._frozen = load_table(record)
        return model

    def _freeze(self) -> tuple[Rows, Table]:
        if self._frozen is None:
            rows = average(self._tally or make_tally(), self._max_weights)
            self._frozen = rows, build_table(rows)
        return self._frozen

    def _scorer(self, problem: Problem, weights: Any, width: int) -> Scorer:
        return make_scorer(
            self._plan, weights, problem.tokens, problem.columns, width, problem.notes
        )


def _beam(problem: Problem, width: int, guided: bool, margin: int = 0, gap: int = NO_GAP) -> Beam:
    steps = problem.sentences.steps
    longest = int((steps[1:] - steps[:-1]).max())
    return make_beam(longest, problem.slots, problem.options, width, guided, margin, gap)
