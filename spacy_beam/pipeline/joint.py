"""`beam_joint`: words and their tags, in one search."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from spacy.pipeline.morphologizer import morphologizer_score
from spacy.pipeline.tagger import tagger_score
from spacy.training import Example
from spacy.vocab import Vocab

from ..checks import check_names
from ..tasks.lexical.labels import tag_name, tag_set
from ..tasks.lexical.lookup import Lookup
from ..tasks.segmentation.pruning import PRUNINGS
from ..tasks.segmentation.segmenter import Corpus, JointSegmenter, Search, Segmenter
from ..tasks.segmentation.tokens import WHITESPACE, Tokens
from .docs.batch import WHITESPACE_TAGS, Batch
from .docs.gold import Gold
from .docs.layers import ATTRIBUTES, TAGS, WORDS
from .segmenter import BeamSegmenter


class BeamJoint(BeamSegmenter):
    """Also fills in what given words lack of `tag_`, `pos_` and `morph`."""

    FACTORY = "beam_joint"
    CONFIG = "joint"
    LEARNS = "tags (for words alone, use beam_seg)"
    TASK = JointSegmenter
    GIVES = (WORDS, TAGS)

    def __init__(
        self,
        vocab: Vocab,
        name: str,
        *,
        pruning: Sequence[str] | None = None,
        closed_tags: Sequence[str] | None = None,
        **settings: Any,
    ) -> None:
        self.pruning = PRUNINGS if pruning is None else pruning
        self.closed_tags = closed_tags
        super().__init__(vocab, name, **settings)

    @property
    def labels(self) -> tuple[str, ...]:
        return tag_set(self.task.labels.items) if self.has_weights() else ()

    @cached_property
    def search(self) -> Search:
        return Search(self.decoder, self.pruning)

    def resolve(self, templates: str | Sequence[str]) -> list[str]:
        check_names("pruning", self.pruning, PRUNINGS)
        check_names("closed_tags", self.closed_tags or [])
        return super().resolve(templates)

    def label_columns(self, tokens: Tokens, vocab: Vocab) -> dict[int, Any]:
        keys = self.label_keys.of(self.task.labels.items, [vocab]).take(tokens.labels, 0)
        if (is_blank := tokens.labels == WHITESPACE).any():
            keys[is_blank] = list(map(vocab.strings.add, WHITESPACE_TAGS))
        return {ATTRIBUTES[column]: keys[:, field] for field, column in self._columns().items()}

    def _columns(self) -> dict[int, int]:
        """The fields of a label that the corpus had, and their columns in a batch."""
        values = self.task.labels.values
        return {field: column for field, column in enumerate(TAGS.columns) if any(values[field])}

    def annotate(self, batch: Batch) -> None:
        tags = batch.table.take(list(self._columns().values()), axis=1)
        if np.count_nonzero(tags) == tags.size:
            return
        corpus = Corpus(batch.forms(), batch.sentences().starts, batch.tags())
        tokens = self.task.predict(corpus.text, self.settings, self.search, corpus.tags.distinct)
        labels = self.task.labels.items
        keys = self.label_keys.of(labels, batch.vocabs)
        batch.complete_tags(labels, keys, tokens.labels[tokens.labels != WHITESPACE])

    def score(self, examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
        tags = tagger_score(examples, **settings) | morphologizer_score(examples, **settings)
        return super().score(examples) | tags

    def teaches(self, gold: Gold) -> bool:
        return any(map(tag_name, gold.tags().distinct))

    def corpus(self, gold: Gold) -> Corpus:
        tags = gold.tags()
        if gold.silver:  # A part of a label would be learned as a label of its own.
            partial = gold.silver.partial_labels
            whole = [("", "", "") if label in partial else label for label in tags.distinct]
            tags = tags._replace(distinct=whole)
        return Corpus(gold.forms(), gold.sentences().starts, tags)

    def untrained(self, gold: Gold, clusters: Lookup, **more: Any) -> Segmenter:
        return super().untrained(gold, clusters, closed_tags=self.closed_tags)
