"""What a treebank says of each token: its *readings*, the words that it stands for, with counts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ...engine.weights.storage import StoredFields, pack_array
from .rules import BREAK, WHOLE, Affixes, Edit, Rule, find_rule, fold_case

FREQUENT = 5  # A token that was seen so often has no readings but those that it was seen with.


class Readings:
    """Tokens and words are in lower case, and a reading is words with BREAKs between them."""

    def __init__(
        self,
        counts: dict[str, dict[str, int]],
        classes: dict[str, int],
        affixes: Affixes | None = None,
    ) -> None:
        self.counts = counts  # For each token, how often it has each reading.
        self.classes = classes  # For each word, its commonest part of speech.
        self.frequencies: Counter[str] = Counter()  # Of words.
        for own in counts.values():
            for reading, count in own.items():
                for word in reading.split(BREAK):
                    self.frequencies[word] += count
        self._rules: dict[tuple[str, str], Rule] = {}
        several = ((t, each) for t, own in counts.items() for each in own if each != t)
        self.affixes = affixes or Affixes.of((t, self.rule(t, each)) for t, each in several)

    @classmethod
    def of(
        cls, tokens: Sequence[str], readings: Sequence[str], tagged: Iterable[tuple[str, int]]
    ) -> Readings:
        """From each token and its reading, and each word and its class. Empty if all are plain."""
        counts: dict[str, dict[str, int]] = {}
        if not any(BREAK in reading for reading in readings):
            return cls(counts, {})
        for (token, reading), count in Counter(zip(tokens, readings, strict=True)).items():
            counts.setdefault(token, {})[reading] = count
        pairs = Counter((fold_case(word), kind) for word, kind in tagged)
        return cls(counts, dict(pair for pair, _ in reversed(pairs.most_common())))

    def add(self, token: str, reading: str) -> None:
        """Allow a reading that further training brings."""
        self.counts.setdefault(token, {}).setdefault(reading, 1)

    def rule(self, token: str, reading: str) -> Rule:
        """For a reading that the token was seen with."""
        if reading == token:
            return WHOLE
        if (token, reading) not in self._rules:
            self._rules[token, reading] = find_rule(token, reading, self.frequencies.__getitem__)
        return self._rules[token, reading]

    def candidates(self, token: str, as_new: bool = False) -> dict[str, Rule]:
        """The readings to choose from, each with its rule."""
        seen = self.counts.get(token, {})
        found = {reading: self.rule(token, reading) for reading in seen}
        if as_new or sum(seen.values()) < FREQUENT:
            found = {token: WHOLE} | found
            for rule in self.affixes.matching(token):
                found.setdefault(rule.apply(token), rule)
        return found

    def edge_classes(self, token: str) -> tuple[int, int]:
        """Those of the first and the last word of the token's commonest reading."""
        seen = self.counts.get(token)
        words = max(seen, key=seen.__getitem__).split(BREAK) if seen else [token]
        return self.classes.get(words[0], 0), self.classes.get(words[-1], 0)

    def save(self) -> dict[str, Any]:
        rows = [(t, each, n) for t, own in self.counts.items() for each, n in own.items()]
        return {
            "tokens": [token for token, _, _ in rows],
            "readings": ["" if reading == token else reading for token, reading, _ in rows],
            "counts": pack_array(np.array([count for _, _, count in rows]), np.int32),
            "words": list(self.classes),
            "classes": pack_array(np.array([*self.classes.values()]), np.int32),
            "befores": [field for edit in self.affixes.befores for field in edit],
            "afters": [field for edit in self.affixes.afters for field in edit],
        }

    @classmethod
    def load(cls, record: StoredFields) -> Readings:
        tokens, readings, words = map(record.strings, ("tokens", "readings", "words"))
        record.check(len(tokens) == len(readings), "tokens and readings differ in number")
        numbers = record.array("counts", np.int32, 1, 1 << 31, len(tokens)).tolist()
        counts: dict[str, dict[str, int]] = {}
        for token, reading, count in zip(tokens, readings, numbers, strict=True):
            record.check(all((reading or token).split(BREAK)), "a word is empty")
            counts.setdefault(token, {})[reading or token] = count
        classes = record.array("classes", np.int32, 0, 1 << 16, len(words)).tolist()
        affixes = Affixes(_load_edits(record, "befores"), _load_edits(record, "afters"))
        return cls(counts, dict(zip(words, classes, strict=True)), affixes)


def _load_edits(record: StoredFields, name: str) -> list[Edit]:
    fields = record.strings(name)
    record.check(len(fields) % 3 == 0, "an edit is cut short")
    return [Edit(*fields[first : first + 3]) for first in range(0, len(fields), 3)]
