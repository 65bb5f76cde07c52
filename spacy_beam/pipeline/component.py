"""What the components have in common: spaCy's verbs for predicting and training."""

# No `from __future__ import annotations`: spaCy reads the annotations of `initialize`.
import copy
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple
from weakref import WeakSet

from spacy.language import Language
from spacy.tokens import Doc, Span
from spacy.training import Example, validate_examples, validate_get_examples

from ..corpus import token_words
from ..errors import SettingError
from ..tasks.lexical.attributes import make_clusters
from ..tasks.lexical.lookup import Lookup
from ..tasks.segmentation.alphabet import Alphabet
from .docs.batch import Batch
from .docs.gold import Gold
from .docs.label_keys import LabelKeys
from .docs.layers import SENTENCES, WORDS, Layer
from .docs.retokenizing import is_characters
from .patches import adapt
from .persistence.stored import Self, StoredPipe, Weights
from .runs import Run

if TYPE_CHECKING:
    from ..training.schedule import SilverSchedule
    from .explaining.describer import Describer
    from .explaining.report import Explanation


class _Start(NamedTuple):
    """What `initialize` begins a component and its providers with."""

    gold: Gold
    clusters: Lookup
    earlier: list[Any]  # The components before it.
    lacks_words: bool  # Whether the tokenizer gives characters where the corpus has words.


class _Pipelines(WeakSet[Language]):
    def __reduce__(self) -> Any:
        return _Pipelines, ()  # A pickled component leaves its pipelines behind.


