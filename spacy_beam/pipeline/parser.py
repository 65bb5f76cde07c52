"""`beam_dep`: labelled dependency trees."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from spacy.pipeline.dep_parser import parser_score
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from ..engine.jit.compiler import Array
from ..engine.settings import Settings
from ..engine.weights.storage import Record
from ..errors import InputError, SettingError, WeightsError
from ..tasks.dependency.algorithms import VARIANTS, Algorithm, choose
from ..tasks.dependency.parser import DependencyParser, Trees
from ..tasks.lexical.attributes import Lookup, Words
from ..tasks.lexical.labels import UNKNOWN
from ..tasks.sequence.tagger import untagged
from .arcs import describe, gold_trees, set_trees
from .batch import DEP, HEAD, TAG_COLUMNS, Batch
from .chunks import use_universal_chunks
from .component import BeamPipe
from .held_out import HeldOut
from .parses import forget_results, has_fixed_arcs, register_extensions
from .stored import Weights
from .tagger import BeamTagger, UnseenTags

if TYPE_CHECKING:
    from .fixed import Fixed

_USER_DATA = "parses"  # Rides on a batch from `predict` to `set_annotations`.


class BeamParser(BeamPipe):
    """Gives each sentence one tree, after finding any boundaries and tags that the Doc lacks."""

    FACTORY = "beam_dep"
    TASK = DependencyParser
    HELPER = BeamTagger
    WRITES = (*TAG_COLUMNS, HEAD, DEP)  # spaCy derives the boundaries from the heads.

    def __init__(
        self,
        vocab: Vocab,
        name: str,
        *,
        algorithm: str = "combined",
        confidence: bool = False,
        keep_spans: str | Sequence[str] | None = None,
        **settings: Any,
    ) -> None:
        self.algorithm, self.confidence = algorithm, confidence
        self._variants = {variant: settings.pop(variant, None) for variant in VARIANTS}
        self._tags = UnseenTags()
        self._held_out = HeldOut()
        super().__init__(vocab, name, **settings)
        try:
            self._span_sources = () if keep_spans is None else _span_sources(keep_spans)
            self._check_features()
        except SettingError as error:
            raise SettingError(f"[components.{name}] {error}") from None
        use_universal_chunks(vocab)
        register_extensions()

    def _check_features(self) -> None:
        if not isinstance(self.confidence, bool):
            raise SettingError(f"confidence is {self.confidence!r}. Set it to true or false.")
        if self.settings.n_best > 1 and not self._algorithm.HAS_BEAM:
            raise self._lacking("n_best")
        if self.confidence and not self._can_calibrate:
            raise self._lacking("confidence")
        if self._span_sources and not self._algorithm.TAKES_CONSTRAINTS:
            raise self._lacking("keep_spans")

    def _lacking(self, feature: str) -> SettingError:
        return SettingError(
            f"algorithm = {self.algorithm!r} does not support {feature}. Do without, or use "
            'algorithm = "combined": see docs/alternatives.md.'
        )

    @property
    def _can_calibrate(self) -> bool:
        return self._algorithm.HAS_BEAM and self._algorithm.TAKES_CONSTRAINTS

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

    def adopt(self, weights: Weights) -> None:
        super().adopt(weights)
        self._held_out = HeldOut()

    def _gold_trees(self, gold: Batch) -> tuple[Words, Trees]:
        words, trees = gold_trees(gold, partial=True)
        if not self._algorithm.TAKES_CONSTRAINTS and (trees.heads == UNKNOWN).any():
            warnings.warn(
                f"algorithm = {self.algorithm!r} cannot learn from trees that lack heads, and "
                'passes them over. algorithm = "combined" learns from them.',
                stacklevel=1,
            )
            return gold_trees(gold)
        return words, trees

    def teaches(self, gold: Batch) -> bool:
        return len(self._gold_trees(gold)[1].heads) > 0

    def untrained(self, gold: Batch, clusters: Lookup) -> DependencyParser:
        words, trees = self._gold_trees(gold)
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
        words, trees = self._gold_trees(gold)
        task = self.task
        self._held_out.learned_from(gold)
        self._tags.expect(self.helper, gold)
        return task.learn(words, self._grammar(words), trees, self.settings, self.model.random)

    def _grammar(self, words: Words) -> Array:
        return self.helper.task.grammar(self._tags.get(self.helper, words))

    def calibrate(self, examples: Iterable[Example]) -> None:
        """Fit `head_confidence` to the references, which training must not have seen."""
        if not self._can_calibrate:
            raise self._lacking("confidence")
        if not self._calibrate([example.reference for example in examples]):
            raise InputError("These examples have no heads to calibrate on. Give annotated ones.")

    def _calibrate(self, docs: list[Doc]) -> bool:
        gold = Batch(docs)
        gold.read_through(self.alphabet)
        words, trees = self._gold_trees(gold)
        if (words.lengths > 1).any():
            tagger = self.helper
            labels = tagger.task.predict(words, untagged(len(words.ids)), tagger.settings)
            self.task.calibrate(words, tagger.task.grammar(labels), trees, self.settings)
            return True
        return False

    def _catch_up(self) -> None:
        """Calibrate weights that training has changed, if it has shown its dev data."""
        if self._held_out.docs and self.task.calibration is None:
            self._calibrate(self._held_out.docs)

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        self._catch_up()
        return super().to_bytes(exclude=exclude)

    def annotate(self, batch: Batch) -> None:
        fixed = self._fixed(batch)
        words, labels = self.helper.tag(batch)
        grammar = self.helper.task.grammar(labels)
        if not (fixed or self.confidence or self.settings.n_best > 1):
            set_trees(batch, self.task.predict(words, grammar, self.settings))
            return
        if self.confidence:
            self._check_calibration()
        constraints = fixed.constraints(words.starts) if fixed else None
        ranking = self.task.rank(words, grammar, self.settings, constraints, self.confidence)
        set_trees(batch, ranking.trees[0])
        vars(batch)[_USER_DATA] = describe(batch, ranking, with_parses=self.settings.n_best > 1)

    def _fixed(self, batch: Batch) -> Fixed | None:
        if not (self._span_sources or any(map(has_fixed_arcs, batch.docs))):
            return None
        if not self._algorithm.TAKES_CONSTRAINTS:
            raise self._lacking("fixed arcs")
        from .fixed import Fixed

        return Fixed(batch, self._span_sources, self.task.names)

    def _check_calibration(self) -> None:
        self._catch_up()
        # Training must be able to parse its dev data before there is a calibration.
        if self.task.calibration is None and not self._held_out.is_training:
            raise WeightsError(
                f"{self.name} has confidence = true, but its weights are not calibrated. Call "
                f'nlp.get_pipe("{self.name}").calibrate(examples) with examples that it was not '
                "trained on. `spacy train` does so, if its dev data is not its training data."
            )

    def set_annotations(self, docs: Iterable[Doc], scores: Batch) -> None:
        docs = list(docs)
        super().set_annotations(docs, scores)
        vocab = chunker = None
        for doc in docs:  # It may have been made before this component was, or with another vocab.
            if doc.vocab is not vocab:
                vocab, chunker = doc.vocab, use_universal_chunks(doc.vocab)
            doc.noun_chunks_iterator = chunker  # type: ignore[attr-defined]
            if doc.user_data:
                forget_results(doc)
        for doc, data in zip(docs, vars(scores).pop(_USER_DATA, ()), strict=False):
            doc.user_data.update(data)

    def score(self, examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
        examples = list(examples)
        if self._can_calibrate:
            self._held_out.scored_on(example.reference for example in examples)
        return parser_score(examples, **settings)


def _span_sources(keep_spans: object) -> tuple[str, ...]:
    from .marked import span_sources

    return span_sources(keep_spans)
