"""What a tree must honour, and whether any projective tree can.

A fixed span acts as one word: only one of its words, its *root*, has arcs that leave it. A sentence
is the outermost span. The checks here are complete: what passes them, the search can build.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ...engine.jit.compiler import Array
from ..lexical.labels import UNKNOWN

FIRST, LAST, OUTER, ROOT = range(4)  # Of a span. OUTER is the span around it.
NO_SPAN = -1


class Conflict(Exception):
    """Why no tree will do: a text with a `{}` for each of these words or ranges of words."""

    def __init__(self, text: str, *places: int | tuple[int, int]) -> None:
        self.text = text
        self.ranges = [
            place if isinstance(place, tuple) else (place, place + 1) for place in places
        ]


class Constraints(NamedTuple):
    heads: Array  # Each word's fixed head, itself for a root, or UNKNOWN.
    relations: Mapping[int, str]  # For some of those words.
    within: Array  # Each word's innermost span.
    spans: Array  # The sentences, then the fixed spans. A ROOT may be UNKNOWN.

    @classmethod
    def of_heads(cls, starts: Array, heads: Array | None = None) -> Constraints:
        """Heads that are taken on trust, or none."""
        if heads is None:
            heads = np.full(starts[-1], UNKNOWN, np.int32)
        within = np.repeat(np.arange(len(starts) - 1, dtype=np.int32), np.diff(starts))
        spans = np.full((len(starts) - 1, 4), NO_SPAN, np.int32)
        spans[:, FIRST], spans[:, LAST], spans[:, ROOT] = starts[:-1], starts[1:] - 1, UNKNOWN
        roots = np.flatnonzero(heads == np.arange(len(heads)))
        spans[within[roots], ROOT] = roots
        return cls(heads, {}, within, spans)

    @classmethod
    def checked(
        cls, starts: Array, heads: Array, relations: Mapping[int, str], ranges: Array
    ) -> Constraints:
        """Arcs and nested ranges, outer ones first, of which none leaves its sentence."""
        _, _, within, sentences = cls.of_heads(starts)
        spans = np.vstack([sentences, np.full((len(ranges), 4), UNKNOWN, np.int32)])
        for number, (first, end) in enumerate(ranges.tolist(), len(sentences)):
            spans[number, :ROOT] = first, end - 1, within[first]
            within[first:end] = number
        constraints = cls(heads, relations, within, spans)
        words = np.flatnonzero(heads != UNKNOWN)
        arcs = dict(zip(words.tolist(), heads[words].tolist(), strict=True))
        _check_cycles(arcs)
        constraints._find_roots(arcs)
        _check_crossing(arcs)
        return constraints

    def leave_free(self, starts: Array) -> Array:
        """(words,) whether each is in a sentence with no fixed arc or span."""
        is_bound = (self.heads != UNKNOWN) | (self.within >= len(starts) - 1)
        return np.repeat(~np.logical_or.reduceat(is_bound, starts[:-1]), np.diff(starts))

    def may_move(self, tree: Array, first: int, word: int, head: int) -> bool:
        """Whether a word may be lowered to this head. All count from their sentence's `first`."""
        return self.heads[first + word] == UNKNOWN and not any(
            self._holds(span, first + tree[end])
            for end, other in ((word, head), (head, word))
            for span in self._left(first + end, first + other)
        )

    def _holds(self, span: int, word: int) -> bool:
        return bool(self.spans[span, FIRST] <= word <= self.spans[span, LAST])

    def _left(self, word: int, other: int) -> Iterator[int]:
        """The spans that are left on the way from one word to another."""
        span = self.within[word]
        while span != NO_SPAN and not self._holds(span, other):
            yield span
            span = self.spans[span, OUTER]

    def _find_roots(self, arcs: Mapping[int, int]) -> None:
        for child, head in arcs.items():
            for word, other in (
                [(child, NO_SPAN)] if head == child else [(child, head), (head, child)]
            ):
                for span in self._left(word, other):
                    self._set_root(span, word, arcs.get(word, word))

    def _set_root(self, span: int, word: int, head: int) -> None:
        first, last, outer, root = self.spans[span].tolist()
        if root not in (UNKNOWN, word):
            if outer == NO_SPAN:
                raise Conflict("{} and {} are both fixed as the root of one sentence", root, word)
            text = "fixed arcs make both {} and {} the root of the span {}"
            raise Conflict(text, root, word, (first, last + 1))
        if head != word and first <= head <= last:
            text = "{} has a child outside the span {}, and so cannot depend on {} inside it"
            raise Conflict(text, word, (first, last + 1), head)
        self.spans[span, ROOT] = word


def _check_cycles(arcs: Mapping[int, int]) -> None:
    visitor: dict[int, int] = {}
    for start in arcs:
        word = start
        while word not in visitor and arcs.get(word, word) != word:
            visitor[word], word = start, arcs[word]
        if visitor.get(word) == start:
            raise Conflict("the fixed heads of {} and {} are part of a cycle", word, arcs[word])


def _check_crossing(arcs: Mapping[int, int]) -> None:
    """Arcs must nest, and none may pass over the root or over its own head's head."""
    around: list[int] = []
    for child in sorted(arcs, key=lambda c: (min(c, arcs[c]), c != arcs[c], -max(c, arcs[c]))):
        head = arcs[child]
        low, high = sorted((child, head))
        while around and max(around[-1], arcs[around[-1]]) <= low:
            around.pop()
        if low < arcs.get(head, head) < high:
            text = "the arc from {} to {} passes over {}, the head of its head"
            raise Conflict(text, head, child, arcs[head])
        if around and child == head:
            text = "the arc from {} to {} passes over the root, {}"
            raise Conflict(text, arcs[around[-1]], around[-1], child)
        if around and max(around[-1], arcs[around[-1]]) < high:
            text = "the arc from {} to {} crosses that from {} to {}"
            raise Conflict(text, arcs[around[-1]], around[-1], head, child)
        around.append(child)
