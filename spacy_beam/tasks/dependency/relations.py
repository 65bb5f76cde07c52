"""Labelling the arcs of a finished tree, as McDonald, Lerman and Pereira 2006 do.

The children of each word are labelled in order, as a sequence. With the whole tree in view this
does better than labels in the beam would, and leaves the beam with four moves.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...engine.jit.compiler import Array, entry
from ...engine.search import Sentences
from ...engine.settings import Settings
from ...engine.templates import NO_WORD, Atom, Template
from ..lexical.attributes import GRAMMAR, SPELLING, TAG, WORD, word_atoms
from ..lexical.labels import EVERY, FIELDS, UNKNOWN, Label, is_usual, occurrences
from ..lexical.lookup import Lookup, find
from ..sequence.labelling import FOLLOWS, LINKS, OWN_WORD, Items, Labeller, make_notation
from . import universal
from .arc_eager import band

CHILD = OWN_WORD
(PARENT, GRANDPARENT, EARLIER, LATER, FIRST, SECOND, LAST, INNER) = range(CHILD + 1, CHILD + 9)
PARENT_FIRST, LATER_STILL, DISTANCE, SIDE, END = range(INNER + 1, INNER + 6)

_FREQUENT = 50  # So many arcs of a kind in one batch give it a candidate set,
_USUAL = 0.001  # of the labels that this share of them have.
# The same for a kind with the child's word. `the` then has one label, and needs no scoring.
_FREQUENT_WORD, _USUAL_FOR_WORD = 500, 0.01

ALONE = ["Cwt", "Cw dir", "Cp Cm dir", "Csuf3 Cp", "Cc dir", "Pw dir"]
PAIRS = [
    *("Pt Ct dir", "Pp Cp d", "Pw Cp dir", "Pp Pm Cp dir", "Pp Pg Cp Cg dir", "Pc Cp dir"),
    *("Gp Pp Cp dir", "Pshape Cshape d", "Pc6 Cc6 dir"),
]
NEIGHBOURS = ["CLt Ct CRt", "CLw Cp dir", "CRw Cp dir"]
CHILDREN = [
    *("Pp Cp CLCt dir", "Pp Cp CLCw dir", "Pw Cp CLCw", "Cp CLCp CLC2p CICp dir"),
    *("Cp CLC2w Pp", "Cp CRCw"),
]
SIBLINGS = ["Pp Cp Tt dir", "Pt Cp Tw dir", "Pp Cp Sw dir", "Pp Cp PLCw dir"]
SIBLINGS += ["Cp Tp Up dir"]  # A subject may be yet to come: "Which book did she choose?"
HISTORY = ["r-1 Cp dir", "r-1 r-2 Cp dir", "seen Pp Cp dir"]

_WORDS = {
    "C": (CHILD, 0),
    "CL": (CHILD, -1),
    "CR": (CHILD, 1),
    "P": (PARENT, 0),
    "G": (GRANDPARENT, 0),
    "S": (EARLIER, 0),
    "T": (LATER, 0),
    "CLC": (FIRST, 0),
    "CLC2": (SECOND, 0),
    "CRC": (LAST, 0),
    "CIC": (INNER, 0),  # The child's nearest child on the left.
    "PLC": (PARENT_FIRST, 0),
    "U": (LATER_STILL, 0),
}


def _atoms() -> dict[str, Template]:
    atoms: dict[str, Template] = {"d": (Atom("d", DISTANCE),), "dir": (Atom("dir", SIDE),)}
    for name, (slot, offset) in _WORDS.items():
        atoms |= word_atoms(name, slot, offset, {**SPELLING, **GRAMMAR})
    return atoms


NOTATION = make_notation(
    _atoms(),
    fields="r",
    sets={"default": ALONE + PAIRS + NEIGHBOURS + CHILDREN + SIBLINGS + HISTORY},
    guide="An atom is a word and an attribute, such as Pw or Ct.",
    links=END - LINKS,
)
SETTINGS = Settings(
    beam_width=1,
    update_rule="full",
    margin=40,
    feature_dropout=0.15,
    admission=0.25,
    max_weights=250_000,
)


def sublabels(label: Label) -> Iterator[str]:
    """A label is a relation and, for a lifted arc, the relation of the head that it came from."""
    relation, lifted_from, _ = label
    yield relation.partition(":")[0]
    if ":" in relation:
        yield f"exactly {relation}"
    if lifted_from:
        yield f"lifted from {lifted_from}"


@functools.lru_cache(16)
def settings_for(parser: Settings) -> Settings:
    """The labeller's own, with those of the parser that do not affect the search."""
    shared = "threads", "table_megabytes", "source_share", "recorder"
    size = max(parser.max_weights // 3, SETTINGS.max_weights)
    return replace(SETTINGS, max_weights=size, **{name: getattr(parser, name) for name in shared})


class ArcLabeller(Labeller):
    """Offers an arc only the relations that are usual for its direction and its child."""

    effect = staticmethod(universal.effect)

    def learn(self, items: Items, settings: Settings, random: np.random.Generator) -> int:
        (kinds, keys), labels = _keys(items), self.labels.having(items.known)
        self._offer(kinds, labels, _FREQUENT, _USUAL)
        self._offer(keys, labels, _FREQUENT_WORD, _USUAL_FOR_WORD)
        by_word, by_tag = map(self.labels.dictionary.get, (keys, kinds))
        sets = np.where(by_word == EVERY, by_tag, by_word)
        return super().learn(items._replace(candidate_set=sets), settings, random)

    def narrow(self, items: Items, settings: Settings) -> None:
        """Offer frequent words only what it gives them here. One with no choice is not scored."""
        chosen = self.predict(items, settings)
        self.labels.narrow(_keys(items)[1], chosen, 2 * _FREQUENT, _USUAL_FOR_WORD / 2)

    def _offer(self, keys: Array, labels: Array, frequent: int, usual: float) -> None:
        """Add the usual labels to the candidate sets of the keys that are frequent."""
        has_own = (self.labels.dictionary.get(keys) != EVERY) | (occurrences(keys) >= frequent)
        offered = has_own & (labels != UNKNOWN) & is_usual(keys, labels, usual)
        self.labels.allow(keys[offered], labels[offered])


def _keys(items: Items) -> tuple[Array, Array]:
    """(arcs,) the dictionary's keys for each one's kind, and for that with its child's word."""
    rows = items.tokens[children(items)]
    kinds = rows[:, TAG] + items.links[:, SIDE - LINKS]
    return kinds, kinds + rows[:, WORD]


def arcs(tokens: Array, starts: Array, heads: Array, candidates: Lookup) -> Items:
    """The arcs as items to label, with their candidate sets by the labels' dictionary."""
    count = len(heads) - (len(starts) - 1)
    links, known = np.empty((count, END - LINKS), np.int32), np.empty((count, FIELDS), np.int32)
    sentences = Sentences(starts, np.empty(len(starts), np.int64))
    items = Items(tokens, sentences, links, np.empty(count, np.int32), known)
    _link(heads, tokens, *sentences, *items[2:5], candidates, np.empty((len(heads), 5), np.int32))
    return items


def children(items: Items) -> Array:
    """(arcs,) each one's child."""
    return items.links[:, CHILD - LINKS]


@entry
def read_relations(
    links: Array, chosen: Array, fields: Array, root: int, in_place: int, numbers: Array
) -> bool:
    """Give (words,) `numbers` each word's relation, from the labels chosen for the arcs.

    Returns whether any arc was lifted: whether its label's second field is other than `in_place`.
    """
    for word in range(len(numbers)):
        numbers[word] = root
    any_lifted = False
    for item, label in enumerate(chosen):
        numbers[links[item, CHILD - LINKS]] = fields[label, 0]
        any_lifted |= fields[label, 1] != in_place
    return any_lifted


_FIRST, _LAST, _INNER, _EARLIER, _LATER = range(5)


@entry
def _link(
    heads: Array,
    tokens: Array,
    starts: Array,
    steps: Array,
    links: Array,
    candidate_set: Array,
    known: Array,
    candidates: Lookup,
    family: Array,
) -> None:
    for sentence, start in enumerate(starts):
        steps[sentence] = start - sentence
    for word in range(len(heads)):
        for relative in range(5):
            family[word, relative] = NO_WORD
    for child in range(len(heads)):
        parent = heads[child]
        if parent != child:
            earlier = family[child, _EARLIER] = family[parent, _LAST]
            if earlier == NO_WORD:
                family[parent, _FIRST] = child
            else:
                family[earlier, _LATER] = child
            family[parent, _LAST] = child
            if child < parent:
                family[parent, _INNER] = child
    item = 0
    for parent in range(len(heads)):
        child = family[parent, _FIRST]
        while child != NO_WORD:
            link, own = links[item], family[child]
            first = own[_FIRST] if own[_FIRST] < child else NO_WORD
            link[FOLLOWS - LINKS] = own[_EARLIER] != NO_WORD
            link[CHILD - LINKS], link[PARENT - LINKS] = child, parent
            link[GRANDPARENT - LINKS] = heads[parent] if heads[parent] != parent else NO_WORD
            link[EARLIER - LINKS], link[LATER - LINKS] = own[_EARLIER], own[_LATER]
            link[FIRST - LINKS], link[INNER - LINKS] = first, own[_INNER]
            link[SECOND - LINKS] = family[first, _LATER] if first != NO_WORD else NO_WORD
            link[LAST - LINKS] = own[_LAST] if own[_LAST] > child else NO_WORD
            link[PARENT_FIRST - LINKS] = family[parent, _FIRST]
            later = own[_LATER]
            link[LATER_STILL - LINKS] = family[later, _LATER] if later != NO_WORD else NO_WORD
            link[SIDE - LINKS] = side = 1 if child > parent else -1
            link[DISTANCE - LINKS] = side * band(min(child, parent), max(child, parent))
            kind: Any = np.int32(tokens[child, TAG] + side)
            key: Any = np.int32(kind + tokens[child, WORD])
            candidate_set[item] = find(candidates, key, find(candidates, kind, EVERY))
            for field in range(FIELDS):
                known[item, field] = UNKNOWN
            child = own[_LATER]
            item += 1
