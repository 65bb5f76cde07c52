"""The chains of labels, and which of them a move may choose from.

A move's *menu* has the chains that training saw on such a move: with the same head and dependent
if that pair was frequent, else with the same head, else with any. Most menus are short, and many
leave nothing to weigh.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...engine.compiler import Array, entry, kernel
from ...engine.storage import Record, pack_array
from ..labels import Label, Labels
from .derivations import DEPENDENT, HEAD_CATEGORY, IS_ROOT, MOVE
from .moves import BUILDS, CHAIN, UNNAMED, blend, split_move

_NOUN = "chains of phrase labels"
_BETWEEN = "\n"
_PAIR, _HEAD, _ANY, _LEVELS = range(4)
_FREQUENT = 30  # How often a pair or a head must be seen to get a menu of its own.
_NOISE = 1 / 500  # A chain with less than this share of a pair's or a head's moves is left out.
_CHAIN_BITS = 16
_CHAIN_MASK = (1 << _CHAIN_BITS) - 1


class Menus(NamedTuple):
    """The grammar, as kernels read it."""

    entries: Array  # Sorted. Each is a menu's key, and a chain in its low bits.
    facet_starts: Array
    facets: Array
    columns: int


class Grammar:
    def __init__(self, labels: Labels | None = None, entries: Array | None = None) -> None:
        self.labels = labels or Labels(_NOUN)
        self._entries = np.zeros(0, np.int64) if entries is None else entries

    @property
    def chains(self) -> list[list[str]]:
        return [label[CHAIN].split(_BETWEEN) for label in self.labels.items]

    @property
    def menus(self) -> Menus:
        # Key 0 lists every chain, for a kind of move that training never saw.
        entries = np.concatenate([np.arange(len(self.labels)), self._entries])
        return Menus(entries, self.labels.facet_starts, self.labels.facets, self.labels.columns)

    def number(self, chains: list[list[str]]) -> Array:
        """Each chain's number. New ones are added, and are in no menu until `extend`."""
        labels = [(chain[0], "".join(chain[1:2]), _BETWEEN.join(chain)) for chain in chains]
        self.labels.add(labels, _facets)
        return self.labels.number(labels)

    def extend(self, nodes: Array) -> None:
        """Make menus from the nodes of a treebank. Later calls add only the chains that are new."""
        listed = np.unique(self._entries & _CHAIN_MASK)
        chains = split_move(nodes[:, MOVE])[1]
        wanted = (chains != UNNAMED) & ~np.isin(chains, listed)
        if not wanted.any():
            return
        keys = np.empty((_LEVELS, wanted.sum()), np.int64)
        _list_keys(nodes[wanted], keys)
        found = [self._entries]
        for level, own in enumerate(keys):
            entries, counts = np.unique(own << _CHAIN_BITS | chains[wanted], return_counts=True)
            if level != _ANY and len(listed):
                entries = entries[np.isin(entries >> _CHAIN_BITS, self._entries >> _CHAIN_BITS)]
            elif level != _ANY:
                menu = np.unique(entries >> _CHAIN_BITS, return_inverse=True)[1]
                totals = np.bincount(menu, counts)[menu]
                entries = entries[(totals >= _FREQUENT) & (counts >= _NOISE * totals)]
            found.append(entries)
        self._entries = np.unique(np.concatenate(found))

    def save(self) -> dict[str, Any]:
        return {"labels": self.labels.save(), "menus": pack_array(self._entries, np.int64)}

    @classmethod
    def load(cls, record: Record) -> Grammar:
        labels = Labels.load(_NOUN, record.record("labels"))
        entries = np.unique(record.array("menus", np.int64, 1 << _CHAIN_BITS, 1 << 62))
        record.check(len(labels), "there are no labels")
        record.check(((entries & _CHAIN_MASK) < len(labels)).all(), "a menu has an unknown label")
        return cls(labels, entries)


def _facets(label: Label) -> Iterator[str]:
    *unaries, lowest = label[CHAIN].split(_BETWEEN)
    yield lowest
    yield from (f"unary {name}" for name in unaries)


@kernel
def _key(level: int, build: int, is_root: int, head: int, dependent: int) -> int:
    """A menu's key, which is never zero."""
    kind = build + BUILDS * is_root + 1
    if level == _ANY:
        return kind
    return 1 + (blend(kind, head) if level == _HEAD else blend(blend(kind, head), dependent))


@entry
def _list_keys(nodes: Array, keys: Array) -> None:
    for number in range(len(nodes)):
        node = nodes[number]
        build = split_move(node[MOVE])[0]
        for level in range(_LEVELS):
            key = _key(level, build, node[IS_ROOT], node[HEAD_CATEGORY], node[DEPENDENT])
            keys[level, number] = key


@kernel
def find_menu(menus: Menus, build: int, is_root: bool, head: int, other: int) -> tuple[int, int]:
    """A move's first entry, and how many it has: at least one."""
    entries, first, end = menus.entries, 0, 0
    for level in range(_LEVELS + 1):
        key = _key(level, build, is_root, head, other) if level < _LEVELS else 0
        first, size = 0, len(entries)
        while size > 1:
            half = size >> 1
            first += half * (entries[np.uint64(first + half - 1)] >> _CHAIN_BITS < key)
            size -= half
        end = first
        while end < len(entries) and entries[end] >> _CHAIN_BITS == key:
            end += 1
        if end > first:
            break
    return first, end - first


@kernel
def chain_at(menus: Menus, place: int) -> int:
    return menus.entries[place] & _CHAIN_MASK


@kernel
def facets_of(menus: Menus, chain: int) -> range:
    """Where `menus.facets` has the columns that make up a chain's score."""
    return range(menus.facet_starts[chain], menus.facet_starts[chain + 1])
