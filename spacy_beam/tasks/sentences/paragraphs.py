"""What a sentence splitter is given."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...engine.jit.compiler import Array
from ..lexical.attributes import Words
from ..lexical.labels import UNKNOWN

INSIDE, START = range(2)
_JOINED = 10


class Paragraphs(NamedTuple):
    """Words whose `starts` are those of paragraphs."""

    words: Words
    known: Array  # (words,) START, INSIDE or UNKNOWN.
    breaks: Array  # (words,) whether the word begins a line; or empty, if none does.

    @property
    def is_spaced(self) -> bool:
        """Whether the script puts spaces between words."""
        return bool(self.words.spaces.mean() > 0.3)

    def decided(self) -> Array:
        """The words whose decision is known, but for those that begin a paragraph."""
        is_decided = np.append(self.known != UNKNOWN, False)
        is_decided[self.words.starts] = False
        return np.flatnonzero(is_decided)

    def boundaries(self) -> Array:
        """Those of the `decided` words that start a sentence."""
        decided = self.decided()
        return decided[self.known[decided] == START]

    def cut_at_given_lines(self) -> Paragraphs:
        """A line that is known to start a sentence, as after a blank one, starts a paragraph."""
        if not len(self.breaks):
            return self
        starts = np.union1d(self.words.starts, np.flatnonzero(self.breaks & (self.known == START)))
        return self._replace(words=self.words._replace(starts=starts))

    def with_lone_sentences_joined(self) -> Paragraphs:
        """A corpus with one sentence to a Doc shows no boundaries until they are joined."""
        words = self.words
        if len(words.lengths) < 0.9 * np.count_nonzero(self.known == START):
            return self
        spaces = words.spaces.copy()
        spaces[words.starts[1:] - 1] = self.is_spaced
        starts = np.append(words.starts[:-1:_JOINED], words.starts[-1])
        return self._replace(words=words._replace(spaces=spaces, starts=starts))
