"""`beam_dep`: labelled dependency trees."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from spacy.pipeline.dep_parser import parser_score
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from ..engine.compiler import Array
from ..engine.settings import Settings
from ..engine.storage import Record
from ..tasks.dependency.algorithms import VARIANTS, Algorithm, choose
from ..tasks.dependency.parser import ROOT, DependencyParser, Trees
from ..tasks.words import Lookup, Words
from .batch import DEP, HEAD, TAG_COLUMNS, Batch
from .chunks import use_universal_chunks
from .component import BeamPipe
from .tagger import BeamTagger, UnseenTags

_WHITESPACE = "dep"


class BeamParser(BeamPipe):
    """Gives each sentence one tree, after finding any boundaries and tags that the Doc lacks."""

    FACTORY = "beam_dep"
    TASK = DependencyParser
    HELPER = BeamTagger
    WRITES = (*TAG_COLUMNS, HEAD, DEP)  # spaCy derives the boundaries from the heads.

    def __init__(
        self, vocab: Vocab, name: str, *, algorithm: str = "combined", **settings: Any
    ) -> None:
        self.algorithm = algorithm
        self._variants = {variant: settings.pop(variant, None) for variant in VARIANTS}
        self._tags = UnseenTags()
        super().__init__(vocab, name, **settings)
        use_universal_chunks(vocab)

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(sorted(set(self.task.names))) if self.has_weights() else ()

    @cached_property
    def _algorithm(self) -> Algorithm:
        return choose(self.algorithm, **self._variants)

    def default_settings(self) -> Settings:
        return self._algorithm.SETTINGS

    def resolve(self, templates: str | Sequence[str]) -> list[str]:
        return self._algorithm.resolve(templates)

    def design(self) -> dict[str, Any]:
        return {"algorithm": self.algorithm, **self._algorithm.design()}

    def load_task(self, record: Record) -> DependencyParser:
        return (self._algorithm.PARSER or DependencyParser).load(record, self._algorithm)

    def teaches(self, gold: Batch) -> bool:
        return len(gold_trees(gold)[1].heads) > 0

    def untrained(self, gold: Batch, clusters: Lookup) -> DependencyParser:
        words, trees = gold_trees(gold)
        self._tags.jackknife(self.helper, gold)
        return self.new_task(clusters, words, trees, lambda: self._grammar(words))

    def new_task(
        self, clusters: Lookup, words: Words, trees: Trees, grammar: Callable[[], Array]
    ) -> DependencyParser:
        """Only a stacked parser needs the corpus's tags so early: to train its guides."""
        kind = self._algorithm.PARSER or DependencyParser
        parser: Any = kind.untrained(self.templates, clusters, words, trees, self._algorithm)
        if kind is not DependencyParser:
            parser.cross_validate(words, grammar(), trees)
        return parser

    def learn(self, gold: Batch) -> int:
        words, trees = gold_trees(gold)
        return self.task.learn(words, self._grammar(words), trees, self.settings, self.model.random)

    def _grammar(self, words: Words) -> Array:
        return self.helper.task.grammar(self._tags.get(self.helper, words))

    def annotate(self, batch: Batch) -> None:
        words, labels = self.helper.tag(batch)
        _set_trees(batch, self.task.predict(words, self.helper.task.grammar(labels), self.settings))

    def set_annotations(self, docs: Iterable[Doc], scores: Batch) -> None:
        docs = list(docs)
        super().set_annotations(docs, scores)
        for doc in docs:  # It may have been made before this component was, or with another vocab.
            doc.noun_chunks_iterator = use_universal_chunks(doc.vocab)  # type: ignore[attr-defined]

    def score(self, examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
        return parser_score(examples, **settings)


def _set_trees(batch: Batch, trees: Trees) -> None:
    """White space hangs from the word before it; at the start of a sentence, from the next."""
    tokens = np.arange(len(batch.table))
    heads, relations = trees.heads, trees.relations
    names = [*trees.names, _WHITESPACE, ROOT]
    if batch.has_whitespace:
        sentence = np.cumsum(batch.boundaries == 1)
        heads = np.flatnonzero(batch.boundaries == 1)[sentence - 1]  # For sentences with no words.
        if len(batch.word_tokens):
            after = np.searchsorted(batch.word_tokens, tokens)
            for place in after, after - 1:
                word = batch.word_tokens.take(place, mode="clip")
                heads = np.where(sentence[word] == sentence, word, heads)
        heads[batch.word_tokens] = batch.word_tokens[trees.heads]
        relations = len(trees.names) + (heads == tokens)
        relations[batch.word_tokens] = trees.relations
    batch.table[:, HEAD] = (heads - tokens).view(np.uint64)
    batch.table[:, DEP] = batch.intern(names, relations)
    batch.changed |= {HEAD, DEP}


def gold_trees(gold: Batch) -> tuple[Words, Trees]:
    """The sentences whose words all have heads and relations, and form one tree."""
    words, rows = gold.sentences(), gold.table[gold.word_tokens]
    numbers = np.arange(len(rows))
    head_tokens = gold.word_tokens + rows[:, HEAD].view(np.int64)
    heads = np.searchsorted(gold.word_tokens, head_tokens).clip(max=len(rows) - 1)
    ancestors = heads
    for _ in range(int(words.lengths.max(initial=0)).bit_length()):
        ancestors = ancestors[ancestors]
    sentence = np.repeat(np.arange(len(words.lengths)), words.lengths)
    is_sound = (rows[:, DEP] != 0) & gold.is_word[head_tokens] & (sentence[heads] == sentence)
    is_sound &= (heads[ancestors] == ancestors) & (ancestors == ancestors[words.starts[sentence]])
    words, chosen = words.select(words.where_all(is_sound))
    heads = np.arange(len(words.ids)) + (heads - numbers)[chosen]
    keys, relations = np.unique(rows[chosen, DEP], return_inverse=True)
    return words, Trees(heads.astype(np.int32), gold.strings(keys), relations)
