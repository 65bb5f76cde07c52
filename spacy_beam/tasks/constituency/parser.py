"""The constituent parser: a grammar of label chains, and the weights that search it."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ...engine.hashing import hash_name
from ...engine.jit.compiler import Array
from ...engine.learning.perceptron import UNIT
from ...engine.model import NO_SCORE, Analyses, LinearModel
from ...engine.search import NO_GAP
from ...engine.settings import Settings
from ...engine.weights.storage import StoredFields
from ..lexical.attributes import MORPH, TAG, Words, hide_words, token_matrix
from ..lexical.labels import Label, tag_name
from ..lexical.lookup import Lookup
from ..sequence.tagger import Tags
from .derivations import LABEL, Chains, Phrases, derive, fold_chains, trace, unfold
from .grammar import Grammar
from .moves import Scene
from .shift_reduce import PRUNINGS, pose
from .span_constraints import UNCONSTRAINED, make_span_constraints
from .survey import survey
from .templates import NOTATION


class Parses(NamedTuple):
    """What the search found for a batch."""

    analyses: Analyses
    chains: Chains
    starts: Array  # Of the sentences.

    def best(self) -> Phrases:
        return unfold(self.analyses.moves[0], self.chains)

    def ranked(self, sentence: int) -> Iterator[tuple[float, Phrases]]:
        """A sentence's scores and trees, best first. Words are counted from its own start."""
        first, end = (2 * self.starts[number] - number for number in (sentence, sentence + 1))
        for moves, score in zip(
            self.analyses.moves, self.analyses.scores[:, sentence], strict=True
        ):
            if score != NO_SCORE:
                yield int(score) / UNIT, unfold(moves[first:end], self.chains)


class ConstituentParser:
    """Parses sentences, given their words and tags."""

    KIND = "constituent parser"
    SETTINGS = Settings(
        beam_width=4,
        gap=400,
        margin=50,
        dropout=0.03,
        feature_dropout=0.1,
        admission=0.15,
        max_weights=1_200_000,
    )

    def __init__(self, model: LinearModel, grammar: Grammar, clusters: Lookup) -> None:
        self.model = model
        self.grammar = grammar
        self.clusters = clusters

    @classmethod
    def untrained(
        cls,
        templates: str | Sequence[str],
        clusters: Lookup,
        words: Words,
        tags: Tags,
        phrases: Phrases,
    ) -> ConstituentParser:
        parser = cls(LinearModel(NOTATION, templates), Grammar(), clusters)
        parser._study(words, tags, phrases)
        return parser

    @property
    def templates(self) -> list[str]:
        return self.model.templates

    def predict(
        self,
        words: Words,
        tags: Tags,
        settings: Settings,
        spans: Array | None = None,
        pruning: Collection[str] = PRUNINGS,
    ) -> Parses:
        """Parse so that each of the `spans` is a phrase. See `make_span_constraints`."""
        scene, n_best = self._scene(words, tags), settings.n_best
        constraints = (
            UNCONSTRAINED if spans is None else make_span_constraints(spans, len(words.ids))
        )
        reach = int(settings.gap * UNIT) if settings.gap and n_best == 1 else NO_GAP
        problem = pose(
            scene,
            self.grammar.candidates,
            constraints=constraints,
            pruning=pruning,
            n_best=n_best,
            reach=reach,
        )
        analyses = self.model.decode(problem, settings, n_best)
        return Parses(analyses, self.grammar.packed_chains, words.starts)

    def learn(
        self,
        words: Words,
        tags: Tags,
        phrases: Phrases,
        settings: Settings,
        random: np.random.Generator,
        pruning: Collection[str] = PRUNINGS,
    ) -> int:
        scene, nodes = self._study(words, tags, phrases)
        hide_words(scene.tokens, settings.dropout, random)
        order = random.permutation(len(words.lengths))
        problem = pose(scene, self.grammar.candidates, nodes, pruning=pruning)
        return self.model.learn(problem, settings, order)

    def save(self) -> dict[str, Any]:
        return {
            "model": self.model.save(),
            "grammar": self.grammar.save(),
            "clusters": self.clusters.save(),
        }

    @classmethod
    def load(cls, record: StoredFields) -> ConstituentParser:
        return cls(
            LinearModel.load(NOTATION, record.record("model")),
            Grammar.load(record.record("grammar")),
            Lookup.load(record.record("clusters")),
        )

    def _scene(self, words: Words, tags: Tags) -> Scene:
        tokens = token_matrix(words, self.clusters)
        tokens[:, TAG : MORPH + 1] = _columns(tuple(tags.distinct))[tags.ids]
        return Scene(words.starts, tokens, survey(tokens, words.starts), self.grammar.labels.fields)

    def _study(self, words: Words, tags: Tags, phrases: Phrases) -> tuple[Scene, Array]:
        """Binarise known trees, and add their labels to the grammar."""
        chains, folded = fold_chains(phrases)
        folded[:, LABEL] = self.grammar.number(chains)[folded[:, LABEL]]
        scene = self._scene(words, tags)
        nodes = trace(scene, derive(folded, words.starts))
        self.grammar.extend(nodes)
        return scene, nodes


@lru_cache(maxsize=8)
def _columns(labels: tuple[Label, ...]) -> Array:
    """A treebank has only tags, so their first letter and first two stand in for coarser ones."""
    tags = map(tag_name, labels)
    rows = [(hash_name(tag, 31), ord(tag[:1] or " "), hash_name(tag[:2], 31)) for tag in tags]
    return np.array(rows, np.int32)
