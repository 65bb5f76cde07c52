"""`beam_con`: phrase-structure trees."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from spacy.tokens import Doc, Span
from spacy.training import Example
from spacy.vocab import Vocab

from ..checks import check_names
from ..errors import SettingError
from ..tasks.constituency.parser import ConstituentParser
from ..tasks.constituency.shift_reduce import PRUNINGS
from ..tasks.constituency.templates import NOTATION
from ..tasks.lexical.lookup import Lookup
from ..tasks.sequence.tagger import Tags
from ..trees import register_extensions
from .docs.batch import Batch
from .docs.gold import Gold
from .docs.gold_phrases import GoldPhrases, is_parsed
from .docs.kept_spans import kept_spans, span_sources
from .docs.layers import FINE_TAGS, PHRASES, SENTENCES
from .docs.phrases import FoundTrees, find_tags
from .tagger import TagReader


class BeamConstituents(TagReader):
    """Gives each sentence one tree, after finding any boundaries and tags that the Doc lacks."""

    FACTORY = "beam_con"
    CONFIG = "con"
    TASK = ConstituentParser
    GIVES = (SENTENCES, FINE_TAGS, PHRASES)

    def __init__(
        self,
        vocab: Vocab,
        name: str,
        *,
        head_rules: str | Path | None = None,
        keep_spans: str | Sequence[str] | None = None,
        pruning: Sequence[str] | None = None,
        **settings: Any,
    ) -> None:
        if not isinstance(head_rules, str | Path | None):
            raise SettingError(
                f"[components.{name}] head_rules is {head_rules!r}. Give the name of built-in "
                'rules, such as "collins", or the path of a file.'
            )
        self.pruning = PRUNINGS if pruning is None else pruning
        try:
            check_names("pruning", self.pruning, PRUNINGS)
            self._sources = span_sources(keep_spans)
        except SettingError as error:
            raise SettingError(f"[components.{name}] {error}") from None
        self.joins_runs = not self._sources
        self._treebank = GoldPhrases(head_rules)
        super().__init__(vocab, name, **settings)
        register_extensions()

    @property
    def labels(self) -> tuple[str, ...]:
        chains = self.task.grammar.chains if self.has_weights() else []
        return tuple(sorted({label for chain in chains for label in chain}))

    def resolve(self, templates: str | Sequence[str]) -> list[str]:
        return NOTATION.resolve(templates)

    def analyse(self, batch: Batch) -> None:
        # The spans come first, as no sentence may start inside one.
        kept = kept_spans(batch, self._sources) if self._sources else None
        tagger = self.tagger
        tagger.supply(batch)
        words, labels = batch.sentences(), tagger.task.labels.items
        predict = partial(tagger.task.predict, settings=tagger.settings)
        numbers, other_tags = find_tags(batch, labels, predict)
        if len(words.ids):
            tags = Tags(labels, numbers)
            parses = self.task.predict(words, tags, self.settings, kept, self.pruning)
            batch.extras[self] = FoundTrees(parses, kept, other_tags)

    def write_extras(self, docs: list[Doc], batch: Batch) -> None:
        if not Span.has_extension("trees"):  # A worker, which has only unpickled the component.
            register_extensions()
        batch.extras.get(self, FoundTrees()).write(docs, batch)

    def describe(self, doc: Doc) -> Iterable[Any]:
        from .explaining.phrases import describe_phrases

        return describe_phrases(self, doc)

    def teaches(self, gold: Gold) -> bool:
        return any(map(is_parsed, gold.docs))

    def untrained(self, gold: Gold, clusters: Lookup) -> ConstituentParser:
        words, given, phrases = self._treebank.read(gold)
        self.jackknife(gold)
        tags = Tags(self.tagger.task.labels.items, self.training_tags(gold, words, given))
        return ConstituentParser.untrained(self.templates, clusters, words, tags, phrases)

    def learn(self, gold: Gold) -> int:
        words, given, phrases = self._treebank.read(gold)
        tagger = self.tagger
        if self.is_new:
            numbers = self.training_tags(gold, words, given)
        else:  # A loaded tagger soon learns the new text, so its mistakes there would mislead.
            numbers = tagger.task.predict(words, given, tagger.settings)
        tags = Tags(tagger.task.labels.items, numbers)
        return self.task.learn(words, tags, phrases, self.settings, self.model.random, self.pruning)

    def score(self, examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
        from ..scoring.evalb import score_examples

        return score_examples(examples)
