"""The combined and the transition parser of Zhang and Clark 2011, section 5.

`Algorithm` is also the interface of the other ways to find an unlabelled tree, in `algorithms`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from ...engine.jit.compiler import Array
from ...engine.model import NO_SCORE, LinearModel, Problem
from ...engine.settings import MAX_SEARCH_BYTES, Settings
from ...engine.weights.storage import StoredFields
from ...errors import InputError, SettingError
from ..lexical.labels import UNKNOWN
from . import arc_eager, graph_model, labelled, templates
from .labelled import Relations
from .relations import NOTATION as ARC_LABELS

if TYPE_CHECKING:
    from .constraints import Constraints

_ONE_RELATION = Relations()
_BYTES_PER_HEAD = 32  # Its two moves and itself, with their copies.


class Candidates(NamedTuple):
    """Row k holds each sentence's k-th best tree."""

    heads: Array  # Where a sentence has fewer trees, its best stands in.
    scores: Array  # NO_SCORE there.


class Algorithm:
    """The combined parser of Zhang and Clark 2011, and what the others may do differently."""

    NOTATION = templates.NOTATION
    LABELLING = ARC_LABELS
    SETTINGS = Settings(
        beam_width=8, gap=350, margin=80, dropout=0.1, admission=0.5, max_weights=750_000
    )
    LEARNS_LOCALLY = False
    PARSER: ClassVar[Any] = None  # A kind of DependencyParser, if the plain one will not do.
    HAS_BEAM = True
    TAKES_CONSTRAINTS = True  # If so, it can also learn from trees that lack some heads.
    is_projective = True  # If so, crossing arcs are lifted for it and lowered after it.

    def design(self) -> dict[str, Any]:
        """Its variants, as far as they shape the weights."""
        return {}

    def save(self) -> dict[str, Any]:
        """What is stored beside the weights, for `restored`."""
        return {}

    def restored(self, record: StoredFields) -> Algorithm:
        """The algorithm as it ran when the parser in `record` was saved."""
        return self

    def resolve(self, setting: str | Sequence[str]) -> list[str]:
        return self.NOTATION.resolve(setting)

    def pose(
        self, tokens: Array, starts: Array, heads: Array | None, settings: Settings
    ) -> Problem:
        """The problem of parsing these sentences, whose heads are known in training."""
        return arc_eager.pose(tokens, starts, heads)

    def extend(self, problem: Problem, model: LinearModel, relations: Relations) -> Problem:
        """The problem with a graph model and labelled moves, if the model's templates need them."""
        needs = templates.needs(tuple(model.templates))
        problem = graph_model.pose(problem) if needs.graph_model else problem
        return labelled.pose(problem, relations) if needs.labelled_moves else problem

    def read_heads(self, problem: Problem, moves: Array) -> Array:
        return arc_eager.read_heads(moves, len(problem.tokens))

    def search(
        self,
        model: LinearModel,
        tokens: Array,
        starts: Array,
        settings: Settings,
        n_best: int = 1,
        constraints: Constraints | None = None,
        relations: Relations = _ONE_RELATION,
    ) -> Candidates:
        """Each sentence's `n_best` trees. tokens: (words, columns); starts: (sentences + 1,)."""
        settings = self._widen(settings, n_best)
        if _BYTES_PER_HEAD * n_best * len(tokens) > MAX_SEARCH_BYTES and n_best > 1:
            raise InputError(
                f"{n_best:,} trees for each sentence in a batch of {len(tokens):,} words need over "
                f"{MAX_SEARCH_BYTES >> 30} GB. Lower n_best or batch_size, or cut up long texts."
            )
        if constraints or (n_best > 1 and self.TAKES_CONSTRAINTS):
            from . import constrained

            problem = constrained.pose(tokens, starts, constraints)
        else:
            problem = self.pose(tokens, starts, None, settings)
        problem = self.extend(problem, model, relations)
        moves, scores = model.decode(problem, settings, min(n_best, settings.beam_width))
        if len(moves) == 1:
            return Candidates(self.read_heads(problem, moves[0])[None], scores)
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
        relations: Relations = _ONE_RELATION,
    ) -> int:
        """One pass over the sentences in `order`, given (words,) `heads`. Returns the loss."""
        settings = self._widen(settings)
        if (heads == UNKNOWN).any():
            problem = _pose_partial(tokens, starts, heads)
        else:
            problem = self.pose(tokens, starts, heads, settings)
        problem = self.extend(problem, model, relations)
        return model.learn(problem, settings, order, self.LEARNS_LOCALLY)

    def complete(
        self,
        model: LinearModel,
        tokens: Array,
        starts: Array,
        heads: Array,
        settings: Settings,
        relations: Relations = _ONE_RELATION,
    ) -> Array:
        """Whole trees in place of partial ones, by the weights that training has reached."""
        problem = self.extend(_pose_partial(tokens, starts, heads), model, relations)
        moves = model.decode(problem, self._widen(settings), latest=True).moves[0]
        return self.read_heads(problem, moves)

    def _widen(self, settings: Settings, n_best: int = 1) -> Settings:
        width = max(settings.beam_width, n_best) if self.HAS_BEAM else 1
        return settings if width == settings.beam_width else replace(settings, beam_width=width)


def _pose_partial(tokens: Array, starts: Array, heads: Array) -> Problem:
    from . import constrained

    return constrained.pose(tokens, starts, constrained.Constraints.of_heads(starts, heads))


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
