"""Sequence labelling as a transition system: each move gives the next item a label.

The sentence splitter, the tagger and the dependency labeller are all this one task. They differ
in their labels, their templates, and the words that they link each item to.

Beside the last two labels, a state has a *memory* of all earlier ones: bits that each label's
`Effect` changes. Templates can read it, and in prediction it can bar a label.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ...engine.features import Scorer, score_groups
from ...engine.jit.compiler import Array, kernel
from ...engine.learning.perceptron import credit
from ...engine.learning.updates import SparseUpdate
from ...engine.model import LinearModel, Problem
from ...engine.search import NO_GAP, Sentences, advance, begin, expand, offer
from ...engine.settings import Settings
from ...engine.templates import NO_WORD, Atom, Notation, Template, TemplateGroup
from ...engine.weights.storage import StoredFields
from ..lexical.labels import FIELDS, UNKNOWN, Label, Labels
from ..lexical.sublabels import label_score, note_label

ITEM, END, LAST = range(3)  # LAST: the fields of the previous label, then those of the one before.
BEFORE_LAST = LAST + FIELDS
MEMORY = BEFORE_LAST + FIELDS
ANCHOR = MEMORY + 1  # The word of the last label whose effect adds the bit ANCHORS.
LINKS = ANCHOR + 1  # From here on, a state is the item's row of `links`.
FOLLOWS = LINKS  # Whether the previous item's label is this one's context.
OWN_WORD = LINKS + 1

WINDOW, HISTORY = range(2)
SHORTLIST = 4  # Only the labels that do best on the window alone meet the history.
_NOTED_ITEM, _LISTED, _LIST = range(3)
_LABEL, _SCORE = range(2)
ANCHORS, KEEP_ALL = 1, -1
_KEEP, _ADD, _CLASH, _BLAME = range(4)
NO_TRAITS = np.zeros(0, np.int32)
Self = TypeVar("Self", bound="Labeller")


class Effect(NamedTuple):
    """The bits of the memory that a label keeps and adds, and those that bar it."""

    keep: int = KEEP_ALL
    add: int = 0
    clash: int = 0
    blame: int = 1  # How many mistakes it counts as, where it is wrong.


class Labelling(NamedTuple):
    starts: Array  # Each sentence's first item.
    links: Array
    candidate_set: Array  # Each item's candidate set of labels.
    known: Array  # The fields that each item's label is known to have.
    traits: Array  # By word: bits that bar labels as the memory's do. Empty to bar none at all.
    effects: Array  # (labels, 4)
    fields: Array
    sublabel_starts: Array
    sublabels: Array
    candidate_starts: Array
    candidates: Array
    columns: int


def window_atoms(attributes: Mapping[str, int], reach: int) -> dict[str, Template]:
    """Atoms as the papers spell them for taggers: w0, w-1, suf3+1."""
    return {
        name: (Atom(name, OWN_WORD, offset, column),)
        for letters, column in attributes.items()
        for offset in range(-reach, reach + 1)
        for name in [f"{letters}{offset:+}" if offset else letters + "0" * letters.isalpha()]
    }


def make_notation(
    atoms: Mapping[str, Template],
    fields: str,
    sets: Mapping[str, Sequence[str]],
    guide: str,
    links: int = 2,
) -> Notation:
    """Adds the atoms of earlier labels: for the field t, they are t-1 and t-2; and `seen`."""
    history = {
        f"{letter}-{back}": (Atom(f"{letter}-{back}", slot + field),)
        for back, slot in ((1, LAST), (2, BEFORE_LAST))
        for field, letter in enumerate(fields)
    }
    history["seen"] = (Atom("seen", MEMORY),)
    bias = {"bias": (Atom("bias", OWN_WORD, 1 << 30, 0),)}  # Always outside the sentence.
    groups = [
        TemplateGroup(range(LINKS, LINKS + links), shared=True),
        TemplateGroup(range(LAST, LINKS + links)),
    ]
    return Notation({**atoms, **history, **bias}, groups, sets, guide)


def word_items(tokens: Array, starts: Array, known: Array) -> Items:
    """Items that are simply the words, in order. The caller fills in their candidate sets."""
    count = len(tokens)
    links = _FIRST_LINKS[:count] if count <= len(_FIRST_LINKS) else _word_links(count)
    return Items(tokens, Sentences(starts, starts), links, np.empty(count, np.int32), known)


def _word_links(count: int) -> Array:
    """(count, 2) the slots FOLLOWS and OWN_WORD of each word."""
    return np.column_stack([np.ones(count, np.int32), np.arange(count, dtype=np.int32)])


_FIRST_LINKS = _word_links(256)  # Nothing writes to links, so short texts share these.


@kernel
def _forget(state: Array) -> None:
    for slot in range(LAST, MEMORY):
        state[slot] = UNKNOWN
    state[MEMORY], state[ANCHOR] = 0, NO_WORD


@kernel
def _turn_to(task: Labelling, state: Array, item: int) -> None:
    state[ITEM] = item
    if item < state[END]:
        for link in range(task.links.shape[1]):
            state[LINKS + link] = task.links[item, link]
        if not state[FOLLOWS]:
            _forget(state)


@begin.register(Labelling)
def _begin(task: Labelling, state: Array, sentence: int) -> None:
    state[END] = task.starts[sentence + 1]
    _forget(state)
    _turn_to(task, state, task.starts[sentence])


@advance.register(Labelling)
def _advance(task: Labelling, states: Array, parent: int, label: int, item: int) -> None:
    state = states[item]
    for field in range(FIELDS):
        state[BEFORE_LAST + field] = state[LAST + field]
        state[LAST + field] = task.fields[label, field]
    state[MEMORY] = state[MEMORY] & task.effects[label, _KEEP] | task.effects[label, _ADD]
    if task.effects[label, _ADD] & ANCHORS:
        state[ANCHOR] = state[OWN_WORD]
    _turn_to(task, state, state[ITEM] + 1)


@kernel
def _cost(task: Labelling, item: int, label: int, memory: int) -> int:
    """How many known fields the label gets wrong; or if none is known, whether it is barred."""
    cost = 0
    if len(task.traits) and task.known[item, 0] == UNKNOWN:
        bits = task.traits[task.links[item, OWN_WORD - LINKS]] | memory
        cost += bits & task.effects[label, _CLASH] != 0
    for field in range(FIELDS):
        known = task.known[item, field]
        cost += (known != UNKNOWN) & (known != task.fields[label, field])
    return cost * task.effects[label, _BLAME]


@kernel
def _candidates(task: Labelling, item: int) -> tuple[int, int]:
    """The range of the item's labels; of all labels, if none of its own fits what is known."""
    first, end = (
        task.candidate_starts[task.candidate_set[item]],
        task.candidate_starts[task.candidate_set[item] + 1],
    )
    for label in task.candidates[first:end]:
        if _cost(task, item, label, 0) == 0:
            return first, end
    return task.candidate_starts[0], task.candidate_starts[1]


