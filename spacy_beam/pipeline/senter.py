"""`beam_sent`: sentence boundaries."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from spacy.pipeline.senter import senter_score
from spacy.training import Example

from ..tasks.lexical.attributes import Lookup
from ..tasks.sequence.senter import NOTATION, Senter
from .batch import SENT_START, Batch
from .component import BeamPipe, Context
from .joint import BeamJoint
from .segmenter import BeamSegmenter


class BeamSenter(BeamPipe):
    """Settles the boundaries that a Doc leaves open. A blank line always ends a sentence."""

    FACTORY = "beam_sent"
    TASK = Senter
    HELPER = BeamJoint  # Only where the tokenizer gives characters.
    OTHER_HELPERS = (BeamSegmenter,)
    WRITES = (SENT_START,)

    def choose_helper(self, gold: Batch, context: Context) -> tuple[BeamPipe | None, bool]:
        """Any segmenter that comes before will do, even one that is not being trained."""
        for pipe in reversed(context.earlier):
            if isinstance(pipe, BeamSegmenter) and pipe.has_weights():
                return pipe, True
        if context.lacks_words:
            joint = self.make_helper(BeamJoint)
            return (joint if joint.teaches(gold) else self.make_helper(BeamSegmenter)), False
        return None, False

    def resolve(self, templates: str | Sequence[str]) -> list[str]:
        return NOTATION.resolve(templates)

    def teaches(self, gold: Batch) -> bool:
        return bool((gold.boundaries == -1).any() or (gold.boundaries == 1).sum() > len(gold.docs))

    def untrained(self, gold: Batch, clusters: Lookup) -> Senter:
        return Senter.untrained(self.templates, clusters)

    def learn(self, gold: Batch) -> int:
        return self.task.learn(*gold.paragraphs(), self.settings, self.model.random)

    def annotate(self, batch: Batch) -> None:
        batch.read_through(self.alphabet)  # Here, where every later component's work begins too.
        if batch.has_open_boundaries():
            batch.set_boundaries(self.task.predict(*batch.paragraphs(), self.settings))
        batch.changed.add(SENT_START)  # The tokenizer may not have marked even the first.

    def score(self, examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
        return senter_score(examples, **settings)
