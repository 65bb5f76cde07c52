"""The dependency parser: a search for the tree, then labels for its arcs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from ...engine.jit.compiler import Array
from ...engine.model import NO_SCORE, LinearModel
from ...engine.settings import Settings
from ...engine.weights.storage import StoredFields, pack_array
from ..lexical.attributes import COLUMNS, HIDDEN, TAG, WORD, Words, hide_words, spell, token_matrix
from ..lexical.labels import UNKNOWN, Labels
from ..lexical.lookup import Lookup
from ..sequence.labelling import NO_TRAITS, Items
from . import projective, relations, universal
from .combined import Algorithm, Candidates
from .labelled import Relations
from .templates import LEMMA, needs

if TYPE_CHECKING:
    from .constraints import Constraints

ROOT = "ROOT"
EVIDENCE = 16  # How many things `confidence` weighs.
_GRAIN = 10_000  # A calibration's weights are whole numbers of such parts.
_COMBINED = Algorithm()
Self = TypeVar("Self", bound="DependencyParser")


class Trees(NamedTuple):
    """A labelled tree for each sentence of a batch. In training, any part may be UNKNOWN."""

    heads: Array  # Each word's head, as its place in the batch. A root is its own head.
    names: list[str]
    relations: Array  # Each word's relation, as its place in `names`.

    def select(self, words: Array) -> Trees:
        """The trees of whole sentences, given the mask of their words."""
        places = (np.cumsum(words) - 1).astype(np.int32)
        heads = np.where(self.heads == UNKNOWN, self.heads, places[self.heads])
        return Trees(heads[words], self.names, self.relations[words])


class Ranking(NamedTuple):
    """Item k of `trees` and row k of `scores` hold each sentence's k-th best tree."""

    trees: list[Trees]
    scores: Array  # NO_SCORE where a sentence has fewer trees, or this one came before.
    confidence: Array | None  # For each head of the best.


