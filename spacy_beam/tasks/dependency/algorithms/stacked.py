"""One parser guided by the output of another (McDonald and Nivre 2011, section 5)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ....checks import check_choice
from ....engine.features import Scorer
from ....engine.jit.compiler import Array
from ....engine.learning.perceptron import credit
from ....engine.learning.updates import SparseUpdate
from ....engine.model import Problem
from ....engine.search import advance, begin, expand
from ....engine.settings import Settings
from ....engine.templates import Atom, Notation, TemplateGroup
from ....engine.weights.storage import StoredFields
from ...lexical.attributes import FORM, Words, word_atoms
from ...lexical.lookup import Lookup
from ...sequence.labelling import Items
from .. import relations, templates
from ..arc_eager import N0, S0, SLOTS, ArcEager
from ..combined import Algorithm
from ..parser import DependencyParser, Trees
from . import ALGORITHMS, choose, guidance, mst
from .greedy import Greedy

FOLDS = 2  # As in the paper, which found that more made no difference.
FOLD_EPOCHS = 6
_STRETCHES = 20  # Dealt to the folds in turn: each has every genre, and few texts are in both.
_LINK = SLOTS
_LINK_GROUP = 7  # The last of those that weigh moves. Saved weights depend on its number.

# Table 5. `link` says whether the guide has an arc between the two words, and which way. The paper
# joins MSTParser's guide features with tags, and leaves that to MaltParser's kernel.
FOR_MST = [
    *("link", "link d", "link Pt Ct", "link Pp Cp d", "link Ct", "link Cw"),
    *("link Cgr", "link Cgr Pp Cp", "link Cgr Cgd d", "link Cgr Pgr", "Cgd Cp", "Cgd Cgr Pp Cp"),
]
FOR_GREEDY = [
    *("link", "link d", "link S0t N0t", "link S0t", "link N0t"),
    *("S0gd", "N0gd", "S0gr", "N0gr", "S0gd S0gr S0p", "N0gd N0gr N0p", "N1gd N1gr"),
    *("link S0gd N0gd", "link S0gd N0gd S0p N0p", "link S0gr N0gr", "link N0gd N0gr S0p"),
]
FOR_LABELLER = ["Cgr", "Cgr Cga", "Cgr Cga Pp Cp", "Cgr Cga Cgd dir"]


def _guided(notation: Notation, words: Mapping[str, tuple[int, int]], more: list[str]) -> Notation:
    atoms = dict(notation.atoms)
    for name, (slot, offset) in words.items():
        atoms |= word_atoms(name, slot, offset, {**templates.ATTRIBUTES, **guidance.ATTRIBUTES})
    sets = {name: [*texts, *more] for name, texts in notation.sets.items()}
    return replace(notation, atoms=atoms, sets=sets)


class GuidedArcEager(NamedTuple):
    """Arc-eager states with one more slot: the guide's link between S0 and N0."""

    parse: ArcEager


@begin.register(GuidedArcEager)
def _begin(task: GuidedArcEager, state: Array, sentence: int) -> None:
    begin(task.parse, state, sentence)


@advance.register(GuidedArcEager)
def _advance(task: GuidedArcEager, states: Array, parent: int, move: int, item: int) -> None:
    advance(task.parse, states, parent, move, item)


@expand.register(GuidedArcEager)
def _expand(task: GuidedArcEager, scorer: Scorer, state: Array, options: Array) -> int:
    state[_LINK] = guidance.link(scorer.tokens, state[S0], state[N0])
    return expand(task.parse, scorer, state, options)


@credit.register(GuidedArcEager)
def _credit(
    task: GuidedArcEager, scorer: Scorer, update: SparseUpdate, state: Array, move: int, delta: int
) -> None:
    credit(task.parse, scorer, update, state, move, delta)


