"""The chains of labels, and which of them a move may choose from.

A move's *candidate set* has the chains that training saw on such a move: with the same head and
dependent if that pair was frequent, else with the same head, else with any. Most candidate sets are
short, and many leave nothing to weigh.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...engine.jit.compiler import Array, entry, kernel
from ...engine.weights.storage import StoredFields, pack_array
from ..lexical.labels import Label, Labels
from .derivations import DEPENDENT, HEAD_CATEGORY, IS_ROOT, MOVE, Chains
from .moves import BUILDS, CHAIN, UNNAMED, blend, split_move

_NOUN = "chains of phrase labels"
_BETWEEN = "\n"
_PAIR, _HEAD, _ANY, _LEVELS = range(4)
_FREQUENT = 30  # How often a pair or a head must be seen to get a candidate set of its own.
_NOISE = 1 / 500  # A chain with less than this share of a pair's or a head's moves is left out.
_CHAIN_BITS = 16
_CHAIN_MASK = (1 << _CHAIN_BITS) - 1
_BUCKET_SHIFT = 20  # Keys go up to 2**31.


class CandidateSets(NamedTuple):
    """The grammar, as kernels read it."""

    buckets: (
        Array  # For each value of a key's high bits, the first candidate set that may have them.
    )
    keys: Array  # Of the candidate sets, in order; and then one that is larger than any.
    starts: Array  # Where each candidate set starts in `chains`, and where the last ends.
    chains: Array
    sublabel_starts: Array
    sublabels: Array
    columns: int


class Grammar:
    def __init__(self, labels: Labels | None = None, entries: Array | None = None) -> None:
        self.labels = labels or Labels(_NOUN)
        # Sorted. Each is a candidate set's key, and a chain in its low bits.
        self._entries = np.zeros(0, np.int64) if entries is None else entries
        self._surveyed = np.zeros(0, np.int64)  # The entries of each pair in the first treebank.

    @property
    def chains(self) -> list[list[str]]:
        return [label[CHAIN].split(_BETWEEN) for label in self.labels.items]

    @cached_property
    def packed_chains(self) -> Chains:
        return Chains.of(self.chains)

    @cached_property
    def candidates(self) -> CandidateSets:
        # Key 0 lists every chain, for a kind of move that training never saw.
        entries = np.concatenate([np.arange(len(self.labels)), self._entries, [1 << 62]])
        keys, starts = np.unique(entries >> _CHAIN_BITS, return_index=True)
        buckets = np.searchsorted(keys, np.arange(0, (1 << 31) + 1, 1 << _BUCKET_SHIFT))
        chains, labels = (entries & _CHAIN_MASK).astype(np.int32), self.labels
        sublabels = labels.sublabel_starts, labels.sublabels, labels.columns
        return CandidateSets(buckets.astype(np.int32), keys, starts, chains, *sublabels)

    def number(self, chains: list[list[str]]) -> Array:
        """Each chain's number. New ones are added, and are in no candidate set until `extend`."""
        labels = [(chain[0], "".join(chain[1:2]), _BETWEEN.join(chain)) for chain in chains]
        self.labels.add(labels, _sublabels)
        self._forget_arrays()
        return self.labels.number(labels)

    def extend(self, nodes: Array) -> None:
        """Make candidate sets from a treebank's nodes, or add what a later one needs."""
        nodes = nodes[split_move(nodes[:, MOVE])[1] != UNNAMED]
        keys = np.empty((_LEVELS, len(nodes)), np.int64)
        _list_keys(nodes, keys)
        entries = keys << _CHAIN_BITS | split_move(nodes[:, MOVE])[1]
        if len(self._entries):
            # What the first treebank had, and the candidate sets lack, was left out as noise.
            entries = entries[:, ~np.isin(entries[_PAIR], self._surveyed)]
            has_own = np.isin(entries >> _CHAIN_BITS, self.candidates.keys)
            has_own[_ANY] = True
            found = [self._entries, np.choose(has_own.argmax(axis=0), entries)]
        else:
            self._surveyed = np.unique(entries[_PAIR])
            found = [_frequent(entries[_PAIR]), _frequent(entries[_HEAD])]
        self._entries = np.unique(np.concatenate([*found, entries[_ANY]]))
        self._forget_arrays()

    def _forget_arrays(self) -> None:
        for name in ("candidates", "packed_chains"):
            self.__dict__.pop(name, None)

    def save(self) -> dict[str, Any]:
        return {"labels": self.labels.save(), "menus": pack_array(self._entries, np.int64)}

    @classmethod
    def load(cls, record: StoredFields) -> Grammar:
        labels = Labels.load(_NOUN, record.record("labels"))
        entries = np.unique(record.array("menus", np.int64, 1 << _CHAIN_BITS, 1 << 62))
        record.check(len(labels), "there are no labels")
        record.check(((entries & _CHAIN_MASK) < len(labels)).all(), "a menu has an unknown label")
        return cls(labels, entries)


def _frequent(entries: Array) -> Array:
    distinct, counts = np.unique(entries, return_counts=True)
    candidate_set = np.unique(distinct >> _CHAIN_BITS, return_inverse=True)[1]
    totals = np.bincount(candidate_set, counts)[candidate_set]
    return distinct[(totals >= _FREQUENT) & (counts >= _NOISE * totals)]


def _sublabels(label: Label) -> Iterator[str]:
    *unaries, lowest = label[CHAIN].split(_BETWEEN)
    yield lowest
    yield from (f"unary {name}" for name in unaries)


@kernel
def _key(level: int, build: int, is_root: int, head: int, dependent: int) -> int:
    """A candidate set's key, which is never zero."""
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
def find_candidates(
    candidates: CandidateSets, build: int, is_root: bool, head: int, other: int
) -> tuple[int, int]:
    """Where a move's candidate set starts in `menus.chains`, and its size: at least one."""
    candidate_set = 0
    for level in range(_LEVELS):
        key = _key(level, build, is_root, head, other)
        place = candidates.buckets[key >> _BUCKET_SHIFT]
        while candidates.keys[place] < key:
            place += 1
        if candidates.keys[place] == key:
            candidate_set = place
            break
    return candidates.starts[candidate_set], candidates.starts[
        candidate_set + 1
    ] - candidates.starts[candidate_set]
