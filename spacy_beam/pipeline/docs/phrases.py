"""Between the constituent parser and a batch: the tags it reads, and the trees it gives."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from spacy.strings import get_string_id
from spacy.tokens import Doc

from ...engine.jit.compiler import Array
from ...tasks.constituency.derivations import END, HEAD, LABEL, START, Phrases
from ...tasks.constituency.parser import Parses
from ...tasks.lexical.attributes import Words
from ...tasks.lexical.labels import UNKNOWN, Label, tag_name
from ...tasks.sequence.tagger import Tags
from ...trees.n_best import RankedTree, forget_n_best, set_n_best
from ...trees.spans import set_phrases
from ...trees.tree import TOP
from .batch import WHITESPACE_TAGS, Batch
from .layers import TAG

# A Doc's tags are from another set if more than this share of them are unknown, of several kinds.
_FOREIGN_SHARE = 0.1


class FoundTrees(NamedTuple):
    """What the parser found in a batch."""

    parses: Parses | None = None  # None if it has no words.
    kept: Array | None = None  # (spans, 2) the first and end word of those that must be phrases.
    other_tags: Mapping[int, str] = {}  # A token, and the tag that it has only in its tree.

    def write(self, docs: list[Doc], batch: Batch) -> None:
        nothing = Phrases([], np.zeros((0, 4), np.int64))
        names, rows = self._shown(self.parses.best(), batch) if self.parses else nothing
        tokens, other_tags = batch.word_tokens, self.other_tags
        if (shared := batch.doc_tokens()) is not None:
            tokens = shared[tokens]
            other_tags = {shared.item(row): tag for row, tag in other_tags.items()}
            rows = rows[_keep_tokens_whole(rows, tokens)]
        if batch.has_whitespace or shared is not None:
            rows[:, END] -= 1  # Whitespace after a phrase's last word stays outside it.
            rows[:, START:] = tokens[rows[:, START:]]
            rows[:, END] += 1
        set_phrases(docs, names, rows, other_tags)
        if self.parses and len(self.parses.analyses.moves) > 1:
            self._write_n_best(docs, batch, self.parses, tokens)

    def _write_n_best(self, docs: list[Doc], batch: Batch, parses: Parses, tokens: Array) -> None:
        """tokens: (words,) the token of each, counted through the Docs."""
        for doc in docs:
            forget_n_best(doc)
        firsts, lasts = tokens[[parses.starts[:-1], parses.starts[1:] - 1]]
        doc_starts = np.cumsum([0, *map(len, docs)])
        owners = np.searchsorted(doc_starts, firsts, "right") - 1
        firsts, lasts = firsts - doc_starts[owners], lasts - doc_starts[owners]
        is_first = np.diff(tokens, prepend=-1) > 0
        for sentence, first in enumerate(parses.starts[:-1].tolist()):
            rivals: dict[bytes, RankedTree] = {}
            for score, phrases in parses.ranked(sentence):
                names, rows = self._shown(phrases, batch, first)
                if not (own := is_first[first : parses.starts[sentence + 1]]).all():
                    rows = rows[_keep_tokens_whole(rows, own.cumsum())]
                    rows[:, START:HEAD] = np.append(0, own.cumsum())[rows[:, START:HEAD]]
                labels, starts, ends = rows[:, :HEAD].T.tolist()
                rival = RankedTree(score, [names[label] for label in labels], starts, ends)
                rivals.setdefault(rows[:, :HEAD].tobytes(), rival)
            span = docs[owners[sentence]][firsts[sentence] : lasts[sentence] + 1]
            set_n_best(span, list(rivals.values()))

    def _shown(self, phrases: Phrases, batch: Batch, first_word: int = 0) -> Phrases:
        """Without any TOP that is no root, as a treebank too small to show each move may leave."""
        names, rows = phrases
        is_top = rows[:, LABEL] == (names.index(TOP) if TOP in names else UNKNOWN)
        if not np.count_nonzero(is_top):
            return phrases
        needed = np.diff(np.maximum.accumulate(rows[:, END]), prepend=0) > 0
        if self.kept is not None:
            base = [len(batch.table) + 1, 1]
            needed |= np.isin((rows[:, START:HEAD] + first_word) @ base, self.kept @ base)
        return Phrases(names, rows[needed | ~is_top])


def _keep_tokens_whole(rows: Array, tokens: Array) -> Array:
    """Which phrases neither start nor end inside a multiword token. tokens: (words,)."""
    is_edge = np.append(np.diff(tokens, prepend=-1) > 0, True)
    return is_edge[rows[:, START]] & is_edge[rows[:, END]]


def find_tags(
    batch: Batch, labels: Sequence[Label], predict: Callable[[Words, Tags], Array]
) -> tuple[Array, dict[int, str]]:
    """The words' tags in the parser's set: their own, or predicted ones, which the batch is given.

    Returns (words,) numbers in `labels`, and the tree's tag for each token that has another.
    """
    column = batch.table[:, TAG]
    given = column[batch.word_tokens]
    known, firsts = _tag_keys(tuple(labels))
    places = known[:-1].searchsorted(given)
    numbers = firsts[places]
    if np.count_nonzero(column) == len(column) and not np.count_nonzero(known[places] - given):
        return numbers, {}
    own, words = _own_tags(batch, labels), batch.sentences()
    numbers[np.array([tag == "" for tag, _, _ in own.distinct])[own.ids]] = UNKNOWN
    open_words, chosen = words.select(~words.where_all(numbers != UNKNOWN))
    numbers[chosen] = predict(open_words, own.select(chosen))
    names = list(map(tag_name, labels))
    keys = batch.keys(names)[numbers]
    batch.complete(TAG, keys, WHITESPACE_TAGS[0] * any(names))
    others = np.flatnonzero(column[batch.word_tokens] != keys)
    tokens = batch.word_tokens[others].tolist()
    return numbers, {i: names[n] for i, n in zip(tokens, numbers[others], strict=True)}


@lru_cache(maxsize=8)
def _tag_keys(labels: tuple[Label, ...]) -> tuple[Array, Array]:
    """spaCy's keys of a tagger's tags, in order; and a label that has each."""
    keys = np.array([get_string_id(tag) for tag, _, _ in labels], np.uint64)
    return np.unique(keys, return_index=True)


def _own_tags(batch: Batch, labels: Sequence[tuple[str, ...]]) -> Tags:
    """The tags on the Docs that the parser may trust, and nothing else.

    Tag sets share names that they do not mean alike, so a Doc whose tags are from another set has
    all of them passed over. Parts of speech and morphology always are: a treebank has none.
    """
    keys, ids = np.unique(batch.table[batch.word_tokens, TAG], return_inverse=True)
    names, known = batch.strings(keys), {"", *(tag for tag, _, _ in labels)}
    is_unknown = np.array([name not in known for name in names], bool)[ids]
    if is_unknown.any():
        doc = np.searchsorted(batch.doc_starts, batch.word_tokens, "right") - 1

        def count(docs: Array) -> Array:
            return np.bincount(docs, minlength=len(batch.docs))

        kinds = count(np.unique((doc * len(keys) + ids)[is_unknown]) // len(keys))
        many = count(doc[is_unknown]) > _FOREIGN_SHARE * count(doc[keys[ids] != 0])
        ids[is_unknown | (many & (kinds > 1))[doc]] = len(names)
    return Tags([(name, "", "") for name in [*names, ""]], ids)