class StackedParser(DependencyParser):
    """The base parser. It holds its guide, and reads the guide's trees as if they were tags."""

    algorithm: Any
    guide: DependencyParser
    _unseen: dict[bytes, Array]  # For each training sentence, a parse by a guide that never saw it.

    @classmethod
    def untrained(  # type: ignore[override]
        cls, templates: Sequence[str], clusters: Lookup, words: Words, trees: Trees, algorithm: Any
    ) -> StackedParser:
        parser = super().untrained(templates, clusters, words, trees, algorithm)
        parser.guide, parser._unseen = parser._new_guide(words, trees), {}
        return parser

    @property
    def reads_lemmas(self) -> bool:
        return super().reads_lemmas or self.guide.reads_lemmas

    def cross_validate(self, words: Words, grammar: Array, trees: Trees) -> None:
        """Parse each part of the corpus with a guide that learned the others."""
        count, random = len(words.lengths), np.random.default_rng(0)
        if count < FOLDS:
            return
        folds = np.arange(count) * min(_STRETCHES, count) // count % FOLDS
        for fold in range(FOLDS):
            taught, chosen = words.select(folds != fold)
            own = trees.select(chosen)
            guide = self._new_guide(taught, own)
            for _ in range(FOLD_EPOCHS):
                guide.learn(taught, grammar[chosen], own, guide.algorithm.SETTINGS, random)
            self._remember(guide, words, grammar, folds == fold)

    def predict(self, words: Words, grammar: Array, settings: Settings) -> Trees:
        return super().predict(words, self._advised(words, grammar, settings), settings)

    def learn(
        self,
        words: Words,
        grammar: Array,
        trees: Trees,
        settings: Settings,
        random: np.random.Generator,
    ) -> int:
        keys = _keys(words)
        self._remember(self.guide, words, grammar, np.array([k not in self._unseen for k in keys]))
        self.guide.learn(words, grammar, trees, self.guide.algorithm.SETTINGS, random)
        advice = np.concatenate([self._unseen[key] for key in keys])
        return super().learn(words, np.hstack([grammar, advice]), trees, settings, random)

    def save(self) -> dict[str, Any]:
        guide = self.guide.save() | {"clusters": Lookup.of().save()}  # They are the base's.
        return super().save() | {"guide": guide}

    @classmethod
    def load(cls, record: StoredFields, algorithm: Any) -> StackedParser:  # type: ignore[override]
        parser = super().load(record, algorithm)
        parser.guide = DependencyParser.load(record.record("guide"), algorithm.guide)
        parser.guide.clusters, parser._unseen = parser.clusters, {}
        return parser

    def _arcs(self, tokens: Array, starts: Array, heads: Array) -> Items:
        tokens[:, guidance.AGREES] = heads - np.arange(len(heads)) == tokens[:, guidance.OFFSET]
        return super()._arcs(tokens, starts, heads)

    def _advised(self, words: Words, grammar: Array, settings: Settings) -> Array:
        return np.hstack([grammar, _advice(self.guide, words, grammar, settings.threads)])

    def _new_guide(self, words: Words, trees: Trees) -> DependencyParser:
        """It has its paper's templates if the base has, and otherwise its defaults."""
        guide, is_paper = self.algorithm.guide, self.templates == self.algorithm.resolve("paper")
        texts = guide.resolve("paper" if is_paper else "default")
        return DependencyParser.untrained(texts, self.clusters, words, trees, guide)

    def _remember(
        self, guide: DependencyParser, words: Words, grammar: Array, sentences: Array
    ) -> None:
        if sentences.any():
            new, chosen = words.select(sentences)
            advice = np.split(_advice(guide, new, grammar[chosen]), new.starts[1:-1])
            self._unseen.update(zip(_keys(new), advice, strict=True))


def _advice(guide: DependencyParser, words: Words, grammar: Array, threads: int = 1) -> Array:
    settings = replace(guide.algorithm.SETTINGS, threads=threads)
    return guidance.describe(*guide.predict(words, grammar, settings))


def _keys(words: Words) -> list[bytes]:
    forms = words.types[words.ids, FORM]
    return [forms[first:end].tobytes() for first, end in pairwise(words.starts.tolist())]


class _Base(Algorithm):
    LABELLING = _guided(relations.NOTATION, {"C": (relations.CHILD, 0)}, FOR_LABELLER)
    PARSER = StackedParser
    TAKES_CONSTRAINTS = False
    guide: Algorithm
    roles: dict[str, str]

    def design(self) -> dict[str, Any]:
        return self.roles | self.guide.design() | super().design()


class _GuidedMst(_Base, mst.Mst):
    NOTATION = mst.make_notation(guidance.ATTRIBUTES, {"link": mst.LINK}, FOR_MST)


class _GuidedGreedy(_Base, Greedy):
    NOTATION = replace(
        Greedy.NOTATION,
        atoms={**Greedy.NOTATION.atoms, "link": (Atom("link", _LINK),)},
        groups=[
            *Greedy.NOTATION.groups[:_LINK_GROUP],
            TemplateGroup([*templates.STATE, _LINK]),
            *Greedy.NOTATION.groups[_LINK_GROUP:],
        ],
    )
    NOTATION = _guided(NOTATION, {"S0": (S0, 0), "N0": (N0, 0), "N1": (N0, 1)}, FOR_GREEDY)

    def pose(
        self, tokens: Array, starts: Array, heads: Array | None, settings: Settings
    ) -> Problem:
        problem = super().pose(tokens, starts, heads, settings)
        return problem._replace(task=GuidedArcEager(problem.task), slots=SLOTS + 1)


def stack(
    guide: str | None = None,
    base: str | None = None,
    decoder: str | None = None,
    order: int | None = None,
) -> Algorithm:
    """Either role defaults to the paper's other parser. `decoder` and `order` are for `mst`."""
    base = ("greedy" if guide == "mst" else "mst") if base is None else base
    guide = ("greedy" if base == "mst" else "mst") if guide is None else guide
    check_choice("base", base, ("mst", "greedy"))
    check_choice("guide", guide, [name for name in ALGORITHMS if name != "stacked"])
    algorithm: _Base = _GuidedMst(decoder, order) if base == "mst" else _GuidedGreedy()
    is_spent = base == "mst" and guide != "mst"
    algorithm.guide = choose(guide) if is_spent else choose(guide, decoder=decoder, order=order)
    algorithm.roles = {"guide": guide, "base": base}
    return algorithm