@kernel
def _shortlist(task: Labelling, scorer: Scorer, item: int, labels: Array) -> None:
    """Note the best labels by the window, and the best of the cheapest if it is not among them."""
    best, size = scorer.notes[_LIST:], 0
    right, right_cost, right_score = 0, NO_GAP, 0
    for label in labels:
        score = label_score(task, scorer.sums, label)
        if right_cost > 0 or score > right_score:
            cost = _cost(task, item, label, 0)
            if cost < right_cost or (cost == right_cost and score > right_score):
                right, right_cost, right_score = label, cost, score
        if size == SHORTLIST and score <= best[2 * size - 2 + _SCORE]:
            continue
        place = size
        while place > 0 and score > best[2 * place - 2 + _SCORE]:
            best[2 * place + _LABEL] = best[2 * place - 2 + _LABEL]
            best[2 * place + _SCORE] = best[2 * place - 2 + _SCORE]
            place -= 1
        best[2 * place + _LABEL], best[2 * place + _SCORE] = label, score
        size = min(size + 1, SHORTLIST)
    best[2 * size + _LABEL], best[2 * size + _SCORE] = right, right_score
    place = 0
    while best[2 * place + _LABEL] != right:
        place += 1
    scorer.notes[_NOTED_ITEM], scorer.notes[_LISTED] = item + 1, max(size, place + 1)


