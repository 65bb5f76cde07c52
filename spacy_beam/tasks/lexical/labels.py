"""Sets of labels that have inner structure, and which of them a word may take."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from ...engine.jit.compiler import Array
from ...engine.weights.rows import MAX_COLUMNS
from ...engine.weights.storage import StoredFields, pack_array
from ...errors import InputError
from .lookup import Lookup

FIELDS = 3
UNKNOWN = -1
EVERY = 0
Label = tuple[str, ...]  # FIELDS strings, such as a tag, a part of speech and morphology.
Sublabels = Callable[[Label], Iterable[str]]


def tag_name(label: Label) -> str:
    """A word's tag; or its part of speech, if the treebank has no other tags."""
    return label[0] or label[1]


def tag_set(labels: Iterable[Label]) -> tuple[str, ...]:
    return tuple(sorted(set(map(tag_name, labels)) - {""}))


def unknown(*shape: int) -> Array:
    array = np.empty(shape, np.int32)  # np.full takes thrice as long, and this is called often.
    array.fill(UNKNOWN)
    return array


def is_usual(keys: Array, labels: Array, share: float) -> Array:
    """Whether each key has its label in this share of its occurrences."""
    return occurrences(keys.astype(np.int64) * MAX_COLUMNS + labels) >= share * occurrences(keys)


def occurrences(keys: Array) -> Array:
    """How often each item's value comes."""
    _, which, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return counts[which]


