"""`beam_joint`: words and their tags, in one search."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from spacy.pipeline.morphologizer import morphologizer_score
from spacy.pipeline.tagger import tagger_score
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from ..engine.settings import check_choice
from ..errors import SettingError
from ..tasks.segmentation.pruning import PRUNINGS
from ..tasks.segmentation.segmenter import Corpus, JointSegmenter, Search, Segmenter
from ..tasks.segmentation.tokens import WHITESPACE, Tokens
from ..tasks.words import Lookup
from .batch import TAG_COLUMNS, WHITESPACE_TAGS, Batch, tag_names
from .component import BeamPipe
from .segmenter import BeamSegmenter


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

    @property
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

    def label_columns(self, tokens: Tokens, vocab: Vocab) -> dict[str, Any]:
        items, columns = self.task.labels.items, {}
        used = np.bincount(tokens.labels[tokens.labels != WHITESPACE]).nonzero()[0].tolist()
        for field, attribute in self._attributes():
            keys = np.zeros(len(items) + 1, np.uint64)
            keys[used] = [vocab.strings.add(items[label][field]) for label in used]
            keys[WHITESPACE] = vocab.strings.add(WHITESPACE_TAGS[field])
            columns[attribute] = keys[tokens.labels]
        return columns

    def _attributes(self) -> list[tuple[int, str]]:
        """The fields of a label that the corpus had, and spaCy's names for them."""
        names = enumerate(("TAG", "POS", "MORPH"))
        return [(field, name) for field, name in names if any(self.task.labels.values[field])]

    def predict(self, docs: Iterable[Doc]) -> Batch | None:  # type: ignore[override]
        names = [name for _, name in self._attributes()]
        docs = [
            d for d in docs if not all(d.has_annotation(n, require_complete=True) for n in names)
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
        return Corpus(gold.forms(), gold.sentences().starts, gold.tags())

    def untrained(self, gold: Batch, clusters: Lookup, **more: Any) -> Segmenter:
        return super().untrained(gold, clusters, closed_tags=self.closed_tags)
