"""Many Docs as one table of token attributes, with the whitespace tokens hidden from models."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from spacy.tokens import Doc

from ...corpus.word_rows import has_multiwords, read_rows, word_tokens, write_rows
from ...engine.hashing import GOLDEN
from ...engine.jit.compiler import Array
from ...tasks.lexical.attributes import Words, spell
from ...tasks.lexical.labels import UNKNOWN, Label
from ...tasks.segmentation.alphabet import Alphabet
from ...tasks.sentences.paragraphs import INSIDE, START, Paragraphs
from ...tasks.sequence.tagger import Tags, untagged
from .layers import ATTRIBUTES, HEAD, MORPH, ORTH, SENT_START, SPACY, TAG, TAGS

WHITESPACE_TAGS = ("_SP", "SPACE", "_")  # As spaCy's own pipelines tag it.

_DECISIONS = np.array([UNKNOWN, START, INSIDE], np.int32)  # For the boundaries 0, 1 and -1.
_BOUNDARIES = np.array([-1, 1])  # For INSIDE and START.
_NO_BREAKS = np.zeros(0, bool)
_FEW = 48  # So few tokens are sooner spelled one by one than sorted into types.


class Batch:
    """Components fill in the table, and `write` copies what they changed to the Docs.

    A *token* is a row of the table. A *word* is a token that is not white space. A Doc's
    multiword token has a row for each of its words: see `doc_tokens`. With one short
    sentence the time goes into calling numpy, so the usual case, with no white space and no tags
    yet, has short cuts.

    table: (tokens, columns) spaCy's values, in the columns that `layers` names.
    boundaries: (tokens,) a view of the table: 1 where a sentence starts, -1 where none does, and
        0 where that is open.
    doc_starts: (docs + 1,) each Doc's first token, and the end of the last.
    is_word: (tokens,) a mask. word_tokens: (words,) the token of each word.
    type_forms: the distinct tokens' texts. word_types: (words,) each word's place among them.
    extras: for each component, whatever it has found that the table cannot hold.
    """

    def __init__(self, docs: Iterable[Doc]) -> None:
        self.docs = docs = list(docs)
        if len(docs) == 1:
            self.table = table = read_rows(docs[0], ATTRIBUTES)
            self.vocabs, self._starts = [docs[0].vocab], [0, len(table)]
            self.doc_starts = np.array(self._starts)
            self._firsts = self.doc_starts[: min(len(table), 1)]
        else:
            arrays = [read_rows(doc, ATTRIBUTES) for doc in docs]
            self.table = np.concatenate(arrays or [np.zeros((0, len(ATTRIBUTES)), np.uint64)])
            self.vocabs = list({doc.vocab: None for doc in docs})
            self._starts = [0, *accumulate(map(len, arrays))]
            self.doc_starts = np.array(self._starts)
            self._firsts = self.doc_starts[:-1][np.diff(self.doc_starts) > 0]
        self.boundaries = self.table.view(np.int64)[:, SENT_START]
        self.boundaries[self._firsts] = 1
        self.changed: set[int] = set()
        self.extras: dict[object, Any] = {}
        self.is_split = False  # Whether a splitter has settled all the boundaries.
        self._find_words()
        self._alphabet: Alphabet | None = None
        self._words: Words | None = None
        self._sentences: Words | None = None
        self._tagged: tuple[Sequence[Label], Array] | None = None

    def _find_words(self) -> None:
        keys = self.table[:, ORTH]
        self.word_tokens = self._types = np.arange(len(keys))
        if len(keys) > _FEW:
            keys, self._types = np.unique(keys, return_inverse=True)
        self.type_forms, self.word_types = self.strings(keys), self._types
        self.has_whitespace = any(map(str.isspace, self.type_forms))
        self._spaces = self.table[:, SPACY].astype(bool)
        # At each Doc's end, whatever Doc comes next.
        self._spaces[self._firsts - 1 if len(self.docs) > 1 else slice(-1, None)] = True
        if self.has_whitespace:
            self._spaces[:-1] |= ~self.is_word[1:]
            self.word_tokens = np.flatnonzero(self.is_word)
            self.word_types, self._spaces = self._types[self.is_word], self._spaces[self.is_word]

    @cached_property
    def is_word(self) -> Array:
        return ~np.fromiter(map(str.isspace, self.type_forms), bool).take(self._types)

    def write(self, docs: Iterable[Doc], columns: Iterable[int]) -> None:
        """Copy these columns, as far as they were changed, to the Docs."""
        chosen = self.changed.intersection(columns)
        if HEAD in chosen:
            chosen.discard(SENT_START)  # spaCy derives the boundaries from the heads.
        if chosen:
            order = sorted(chosen)
            names, values = [ATTRIBUTES[column] for column in order], self.table.take(order, 1)
            for doc, (first, end) in zip(docs, pairwise(self._starts), strict=True):
                if end > first:
                    write_rows(doc, names, values[first:end])

    def doc_tokens(self) -> Array | None:
        """(tokens,) the Docs' token that each row is in, counted through them; None if its own."""
        if not any(map(has_multiwords, self.docs)):
            return None
        firsts = accumulate(map(len, self.docs), initial=0)
        return np.concatenate([word_tokens(d) + n for d, n in zip(self.docs, firsts, strict=False)])

    # Strings.

    def strings(self, keys: Array) -> list[str]:
        """The strings that these values of the table stand for."""
        if len(self.vocabs) == 1:
            return list(map(self.vocabs[0].strings.__getitem__, keys.tolist()))
        stores = [vocab.strings for vocab in self.vocabs]
        return [next(store[key] for store in stores if key in store) for key in keys.tolist()]

    def keys(self, strings: Sequence[str]) -> Array:
        """The table's values for these strings, which are added to the Docs' vocab."""
        keys: list[int] = []
        for vocab in self.vocabs:
            keys = list(map(vocab.strings.add, strings))
        return np.array(keys, np.uint64)

    # Words and sentences.

    def read_through(self, alphabet: Alphabet | None) -> None:
        """Let models see each word as this alphabet simplifies it."""
        if alphabet is not self._alphabet:
            self._alphabet, self._words, self._sentences = alphabet, None, None

    def forms(self) -> list[str]:
        """The words as they are written."""
        return list(map(self.type_forms.__getitem__, self.word_types.tolist()))

    def read_forms(self) -> list[str]:
        """The distinct tokens' texts, as models read them."""
        forms = self.type_forms
        return list(map(self._alphabet.simplify, forms)) if self._alphabet else forms

    def paragraphs(self) -> Paragraphs:
        """The words of each Doc, with what is known of its sentences and its lines."""
        known, breaks = _DECISIONS.take(self.boundaries, mode="wrap"), _NO_BREAKS
        if self.has_whitespace:
            lines = np.zeros(len(self.table), int)
            blanks = self._types[~self.is_word].tolist()
            lines[~self.is_word] = [_line_ends(self.type_forms[blank]) for blank in blanks]
            known, breaks = known[self.word_tokens], self._after(lines > 0)
            known[self._after(lines > 1) & (known == UNKNOWN)] = START
            known[self._after((self.boundaries == 1) & ~self.is_word)] = START
        return Paragraphs(self._grouped(self._firsts), known, breaks)

    def sentences(self) -> Words:
        """The words of each sentence that has any. An open boundary counts as none."""
        if self._sentences is None:
            self._sentences = self._grouped((self.boundaries == 1).nonzero()[0])
        return self._sentences

    def has_open_boundaries(self) -> bool:
        return not self.is_split and int(np.count_nonzero(self.boundaries)) < len(self.table)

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
        self.is_split, self._sentences = True, None

    def _grouped(self, first_tokens: Array) -> Words:
        """All groupings are of one `Words`, so that models share what they work out from it."""
        starts = np.concatenate((first_tokens, self.doc_starts[-1:]))
        if self.has_whitespace:
            starts = np.unique(np.searchsorted(self.word_tokens, starts))
        if self._words is None:
            types = spell(self.read_forms())
            self._words = Words(types, self.word_types, self._spaces, starts, [])
            return self._words
        return Words(*self._words[:3], starts, self._words.memo)

    def _after(self, marked: Array) -> Array:
        """For each word, whether a marked token stands between it and the word before."""
        return np.diff(np.cumsum(marked)[self.word_tokens], prepend=0) > 0

    # Tags, and other columns with a value for each word.

    def tags(self) -> Tags:
        """What each word has of a tag, a part of speech and morphology."""
        tags = self.table[:, TAG : MORPH + 1]
        if not np.count_nonzero(tags):
            return untagged(len(self.word_tokens))
        tag, pos, morph = tags[self.word_tokens].T
        combined = (tag * GOLDEN + morph) * GOLDEN + pos
        _, firsts, ids = np.unique(combined, return_index=True, return_inverse=True)
        fields = (self.strings(column[firsts]) for column in (tag, pos, morph))
        return Tags(list(zip(*fields, strict=True)), ids)

    def complete(self, column: int, keys: Array, whitespace: str) -> None:
        """Give each word its key, and white space this string, unless they have a value."""
        values = keys
        if self.has_whitespace:
            values = self.keys([whitespace]).repeat(len(self.table))
            values[self.word_tokens] = keys
        current = self.table[:, column]
        missing = (current == 0) & (values != 0)
        if missing.any():
            np.copyto(current, values, where=missing)
            self.changed.add(column)

    def complete_tags(self, labels: Sequence[Label], keys: Array, numbers: Array) -> None:
        """Give each word the fields that it lacks of its label, which is `labels[number]`.

        keys: (labels, 3) the table's values for the labels' fields.
        """
        keys = keys.take(numbers, 0)
        tags = self.table[:, TAG : MORPH + 1]
        was_tagged = np.count_nonzero(tags)
        if self.has_whitespace or was_tagged:
            for field, column in enumerate(TAGS.columns):
                is_used = any(label[field] for label in labels)
                self.complete(column, keys[:, field], WHITESPACE_TAGS[field] * is_used)
        else:
            tags[:] = keys
            self.changed.update(TAGS.columns)
        self._tagged = None if was_tagged else (labels, numbers)

    def recall_tags(self, labels: Sequence[Label]) -> Array | None:
        """Each word's number among these labels, if all the batch's tags were taken from them."""
        if self._tagged is None:
            return None
        given, numbers = self._tagged
        if given is not labels:  # A loaded component has its own copy of the tagger.
            used = numbers.tolist() if len(numbers) < len(labels) else range(len(labels))
            if len(given) != len(labels) or any(given[n] != labels[n] for n in used):
                return None
        return numbers


def _line_ends(whitespace: str) -> int:
    return len((whitespace + ".").splitlines()) - 1