class DependencyParser:
    """Parses sentences, given their words and the `grammar` columns that a tagger made."""

    KIND = "dependency parser"
    SETTINGS = Algorithm.SETTINGS

    def __init__(
        self,
        algorithm: Algorithm,
        model: LinearModel,
        labeller: relations.ArcLabeller,
        clusters: Lookup,
    ) -> None:
        self.algorithm = algorithm
        self.model = model
        self.labeller = labeller
        self.clusters = clusters
        self.calibration: Array | None = None  # Any learning ends it.
        self.is_universal = False  # Whether its trees keep to the rules of Universal Dependencies.

    @classmethod
    def untrained(
        cls: type[Self],
        templates: Sequence[str],
        clusters: Lookup,
        words: Words,
        trees: Trees,
        algorithm: Algorithm = _COMBINED,
    ) -> Self:
        labeller = relations.ArcLabeller(
            Labels("relations"), LinearModel(algorithm.LABELLING, "default")
        )
        parser = cls(algorithm, LinearModel(algorithm.NOTATION, templates), labeller, clusters)
        parser._projectivise(words, trees)
        if not len(labeller.labels):  # No arc has a relation.
            labeller.labels.add([("dep", "", "")], relations.sublabels)
        return parser

    @property
    def templates(self) -> list[str]:
        return self.model.templates

    @cached_property
    def reads_lemmas(self) -> bool:
        """If so, its words should come from `with_lemmas`."""
        return needs(tuple(self.templates)).lemmas

    @property
    def names(self) -> list[str]:
        """The relations that it can give, with that of the root last."""
        return [*self.labeller.labels.values[0], ROOT]

    def predict(self, words: Words, grammar: Array, settings: Settings) -> Trees:
        tokens = self._tokens(words, grammar)
        heads = self._search(tokens, words.starts, settings).heads[0]
        return self._label(tokens, words.starts, heads, settings)

    def rank(
        self,
        words: Words,
        grammar: Array,
        settings: Settings,
        constraints: Constraints | None = None,
        with_confidence: bool = False,
    ) -> Ranking:
        """Up to `settings.n_best` different labelled trees a sentence."""
        tokens, starts = self._tokens(words, grammar), words.starts
        found, scores = self._search(tokens, starts, settings, settings.n_best, constraints)
        found = found[: (scores != NO_SCORE).sum(axis=0).max(initial=1)]
        trees = [
            self._label(tokens, starts, row.copy(), settings, constraints, mends=rank == 0)
            for rank, row in enumerate(found)
        ]
        scores = _without_repeats(trees, starts, scores[: len(found)])
        if not with_confidence or self.calibration is None:
            return Ranking(trees, scores, None)
        from .confidence import probabilities

        rows = self._evidence(tokens, starts, settings, constraints, found[0], trees[0].heads)
        chances = probabilities(rows, self.calibration / _GRAIN)
        is_forced = np.repeat(words.lengths == 1, words.lengths)
        chances[is_forced | (constraints.heads != UNKNOWN) if constraints else is_forced] = 1
        return Ranking(trees, scores, chances)

    def calibrate(self, words: Words, grammar: Array, gold: Trees, settings: Settings) -> None:
        """Fit the confidence to sentences that training has not seen."""
        from .confidence import fit

        tokens, starts = self._tokens(words, grammar), words.starts
        found = self._search(tokens, starts, settings).heads[0]
        heads = self._label(tokens, starts, found.copy(), settings).heads
        rows = self._evidence(tokens, starts, settings, None, found, heads)
        counts = (gold.heads != UNKNOWN) & np.repeat(words.lengths > 1, words.lengths)
        weights = fit(rows[counts], (heads == gold.heads)[counts])
        self.calibration = np.round(weights * _GRAIN).astype(np.int32)

    def narrow(self, words: Words, grammar: Array, settings: Settings) -> None:
        """Cut the labeller's candidate sets down to what these sentences need."""
        tokens = self._tokens(words, grammar)
        heads = self._search(tokens, words.starts, settings).heads[0]
        self.labeller.narrow(
            self._arcs(tokens, words.starts, heads), relations.settings_for(settings)
        )

    def learn(
        self,
        words: Words,
        grammar: Array,
        trees: Trees,
        settings: Settings,
        random: np.random.Generator,
    ) -> int:
        heads, labels = self._projectivise(words, trees)
        tokens = self._tokens(words, grammar)
        tokens[hide_words(tokens, settings.dropout, random), LEMMA] = HIDDEN
        fields = self.labeller.labels.fields
        choice = self._relations(np.where(labels == UNKNOWN, labels, fields[labels, 0]))
        self.calibration, whole = None, heads
        if (heads == UNKNOWN).any():  # The labeller reads the tree around an arc.
            whole = self.algorithm.complete(
                self.model, tokens, words.starts, heads, settings, choice
            )
        items = self._arcs(tokens, words.starts, whole)
        children = relations.children(items)
        known = fields[labels[children]]
        known[((labels == UNKNOWN) | (whole != heads))[children]] = UNKNOWN
        self.labeller.learn(items._replace(known=known), relations.settings_for(settings), random)
        order = random.permutation(len(words.lengths))
        return self.algorithm.learn(
            self.model, tokens, words.starts, heads, settings, order, choice
        )

    def save(self) -> dict[str, Any]:
        calibration = self.calibration
        return {
            "calibration": None if calibration is None else pack_array(calibration, np.int32),
            "model": self.model.save(),
            "relations": self.labeller.save(),
            "clusters": self.clusters.save(),
            "universal": self.is_universal,
            **self.algorithm.save(),
        }

    @classmethod
    def load(cls: type[Self], record: StoredFields, algorithm: Algorithm = _COMBINED) -> Self:
        parser = cls(
            algorithm.restored(record),
            LinearModel.load(algorithm.NOTATION, record.record("model")),
            relations.ArcLabeller.load(
                "relations", algorithm.LABELLING, record.record("relations")
            ),
            Lookup.load(record.record("clusters")),
        )
        parser.is_universal = record.has("universal") and record.get("universal", bool)
        if record.has("calibration"):
            parser.calibration = record.array("calibration", np.int32, length=EVIDENCE)
        return parser

    def _search(
        self,
        tokens: Array,
        starts: Array,
        settings: Settings,
        n_best: int = 1,
        constraints: Constraints | None = None,
    ) -> Candidates:
        return self.algorithm.search(
            self.model, tokens, starts, settings, n_best, constraints, self._relations()
        )

    def _relations(self, known: Array | None = None) -> Relations:
        return Relations(len(self.labeller.labels.values[0]), known)

    def _tokens(self, words: Words, grammar: Array) -> Array:
        tokens = token_matrix(words, self.clusters)
        if TAG + grammar.shape[1] > COLUMNS:  # A guide's tree follows the tags.
            return np.hstack([tokens[:, :TAG], grammar])
        tokens[:, TAG:] = grammar
        return tokens

    def _arcs(self, tokens: Array, starts: Array, heads: Array) -> Items:
        return relations.arcs(tokens, starts, heads, self.labeller.labels.dictionary)

    def _evidence(
        self,
        tokens: Array,
        starts: Array,
        settings: Settings,
        constraints: Constraints | None,
        found: Array,
        heads: Array,
    ) -> Array:
        from .confidence import RIVALS, evidence

        settings = replace(settings, beam_width=RIVALS)
        rivals = self._search(tokens, starts, settings, RIVALS, constraints)
        return evidence(rivals, starts, found, heads)

    def _projectivise(self, words: Words, trees: Trees) -> tuple[Array, Array]:
        """Heads that the algorithm can find, and the labels that tell how to restore the rest."""
        heads = trees.heads
        if self.algorithm.is_projective:
            heads = projective.lift(heads, words.starts)
        names, count = [*trees.names, ""], len(trees.names) + 1
        lifted_from = np.where(heads != trees.heads, trees.relations[trees.heads], UNKNOWN) % count
        attached = (heads != np.arange(len(heads))) & (heads != UNKNOWN)
        attached &= trees.relations != UNKNOWN
        pairs, which = np.unique(
            (trees.relations * count + lifted_from)[attached], return_inverse=True
        )
        distinct = [(names[pair // count], _universal(names[pair % count]), "") for pair in pairs]
        self.labeller.labels.add(distinct, relations.sublabels)
        labels = np.full(len(heads), UNKNOWN, np.int32)
        labels[attached] = self.labeller.labels.number(distinct)[which]
        return heads, labels

    def _label(
        self,
        tokens: Array,
        starts: Array,
        heads: Array,
        settings: Settings,
        constraints: Constraints | None = None,
        mends: bool = True,
    ) -> Trees:
        """If it `mends`, punctuation loses its dependents. That would make alternatives alike."""
        labels, names = self.labeller.labels, self.names
        traits = NO_TRAITS
        if self.is_universal:
            traits, room = np.empty((2, len(heads)), np.int32)
            is_free = np.full(len(heads), mends)
            if constraints:
                is_free &= constraints.leave_free(starts)
            universal.prepare(heads, tokens, is_free, universal.PARTS, traits, room)
        items = self._arcs(tokens, starts, heads)._replace(traits=traits)
        if constraints and constraints.relations:
            fixed = np.full(len(heads), UNKNOWN, np.int32)
            for child, relation in constraints.relations.items():
                fixed[child] = labels.values[0][relation]
            items.known[:, 0] = fixed[relations.children(items)]
        chosen = self.labeller.predict(items, relations.settings_for(settings))
        numbers, in_place = np.empty(len(heads), np.int32), labels.values[1].get("", UNKNOWN)
        root = len(names) - 1
        if not relations.read_relations(
            items.links, chosen, labels.fields, root, in_place, numbers
        ):
            return Trees(heads, names, numbers)
        children, lifted = relations.children(items), labels.fields[chosen, 1] != in_place
        wanted: dict[int, dict[int, str]] = {}
        for child, label in zip(children[lifted].tolist(), chosen[lifted].tolist(), strict=True):
            sentence = int(np.searchsorted(starts, child, "right")) - 1
            wanted.setdefault(sentence, {})[child - starts[sentence]] = labels.items[label][1]
        for sentence, arcs in wanted.items():
            first, end = starts[sentence : sentence + 2]
            own = heads[first:end] - first
            may_move = partial(constraints.may_move, own, first) if constraints else None
            projective.lower(
                own, [_universal(names[n]) for n in numbers[first:end]], arcs, may_move
            )
            heads[first:end] = own + first
        return Trees(heads, names, numbers)


def with_lemmas(words: Words, lemmas: Sequence[str]) -> Words:
    """The words with one lemma each. Where that is empty, the word in lower case stands in."""
    types = words.types[words.ids]
    is_given = np.fromiter(map(bool, lemmas), bool, len(lemmas))
    types[:, LEMMA] = np.where(is_given, spell(lemmas)[:, WORD], types[:, WORD])
    return words._replace(types=types, ids=np.arange(len(types), dtype=words.ids.dtype))


def _without_repeats(ranked: list[Trees], starts: Array, scores: Array) -> Array:
    """Two paths may build one tree, and two trees may be lowered to one."""
    if len(ranked) > 1:
        heads = np.array([trees.heads for trees in ranked])
        for sentence, (first, end) in enumerate(pairwise(starts.tolist())):
            ranks: dict[bytes, int] = {}
            for rank, own in enumerate(heads[:, first:end]):
                if ranks.setdefault(own.tobytes(), rank) != rank:
                    scores[rank, sentence] = NO_SCORE
    return scores


def _universal(relation: str) -> str:
    return relation.partition(":")[0]
