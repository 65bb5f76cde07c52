"""`beam_sent`: sentence boundaries."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from spacy.pipeline.senter import senter_score
from spacy.tokens import Doc
from spacy.training import Example

from ..tasks.lexical.lookup import Lookup
from ..tasks.sentences.senter import NOTATION, Senter
from .component import BeamPipe
from .docs.batch import Batch
from .docs.gold import Gold
from .docs.layers import SENT_START, SENTENCES, WORDS


class BeamSenter(BeamPipe):
    """Settles the boundaries that a Doc leaves open. A blank line always ends a sentence."""

    FACTORY = "beam_sent"
    TASK = Senter
    NEEDS = WORDS
    GIVES = (SENTENCES,)

    def resolve(self, templates: str | Sequence[str]) -> list[str]:
        return NOTATION.resolve(templates)

    def annotate(self, batch: Batch) -> None:
        if batch.has_open_boundaries():
            batch.set_boundaries(self.task.predict(batch.paragraphs(), self.settings))
        batch.changed.add(SENT_START)  # The tokenizer may not have marked even the first.

    def describe(self, doc: Doc) -> Iterable[Any]:
        from .explaining.labels import describe_boundaries

        return describe_boundaries(self, doc)

    def teaches(self, gold: Gold) -> bool:
        return bool((gold.boundaries == -1).any() or (gold.boundaries == 1).sum() > len(gold.docs))

    def untrained(self, gold: Gold, clusters: Lookup) -> Senter:
        return Senter.untrained(self.templates, clusters, gold.paragraphs(), gold.read_forms())

    def learn(self, gold: Gold) -> int:
        paragraphs, forms = gold.paragraphs(), gold.read_forms()
        return self.task.learn(paragraphs, forms, self.settings, self.model.random)

    def score(self, examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
        return senter_score(examples, **settings)
