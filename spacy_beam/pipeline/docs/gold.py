"""The annotated Docs of training as a batch, and the tags and trees that tasks learn from it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from spacy.pipeline import Sentencizer
from spacy.tokens import Doc

from ...corpus.word_rows import token_rows
from ...engine.jit.compiler import Array
from ...tasks.dependency.parser import ROOT, Trees
from ...tasks.lexical.attributes import Words
from ...tasks.lexical.labels import UNKNOWN, tag_name
from ...tasks.sequence.tagger import Tags
from .batch import Batch
from .layers import DEP, HEAD

if TYPE_CHECKING:
    from ...training.schedule import Mixture
    from ...training.silver import Paragraph

_NO_RELATION = ("", "_")


class Gold(Batch):
    """Reference Docs, and after them any paragraphs of silver data, which act as Docs."""

    def __init__(
        self,
        references: Iterable[Doc],
        mixture: Mixture | None = None,
        paragraphs: Sequence[Paragraph] = (),
    ) -> None:
        self.references = list(references)
        self.silver = mixture.silver if mixture else None
        self.table_megabytes = mixture.table_megabytes if mixture else 0
        docs: list[Any] = [*self.references, *paragraphs]
        super().__init__(docs)
        self._open_false_boundaries()

    def _open_false_boundaries(self) -> None:
        """spaCy starts a sentence at a root's first known descendant, cutting off the words before.

        Those would be learned as a sentence, and one of them as its root.
        """
        is_labelled = self.table[: self.doc_starts[len(self.references)], DEP] != 0
        if is_labelled.all() or not is_labelled.any():
            return
        for doc, first in zip(self.references, self.doc_starts.tolist(), strict=False):
            rows = first + token_rows(doc)[0][:-1]
            starts = np.flatnonzero(self.boundaries[rows] == 1).tolist()[1:]
            if not starts or doc[starts[0] - 1].text[-1] in Sentencizer.default_punct_chars:
                continue
            if starts == [word.left_edge.i for word in doc if word.dep and word.head.i == word.i]:
                self.boundaries[rows[starts[0]]] = 0


def tagged_sentences(gold: Batch) -> tuple[Words, Tags]:
    """The sentences in which any word is tagged."""
    words, tags = gold.sentences(), gold.tags()
    is_tagged = np.array([bool(tag_name(label)) for label in tags.distinct], bool)[tags.ids]
    words, chosen = words.select(~words.where_all(~is_tagged))
    return words, tags.select(chosen)


def gold_trees(gold: Batch, partial: bool = False) -> tuple[Words, Trees, Array]:
    """The sentences whose heads form one tree; if `partial`, also those with part of a tree.

    Returns them, their trees, and the mask of their words among the batch's.
    """
    words, rows = gold.sentences(), gold.table[gold.word_tokens]
    numbers = np.arange(len(rows))
    sentence = np.repeat(np.arange(len(words.lengths)), words.lengths)
    head_tokens = gold.word_tokens + rows[:, HEAD].view(np.int64)
    heads = np.searchsorted(gold.word_tokens, head_tokens).clip(max=len(rows) - 1)
    keys, relations = np.unique(rows[:, DEP], return_inverse=True)
    names = gold.strings(keys)
    is_labelled = np.array([name not in _NO_RELATION for name in names], bool)[relations]

    def count(condition: Array) -> Array:
        return np.bincount(sentence[condition], minlength=len(words.lengths))

    # To spaCy, a word whose head is unknown is its own head, just as a root is.
    is_top = heads == numbers
    is_root = np.array([name.upper() == ROOT for name in names], bool)[relations]
    is_root = is_top & (is_root | (is_labelled & (count(is_top) == 1)[sentence]))
    is_known = is_root | ~is_top
    ancestors = heads
    for _ in range(int(words.lengths.max(initial=0)).bit_length()):
        ancestors = ancestors[ancestors]
    is_sound = gold.is_word[head_tokens] & (sentence[heads] == sentence) & is_top[ancestors]
    is_useful = count(is_known) >= (1 if partial else words.lengths)
    words, chosen = words.select(words.where_all(is_sound) & (count(is_root) <= 1) & is_useful)
    heads = np.where(is_known, heads, UNKNOWN).astype(np.int32)
    trees = Trees(heads, names, np.where(is_labelled, relations, UNKNOWN))
    return words, trees.select(chosen), chosen
