"""Many Docs as one table of token attributes, with the whitespace tokens hidden from models."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from spacy import attrs
from spacy.tokens import Doc

from ..engine.hashing import GOLDEN
from ..engine.jit.compiler import Array
from ..tasks.lexical.attributes import Words
from ..tasks.lexical.labels import UNKNOWN, Label
from ..tasks.segmentation.alphabet import Alphabet
from ..tasks.sequence.senter import INSIDE, START
from ..tasks.sequence.tagger import Tags, untagged
from .layout import Layout
from .strings import intern, look_up

_ATTRIBUTES: list[Any] = [attrs.ORTH, attrs.SPACY, attrs.SENT_START, attrs.TAG, attrs.POS]
_ATTRIBUTES += [attrs.MORPH, attrs.HEAD, attrs.DEP]
ORTH, SPACY, SENT_START, TAG, POS, MORPH, HEAD, DEP = range(len(_ATTRIBUTES))
TAG_COLUMNS = (TAG, POS, MORPH)
WHITESPACE_TAGS = ("_SP", "SPACE", "_")  # As spaCy's own pipelines tag it.

_DECISIONS = np.array([UNKNOWN, START, INSIDE], np.int32)  # For the boundaries 0, 1 and -1.
_BOUNDARIES = np.array([-1, 1])  # For INSIDE and START.


class Batch:
    """Components fill in the table, and `write` copies what they changed to the Docs.

    A *token* is a row of the table. A *word* is a token that is not white space.

    With one short sentence, the time goes into calling numpy. So the usual case, with no white
    space and no tags yet, has short cuts.
    """

    silver: Any = None  # Where some of the `docs` are from, if this is a `lessons.Lesson`.

    def __init__(self, docs: Iterable[Doc]) -> None:
        self.docs = docs = list(docs)
        if len(docs) == 1:
            self.table = docs[0].to_array(_ATTRIBUTES)
            self._vocabs, self._starts = [docs[0].vocab], [0, len(self.table)]
        else:
            arrays = [doc.to_array(_ATTRIBUTES) for doc in docs]
            self.table = np.concatenate(arrays or [np.zeros((0, len(_ATTRIBUTES)), np.uint64)])
            self._vocabs = list({doc.vocab: None for doc in docs})
            self._starts = [0, *accumulate(map(len, arrays))]
        self.changed: set[int] = set()
        self._alphabet: Alphabet | None = None
        self._layout = layout = Layout.of(self.table[:, :SENT_START], self._starts, self._vocabs)
        self.doc_starts, self.has_whitespace = layout.doc_starts, layout.has_whitespace
        self.is_word, self.word_tokens = layout.is_word, layout.word_tokens
        # 1 where a sentence starts, -1 where none does, and 0 where that is open.
        self.boundaries = self.table[:, SENT_START].view(np.int64)
        self.boundaries[layout.firsts] = 1

    def strings(self, keys: Array) -> list[str]:
        return look_up(self._vocabs, keys)

    def intern(self, names: Sequence[str], numbers: Array) -> Array:
        """The keys of `names[numbers]`, which are added to the Docs' vocab."""
        return intern(self._vocabs, tuple(names)).take(numbers)

    def read_through(self, alphabet: Alphabet | None) -> None:
        """Let models see each word as this alphabet simplifies it."""
        self._alphabet = alphabet

    def forms(self) -> list[str]:
        """The words as they are written."""
        return list(map(self._layout.forms.__getitem__, self._layout.word_types.tolist()))

    def paragraphs(self) -> tuple[Words, Array]:
        """The words of each Doc; and for each word, START, INSIDE or UNKNOWN."""
        known = _DECISIONS.take(self.boundaries, mode="wrap")
        if self.has_whitespace:
            known = known[self.word_tokens]
            known[self._after(self._layout.is_blank_line()) & (known == UNKNOWN)] = START
            known[self._after((self.boundaries == 1) & ~self.is_word)] = START
        return self._grouped(self._layout.firsts), known

    def set_boundaries(self, decisions: Array) -> None:
        """Settle the open boundaries, given START or INSIDE for each word."""
        if self.has_whitespace:  # A sentence that began on white space has begun.
            starts = (decisions == START) & ~self._after((self.boundaries == 1) & ~self.is_word)
            settled = np.full(len(self.table), -1)
            settled[self.word_tokens[starts]] = 1
            np.copyto(self.boundaries, settled, where=self.boundaries == 0)
        else:
            self.boundaries[:] = _BOUNDARIES.take(decisions)
        self.changed.add(SENT_START)

    def has_open_boundaries(self) -> bool:
        return int(np.count_nonzero(self.boundaries)) < len(self.table)

    def sentences(self) -> Words:
        """The words of each sentence that has any. An open boundary counts as none."""
        return self._grouped((self.boundaries == 1).nonzero()[0])

    def tags(self) -> Tags:
        """What each word has of a tag, a part of speech and morphology."""
        if not np.count_nonzero(self._tags):
            return untagged(len(self.word_tokens))
        tag, pos, morph = self._tags[self.word_tokens].T
        combined = (tag * GOLDEN + morph) * GOLDEN + pos
        _, firsts, ids = np.unique(combined, return_index=True, return_inverse=True)
        fields = (self.strings(column[firsts]) for column in (tag, pos, morph))
        return Tags(list(zip(*fields, strict=True)), ids)

    def complete(self, column: int, keys: Array, whitespace: str) -> None:
        """Give each word its key, and white space this string, unless they have a value."""
        values = keys
        if self.has_whitespace:
            values = self.intern([whitespace], np.zeros(len(self.table), int))
            values[self.word_tokens] = keys
        current = self.table[:, column]
        missing = (current == 0) & (values != 0)
        if missing.any():
            np.copyto(current, values, where=missing)
            self.changed.add(column)

    def complete_tags(self, items: Sequence[Label], labels: Array) -> None:
        """Give each word the fields of its label that it lacks."""
        keys, tags = intern(self._vocabs, items), self._tags
        was_untagged = not np.count_nonzero(tags)
        if was_untagged and not self.has_whitespace:
            tags[:] = keys.take(labels, axis=0)
            self.changed.update(TAG_COLUMNS)
        else:
            for column, own, whitespace in zip(TAG_COLUMNS, keys.T, WHITESPACE_TAGS, strict=True):
                self.complete(column, own[labels], whitespace if own.any() else "")
        if was_untagged:
            self._layout.tagged = items, tags.tobytes(), labels

    def recall_tags(self, items: Sequence[Label]) -> Array | None:
        """Each word's label, if an earlier component took the tags from these same labels."""
        tagged = self._layout.tagged
        is_same = tagged and tagged[0] is items and tagged[1] == self._tags.tobytes()
        return tagged[2] if is_same else None

    def write(self, docs: Iterable[Doc], columns: Iterable[int]) -> None:
        """Copy these columns, as far as they were changed, to the Docs."""
        if chosen := sorted(self.changed.intersection(columns)):
            names, values = [_ATTRIBUTES[column] for column in chosen], self.table.take(chosen, 1)
            for doc, (first, end) in zip(docs, pairwise(self._starts), strict=True):
                if end > first:
                    doc.from_array(names, values[first:end])  # type: ignore[arg-type]

    @property
    def _tags(self) -> Array:
        return self.table[:, TAG : MORPH + 1]

    def _grouped(self, first_tokens: Array) -> Words:
        layout = self._layout
        starts = np.concatenate((first_tokens, self.doc_starts[-1:]))
        if self.has_whitespace:
            starts = np.unique(np.searchsorted(self.word_tokens, starts))
        return Words(layout.columns(self._alphabet), layout.word_types, layout.spaces, starts)

    def _after(self, marked: Array) -> Array:
        """For each word, whether a marked token stands between it and the word before."""
        return np.diff(np.cumsum(marked)[self.word_tokens], prepend=0) > 0


def tag_names(labels: Iterable[Label]) -> tuple[str, ...]:
    """The tags; or the parts of speech, if the treebank had no other tags."""
    return tuple(sorted({tag or pos for tag, pos, _ in labels} - {""}))
