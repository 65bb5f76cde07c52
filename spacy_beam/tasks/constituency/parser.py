"""The constituent parser: a grammar of label chains, and the weights that search it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ...engine.compiler import Array
from ...engine.hashing import hash_name
from ...engine.model import LinearModel
from ...engine.settings import Settings
from ...engine.storage import Record
from ..tagger import Tags
from ..words import MORPH, TAG, Lookup, Words, hide_words, token_matrix
from .derivations import LABEL, Phrases, derive, fold_chains, trace, unfold
from .grammar import Grammar
from .moves import Scene
from .shift_reduce import pose
from .survey import survey
from .templates import NOTATION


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

    def predict(self, words: Words, tags: Tags, settings: Settings) -> Phrases:
        scene = self._scene(words, tags)
        moves = self.model.decode(pose(scene, self.grammar.menus), settings).moves[0]
        return unfold(trace(scene, moves), self.grammar.chains)

    def learn(
        self,
        words: Words,
        tags: Tags,
        phrases: Phrases,
        settings: Settings,
        random: np.random.Generator,
    ) -> int:
        scene, nodes = self._study(words, tags, phrases)
        hide_words(scene.tokens, settings.dropout, random)
        order = random.permutation(len(words.lengths))
        return self.model.learn(pose(scene, self.grammar.menus, nodes), settings, order)

    def save(self) -> dict[str, Any]:
        return {
            "model": self.model.save(),
            "grammar": self.grammar.save(),
            "clusters": self.clusters.save(),
        }

    @classmethod
    def load(cls, record: Record) -> ConstituentParser:
        return cls(
            LinearModel.load(NOTATION, record.record("model")),
            Grammar.load(record.record("grammar")),
            Lookup.load(record.record("clusters")),
        )

    def _scene(self, words: Words, tags: Tags) -> Scene:
        tokens = token_matrix(words, self.clusters)
        columns = np.array([_columns(tag or pos) for tag, pos, _ in tags.distinct], np.int32)
        tokens[:, TAG : MORPH + 1] = columns[tags.ids]
        return Scene(words.starts, tokens, survey(tokens, words.starts), self.grammar.labels.fields)

    def _study(self, words: Words, tags: Tags, phrases: Phrases) -> tuple[Scene, Array]:
        """Binarise known trees, and add their labels to the grammar."""
        chains, folded = fold_chains(phrases)
        folded[:, LABEL] = self.grammar.number(chains)[folded[:, LABEL]]
        scene = self._scene(words, tags)
        nodes = trace(scene, derive(folded, words.starts))
        self.grammar.extend(nodes)
        return scene, nodes


@lru_cache(maxsize=4096)
def _columns(tag: str) -> tuple[int, int, int]:
    """A treebank has only tags, so their first letter and first two stand in for coarser ones."""
    return hash_name(tag, 31), ord(tag[:1] or " "), hash_name(tag[:2], 31)
