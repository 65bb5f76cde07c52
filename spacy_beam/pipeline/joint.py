"""`beam_joint`: words and their tags, in one search."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from spacy.attrs import MORPH, POS, TAG
from spacy.pipeline.morphologizer import morphologizer_score
from spacy.pipeline.tagger import tagger_score
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from ..checks import check_choice
from ..errors import SettingError
from ..tasks.lexical.attributes import Lookup
from ..tasks.segmentation.pruning import PRUNINGS
from ..tasks.segmentation.segmenter import Corpus, JointSegmenter, Search, Segmenter
from ..tasks.segmentation.tokens import WHITESPACE, Tokens
from .batch import TAG_COLUMNS, WHITESPACE_TAGS, Batch, tag_names
from .component import BeamPipe
from .segmenter import BeamSegmenter
from .strings import intern


class BeamJoint(BeamSegmenter):
    """Also fills in what given words lack of `tag_`, `pos_` and `morph`."""

    FACTORY = "beam_joint"
    CONFIG = "joint"
    LEARNS = "tags (for words alone, use beam_seg)"
    TASK = JointSegmenter
    WRITES = TAG_COLUMNS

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
        return tag_names(self.task.labels.items) if self.has_weights() else ()

    @cached_property
    def search(self) -> Search:
        return Search(self.decoder, self.pruning)

    def resolve(self, templates: str | Sequence[str]) -> list[str]:
        for name, value in ("pruning", self.pruning), ("closed_tags", self.closed_tags or []):
            if not isinstance(value, list | tuple) or not all(isinstance(v, str) for v in value):
                raise SettingError(
                    f"{name} is {value!r}. Give a list of names, which may be empty."
                )
        for name in self.pruning:
            check_choice("an item of pruning", name, PRUNINGS)
        return super().resolve(templates)

    def label_columns(self, tokens: Tokens, vocab: Vocab) -> dict[int, Any]:
        keys = intern([vocab], self.task.labels.items).take(tokens.labels, axis=0)
        keys[tokens.labels == WHITESPACE] = intern([vocab], WHITESPACE_TAGS)
        return {attribute: keys[:, field] for field, attribute in self._attributes().items()}

    def _attributes(self) -> dict[int, int]:
        """The fields of a label that the corpus had, and spaCy's attributes for them."""
        values = self.task.labels.values
        return {field: own for field, own in enumerate((TAG, POS, MORPH)) if any(values[field])}

    def predict(self, docs: Iterable[Doc]) -> Batch | None:  # type: ignore[override]
        attributes: Any = list(self._attributes().values())
        docs = [
            doc
            for doc in docs
            if np.count_nonzero(doc.to_array(attributes)) < len(attributes) * len(doc)
        ]
        return BeamPipe.predict(self, docs) if docs else None

    def annotate(self, batch: Batch) -> None:
        corpus = self.corpus(batch)
        tokens = self.task.predict(corpus.text, self.settings, self.search, corpus.tags.distinct)
        batch.complete_tags(self.task.labels.items, tokens.labels[tokens.labels != WHITESPACE])

    def score(self, examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
        tags = tagger_score(examples, **settings) | morphologizer_score(examples, **settings)
        return super().score(examples) | tags

    def teaches(self, gold: Batch) -> bool:
        return any(tag or pos for tag, pos, _ in gold.tags().distinct)

    def corpus(self, gold: Batch) -> Corpus:
        tags = gold.tags()
        if gold.silver:  # A part of a label would be learned as a label of its own.
            partial = gold.silver.partial_labels
            whole = [("", "", "") if label in partial else label for label in tags.distinct]
            tags = tags._replace(distinct=whole)
        return Corpus(gold.forms(), gold.sentences().starts, tags)

    def untrained(self, gold: Batch, clusters: Lookup, **more: Any) -> Segmenter:
        return super().untrained(gold, clusters, closed_tags=self.closed_tags)
