"""Lays training paragraphs out as treebanks never show them: in lines, lists and brackets.

The recipes hold for any language. Each takes a paragraph's sentences and gives new ones.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from itertools import pairwise
from string import ascii_lowercase, ascii_uppercase
from typing import NamedTuple

import numpy as np

from ...engine.jit.compiler import Array
from ..lexical.attributes import Words, spell
from ..lexical.labels import UNKNOWN
from .marks import BULLETS
from .paragraphs import INSIDE, START, Paragraphs

# The share of paragraphs that are also given in another layout. A script without spaces has no
# capitals either, so its model has only the marks to go by, and needs more examples of them.
_VARIED, _VARIED_UNSPACED = 0.2, 0.6
_STOPS = frozenset(".!?")
_CLOSERS = frozenset('"”’)」』》〉')
_PAIRS = ("()", "()", "[]", '""', "''")


class Word(NamedTuple):
    form: str
    space: bool  # After it.
    begins_line: bool = False


Sentence = list[Word]


def with_layouts(
    paragraphs: Paragraphs, forms: Sequence[str], chance: random.Random
) -> tuple[Paragraphs, list[str]]:
    """The paragraphs, and then some of them again in other layouts.

    forms: The text of each of the words' types. It is returned with the new types' after it.
    """
    words, known, breaks = paragraphs
    breaks = breaks if len(breaks) else np.zeros(len(known), bool)
    gaps = words.spaces[paragraphs.boundaries() - 1]
    layouts = _Layouts(chance, paragraphs.is_spaced, 2 * gaps.sum() >= len(gaps), frozenset(forms))
    share = _VARIED if layouts.is_spaced else _VARIED_UNSPACED
    varied: list[list[Sentence]] = []
    for first, end in pairwise(words.starts.tolist()):
        rows = slice(first, end)
        if chance.random() > share or UNKNOWN in known[rows] or breaks[rows].any():
            continue
        own = [
            *map(Word, [forms[n] for n in words.ids[rows].tolist()], words.spaces[rows].tolist())
        ]
        edges = [0, *(np.flatnonzero(known[first + 1 : end] == START) + 1).tolist(), len(own)]
        varied.append(layouts.vary([own[a:b] for a, b in pairwise(edges)]))
    added = [word for paragraph in varied for sentence in paragraph for word in sentence]
    types: dict[str, int] = {}
    ids = [types.setdefault(word.form, len(forms) + len(types)) for word in added]
    lengths = [sum(map(len, paragraph)) for paragraph in varied]
    decisions = [INSIDE if n else START for each in varied for s in each for n in range(len(s))]
    words = Words(
        np.concatenate([words.types, spell(list(types))]),
        _extended(words.ids, ids),
        _extended(words.spaces, [word.space for word in added]),
        _extended(words.starts, len(known) + np.cumsum(lengths)),
    )
    breaks = _extended(breaks, [word.begins_line for word in added])
    words.spaces[:-1] |= breaks[1:]
    return Paragraphs(words, _extended(known, decisions), breaks), [*forms, *types]


def _extended(array: Array, more: Sequence[int] | Array) -> Array:
    return np.concatenate([array, np.asarray(more, array.dtype)])


def _spaced(sentence: Sentence, space: bool) -> Sentence:
    """With or without a space after it."""
    return [*sentence[:-1], sentence[-1]._replace(space=space)]


def _without_stop(sentence: Sentence) -> Sentence:
    has_stop = len(sentence) > 1 and sentence[-1].form == "."
    return _spaced(sentence[:-1], sentence[-1].space) if has_stop else sentence


class _Layouts(NamedTuple):
    chance: random.Random
    is_spaced: bool  # Whether the script puts spaces between words.
    has_gaps: bool  # Whether it puts them between sentences.
    forms: frozenset[str]

    def vary(self, sentences: list[Sentence]) -> list[Sentence]:
        recipes: dict[Callable[[list[Sentence]], list[Sentence]], int] = {
            self.wrapped: 6,
            self.line_by_line: 2,
            self.listed: 5,
            self.bracketed: 2,
            self.exclaimed: 1,
            self.annotated: 1,
            self.run_together: 1,
            self.cut_otherwise: 4,
        }
        if not self.is_spaced:
            recipes |= {self.bracketed: 8, self.exclaimed: 8, self.ending_in_numbers: 3}
            sentences = [self._shortened(s) for s in sentences[: self.chance.randint(2, 8)]]
        [recipe] = self.chance.choices(list(recipes), list(recipes.values()))
        return recipe([_spaced(sentence, self.has_gaps) for sentence in sentences])

    def wrapped(self, sentences: list[Sentence]) -> list[Sentence]:
        """Lines of a fixed width, or now and then broken anywhere."""
        width = self.chance.randint(20, 100) // (1 if self.is_spaced else 2)
        is_ragged = self.chance.random() < 0.2
        words = [word for sentence in sentences for word in sentence]
        column = 0
        for place, word in enumerate(words):
            may_break = place and (words[place - 1].space or not self.is_spaced)
            is_due = self.chance.random() < 0.08 if is_ragged else column + len(word.form) > width
            if word.begins_line or (may_break and is_due):
                words[place], column = word._replace(begins_line=True), 0
            column += len(word.form) + word.space
        rest = iter(words)
        return [[next(rest) for _ in sentence] for sentence in sentences]

    def line_by_line(self, sentences: list[Sentence]) -> list[Sentence]:
        """Headings, messages and the like, most without their stop."""
        share = self.chance.choice([0.3, 1])
        lines = (self._item(s) if self.chance.random() < share else s for s in sentences)
        return [[line[0]._replace(begins_line=True), *line[1:]] for line in lines]

    def listed(self, sentences: list[Sentence]) -> list[Sentence]:
        """Items with bullets or counts, each on a line or all in one, perhaps after a lead-in."""
        chance = self.chance
        by_line, is_bare, is_lower = (chance.random() < share for share in (0.55, 0.5, 0.3))
        items = sentences if len(sentences) > 2 else sentences * chance.randint(1, 3)
        lead = []
        if len(items) > 2 and by_line and chance.random() < 0.4:
            lead, items = [[*_spaced(self._item(items[0]), False), Word(":", True)]], items[1:]
        listed = []
        for mark, item in zip(self._marks(by_line), items, strict=False):
            first, *rest = self._item(item) if is_bare else item
            if by_line and is_bare and is_lower:
                first = first._replace(form=first.form.lower())
            listed.append([mark[0]._replace(begins_line=by_line), *mark[1:], first, *rest])
        return self.wrapped(lead + listed) if by_line and chance.random() < 0.2 else lead + listed

    def _item(self, sentence: Sentence) -> Sentence:
        """The sentence without its stop, or its first word and its last few."""
        bare = _without_stop(sentence)
        if len(bare) < 8 or self.chance.random() < 0.3:
            return bare
        return [*bare[: self.chance.randint(1, 2)], *bare[-self.chance.randint(1, 5) :]]

    def _shortened(self, sentence: Sentence) -> Sentence:
        """Half the time, the sentence's first words and its last."""
        if len(sentence) < 12 or self.chance.random() < 0.5:
            return sentence
        return [*sentence[: self.chance.randint(1, 4)], *sentence[-self.chance.randint(2, 5) :]]

    def _marks(self, by_line: bool) -> list[Sentence]:
        chance = self.chance
        space = self.is_spaced or chance.random() < 0.2
        bullet = Word(
            chance.choice(BULLETS + "•••---**" if by_line else BULLETS[:8] + "•••"), space
        )
        if chance.random() < (0.5 if by_line else 0.3):
            return [[bullet]] * 26
        first = chance.choice([1, 1, 1, chance.randint(2, 20)])
        numbers = [*map(str, range(first, first + 26))]
        counts = chance.choice([numbers] * 4 + [ascii_lowercase] * 2 + [ascii_uppercase])
        style = chance.choice(["# ."] * 4 + ["#.", "#.", "# )", "# )", "( # )", "# . )", "#. )"])
        before = [bullet._replace(space=chance.random() < 0.7)] * (chance.random() < 0.15)
        marks = (style.replace("#", count).split() for count in counts)
        return [before + _spaced([Word(part, False) for part in mark], space) for mark in marks]

    def bracketed(self, sentences: list[Sentence]) -> list[Sentence]:
        """Whole sentences in brackets or quotation marks."""
        opener, closer = self.chance.choice(_PAIRS if self.is_spaced else ("()", "「」"))
        return [
            [Word(opener, False), *_spaced(each, False), Word(closer, self.has_gaps)]
            if each[-1].form in _STOPS and self.chance.random() < 0.4
            else each
            for each in sentences
        ]

    def exclaimed(self, sentences: list[Sentence]) -> list[Sentence]:
        """Titles and asides that end in a question or exclamation mark, inside a sentence."""
        varied = []
        for sentence in sentences if self.is_spaced else map(self._with_title, sentences):
            words = sentence[:1]
            for word, after in pairwise(sentence[1:]):
                if word.form in _CLOSERS and words[-1].form.isalpha() and after.form.isalpha():
                    words.append(Word(self.chance.choice("?!" if self.is_spaced else "."), False))
                words.append(word)
            varied.append(words + sentence[1:][-1:])
        return varied

    def _with_title(self, sentence: Sentence) -> Sentence:
        """Perhaps with a few of its words between the marks of a title."""
        if len(sentence) < 6 or self.chance.random() < 0.4:
            return sentence
        first = self.chance.randint(1, len(sentence) - 4)
        end = min(first + self.chance.randint(1, 4), len(sentence) - 2)
        title = [Word("《", False), *sentence[first:end], Word("》", False)]
        return [*sentence[:first], *title, *sentence[end:]]

    def ending_in_numbers(self, sentences: list[Sentence]) -> list[Sentence]:
        """A number before the stop, which is then no mark of a list."""
        return [
            [*each[:-1], Word(str(self.chance.randint(1, 30)), False), each[-1]]
            if len(each) > 1 and each[-1].form in _STOPS and self.chance.random() < 0.6
            else each
            for each in sentences
        ]

    def annotated(self, sentences: list[Sentence]) -> list[Sentence]:
        """Notes such as [3], or an invisible character, after the stops."""
        varied = []
        for sentence in sentences:
            notes = [f"[ {self.chance.randint(1, 60)} ]" for _ in range(self.chance.randint(1, 2))]
            added = self.chance.choice([" ".join(notes)] * 3 + [*"\u200b\u200e\ufeff"]).split()
            noted = [*_spaced(sentence, False), *(Word(part, False) for part in added)]
            varied.append(
                _spaced(noted, self.has_gaps) if sentence[-1].form in _STOPS else sentence
            )
        return varied

    def run_together(self, sentences: list[Sentence]) -> list[Sentence]:
        """No space after a stop; or, where none is usual, a space."""
        return [_spaced(s, not self.has_gaps) if s[-1].form in _STOPS else s for s in sentences]

    def cut_otherwise(self, sentences: list[Sentence]) -> list[Sentence]:
        """Tokenizers differ on stops: `Fig.` loses its own, and `B` or `etc` takes the last."""
        varied = []
        for sentence in sentences:
            words = []
            for form, space, _ in sentence:
                is_dotted = form[-1] == "." and form[:-1].isalnum()
                parts = [Word(form[:-1], False), Word(".", space)]
                words += parts if is_dotted else [Word(form, space)]
            if len(sentence) > 1 and sentence[-1].form == ".":
                last = sentence[-2].form
                if last + "." in self.forms or (len(last) == 1 and last.isupper()):
                    words[-2:] = [Word(last + ".", self.has_gaps)]
            varied.append(words)
        return varied
