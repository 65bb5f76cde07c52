"""`beam_tok`: a treebank's own tokens in any script, and the words of its multiword tokens."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from spacy.attrs import ORTH, SPACY
from spacy.scorer import Scorer
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from ..corpus.word_rows import kept_words, set_forms
from ..tasks.lexical.lookup import Lookup
from ..tasks.segmentation.units import Text
from ..tasks.tokenization.expander import Written
from ..tasks.tokenization.rules import BREAK
from ..tasks.tokenization.tokenizer import LearnedTokenizer, Tokenized
from .component import BeamPipe
from .docs.batch import Batch
from .docs.gold import Gold
from .docs.layers import POS, WORDS
from .docs.retokenizing import make_final_docs
from .segmenter import in_chunks

_CHUNK = 1 << 17  # Characters to cut at once.
_OF_A_TREEBANK = ("SENT_START", "POS", "TAG")


class BeamTokenizer(BeamPipe):
    """Stands in for the pipeline's tokenizer once it has weights. It never cuts a Doc again."""

    FACTORY = "beam_tok"
    TASK = LearnedTokenizer
    GIVES = (WORDS,)

    def resolve(self, templates: str | Sequence[str]) -> list[str]:
        return self.TASK.NOTATION.resolve(templates)

    def segment(self, texts: Sequence[str], vocab: Vocab, words_only: bool = False) -> list[Doc]:
        """A Doc for each text, as the pipeline's tokenizer."""
        chunks = in_chunks(texts, _CHUNK)
        return [doc for chunk in chunks for doc in self._make_docs(Text.of(chunk), vocab)]

    def _make_docs(self, text: Text, vocab: Vocab) -> list[Doc]:
        tokens, words = self.task.predict(text, self.settings)
        docs = make_final_docs(vocab, text, tokens)
        owners = tokens.lines.searchsorted(list(words), "right") - 1
        by_doc: dict[int, dict[int, list[str]]] = {}
        for owner, (position, own) in zip(owners.tolist(), words.items(), strict=True):
            by_doc.setdefault(owner, {})[position - tokens.lines.item(owner)] = own
        for owner, forms in by_doc.items():
            set_forms(docs[owner], forms)
        return docs

    def analyse(self, batch: Batch) -> None:
        """`segment` has done it all."""

    def score(self, examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
        return Scorer.score_tokenization(examples)

    def teaches(self, gold: Gold) -> bool:
        """A corpus with a space after every token says nothing of how text is written."""
        corpus = _tokenized(gold)
        has_spaces_inside = any(" " in form.strip() for form in corpus.tokens.forms)
        return bool(corpus.words) or has_spaces_inside or not corpus.spaces.all()

    def untrained(self, gold: Gold, clusters: Lookup) -> LearnedTokenizer:
        classes = gold.table[gold.word_tokens, POS].tolist()
        tagged = zip(gold.forms(), classes, strict=True)
        return LearnedTokenizer.untrained(self.templates, _tokenized(gold), tagged)

    def learn(self, gold: Gold) -> int:
        if not self.has_weights():  # It began on a corpus with nothing to teach.
            return 0
        return self.task.learn(_tokenized(gold), self.settings, self.model.random)

    def _follow(self, references: list[Doc]) -> None:
        """Silver data keeps no multiword tokens, so it would teach that there are none."""


def _tokenized(gold: Gold) -> Tokenized:
    """The references' written tokens, without white space.

    Examples for another component, such as entities by offsets, only repeat a tokenizer's tokens.
    """
    docs = [doc for doc in gold.references if any(map(doc.has_annotation, _OF_A_TREEBANK))]
    firsts = np.array([0, *accumulate(map(len, docs))])
    arrays = [doc.to_array([ORTH, SPACY]).reshape(-1, 2) for doc in docs]
    keys, spaces = np.concatenate([*arrays, np.zeros((0, 2), np.uint64)]).T
    distinct, ids = np.unique(keys, return_inverse=True)
    forms = [form.replace(BREAK, " ") for form in gold.strings(distinct)]
    is_blank = np.array([form.isspace() for form in forms], bool)[ids]
    is_parted = (spaces != 0) | np.roll(is_blank, -1)
    is_parted[firsts[firsts > 0] - 1] = True
    kept = np.flatnonzero(~is_blank)
    words = {
        int(kept.searchsorted(first + token)): [word.form for word in own]
        for doc, first in zip(docs, firsts.tolist(), strict=False)
        for token, own in kept_words(doc).items()
        if len(own) > 1
    }
    tokens = Written(forms, ids[kept], np.unique(kept.searchsorted(firsts)))
    return Tokenized(tokens, is_parted[kept], words)
