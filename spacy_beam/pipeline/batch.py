"""Many Docs as one table of token attributes, with the whitespace tokens hidden from models."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np
from spacy import attrs
from spacy.tokens import Doc

from ..engine.compiler import Array
from ..engine.hashing import GOLDEN
from ..tasks.labels import UNKNOWN, Label
from ..tasks.segmentation.alphabet import Alphabet
from ..tasks.senter import INSIDE, START
from ..tasks.tagger import Tags, untagged
from ..tasks.words import Words, spell

_ATTRIBUTES: list[Any] = [attrs.ORTH, attrs.SPACY, attrs.SENT_START, attrs.TAG, attrs.POS]
_ATTRIBUTES += [attrs.MORPH, attrs.HEAD, attrs.DEP]
ORTH, SPACY, SENT_START, TAG, POS, MORPH, HEAD, DEP = range(len(_ATTRIBUTES))
TAG_COLUMNS = (TAG, POS, MORPH)
WHITESPACE_TAGS = ("_SP", "SPACE", "_")  # As spaCy's own pipelines tag it.


class _Types:
    """A batch's distinct tokens. The latest are kept, because the next component sees the same."""

    _latest: ClassVar[_Types | None] = None

    def __init__(self, batch: Batch) -> None:
        self.keys = batch.table[:, ORTH].copy()
        distinct, self.ids = np.unique(self.keys, return_inverse=True)
        self.forms = batch.strings(distinct)
        self.is_word = ~np.fromiter(map(str.isspace, self.forms), bool, len(distinct))[self.ids]

    @classmethod
    def of(cls, batch: Batch) -> _Types:
        types = cls._latest
        if types is None or not np.array_equal(types.keys, batch.table[:, ORTH]):
            types = cls._latest = cls(batch)
        return types

    @cached_property
    def columns(self) -> Array:
        return spell(self.forms)