class Labels:
    """Labels, numbered in the order in which they were added.

    Weights belong to *sub-labels*, such as `NOUN` or `Case=Acc`, and a label's score is the sum
    over its sub-labels. Rare combinations thus share what was learned about their parts.

    The *dictionary* gives a key, such as a frequent word, a candidate set of the labels seen with
    it. Set `EVERY` has all labels.
    """

    def __init__(self, noun: str) -> None:
        self.noun = noun  # What errors call these labels.
        self.items: list[Label] = []
        self.numbers: dict[Label, int] = {}
        self.values: list[dict[str, int]] = [{} for _ in range(FIELDS)]
        self.dictionary = Lookup.of()
        self._sublabels: list[list[int]] = []
        self._columns: dict[str, int] = {}
        self._candidate_sets: list[list[int]] = []
        self._index()

    def __len__(self) -> int:
        return len(self.items)

    @property
    def columns(self) -> int:
        return len(self._columns)

    def add(self, labels: Iterable[Label], sublabels: Sublabels) -> None:
        new = {label: list(sublabels(label)) for label in sorted(set(labels) - self.numbers.keys())}
        names = {*self._columns, *(name for names in new.values() for name in names)}
        count = max(len(self) + len(new), len(names))
        if count > MAX_COLUMNS:
            raise InputError(
                f"The training data has {len(self) + len(new):,} different {self.noun}, too many "
                f"to learn: the limit is {MAX_COLUMNS:,}. Most likely a column holds words, lemmas "
                "or ids in their place. Check the order of the columns."
            )
        for label, own in new.items():
            self._append(label, [self._columns.setdefault(name, self.columns) for name in own])
        if new:
            self._index()

    def number(self, labels: Iterable[Label]) -> Array:
        return np.array([self.numbers.get(label, UNKNOWN) for label in labels], np.int32)

    def encode(self, labels: Iterable[Sequence[str | None]]) -> Array:
        """Each field as a number; UNKNOWN where it is None or was never seen."""
        rows = [[known.get(v, UNKNOWN) for known, v in zip(self.values, label)] for label in labels]  # type: ignore[arg-type]  # noqa: B905
        return np.array(rows, np.int32).reshape(-1, FIELDS)

    def having(self, fields: Array) -> Array:
        """The labels that have just these rows of fields; UNKNOWN where there is none."""
        places = (MAX_COLUMNS + 1) ** np.arange(FIELDS)
        own, wanted = (self.fields + 1) @ places, (fields + 1) @ places
        order = np.argsort(own)
        found = order.take(np.searchsorted(own[order], wanted), mode="clip")
        return np.where(own[found] == wanted, found, UNKNOWN)

    def allow(self, keys: Array, labels: Array) -> None:
        """Put each label on the candidate set of its key."""
        is_new = ~self.offers(keys, labels)
        if is_new.any():
            numbers = zip(
                self.dictionary.keys.tolist(), self.dictionary.values.tolist(), strict=True
            )
            offered = {
                key: set(self._candidate_sets[number - 1]) for key, number in numbers if number
            }
            pairs = np.unique(keys[is_new].astype(np.int64) * MAX_COLUMNS + labels[is_new])
            for pair in pairs.tolist():
                offered.setdefault(pair // MAX_COLUMNS, set()).add(pair % MAX_COLUMNS)
            candidates: dict[tuple[int, ...], int] = {}
            chosen = [
                candidates.setdefault(tuple(sorted(m)), len(candidates) + 1)
                for m in offered.values()
            ]
            self.dictionary = Lookup.of(list(offered), chosen)
            self._candidate_sets = [list(candidate_set) for candidate_set in candidates]
            self._index()

    def narrow(self, keys: Array, labels: Array, frequent: int, share: float) -> None:
        """Leave each key that comes so often just the labels that it has in this share."""
        kept = (occurrences(keys) >= frequent) & is_usual(keys, labels, share)
        others = ~np.isin(self.dictionary.keys, keys[kept])
        self.dictionary = Lookup.of(self.dictionary.keys[others], self.dictionary.values[others])
        self.allow(keys[kept], labels[kept])

    def offers(self, keys: Array, labels: Array) -> Array:
        """Whether each key has a candidate set of its own, with its label on it."""
        sets = self.dictionary.get(keys)
        return (sets != EVERY) & self._holds(sets, labels, self.candidates)

    def has_value(self, sets: Array, values: Array) -> Array:
        """Whether each candidate set has a label whose first field has that value."""
        return self._holds(sets, values, self.fields[self.candidates, 0])

    def _holds(self, sets: Array, wanted: Array, members: Array) -> Array:
        sizes = np.diff(self.candidate_starts)
        owners = np.repeat(np.arange(len(sizes)), sizes)
        return np.isin(sets.astype(np.int64) * MAX_COLUMNS + wanted, owners * MAX_COLUMNS + members)

    def only(self, labels: Any) -> Any:
        """The candidate sets that hold just these labels."""
        return labels + (1 + len(self._candidate_sets))

    def save(self) -> dict[str, Any]:
        return {
            "fields": [value for label in self.items for value in label],
            "columns": list(self._columns),
            "facets": _save_lists(self._sublabels),
            "menus": _save_lists(self._candidate_sets),
            "dictionary": self.dictionary.save(),
        }

    @classmethod
    def load(cls, noun: str, record: StoredFields) -> Labels:
        labels = cls(noun)
        fields, columns = record.strings("fields"), record.strings("columns")
        labels._columns = {name: column for column, name in enumerate(columns)}
        sublabels = _load_lists(record.record("facets"), labels.columns)
        record.check(len(fields) == FIELDS * len(sublabels), "labels and facets differ in number")
        record.check(max(len(sublabels), len(columns)) <= MAX_COLUMNS, "there are too many labels")
        for number, own in enumerate(sublabels):
            labels._append(tuple(fields[FIELDS * number : FIELDS * (number + 1)]), own)
        labels._candidate_sets = _load_lists(record.record("menus"), len(labels))
        labels.dictionary = Lookup.load(
            record.record("dictionary"), len(labels._candidate_sets) + 1
        )
        labels._index()
        return labels

    def _append(self, label: Label, sublabels: list[int]) -> None:
        self.numbers[label] = len(self.items)
        self.items.append(label)
        self._sublabels.append(sublabels)
        for known, value in zip(self.values, label, strict=True):
            known.setdefault(value, len(known))

    def _index(self) -> None:
        """Make the arrays that kernels read."""
        every = list(range(len(self)))
        self.fields = self.encode(self.items)
        self.sublabel_starts, self.sublabels = _flatten(self._sublabels)
        self.candidate_starts, self.candidates = _flatten(
            [every, *self._candidate_sets, *([n] for n in every)]
        )


def _flatten(lists: Sequence[Sequence[int]]) -> tuple[Array, Array]:
    starts = np.cumsum([0, *map(len, lists)], dtype=np.int64).astype(np.uint32)
    return starts, np.array([item for items in lists for item in items], np.uint16)


def _save_lists(lists: Sequence[Sequence[int]]) -> dict[str, bytes]:
    starts, items = _flatten(lists)
    return {"sizes": pack_array(np.diff(starts), np.uint16), "items": pack_array(items, np.uint16)}


def _load_lists(record: StoredFields, high: int) -> list[list[int]]:
    sizes = record.array("sizes", np.uint16, 1, MAX_COLUMNS + 1)
    items = record.array("items", np.uint16, 0, high, int(sizes.sum())).tolist()
    ends = np.cumsum(sizes).tolist()
    return [items[end - size : end] for end, size in zip(ends, sizes.tolist(), strict=True)]
