"""`beam_tag`: tags, parts of speech and morphology."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from spacy.pipeline.morphologizer import morphologizer_score
from spacy.pipeline.tagger import tagger_score
from spacy.training import Example

from ..engine.jit.compiler import Array
from ..tasks.lexical.attributes import FORM, Lookup, Words
from ..tasks.sequence.tagger import MIN_JACKKNIFED, Tagger, Tags, untagged
from ..tasks.sequence.tagger_templates import NOTATION
from .batch import TAG_COLUMNS, Batch, tag_names
from .component import BeamPipe
from .senter import BeamSenter

if TYPE_CHECKING:
    from .lessons import Lesson
    from .silver_tags import SilverTags


class BeamTagger(BeamPipe):
    """Fills in what a token lacks of `tag_`, `pos_` and `morph`, in keeping with what it has."""

    FACTORY = "beam_tag"
    TASK = Tagger
    HELPER = BeamSenter
    WRITES = TAG_COLUMNS

    @property
    def labels(self) -> tuple[str, ...]:
        return tag_names(self.task.labels.items) if self.has_weights() else ()

    def resolve(self, templates: str | Sequence[str]) -> list[str]:
        return NOTATION.resolve(templates)

    def teaches(self, gold: Batch) -> bool:
        return len(tagged_sentences(gold)[1].ids) > 0

    def untrained(self, gold: Batch, clusters: Lookup) -> Tagger:
        # As the helper of a parser whose treebank has no tags, it has one label: the empty one.
        words = gold.sentences()
        corpus = tagged_sentences(gold) if self.teaches(gold) else (words, untagged(len(words.ids)))
        return Tagger.untrained(self.templates, clusters, *corpus)

    def learn(self, gold: Batch) -> int:
        return self.task.learn(*tagged_sentences(gold), self.settings, self.model.random)

    def annotate(self, batch: Batch) -> None:
        self.tag(batch)

    def tag(self, batch: Batch) -> tuple[Words, Array]:
        """Annotate the batch. Returns its sentences, and each word's label in this tag set."""
        self.helper.annotate(batch)
        words = batch.sentences()
        items = self.task.labels.items
        labels = batch.recall_tags(items)
        if labels is None:
            labels = self.task.predict(words, batch.tags(), self.settings)
            batch.complete_tags(items, labels)
        return words, labels

    def score(self, examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
        return {**tagger_score(examples, **settings), **morphologizer_score(examples, **settings)}


class UnseenTags:
    """Tags for a parser to train on, each from a tagger that had not learned from that sentence."""

    def __init__(self) -> None:
        self._labels: dict[bytes, Array] = {}
        self._silver: object = None  # The silver data that has its tags.
        self._bulk: SilverTags | None = None

    def jackknife(self, tagger: BeamTagger, gold: Batch) -> None:
        """For the corpus that training begins with."""
        words, self._silver, self._bulk = gold.sentences(), gold.silver, None
        if gold.silver and len(words.lengths) >= MIN_JACKKNIFED:
            from .silver_tags import SilverTags

            self._labels, self._bulk = {}, SilverTags.jackknife(tagger, cast("Lesson", gold))
            return
        labels = tagger.task.jackknife(
            words, gold.tags(), tagger.settings, np.random.default_rng(0)
        )
        self._labels = dict(zip(_keys(words), np.split(labels, words.starts[1:-1]), strict=False))

    def expect(self, tagger: BeamTagger, gold: Batch) -> None:
        """Tag all of the batch's silver data, if training did not begin with it."""
        if gold.silver and gold.silver is not self._silver:
            from .silver_tags import SilverTags

            self._silver, self._bulk = gold.silver, SilverTags.at_first_sight(tagger, gold.silver)

    def get(self, tagger: BeamTagger, words: Words) -> Array:
        """The words' labels. A new sentence is tagged now, and keeps those tags from then on."""
        if self._bulk is None:
            return self._recall(tagger, words)
        is_known, labels = self._bulk.find(words)
        if not is_known.all():
            others, chosen = words.select(~is_known)
            labels[chosen] = self._recall(tagger, others)
        return labels

    def _recall(self, tagger: BeamTagger, words: Words) -> Array:
        keys = _keys(words)
        is_new = np.array([key not in self._labels for key in keys])
        if is_new.any():
            new = words.select(is_new)[0]
            labels = tagger.task.predict(new, untagged(len(new.ids)), tagger.settings)
            self._labels.update(zip(_keys(new), np.split(labels, new.starts[1:-1]), strict=True))
        return np.concatenate([self._labels[key] for key in keys])


def _keys(words: Words) -> list[bytes]:
    forms = words.types[words.ids, FORM]
    return [forms[first:end].tobytes() for first, end in pairwise(words.starts.tolist())]


def tagged_sentences(gold: Batch) -> tuple[Words, Tags]:
    """The sentences in which any word is tagged."""
    words, tags = gold.sentences(), gold.tags()
    is_tagged = np.array([bool(tag or pos) for tag, pos, _ in tags.distinct])[tags.ids]
    words, chosen = words.select(~words.where_all(~is_tagged))
    return words, tags.select(chosen)
