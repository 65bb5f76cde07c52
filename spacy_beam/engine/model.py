"""The global linear model: templates and their weights, as Python sees them."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..errors import SettingError
from .codegen import Plan, compile_templates
from .features import Scorer, make_scorer
from .hashing import LOTS
from .jit.compiler import Array
from .learning.local import LocalTraining
from .learning.perceptron import DONE, MISTAKES, RULES, UNIT, GlobalTraining, learn
from .learning.updates import make_room, make_update
from .search import NO_GAP, NO_SCORE, Beam, Sentences, decode, make_beam, unpacked
from .settings import Settings, check_search
from .templates import Notation
from .weights.averaged import AveragedWeights, Source, average, count_bytes, make_averaged, thin
from .weights.storage import StoredFields
from .weights.table import FrozenWeights, Table

__all__ = ["NO_SCORE", "Analyses", "LinearModel", "Problem"]

_SENTENCES_PER_CALL, _STEPS_PER_CALL = 256, 100_000  # Ctrl-C is seen only between calls.
_FEW_STEPS, _NARROW = 256, 32
_SHARES = 8  # For each thread.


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
        self.notation = notation
        self.templates = notation.resolve(templates)
        self._averaged: AveragedWeights | None = None
        self._frozen: FrozenWeights | None = None
        self._source: Source | None = None
        self._max_weights = 0
        self._spare: list[tuple[object, tuple[Any, ...]]] = []

    @cached_property
    def plan(self) -> Plan:
        return compile_templates(self.notation.group(self.templates))

    @property
    def frozen(self) -> FrozenWeights:
        if self._frozen is None:
            rows = average(self._averaged or make_averaged(), self._max_weights, self._source)
            self._frozen = FrozenWeights(rows)
        return self._frozen

    @property
    def table(self) -> Table:
        return self.frozen.table

    def __getstate__(self) -> dict[str, Any]:
        """The addresses of compiled templates are good only in this process."""
        return {name: value for name, value in vars(self).items() if name != "plan"} | {
            "_spare": []
        }

    def decode(
        self, problem: Problem, settings: Settings, n_best: int = 1, latest: bool = False
    ) -> Analyses:
        """The best analyses among those that agree most with what the task already knows.

        In training, the `latest` weights spare the time that it takes to average them.
        """
        steps = problem.sentences.steps
        count, total = len(steps) - 1, steps.item(-1)
        found = Analyses(np.empty((n_best, total), np.int32), np.empty((n_best, count), np.int64))
        weights = self._averaged if latest and self._averaged else self.frozen.table
        width = max(settings.beam_width, n_best)
        gap = int(settings.gap * UNIT) if settings.gap and n_best == 1 else NO_GAP
        if total <= _FEW_STEPS and width <= _NARROW:
            self._decode_few(problem, weights, width, gap, found)
        elif count:
            self._decode_many(problem, weights, width, gap, found, settings.threads)
        if settings.recorder:
            settings.recorder(self, problem, found)
        return found

    def _decode_few(
        self, problem: Problem, weights: Any, width: int, gap: int, found: Analyses
    ) -> None:
        """A workspace takes longer to make than a short sentence to search, so one is kept."""
        shape = width, gap, problem[3:]
        try:
            kept, parts = self._spare.pop()
        except IndexError:  # This is the first call, or another thread has it.
            kept = None
        if kept != shape:
            beam = make_beam(_FEW_STEPS, problem.slots, problem.options, width, True, gap=gap)
            parts = unpacked(self._scorer(problem, None, width), beam)
        task, tokens, (words, steps) = problem[:3]
        decode(task, weights, tokens, parts, words, steps, 0, len(steps) - 1, *found)
        self._spare.append((shape, parts))

    def _decode_many(
        self, problem: Problem, weights: Any, width: int, gap: int, found: Analyses, threads: int
    ) -> None:
        task, tokens, sentences = problem[:3]
        steps = sentences.steps
        threads = min(threads, len(steps) // 8)
        # Each thread takes the next share when it is free, so that none is left waiting.
        marks = np.linspace(0, steps[-1], max(_SHARES * threads, steps[-1] // _STEPS_PER_CALL, 2))
        cuts = [0, *np.searchsorted(steps, marks[1:-1]).tolist(), len(steps) - 1]
        shares = iter(list(pairwise(cuts)))

        def work() -> None:
            beam = _beam(problem, width, guided=True, gap=gap)
            parts = unpacked(self._scorer(problem, None, width), beam)
            for first, end in shares:
                decode(task, weights, tokens, parts, *sentences, first, end, *found)

        if threads < 2:
            work()
            return
        with ThreadPoolExecutor(threads - 1) as pool:
            others = [pool.submit(work) for _ in range(threads - 1)]
            work()
        for other in others:
            other.result()

    def learn(
        self,
        problem: Problem,
        settings: Settings,
        order: Array,
        locally: bool = False,
    ) -> int:
        """One pass over the sentences in `order`. Returns the loss of the analyses it found."""
        if not len(order):
            return 0
        if self._averaged is None:
            loaded = self._frozen.rows if self._frozen else None
            self._averaged = make_averaged(loaded)
            if loaded and settings.source_share:
                self._source = Source(loaded, settings.source_share)
        self._frozen, self._max_weights = None, settings.max_weights
        gold = _beam(problem, 1, guided=True)
        margin, gap = int(settings.margin * UNIT), int(settings.training_gap * UNIT) or NO_GAP
        free = _beam(problem, settings.beam_width, guided=False, margin=margin, gap=gap)
        rule = RULES.index(settings.update_rule)
        training = LocalTraining(gold) if locally else GlobalTraining(gold, free, rule)
        scorer = self._scorer(problem, self._averaged, settings.beam_width)
        scorer = scorer._replace(dropped=round(LOTS * settings.feature_dropout))
        update, admitted = make_update(), round(LOTS * settings.admission)
        progress = np.zeros(2, np.int64)
        while progress[DONE] < len(order):
            chunk = order[: progress[DONE] + _SENTENCES_PER_CALL]
            arguments = training, update, problem.sentences, chunk, admitted, progress
            if not learn(problem.task, scorer, *arguments):
                self._averaged, update = make_room(scorer.weights, update, admitted)
            while 0 < settings.table_megabytes << 20 < count_bytes(self._averaged):
                self._averaged = thin(self._averaged)
            scorer = scorer._replace(weights=self._averaged)
        return int(progress[MISTAKES])

    def save(self) -> dict[str, Any]:
        return {"templates": self.templates, **self.frozen.save()}

    @classmethod
    def load(cls, notation: Notation, record: StoredFields) -> LinearModel:
        try:
            model = cls(notation, record.strings("templates"))
        except SettingError as error:
            record.check(False, f"a template is not understood ({error})")
        model._frozen = FrozenWeights.load(record)
        return model

    def _scorer(self, problem: Problem, weights: Any, width: int) -> Scorer:
        return make_scorer(
            self.plan, weights, problem.tokens, problem.columns, width, problem.notes
        )


def _beam(problem: Problem, width: int, guided: bool, margin: int = 0, gap: int = NO_GAP) -> Beam:
    words, steps = (int(np.diff(starts).max()) for starts in problem.sentences)
    check_search((steps + 1) * width * (40 + 4 * problem.slots), words, width)
    return make_beam(steps, problem.slots, problem.options, width, guided, margin, gap)
