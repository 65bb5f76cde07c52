"""`beam_lemma`: lemmas."""

# No `from __future__ import annotations`: spaCy reads the annotations of `initialize`.
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.pipeline.lemmatizer import lemmatizer_score
from spacy.tokens import Doc
from spacy.training import Example

from ..engine.jit.compiler import Array
from ..tasks.lemmas.lemmatizer import SAME, Lemmatizer, TaggedText
from ..tasks.lemmas.ranking import NOTATION
from ..tasks.lexical.lookup import Lookup
from ..tasks.sequence.tagger import Tags
from .docs.batch import Batch
from .docs.gold import Gold
from .docs.layers import LEMMA, LEMMAS, ORTH
from .tagger import BeamTagger, TagReader


class BeamLemmatizer(TagReader):
    """Gives each token that has no `lemma_` one, from its form, its tags and its neighbours."""

    FACTORY = "beam_lemma"
    TASK = Lemmatizer
    GIVES = (LEMMAS,)
    learns_from_silver = False  # It has no lemmas.
    _dictionary: dict | None = None  # What `initialize` was given, while it runs.

    @property
    def labels(self) -> tuple[str, ...]:
        return ()

    def resolve(self, templates: str | Sequence[str]) -> list[str]:
        return NOTATION.resolve(templates)

    def supply(self, batch: Batch) -> None:
        """Only the sentences: `read` tags them, and forms can be copied without either."""
        if self.task.lexicon.counts:
            self.tagger.supply(batch)

    def annotate(self, batch: Batch) -> None:
        keys = batch.table[:, ORTH].copy()
        if self.task.lexicon.counts:
            strings, ids = self.task.predict(self.read(batch), self.settings)
            changed = (ids != SAME).nonzero()[0]
            keys[batch.word_tokens[changed]] = batch.keys(strings)[ids[changed]]
        lemmas = batch.table[:, LEMMA]
        np.copyto(lemmas, keys, where=lemmas == 0)
        batch.changed.add(LEMMA)

    def read(self, batch: Batch) -> TaggedText:
        """The batch's words, with their labels in the tagger's set. The batch's own tags stay."""
        tagger = self.tagger
        labels = tagger.task.labels.items
        numbers = batch.recall_tags(labels)
        if numbers is None:
            numbers = tagger.task.predict(batch.sentences(), batch.tags(), tagger.settings)
        return _text(batch, Tags(labels, numbers))

    def describe(self, doc: Doc) -> Iterable[Any]:
        from .explaining.lemmas import describe_lemmas

        return describe_lemmas(self, doc)

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        clusters: dict | None = None,
        dictionary: dict | None = None,
    ) -> None:
        """As for the other components.

        dictionary: For each part of speech, its lemmas, each with a list of its irregular forms.
            It is evidence for words that the corpus lacks, and is saved with the weights.
        """
        self._dictionary = dictionary
        try:
            super().initialize(get_examples, nlp=nlp, clusters=clusters)
        finally:
            self._dictionary = None

    def teaches(self, gold: Gold) -> bool:
        return _has_lemmas(gold)

    def begins_from(self, gold: Gold) -> bool:
        """A corpus with no lemmas teaches a component that knows none to copy the forms."""
        knows_none = not (self.has_weights() and self.task.lexicon.counts)
        return _has_lemmas(gold) or (len(gold.word_tokens) > 0 and knows_none)

    def untrained(self, gold: Gold, clusters: Lookup) -> Lemmatizer:
        text, predicted = self._gold_text(gold), None
        if _has_lemmas(gold):
            if self.tagger.is_new:
                self.jackknife(gold)
            numbers = self.training_tags(gold, gold.sentences())
            predicted = _text(gold, Tags(self.tagger.task.labels.items, numbers))
        else:
            warnings.warn(
                f"The training data has no lemmas, so {self.name} will give each word its form.",
                stacklevel=1,
            )
        return Lemmatizer.untrained(
            self.templates, text, _lemmas(gold), self._dictionary, predicted
        )

    def learn(self, gold: Gold) -> int:
        text = self._gold_text(gold)
        return self.task.learn(text, _lemmas(gold), self.settings, self.model.random)

    def score(self, examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
        return lemmatizer_score(examples, **settings)

    def _choose_provider(self, start: Any) -> tuple[Any, bool]:
        """The tagger whose tags it will meet, even if that is frozen or serves a parser."""
        for nlp in self.pipelines:
            pipes = [pipe for _, pipe in nlp.components]
            for pipe in pipes[: pipes.index(self)] if self in pipes else ():
                if isinstance(pipe, BeamTagger | TagReader) and pipe.has_weights():
                    return pipe if isinstance(pipe, BeamTagger) else pipe.tagger, True
        return super()._choose_provider(start)

    def _gold_text(self, gold: Gold) -> TaggedText:
        """A tagger that was trained elsewhere puts the corpus's tags into its own terms."""
        return _text(gold, gold.tags()) if self.tagger.is_new else self.read(gold)


def _text(batch: Batch, tags: Tags) -> TaggedText:
    return TaggedText(batch.type_forms, batch.word_types, *tags, batch.sentences().starts)


def _has_lemmas(gold: Gold) -> bool:
    return bool(gold.table[gold.word_tokens, LEMMA].any())


def _lemmas(gold: Gold) -> Array:
    """(words,) strings, empty where a word has no lemma."""
    keys, ids = np.unique(gold.table[gold.word_tokens, LEMMA], return_inverse=True)
    return np.array(gold.strings(keys), object)[ids]
