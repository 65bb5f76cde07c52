"""The ways to find an unlabelled tree. A module here is imported only when it is chosen."""

from __future__ import annotations

import importlib
import inspect
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ....engine import perceptron
from ....engine.compiler import Array
from ....engine.model import NO_SCORE, LinearModel, Problem
from ....engine.settings import Settings, check_choice
from ....errors import SettingError
from .. import arc_eager, relations, templates

ALGORITHMS = {
    "combined": (".", "Algorithm"),
    "transition": (".", "Transition"),
    "graph": (".graph", "Graph"),
    "mst": (".mst", "Mst"),
    "greedy": (".greedy", "Greedy"),
    "stacked": (".stacked", "stack"),
    "pacm": (".chains", "Pacm"),
    "papm": (".chains", "Papm"),
    "lookahead": (".lookahead", "Lookahead"),
}
VARIANTS = ("decoder", "order", "guide", "base", "depth", "wait_left")


class Candidates(NamedTuple):
    """Row k holds each sentence's k-th best tree."""

    heads: Array  # Where a sentence has fewer trees, its best stands in.
    scores: Array  # NO_SCORE there.


class Algorithm:
    """The combined parser of Zhang and Clark 2011, and what the others may do differently."""

    NOTATION = templates.NOTATION
    LABELLING = relations.NOTATION
    SETTINGS = Settings(
        beam_width=8, gap=350, margin=80, dropout=0.1, admission=0.5, max_weights=1_200_000
    )
    LEARNER: ClassVar[Callable[..., bool]] = perceptron.learn
    PARSER: ClassVar[Any] = None  # A kind of DependencyParser, if the plain one will not do.
    HAS_BEAM = True
    is_projective = True  # If so, crossing arcs are lifted for it and lowered after it.

    def design(self) -> dict[str, Any]:
        """Its variants, as far as they shape the weights."""
        return {}

    def resolve(self, setting: str | Sequence[str]) -> list[str]:
        return self.NOTATION.resolve(setting)

    def pose(
        self, tokens: Array, starts: Array, heads: Array | None, settings: Settings
    ) -> Problem:
        """The problem of parsing these sentences, whose heads are known in training."""
        return arc_eager.pose(tokens, starts, heads)

    def read_heads(self, problem: Problem, moves: Array) -> Array:
        return arc_eager.read_heads(moves, len(problem.tokens))

    def search(
        self, model: LinearModel, tokens: Array, starts: Array, settings: Settings, n_best: int = 1
    ) -> Candidates:
        settings = self._widen(settings, n_best)
        problem = self.pose(tokens, starts, None, settings)
        moves, scores = model.decode(problem, settings, min(n_best, settings.beam_width))
        if len(moves) > 1:
            missing = np.repeat(scores == NO_SCORE, np.diff(problem.sentences.steps), axis=1)
            moves = np.where(missing, moves[0], moves)
        return Candidates(np.array([self.read_heads(problem, row) for row in moves]), scores)

    def learn(
        self,
        model: LinearModel,
        tokens: Array,
        starts: Array,
        heads: Array,
        settings: Settings,
        order: Array,
    ) -> int:
        settings = self._widen(settings)
        problem = self.pose(tokens, starts, heads, settings)
        return model.learn(problem, settings, order, type(self).LEARNER)

    def _widen(self, settings: Settings, n_best: int = 1) -> Settings:
        width = max(settings.beam_width, n_best) if self.HAS_BEAM else 1
        return settings if width == settings.beam_width else replace(settings, beam_width=width)


class Transition(Algorithm):
    """The combined parser without its graph features."""

    def resolve(self, setting: str | Sequence[str]) -> list[str]:
        texts = super().resolve(setting)
        texts = [text for text in texts if not templates.is_graph(self.NOTATION.parse(text))]
        if not texts:
            raise SettingError(
                'All the templates are graph templates, which algorithm = "transition" leaves out. '
                'Add others, or use algorithm = "combined".'
            )
        return texts


def choose(name: str, **variants: Any) -> Algorithm:
    """An algorithm by its name. A variant that is None takes its default."""
    check_choice("algorithm", name, ALGORITHMS)
    module, maker = ALGORITHMS[name]
    make = getattr(importlib.import_module(module, __name__), maker)
    given = {setting: value for setting, value in variants.items() if value is not None}
    for setting in given:
        if setting not in inspect.signature(make).parameters:
            raise SettingError(
                f"{setting} is {given[setting]!r}, but algorithm = {name!r} has no such setting. "
                "Leave it out, or choose an algorithm that has it: see docs/algorithms.md."
            )
    return make(**given)
