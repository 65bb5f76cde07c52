"""`beam_dep`: labelled dependency trees."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from spacy.pipeline.dep_parser import parser_score
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab

from ..checks import check_choice
from ..corpus.relations import is_spacy_scheme, is_universal_scheme
from ..engine.jit.compiler import Array
from ..engine.settings import Settings
from ..engine.weights.storage import StoredFields
from ..errors import InputError, SettingError, WeightsError
from ..tasks.dependency import universal
from ..tasks.dependency.algorithms import VARIANTS, Algorithm, choose
from ..tasks.dependency.parser import DependencyParser, Trees, with_lemmas
from ..tasks.lexical.attributes import Words
from ..tasks.lexical.labels import UNKNOWN
from ..tasks.lexical.lookup import Lookup
from ..tasks.sequence.tagger import untagged
from .chunks import use_universal_chunks
from .docs.arcs import ranking_data, set_trees
from .docs.batch import Batch
from .docs.gold import Gold, gold_trees
from .docs.kept_spans import span_sources
from .docs.layers import ARCS, LEMMA, ORTH, SENTENCES, TAGS
from .docs.parses import forget_results, has_fixed_arcs, register_extensions
from .persistence.stored import Weights
from .tagger import TagReader

if TYPE_CHECKING:
    from ..training.calibration import HeldOut
    from .docs.fixed_arcs import UserConstraints

_SCHEMES = ("ud", "spacy")


class BeamParser(TagReader):
    """Gives each sentence one tree, after finding any boundaries and tags that the Doc lacks."""

    FACTORY = "beam_dep"
    TASK = DependencyParser
    GIVES = (SENTENCES, TAGS, ARCS)

    def __init__(
        self,
        vocab: Vocab,
        name: str,
        *,
        algorithm: str = "combined",
        confidence: bool = False,
        keep_spans: str | Sequence[str] | None = None,
        scheme: str | None = None,
        **settings: Any,
    ) -> None:
        self.algorithm, self.confidence, self.scheme = algorithm, confidence, scheme
        self._variants = {variant: settings.pop(variant, None) for variant in VARIANTS}
        self._held_out: HeldOut | None = None  # Only once these weights are being trained.
        super().__init__(vocab, name, **settings)
        try:
            self._span_sources = span_sources(keep_spans)
            self._check_features()
        except SettingError as error:
            raise SettingError(f"[components.{name}] {error}") from None
        self.joins_runs = not self._span_sources
        use_universal_chunks(vocab)
        register_extensions()

    def _check_features(self) -> None:
        if not isinstance(self.confidence, bool):
            raise SettingError(f"confidence is {self.confidence!r}. Set it to true or false.")
        if self.scheme is not None:
            check_choice("scheme", self.scheme, _SCHEMES)
        if self.scheme == "spacy" and self.vocab.lang != "en":
            raise SettingError(
                f'scheme = "spacy" is that of spaCy\'s English pipelines, and this one is for '
                f"{self.vocab.lang!r}. Leave it out."
            )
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

    def chosen_bundle(self) -> str | None:
        return self.scheme and self.vocab.lang + "_spacy" * (self.scheme == "spacy")

    def load_task(self, record: StoredFields) -> DependencyParser:
        task = (self._algorithm.PARSER or DependencyParser).load(record, self._algorithm)
        if self._is_other_scheme(task.names):
            raise WeightsError(
                f"{self.name} has scheme = {self.scheme!r}, but these weights give the relations "
                "of another scheme. Leave `scheme` out: the weights bring their own."
            )
        return task

    def _is_other_scheme(self, names: Collection[str]) -> bool:
        """A few sentences may have only relations that both schemes share."""
        if self.scheme == "spacy":
            return is_universal_scheme(names)
        return self.scheme == "ud" and is_spacy_scheme(names)

    def adopt(self, weights: Weights) -> None:
        super().adopt(weights)
        self._held_out = None

    def _gold_trees(self, gold: Batch) -> tuple[Words, Trees, Array]:
        words, trees, chosen = gold_trees(gold, partial=True)
        if self._is_other_scheme(trees.names):
            fix = (
                'Set relations = "spacy" in each corpus, to convert'
                if self.scheme == "spacy"
                else "Convert"
            )
            raise InputError(
                f"{self.name} has scheme = {self.scheme!r}, but these trees have the relations of "
                f"another scheme. {fix} them, or leave `scheme` out."
            )
        if not self._algorithm.TAKES_CONSTRAINTS and (trees.heads == UNKNOWN).any():
            warnings.warn(
                f"algorithm = {self.algorithm!r} cannot learn from trees that lack heads, and "
                'passes them over. algorithm = "combined" learns from them.',
                stacklevel=1,
            )
            return gold_trees(gold)
        return words, trees, chosen

    def teaches(self, gold: Gold) -> bool:
        return len(self._gold_trees(gold)[1].heads) > 0

    def untrained(self, gold: Gold, clusters: Lookup) -> DependencyParser:
        words, trees, chosen = self._gold_trees(gold)
        self.jackknife(gold)
        read = _with_lemmas(gold, words, chosen) if self._algorithm.PARSER else words
        parser = self.new_task(clusters, read, trees, lambda: self._grammar(gold, words, chosen))
        labels, ids = gold.tags().select(chosen)
        parser.is_universal = universal.holds(*trees, [labels[n][1] for n in ids.tolist()])
        return parser

    def new_task(
        self, clusters: Lookup, words: Words, trees: Trees, grammar: Callable[[], Array]
    ) -> DependencyParser:
        """Only a stacked parser needs the corpus's tags so early: to train its guides."""
        kind = self._algorithm.PARSER or DependencyParser
        parser: Any = kind.untrained(self.templates, clusters, words, trees, self._algorithm)
        if kind is not DependencyParser:
            parser.cross_validate(words, grammar(), trees)
        return parser

    def learn(self, gold: Gold) -> int:
        from ..training.calibration import HeldOut

        words, trees, chosen = self._gold_trees(gold)
        grammar = self._grammar(gold, words, chosen)
        words = _with_lemmas(gold, words, chosen) if self.task.reads_lemmas else words
        self._held_out = self._held_out or HeldOut()
        self._held_out.learned_from(gold.table[:, ORTH], gold.doc_starts)
        return self.task.learn(words, grammar, trees, self.settings, self.model.random)

    def _grammar(self, gold: Gold, words: Words, chosen: Array) -> Array:
        given = gold.tags().select(chosen) if self.train_tags == "gold" else None
        return self.tagger.task.grammar(self.training_tags(gold, words, given))

    def calibrate(self, examples: Iterable[Example]) -> None:
        """Fit `head_confidence` to the references, which training must not have seen."""
        if not self._can_calibrate:
            raise self._lacking("confidence")
        if not self._calibrate([example.reference for example in examples]):
            raise InputError("These examples have no heads to calibrate on. Give annotated ones.")

    def _calibrate(self, docs: list[Doc]) -> bool:
        gold = Batch(docs)
        gold.read_through(self.alphabet)
        words, trees, chosen = self._gold_trees(gold)
        if (words.lengths > 1).any():
            tagger = self.tagger
            labels = tagger.task.predict(words, untagged(len(words.ids)), tagger.settings)
            words = _with_lemmas(gold, words, chosen) if self.task.reads_lemmas else words
            self.task.calibrate(words, tagger.task.grammar(labels), trees, self.settings)
            return True
        return False

    def _catch_up(self) -> None:
        """Calibrate weights that training has changed, if it has shown its dev data."""
        if self._held_out and self._held_out.docs and self.task.calibration is None:
            self._calibrate(self._held_out.docs)

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        self._catch_up()
        return super().to_bytes(exclude=exclude)

    def analyse(self, batch: Batch) -> None:
        fixed = self._fixed(batch)  # First, as no sentence may start inside a constraint.
        task, tagger = self.task, self.tagger
        tagger.supply(batch)
        words = batch.sentences()
        grammar = tagger.task.grammar(tagger.tag(batch))
        words = _with_lemmas(batch, words) if task.reads_lemmas else words
        if not (fixed or self.confidence or self.settings.n_best > 1):
            set_trees(batch, task.predict(words, grammar, self.settings), self.label_keys)
            return
        if self.confidence:
            self._check_calibration()
        constraints = fixed.checked(words.starts) if fixed else None
        ranking = task.rank(words, grammar, self.settings, constraints, self.confidence)
        set_trees(batch, ranking.trees[0], self.label_keys)
        batch.extras[self] = ranking_data(batch, ranking, with_parses=self.settings.n_best > 1)

    def _fixed(self, batch: Batch) -> UserConstraints | None:
        if not (self._span_sources or any(map(has_fixed_arcs, batch.docs))):
            return None
        if not self._algorithm.TAKES_CONSTRAINTS:
            raise self._lacking("fixed arcs")
        from .docs.fixed_arcs import UserConstraints

        return UserConstraints(batch, self._span_sources, self.task.names)

    def _check_calibration(self) -> None:
        self._catch_up()
        # Training must be able to parse its dev data before there is a calibration.
        if self.task.calibration is None and not self._held_out:
            raise WeightsError(
                f"{self.name} has confidence = true, but its weights are not calibrated. Call "
                f'nlp.get_pipe("{self.name}").calibrate(examples) with examples that it was not '
                "trained on. `spacy train` does so, if its dev data is not its training data."
            )

    def write_extras(self, docs: list[Doc], batch: Batch) -> None:
        vocab = chunker = None
        for doc in docs:  # It may have been made before this component was, or with another vocab.
            if doc.vocab is not vocab:
                vocab, chunker = doc.vocab, use_universal_chunks(doc.vocab)
                if self.scheme == "spacy":
                    chunker = getattr(chunker, "original", chunker)
            doc.noun_chunks_iterator = chunker  # type: ignore[attr-defined]
            if doc.user_data:
                forget_results(doc)
        for doc, data in zip(docs, batch.extras.get(self, ()), strict=False):
            doc.user_data.update(data)

    def describe(self, doc: Doc) -> Iterable[Any]:
        from .explaining.dependencies import describe_dependencies

        return describe_dependencies(self, doc)

    def score(self, examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
        examples = list(examples)
        if self._held_out and self._can_calibrate:
            self._held_out.scored_on(example.reference for example in examples)
        return parser_score(examples, **settings)


def _with_lemmas(batch: Batch, words: Words, chosen: Array | slice = slice(None)) -> Words:
    """The `chosen` words of a batch, with the lemmas from their Docs or an earlier component."""
    return with_lemmas(words, batch.strings(batch.table[batch.word_tokens, LEMMA][chosen]))