@expand.register(Labelling)
def _expand(task: Labelling, scorer: Scorer, state: Array, options: Array) -> int:
    item, notes = state[ITEM], scorer.notes
    first, end = _candidates(task, item)
    labels = task.candidates[first:end]
    if len(labels) == 1:
        return offer(options, 0, labels[0], 0, _cost(task, item, labels[0], 0), 1, 0)
    for group in range(HISTORY if notes[_NOTED_ITEM] == item + 1 else WINDOW, HISTORY + 1):
        score_groups(scorer, group, group + 1, state, task.columns)
        if group == WINDOW:
            _shortlist(task, scorer, item, labels)
    for place in range(notes[_LISTED]):
        label = notes[_LIST + 2 * place + _LABEL]
        gain = notes[_LIST + 2 * place + _SCORE] + label_score(task, scorer.sums, label)
        offer(options, place, label, gain, _cost(task, item, label, state[MEMORY]), 1, 0)
    return notes[_LISTED]


@credit.register(Labelling)
def _credit(
    task: Labelling, scorer: Scorer, update: SparseUpdate, state: Array, label: int, delta: int
) -> None:
    first, end = _candidates(task, state[ITEM])
    if end - first > 1:
        note_label(update, scorer, range(HISTORY + 1), state, task, label, delta)


class Items(NamedTuple):
    """Things to label."""

    tokens: Array
    sentences: Sentences  # Each step is an item.
    links: Array
    candidate_set: Array
    known: Array
    traits: Array = NO_TRAITS


class Labeller:
    """Labels and the weights that choose among them."""

    def __init__(self, labels: Labels, model: LinearModel) -> None:
        self.labels = labels
        self.model = model
        self._effects = np.zeros((0, 4), np.int32)

    @staticmethod
    def effect(label: Label) -> Effect:
        return Effect()

    def predict(self, items: Items, settings: Settings) -> Array:
        return self.model.decode(self._pose(items), settings).moves[0]

    def learn(self, items: Items, settings: Settings, random: np.random.Generator) -> int:
        order = random.permutation(len(items.sentences.steps) - 1)
        return self.model.learn(self._pose(items), settings, order)

    def save(self) -> dict[str, Any]:
        return {"labels": self.labels.save(), "model": self.model.save()}

    @classmethod
    def load(cls: type[Self], noun: str, notation: Notation, record: StoredFields) -> Self:
        labels = Labels.load(noun, record.record("labels"))
        record.check(len(labels), "there are no labels")
        return cls(labels, LinearModel.load(notation, record.record("model")))

    def _pose(self, items: Items) -> Problem:
        labels = self.labels
        if len(self._effects) != len(labels):
            self._effects = np.array([*map(self.effect, labels.items)], np.int32)
        task = Labelling(
            items.sentences.steps,
            items.links,
            items.candidate_set,
            items.known,
            items.traits,
            self._effects,
            labels.fields,
            labels.sublabel_starts,
            labels.sublabels,
            labels.candidate_starts,
            labels.candidates,
            labels.columns,
        )
        return Problem(
            task,
            items.tokens,
            items.sentences,
            slots=LINKS + items.links.shape[1],
            options=SHORTLIST + 1,
            columns=labels.columns,
            notes=_LIST + 2 * (SHORTLIST + 1),
        )
