"""Training on gold and silver data together: which paragraphs go with which gold Docs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np
from spacy.training import Example

from ..engine.model import ROOM
from .batch import Batch
from .references import read_references

if TYPE_CHECKING:
    from ..training.mixture import Mixture
    from ..training.silver import Paragraph, Silver

_LESSON = 100_000  # Words.
# Labels and lexicons are made from the treebank and up to this many words of silver data.
_SURVEYED = 2_000_000


class Lesson(Batch):
    """Gold Docs and then silver paragraphs. Tasks shuffle the sentences of a batch."""

    def __init__(
        self, examples: Sequence[Example], silver: Silver, paragraphs: Sequence[Paragraph]
    ) -> None:
        self.examples, self.silver = examples, silver
        gold = read_references(examples)
        docs: list[Any] = [*gold.docs, *paragraphs]
        super().__init__(docs)
        self.table[: len(gold.table)] = gold.table


class Course:
    """One component's way through the silver data: once in each epoch, in a new order."""

    def __init__(self, mixture: Mixture) -> None:
        self.mixture = mixture
        self._learned = 0  # Gold examples.

    def survey(self, examples: Sequence[Example]) -> Lesson:
        """What `initialize` sees. It has each gold Doc once, whatever its weight."""
        silver = self.mixture.silver
        distinct = list({id(example.reference): example for example in examples}.values())
        return Lesson(distinct, silver, sample(silver.paragraphs, _SURVEYED, 0))

    def lessons(self, examples: Sequence[Example]) -> Iterator[Lesson]:
        """The examples, mixed with as large a share of the silver data as they are of an epoch."""
        silver, epoch = self.mixture.silver, self.mixture.examples
        total = len(silver.paragraphs)
        first, self._learned = self._learned * total // epoch, self._learned + len(examples)
        end, due = self._learned * total // epoch, []
        while first < end:
            number, place = divmod(first, total)
            order = np.random.default_rng(number).permutation(total)[place : place + end - first]
            due += [silver.paragraphs[index] for index in order.tolist()]
            first += len(order)
        count = count_parts(due, _LESSON)
        for part in range(count):
            yield Lesson(examples[part::count], silver, due[part::count])

    @contextmanager
    def bounded(self) -> Iterator[None]:
        """Silver data brings new features without end."""
        token = ROOM.set(self.mixture.table_megabytes << 20)
        try:
            yield
        finally:
            ROOM.reset(token)


def sample(paragraphs: Sequence[Paragraph], words: int, seed: int) -> list[Paragraph]:
    """A random choice of about so many words, or all if there are fewer, in their order."""
    order = np.random.default_rng(seed).permutation(len(paragraphs))
    lengths = np.array([paragraph.length for paragraph in paragraphs], int)[order]
    chosen = np.sort(order[np.cumsum(lengths) - lengths < words])
    return [paragraphs[index] for index in chosen.tolist()]


def count_parts(paragraphs: Sequence[Paragraph], words: int) -> int:
    """Into how many parts of at most about so many words the paragraphs go."""
    needed = -(-sum(paragraph.length for paragraph in paragraphs) // words)
    return max(min(needed, len(paragraphs)), 1)
