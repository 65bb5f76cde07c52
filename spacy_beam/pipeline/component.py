"""What the components have in common: spaCy's verbs for predicting and training."""

# No `from __future__ import annotations`: spaCy reads the annotations of `initialize`.
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from spacy.language import Language
from spacy.tokens import Doc, Span
from spacy.training import Example, validate_examples, validate_get_examples
from spacy.util import minibatch

from ..corpus import MIXTURE
from ..tasks.lexical.attributes import Lookup, make_clusters
from ..tasks.segmentation.alphabet import Alphabet
from .batch import Batch
from .references import read_references
from .stored import StoredPipe, Weights
from .words import is_characters

if TYPE_CHECKING:
    from .explaining.report import Explanation
    from .lessons import Course


class Context(NamedTuple):
    """Where a component that is about to be trained stands."""

    earlier: list[Any]  # The components before it.
    lacks_words: bool  # Whether the tokenizer gives characters where the corpus has words.


class BeamPipe(StoredPipe):
    """A component around one task."""

    WRITES: ClassVar[tuple[int, ...]]  # Columns of a Batch.
    _course: "Course | None" = None  # Through the silver data that it trains on.

    # What each component supplies.

    def teaches(self, gold: Batch) -> bool:
        """Whether these Docs have any of the annotation that the component learns."""
        raise NotImplementedError

    def untrained(self, gold: Batch, clusters: Lookup) -> Any:
        """A task with labels for this corpus, and no weights yet."""
        raise NotImplementedError

    def learn(self, gold: Batch) -> int:
        """Train the task on a batch, and return its mistakes."""
        raise NotImplementedError

    def annotate(self, batch: Batch) -> None:
        """Fill in the batch, with the helper's help."""
        raise NotImplementedError

    def choose_helper(self, gold: Batch, context: Context) -> tuple["BeamPipe | None", bool]:
        """A helper, and whether it is borrowed: what the pipeline trains is not trained twice."""
        for pipe in reversed(context.earlier):
            if type(pipe) is self.HELPER and pipe.is_new:
                return pipe, True
        return (self.make_helper(self.HELPER) if self.HELPER else None), False

    # Words.

    @property
    def alphabet(self) -> Alphabet | None:
        """The segmenter's, if there is one. Later models read the words through it too."""
        return self.helper.alphabet if self.helper else None

    def find_words(self, docs: list[Doc]) -> list[Doc]:
        """The Docs, with new ones in place of those that have only characters."""
        return self.helper.find_words(docs) if self.helper else docs

    # spaCy's verbs.

    @property
    def is_resizable(self) -> bool:
        return True  # New labels are added as `update` meets them.

    def __call__(self, doc: Doc) -> Doc:
        try:
            return self._process([doc])[0]
        except Exception as error:
            return self.get_error_handler()(self.name, self, [doc], error)

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        for docs in minibatch(stream, batch_size):
            try:
                yield from self._process(docs)
            except Exception as error:
                self.get_error_handler()(self.name, self, docs, error)

    def _process(self, docs: list[Doc]) -> list[Doc]:
        docs = self.find_words(docs)
        self.set_annotations(docs, self.predict(docs))
        return docs

    def predict(self, docs: Iterable[Doc]) -> Batch:
        batch = Batch(docs)
        if len(batch.table):
            self.annotate(batch)
        return batch

    def set_annotations(self, docs: Iterable[Doc], scores: Batch) -> None:
        scores.write(docs, self.WRITES)

    def explain(self, subject: str | Doc | Span) -> "Explanation":
        """The moves that build this component's analysis, and why each beat its runner-up."""
        from .explaining import explain

        return explain(self, subject)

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
        self._course = None
        course = self._follow(examples)
        gold = course.survey(examples) if course else read_references(examples)
        if self.teaches(gold):
            earlier = [] if nlp is None else list(_before(self, nlp))
            # Most of the corpus must say so: any tokenizer cuts "!!!" into characters.
            cut = sum(len(e.x) for e in examples if len(e.x) > len(e.y) and is_characters(e.x))
            unsegmented = 2 * cut > sum(len(e.x) for e in examples)
            with course.bounded() if course else nullcontext():
                self._begin(gold, make_clusters(clusters or {}), Context(earlier, unsegmented))

    def _begin(self, gold: Batch, clusters: Lookup, context: Context) -> None:
        helper, borrowed = self.choose_helper(gold, context)
        if helper and not borrowed:
            helper._begin(gold, clusters, context)
        gold.read_through(helper.alphabet if helper else None)
        self.adopt(Weights(None, helper, borrowed))
        self.is_new = True
        self.model.task = self.untrained(gold, clusters)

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
        losses = {} if losses is None else losses
        if course := self._follow(examples):
            with course.bounded():
                mistakes = sum(map(self._update, course.lessons(examples)))
        else:
            mistakes = self._update(read_references(examples))
        losses[self.name] = losses.get(self.name, 0.0) + mistakes
        return losses

    def _follow(self, examples: list[Example]) -> "Course | None":
        """The way through the silver data that the examples bring, if they bring any."""
        hooks = (example.reference.user_hooks for example in examples)
        mixture: Any = next((own[MIXTURE] for own in hooks if MIXTURE in own), None)
        if mixture is None or self.name in mixture.gold_only:
            return None
        if self._course is None or self._course.mixture != mixture:
            from .lessons import Course

            self._course = Course(mixture)
        return self._course

    def _update(self, gold: Batch) -> int:
        if not self.teaches(gold):
            return 0
        gold.read_through(self.alphabet)
        mistakes = self.learn(gold)
        if self.helper and not self.model.borrowed:
            self.helper._update(gold)
        return mistakes


def _before(component: BeamPipe, nlp: Language) -> Iterator[Any]:
    for _, pipe in nlp.pipeline:
        if pipe is component:
            return
        yield pipe