class Batch:
    """Components fill in the table, and `write` copies what they changed to the Docs.

    A *token* is a row of the table. A *word* is a token that is not white space.
    """

    def __init__(self, docs: Iterable[Doc]) -> None:
        self.docs = list(docs)
        arrays = [doc.to_array(_ATTRIBUTES) for doc in self.docs if len(doc)]
        self.table = np.concatenate(arrays or [np.zeros((0, len(_ATTRIBUTES)), np.uint64)])
        self.doc_starts = np.cumsum([0, *map(len, self.docs)])
        self.changed: set[int] = set()
        self._alphabet: Alphabet | None = None
        self._vocabs = list({id(doc.vocab): doc.vocab for doc in self.docs}.values())

        self._types = _Types.of(self)
        self._type, self._forms = self._types.ids, self._types.forms
        self.is_word = self._types.is_word
        self.word_tokens = np.flatnonzero(self.is_word)
        self.has_whitespace = len(self.word_tokens) < len(self.table)

        # 1 where a sentence starts, -1 where none does, and 0 where that is open.
        self.boundaries = self.table[:, SENT_START].view(np.int64)
        self._firsts = self.doc_starts[:-1][self.doc_starts[:-1] < self.doc_starts[1:]]
        self.boundaries[self._firsts] = 1

    def strings(self, keys: Array) -> list[str]:
        if len(self._vocabs) == 1:
            return list(map(self._vocabs[0].strings.__getitem__, keys.tolist()))
        stores = [vocab.strings for vocab in self._vocabs]
        return [next(store[key] for store in stores if key in store) for key in keys.tolist()]

    def intern(self, names: Sequence[str], numbers: Array) -> Array:
        """The keys of `names[numbers]`, which are added to the Docs' vocab."""
        keys = np.zeros(len(names), np.uint64)
        used = np.bincount(numbers).nonzero()[0].tolist()
        for vocab in self._vocabs:
            keys[used] = [vocab.strings.add(names[number]) for number in used]
        return keys[numbers]

    def read_through(self, alphabet: Alphabet | None) -> None:
        """Let models see each word as this alphabet simplifies it."""
        if alphabet is not self._alphabet:
            self._alphabet = alphabet
            self.__dict__.pop("_words", None)

    def forms(self) -> list[str]:
        """The words as they are written."""
        return list(map(self._forms.__getitem__, self._type[self.word_tokens].tolist()))

    def paragraphs(self) -> tuple[Words, Array]:
        """The words of each Doc; and for each word, START, INSIDE or UNKNOWN."""
        own = self.boundaries[self.word_tokens]
        known = np.where(own == 0, UNKNOWN, np.where(own == 1, START, INSIDE)).astype(np.int32)
        if self.has_whitespace:
            blank_line = np.array([_line_breaks(form) > 1 for form in self._forms])[self._type]
            known[self._after(blank_line & ~self.is_word) & (own == 0)] = START
            known[self._after((self.boundaries == 1) & ~self.is_word)] = START
        return self._grouped(self._firsts), known

    def set_boundaries(self, decisions: Array) -> None:
        """Settle the open boundaries, given START or INSIDE for each word."""
        starts = decisions == START
        if self.has_whitespace:  # A sentence that began on white space has begun.
            starts &= ~self._after((self.boundaries == 1) & ~self.is_word)
        settled = np.full(len(self.table), -1)
        settled[self.word_tokens[starts]] = 1
        np.copyto(self.boundaries, settled, where=self.boundaries == 0)
        self.changed.add(SENT_START)

    def sentences(self) -> Words:
        """The words of each sentence that has any. An open boundary counts as none."""
        return self._grouped(np.flatnonzero(self.boundaries == 1))

    def tags(self) -> Tags:
        """What each word has of a tag, a part of speech and morphology."""
        tag, pos, morph = (self.table[:, column][self.word_tokens] for column in TAG_COLUMNS)
        combined = (tag * GOLDEN + morph) * GOLDEN + pos
        if not combined.any():
            return untagged(len(combined))
        _, firsts, ids = np.unique(combined, return_index=True, return_inverse=True)
        fields = (self.strings(column[firsts]) for column in (tag, pos, morph))
        return Tags(list(zip(*fields, strict=True)), ids)

    def complete(self, column: int, keys: Array, whitespace: str) -> None:
        """Give each word its key, and white space this string, unless they have a value."""
        values = keys
        if self.has_whitespace:
            values = np.repeat(self.intern([whitespace], np.zeros(1, int)), len(self.table))
            values[self.word_tokens] = keys
        current = self.table[:, column]
        missing = (current == 0) & (values != 0)
        if missing.any():
            np.copyto(current, values, where=missing)
            self.changed.add(column)

    def complete_tags(self, items: Sequence[Label], labels: Array) -> None:
        """Give each word the fields of its label that it lacks."""
        if not self.table[:, TAG_COLUMNS].all():
            fields = zip(TAG_COLUMNS, zip(*items, strict=True), WHITESPACE_TAGS, strict=True)
            for column, names, whitespace in fields:
                self.complete(column, self.intern(names, labels), whitespace * any(names))

    def write(self, docs: Iterable[Doc], columns: Iterable[int]) -> None:
        """Copy these columns, as far as they were changed, to the Docs."""
        chosen = sorted(self.changed.intersection(columns))
        if chosen:
            names, values = [_ATTRIBUTES[column] for column in chosen], self.table[:, chosen]
            for doc, (first, end) in zip(docs, pairwise(self.doc_starts.tolist()), strict=True):
                if end > first:
                    doc.from_array(names, values[first:end])  # type: ignore[arg-type]

    @cached_property
    def _words(self) -> tuple[Array, Array, Array]:
        spaces = self.table[:, SPACY] != 0
        spaces[:-1] |= ~self.is_word[1:]
        spaces[self.doc_starts[1:][self.doc_starts[1:] > 0] - 1] = True  # Whatever Doc comes next.
        if self._alphabet:
            columns = spell(list(map(self._alphabet.simplify, self._forms)))
        else:
            columns = self._types.columns
        return columns, self._type[self.word_tokens], spaces[self.word_tokens]

    def _grouped(self, first_tokens: Array) -> Words:
        starts = np.append(first_tokens, len(self.table))
        if self.has_whitespace:
            starts = np.unique(np.searchsorted(self.word_tokens, starts))
        return Words(*self._words, starts)

    def _after(self, marked: Array) -> Array:
        """For each word, whether a marked token stands between it and the word before."""
        return np.diff(np.cumsum(marked)[self.word_tokens], prepend=0) > 0


def tag_names(labels: Iterable[Label]) -> tuple[str, ...]:
    """The tags; or the parts of speech, if the treebank had no other tags."""
    return tuple(sorted({tag or pos for tag, pos, _ in labels} - {""}))


def _line_breaks(text: str) -> int:
    return len((text + ".").splitlines()) - 1
