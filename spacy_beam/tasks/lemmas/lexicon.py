"""The words that the lemmatizer remembers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ...engine.hashing import hash_name
from ...engine.jit.compiler import Array
from ...engine.weights.storage import StoredFields, pack_array
from ..lexical.labels import FIELDS, Label
from .edits import (
    CASINGS,
    COPY,
    MAX_LENGTH,
    Edit,
    Spellings,
    derive,
    is_sound,
    learnable,
    lowered,
    rewrite,
)
from .evidence import (
    ENDING,
    ENDING_LENGTH,
    IRREGULAR,
    LISTED_LEMMA,
    POS,
    ContextCounts,
    Observations,
    entry_keys,
    listed_keys,
)

Analysis = tuple[str, Label, str]  # A form, its label and its lemma.
# For each part of speech, its lemmas, each with those of its forms that no rule would find.
Dictionary = Mapping[str, Mapping[str, Sequence[str]]]


def hash_labels(labels: Iterable[Label]) -> Array:
    """(labels, 4): the columns TAG, POS, MORPH and LABEL."""
    return np.frombuffer(bytearray().join(map(_hash_label, labels)), np.int32).reshape(-1, 4)


@lru_cache(maxsize=8192)
def _hash_label(label: Label) -> bytes:
    tag, pos, morph = label
    names = tag, pos or tag, morph, " ".join(label)
    return np.array([hash_name(name, 31) for name in names], np.int32).tobytes()


class Lexicon:
    """How often each *entry*, a form with a label and a script, was seen; and a dictionary."""

    def __init__(self) -> None:
        self.edits: dict[Edit, int] = {COPY: 0}
        self.counts: Counter[tuple[str, Label, int]] = Counter()
        self._listed = np.zeros((0, 2), np.int32)  # The dictionary's keys, each with a script.
        self._evidence: ContextCounts | None = None

    @property
    def evidence(self) -> ContextCounts:
        if self._evidence is None:
            self._evidence = self.observe().count(np.array([*self.counts.values()], np.int64))
        return self._evidence

    def add(self, analyses: Iterable[Analysis]) -> Array:
        """Count the analyses, and return the number of each one's entry; -1 if it can have none."""
        analyses = list(analyses)
        entries = {}
        for (form, label, lemma), count in Counter(analyses).items():
            if learnable(form, lemma):
                entry = entries[form, label, lemma] = form, label, self._script(form, lemma)
                self.counts[entry] += count
        self._evidence = None
        numbers = {entry: number for number, entry in enumerate(self.counts)}
        own = {analysis: numbers[entry] for analysis, entry in entries.items()}
        return np.array([own.get(analysis, -1) for analysis in analyses], np.int64)

    def consult(self, dictionary: Dictionary) -> None:
        """Keep a dictionary, by hash, as evidence whose worth the model learns."""
        listed = [self._listed]
        for pos, lemmas in dictionary.items():
            pairs = [(form, lemma) for lemma, forms in lemmas.items() for form in forms]
            pairs = [pair for pair in pairs if learnable(*pair)]
            scripts = lowered(np.array([self._script(*pair) for pair in pairs], np.int32))
            nothing = np.zeros(len(lemmas), np.int32)
            for context, words, values in (
                (LISTED_LEMMA, list(lemmas), nothing),
                (ENDING, [lemma[-ENDING_LENGTH:] for lemma in lemmas], nothing),
                (IRREGULAR, [form for form, _ in pairs], scripts),
            ):
                tags = hash_labels([("", pos, "")])[:, POS].repeat(len(words))
                keys = listed_keys(context, Spellings.of(words), tags)
                listed.append(np.column_stack([keys, values]))
        self._listed, self._evidence = np.unique(np.concatenate(listed), axis=0), None

    def apply(self, script: int, form: str) -> str:
        """What a script makes of one form; nothing if it does not fit."""
        lemma = np.empty(len(form) + MAX_LENGTH, np.int32)
        length = rewrite(self.evidence.patterns, script, Spellings.of([form]).codes, lemma)
        return "".join(map(chr, lemma[:length]))

    def observe(self) -> Observations:
        """What the entries say, in the order of `counts`."""
        forms, labels, scripts = self._columns()
        patterns = self._patterns()
        keys = entry_keys(Spellings.of(forms), hash_labels(labels), scripts, patterns)
        return Observations(keys, scripts, patterns, self._listed)

    def save(self) -> dict[str, Any]:
        forms, labels, scripts = self._columns()
        distinct = {label: number for number, label in enumerate(dict.fromkeys(labels))}
        counts = np.minimum([*self.counts.values()], 1 << 30)
        return {
            "patterns": self._patterns().save(),
            "fields": [field for label in distinct for field in label],
            "forms": Spellings.of(forms).save(),
            "labels": pack_array(np.array([distinct[label] for label in labels]), np.int32),
            "scripts": pack_array(scripts, np.int32),
            "counts": pack_array(counts, np.int32),
            "listed_steps": pack_array(np.diff(self._listed[:, 0], prepend=0), np.int32),
            "listed_scripts": pack_array(self._listed[:, 1], np.int32),
        }

    @classmethod
    def load(cls, record: StoredFields) -> Lexicon:
        lexicon = cls()
        edits = _in_groups(Spellings.load(record.record("patterns")).strings(), 2)
        lexicon.edits = {edit: number for number, edit in enumerate(edits)}
        are_sound = edits[:1] == [COPY] and all(map(is_sound, edits))
        record.check(are_sound and len(lexicon.edits) == len(edits), "an edit is malformed")
        distinct = _in_groups(record.strings("fields"), FIELDS)
        forms = Spellings.load(record.record("forms")).strings()
        labels, scripts, counts = (
            record.array(name, np.int32, 0, high, len(forms)).tolist()
            for name, high in (
                ("labels", len(distinct)),
                ("scripts", CASINGS * len(edits)),
                ("counts", 1 << 31),
            )
        )
        entries = zip(forms, map(distinct.__getitem__, labels), scripts, strict=True)
        lexicon.counts = Counter(dict(zip(entries, counts, strict=True)))
        keys = np.cumsum(record.array("listed_steps", np.int32, 0, 1 << 31), dtype=np.int64)
        record.check(np.all(keys < 1 << 31), "a key of the dictionary is out of range")
        values = record.array("listed_scripts", np.int32, 0, CASINGS * len(edits), len(keys))
        lexicon._listed = np.column_stack([keys.astype(np.int32), values])
        return lexicon

    def _script(self, form: str, lemma: str) -> int:
        edit, casing = derive(form, lemma)
        return self.edits.setdefault(edit, len(self.edits)) * CASINGS + casing

    def _patterns(self) -> Spellings:
        return Spellings.of([pattern for edit in self.edits for pattern in edit])

    def _columns(self) -> tuple[Sequence[str], Sequence[Label], Array]:
        forms, labels, scripts = zip(*self.counts, strict=True) if self.counts else ((), (), ())
        return forms, labels, np.array(scripts, np.int32)


def _in_groups(strings: Sequence[str], size: int) -> list[Any]:
    return list(zip(*(strings[first::size] for first in range(size)), strict=False))
