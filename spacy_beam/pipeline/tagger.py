"""`beam_tag`: tags, parts of speech and morphology. Also the base of components that read them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from spacy.pipeline.morphologizer import morphologizer_score
from spacy.pipeline.tagger import tagger_score
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from ..checks import check_choice
from ..engine.jit.compiler import Array
from ..tasks.lexical.attributes import Words
from ..tasks.lexical.labels import tag_set
from ..tasks.lexical.lookup import Lookup
from ..tasks.sequence.tagger import Tagger, Tags, untagged
from ..tasks.sequence.tagger_templates import NOTATION
from .component import BeamPipe
from .docs.batch import Batch
from .docs.gold import Gold, tagged_sentences
from .docs.layers import SENTENCES, TAGS

if TYPE_CHECKING:
    from ..training.jackknife import JackknifedTags


class BeamTagger(BeamPipe):
    """Fills in what a token lacks of `tag_`, `pos_` and `morph`, in keeping with what it has."""

    FACTORY = "beam_tag"
    TASK = Tagger
    NEEDS = SENTENCES
    GIVES = (TAGS,)

    @property
    def labels(self) -> tuple[str, ...]:
        return tag_set(self.task.labels.items) if self.has_weights() else ()

    def resolve(self, templates: str | Sequence[str]) -> list[str]:
        return NOTATION.resolve(templates)

    def annotate(self, batch: Batch) -> None:
        self.tag(batch)

    def tag(self, batch: Batch) -> Array:
        """Complete the batch's tags. Returns (words,) each word's label in this tag set."""
        task = self.task
        labels = task.labels.items
        numbers = batch.recall_tags(labels)
        if numbers is None:
            numbers = task.predict(batch.sentences(), batch.tags(), self.settings)
            batch.complete_tags(labels, self.label_keys.of(labels, batch.vocabs), numbers)
        return numbers

    def describe(self, doc: Doc) -> Iterable[Any]:
        from .explaining.labels import describe_tags

        return describe_tags(self, doc)

    def teaches(self, gold: Gold) -> bool:
        return len(tagged_sentences(gold)[1].ids) > 0

    def untrained(self, gold: Gold, clusters: Lookup) -> Tagger:
        words, tags = tagged_sentences(gold)
        if not len(tags.ids):  # For a parser whose treebank has no tags, it has one empty label.
            words = gold.sentences()
            tags = untagged(len(words.ids))
        return Tagger.untrained(self.templates, clusters, words, tags)

    def learn(self, gold: Gold) -> int:
        return self.task.learn(*tagged_sentences(gold), self.settings, self.model.random)

    def score(self, examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
        return {**tagger_score(examples, **settings), **morphologizer_score(examples, **settings)}


class TagReader(BeamPipe):
    """A component whose task reads tags, and trains on ones as faulty as it will meet in use."""

    NEEDS = TAGS

    def __init__(
        self, vocab: Vocab, name: str, *, train_tags: str = "predicted", **settings: Any
    ) -> None:
        """With `train_tags = "gold"`, it trains on the corpus's own tags instead."""
        check_choice(f"[components.{name}] train_tags", train_tags, ("predicted", "gold"))
        self.train_tags = train_tags
        super().__init__(vocab, name, **settings)

    @property
    def tagger(self) -> BeamTagger:
        return self.providers[TAGS]

    def jackknife(self, gold: Gold) -> None:
        """Tag the corpus that training begins with. Call it from `untrained`."""
        if self.train_tags == "gold":
            return
        tagger = self.tagger
        settings = replace(tagger.settings, table_megabytes=self.settings.table_megabytes)
        own = Gold(gold.references) if gold.silver else gold
        own.read_through(self.alphabet)
        self._jackknifed.begin(tagger.task, settings, own.sentences(), own.tags(), gold.silver)

    def training_tags(self, gold: Gold, words: Words, given: Tags | None = None) -> Array:
        """(words,) labels for some sentences of `gold`, from taggers that never learned them.

        With `train_tags = "gold"` they are the `given` ones, and the tagger only fills gaps.
        """
        if self.train_tags == "gold" and given is not None:
            return self.tagger.task.predict(words, given, self.tagger.settings)
        return self._jackknifed.get(self.tagger.task, self.tagger.settings, words, gold.silver)

    @property
    def _jackknifed(self) -> JackknifedTags:
        from ..training.jackknife import JackknifedTags

        weights = self.tagger.model  # All readers of one tagger share its jackknifed tags.
        weights.jackknifed = weights.jackknifed or JackknifedTags(self._read_silver)
        return weights.jackknifed

    def _read_silver(self, paragraphs: Sequence[Any]) -> tuple[Words, Tags]:
        batch = Batch(paragraphs)
        batch.read_through(self.alphabet)
        return batch.sentences(), batch.tags()