class BeamPipe(StoredPipe):
    """A component around one task. It says which layer it NEEDS, and which it GIVES the Doc.

    A subclass supplies `resolve`, `annotate` and `score`; and to be trained, `teaches`,
    `untrained` and `learn`.
    """

    GIVES: ClassVar[tuple[Layer, ...]]
    WRITES: ClassVar[frozenset[int]]  # The columns of a batch that those layers have.
    READS: ClassVar[frozenset[int]]  # Those that its providers may fill in.
    joins_runs = True  # False if it reads more of a Doc than a batch has, or replaces the Doc.
    learns_from_silver = True
    _schedule: "SilverSchedule | None" = None

    def __init_subclass__(cls) -> None:
        cls.WRITES = frozenset(
            column for own in getattr(cls, "GIVES", ()) for column in own.columns
        )
        needed = (SENTENCES, cls.NEEDS) if cls.NEEDS and cls.NEEDS.columns else ()
        cls.READS = frozenset(column for layer in needed for column in layer.columns)

    # What each component supplies.

    def annotate(self, batch: Batch) -> None:
        """Fill in the batch, which has tokens, and has all that the component needs."""
        raise NotImplementedError

    def write_extras(self, docs: list[Doc], batch: Batch) -> None:
        """Give the Docs whatever is not in the batch's table. That has been written by now."""

    def teaches(self, gold: Gold) -> bool:
        """Whether these Docs have any of the annotation that the component learns."""
        raise NotImplementedError

    def begins_from(self, gold: Gold) -> bool:
        """Whether `initialize` begins anew from these Docs, or keeps the weights."""
        return self.teaches(gold)

    def untrained(self, gold: Gold, clusters: Lookup) -> Any:
        """A task with labels for this corpus, and no weights yet."""
        raise NotImplementedError

    def learn(self, gold: Gold) -> int:
        """Train the task on a batch, and return its mistakes."""
        raise NotImplementedError

    def describe(self, doc: Doc) -> Iterable["Describer"]:
        """For `explain`: a describer for each search that the component makes of this Doc."""
        raise SettingError(f"{self.name} cannot explain its analyses.")

    # Its place in a pipeline.

    @cached_property
    def pipelines(self) -> WeakSet[Language]:
        """Those that it has joined."""
        return _Pipelines()

    def join(self, nlp: Language) -> None:
        self.pipelines.add(nlp)
        adapt(nlp, self)
        token_words.register_extensions()

    @property
    def segmenter(self) -> Any:
        """What finds the words in a Doc of characters; None if the text is not of that kind."""
        return self.providers.get(WORDS)

    @property
    def alphabet(self) -> Alphabet | None:
        """The segmenter's. Later models read the words through it too."""
        return self.segmenter.alphabet if self.segmenter else None

    @cached_property
    def label_keys(self) -> LabelKeys:
        return LabelKeys()

    def with_settings(self: Self, **settings: Any) -> Self:
        """The same component and weights, but for these fields of its `settings`."""
        other = copy.copy(self)
        other.settings = replace(self.settings, **settings)
        return other

    # Predicting.

    def __call__(self, doc: Doc) -> Doc:
        return Run(self)(doc)

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        return Run(self).pipe(stream, batch_size=batch_size)

    def predict(self, docs: Iterable[Doc]) -> Batch:
        batch = Batch(docs)
        if len(batch.table):
            self.analyse(batch)
        return batch

    def set_annotations(self, docs: Iterable[Doc], scores: Batch) -> None:
        docs = list(docs)
        scores.write(docs, self.WRITES)
        self.write_extras(docs, scores)

    def analyse(self, batch: Batch) -> None:
        self.supply(batch)
        self.annotate(batch)

    def supply(self, batch: Batch) -> None:
        """Have the providers fill in whatever the batch lacks of what the component needs."""
        if WORDS not in (providers := self.providers):
            batch.read_through(None)
        for layer, provider in providers.items():
            if layer is WORDS:
                batch.read_through(provider.alphabet)
            elif not (layer is SENTENCES and batch.is_split):
                provider.annotate(batch)

    def explain(self, subject: str | Doc | Span) -> "Explanation":
        """The moves that build this component's analysis, and why each beat its runner-up."""
        from .explaining import explain

        return explain(self, subject)

    # Training. Its modules are imported here, so that prediction does not load them.

    @property
    def is_resizable(self) -> bool:
        return True  # New labels are added as `update` meets them.

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        clusters: dict | None = None,
    ) -> None:
        """Begin from nothing, if the examples have something to teach. If not, keep the weights.

        clusters: Each word's Brown cluster and log probability. They are saved with the weights.
        """
        validate_get_examples(get_examples, f"{type(self).__name__}.initialize")
        examples = list(get_examples())
        references, self._schedule = [example.reference for example in examples], None
        schedule = self._follow(references)
        gold = Gold(*schedule.survey(references)) if schedule else Gold(references)
        if self.begins_from(gold):
            pipes = [pipe for _, pipe in nlp.components] if nlp else []
            earlier = pipes[: pipes.index(self)] if self in pipes else pipes
            # Most of the corpus must say so: any tokenizer cuts "!!!" into characters.
            cut = sum(len(e.x) for e in examples if len(e.x) > len(e.y) and is_characters(e.x))
            lacks_words = 2 * cut > sum(len(e.x) for e in examples)
            self._begin(_Start(gold, make_clusters(clusters or {}), earlier, lacks_words))

    def update(
        self,
        examples: Iterable[Example],
        *,
        drop: float = 0.0,
        sgd: Any = None,
        losses: dict[str, float] | None = None,
    ) -> dict[str, float]:
        """Learn from the reference Docs. `drop` and `sgd` are for neural models, and unused."""
        examples = list(examples)
        validate_examples(examples, f"{type(self).__name__}.update")
        references = [example.reference for example in examples]
        schedule = self._follow(references)
        batches: Iterable[Any] = schedule.batches(references) if schedule else [(references,)]
        losses = {} if losses is None else losses
        mistakes = sum(self._update(Gold(*batch)) for batch in batches)
        losses[self.name] = losses.get(self.name, 0.0) + mistakes
        return losses

    def mix_with_source(self, share: float) -> None:
        """Have the weights that were loaded keep this share in those that training gives."""
        for pipe in self, *self.model.providers.values():
            pipe.settings = replace(pipe.settings, source_share=share)

    def _follow(self, references: list[Doc]) -> "SilverSchedule | None":
        """The component's way through the silver data that these Docs bring, if they bring any."""
        from ..training.schedule import SilverSchedule, mixture_of

        mixture = mixture_of(references)
        if mixture is None or not self.learns_from_silver or self.name in mixture.gold_only:
            return None
        if self._schedule is None or self._schedule.mixture != mixture:
            self._schedule = SilverSchedule(mixture)
        return self._schedule

    def _begin(self, start: _Start) -> None:
        provider, borrowed = self._choose_provider(start)
        if provider and not borrowed:
            provider._begin(start)
        start.gold.read_through(provider.alphabet if provider else None)
        self.adopt(Weights(None, provider, borrowed))
        self.is_new = True
        self._bound_tables(start.gold)
        self.model.task = self.untrained(start.gold, start.clusters)

    def _choose_provider(self, start: _Start) -> tuple[Any, bool]:
        """A provider, and whether it is borrowed: what the pipeline trains is not trained twice."""
        if self.NEEDS is None:
            return None, False
        for pipe in reversed(start.earlier):
            is_fit = isinstance(pipe, BeamPipe) and pipe.FACTORY in self.NEEDS.providers
            # Any segmenter will do, even one that is not being trained.
            if is_fit and (pipe.has_weights() if self.NEEDS is WORDS else pipe.is_new):
                return pipe, True
        if self.NEEDS is WORDS and not start.lacks_words:
            return None, False
        *better, last = map(self.make_provider, self.NEEDS.providers)
        return next((pipe for pipe in better if pipe.teaches(start.gold)), last), False

    def _update(self, gold: Gold) -> int:
        if not self.teaches(gold):
            return 0
        gold.read_through(self.alphabet)
        self._bound_tables(gold)
        mistakes = self.learn(gold)
        if self.model.provider and not self.model.borrowed:
            self.model.provider._update(gold)
        return mistakes

    def _bound_tables(self, gold: Gold) -> None:
        """Silver data brings new features without end."""
        if self.settings.table_megabytes != (limit := gold.table_megabytes):
            self.settings = replace(self.settings, table_megabytes=limit)
