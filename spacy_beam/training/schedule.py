"""Training on gold and silver data together: which paragraphs go with which gold Docs.

spaCy holds all Examples in memory, and copies them at each step. So silver data does not pass
through its loop. As `update` is given nothing but Examples, each gold Doc points to the silver
data instead, by `attach`, and each component takes its share from there.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from spacy.tokens import Doc

if TYPE_CHECKING:
    from .silver import Paragraph, Silver

_HOOK = "spacy_beam.mixture"  # In `Doc.user_hooks`, which unlike `user_data` is never saved.
_BATCH = 100_000  # The most words of silver data that are read at once.
# Labels and lexicons are made from the treebank and up to this many words of silver data.
_SURVEYED = 2_000_000


class Mixture(NamedTuple):
    silver: Silver
    examples: int  # In one epoch.
    gold_only: tuple[str, ...]  # The components that pass over the silver data.
    table_megabytes: int


class MixedBatch(NamedTuple):
    references: Sequence[Doc]
    mixture: Mixture
    paragraphs: Sequence[Paragraph]


def attach(mixture: Mixture, references: Iterable[Any]) -> None:
    for reference in references:
        reference.user_hooks[_HOOK] = mixture


def mixture_of(references: Iterable[Any]) -> Mixture | None:
    return next((doc.user_hooks[_HOOK] for doc in references if _HOOK in doc.user_hooks), None)


class SilverSchedule:
    """One component's way through the silver data: once in each epoch, in a new order."""

    def __init__(self, mixture: Mixture) -> None:
        self.mixture = mixture
        self._learned = 0  # Gold Docs.

    def survey(self, references: Sequence[Doc]) -> MixedBatch:
        """What `initialize` sees. It has each gold Doc once, whatever its weight."""
        paragraphs = sample(self.mixture.silver.paragraphs, _SURVEYED, 0)
        return MixedBatch(list({id(d): d for d in references}.values()), self.mixture, paragraphs)

    def batches(self, references: Sequence[Doc]) -> Iterator[MixedBatch]:
        """The Docs, mixed with as large a share of the silver data as they are of an epoch."""
        paragraphs, epoch = self.mixture.silver.paragraphs, self.mixture.examples
        total = len(paragraphs)
        first, self._learned = self._learned * total // epoch, self._learned + len(references)
        end, due = self._learned * total // epoch, []
        while first < end:
            number, place = divmod(first, total)
            order = np.random.default_rng(number).permutation(total)[place : place + end - first]
            due += [paragraphs[index] for index in order.tolist()]
            first += len(order)
        count = count_parts(due, _BATCH)
        for part in range(count):
            yield MixedBatch(references[part::count], self.mixture, due[part::count])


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
