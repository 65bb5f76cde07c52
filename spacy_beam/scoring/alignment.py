"""Pairs the gold's words with a system's, as the CoNLL 2018 shared task did.

Both sides must spell the same text, spaces aside. Words are aligned by their spans of that text,
or by their forms inside multiword tokens.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from os.path import commonprefix
from typing import NamedTuple

from ..corpus.sentence import Sentence, Word
from ..errors import InputError

ROOT = -1
_EXCERPT = 20


class Score(NamedTuple):
    """How many items are right, out of how many on each side."""

    correct: int
    gold: int
    system: int

    @property
    def precision(self) -> float:
        return self.correct / (self.system or 1)

    @property
    def recall(self) -> float:
        return self.correct / (self.gold or 1)

    @property
    def f(self) -> float:
        return 2 * self.correct / (self.gold + self.system or 1)


class _Placed(NamedTuple):
    """A word, the span of its token in the text, and its head's index among all the words."""

    word: Word
    start: int
    end: int
    in_multiword: bool
    head: int | None


class Side:
    """The gold or the system's sentences, laid along their text."""

    def __init__(self, sentences: Iterable[Sentence]) -> None:
        self.sentences = list(sentences)
        self.sentence_spans: list[tuple[int, int]] = []
        self.token_spans: list[tuple[int, int]] = []
        self.words: list[_Placed] = []
        forms = []
        end = 0
        for sentence in self.sentences:
            sentence_start, first_word = end, len(self.words)
            for token in sentence.tokens():
                forms.append(_without_spaces(token.form))
                start, end = end, end + len(forms[-1])
                self.token_spans.append((start, end))
                for word in sentence.words[token.start : token.end]:
                    head = first_word + word.head - 1 if word.head else None
                    head = ROOT if word.head == 0 else head
                    self.words.append(_Placed(word, start, end, token.end - token.start > 1, head))
            self.sentence_spans.append((sentence_start, end))
        self.text = "".join(forms)

    def describe(self, offset: int) -> str:
        """What stands at this offset of the text, and in which sentence."""
        if offset == len(self.text):
            return "has ended"
        index = bisect_right(self.sentence_spans, offset, key=lambda span: span[0]) - 1
        place = self.sentences[index].place or f"sentence {index + 1}"
        return f"has {self.text[offset : offset + _EXCERPT]!r} ({place})"


class Alignment:
    """Which of the system's words are the gold's, and which of those have the right head."""

    def __init__(self, gold: Iterable[Sentence], system: Iterable[Sentence]) -> None:
        self.gold, self.system = Side(gold), Side(system)
        _check_same_text(self.gold, self.system)
        # Each of these gives the index of a gold word for that of a system word.
        self.same = {s: g for g, s in _align(self.gold.words, self.system.words)}
        counterpart: dict[int | None, int] = {ROOT: ROOT}
        counterpart.update(self.same.items())
        self.attached = {
            s: g
            for s, g in self.same.items()
            if (head := counterpart.get(self.system.words[s].head)) is not None
            and head == self.gold.words[g].head
        }


def _without_spaces(form: str) -> str:
    return "".join(form.split())


def _check_same_text(gold: Side, system: Side) -> None:
    if gold.text != system.text:
        offset = len(commonprefix([gold.text, system.text]))
        raise InputError(
            f"The texts differ: where the gold {gold.describe(offset)}, the prediction "
            f"{system.describe(offset)}. Score predictions that were made from the gold's text."
        )


def _align(gold: list[_Placed], system: list[_Placed]) -> Iterator[tuple[int, int]]:
    """The indices of the words that count as the same word."""
    g = s = 0
    while g < len(gold) and s < len(system):
        if gold[g].in_multiword or system[s].in_multiword:
            in_gold, in_system = _multiword_stretch(gold, system, g, s)
            common = _common_subsequence(
                [_spelling(gold[i]) for i in in_gold], [_spelling(system[i]) for i in in_system]
            )
            yield from ((in_gold[i], in_system[j]) for i, j in common)
            g, s = in_gold.stop, in_system.stop
        elif (gold[g].start, gold[g].end) == (system[s].start, system[s].end):
            yield g, s
            g, s = g + 1, s + 1
        elif gold[g].start <= system[s].start:
            g += 1
        else:
            s += 1


def _spelling(placed: _Placed) -> str:
    form = placed.word.form
    return (form if placed.in_multiword else _without_spaces(form)).lower()


def _multiword_stretch(
    gold: list[_Placed], system: list[_Placed], g: int, s: int
) -> tuple[range, range]:
    """The words of each side under a multiword token, and under any others that overlap it."""
    if gold[g].in_multiword:
        end = gold[g].end
        s += not system[s].in_multiword and system[s].start < gold[g].start
    else:
        end = system[s].end
        g += gold[g].start < system[s].start

    def is_inside(words: list[_Placed], i: int) -> bool:
        if i == len(words):
            return False
        return words[i].start < end if words[i].in_multiword else words[i].end <= end

    first_gold, first_system = g, s
    while is_inside(gold, g) or is_inside(system, s):
        if s == len(system) or (g < len(gold) and gold[g].start <= system[s].start):
            taken, g = gold[g], g + 1
        else:
            taken, s = system[s], s + 1
        if taken.in_multiword:
            end = max(end, taken.end)
    return range(first_gold, g), range(first_system, s)


def _common_subsequence(left: list[str], right: list[str]) -> Iterator[tuple[int, int]]:
    """The index pairs of a longest common subsequence. The lists are a few words long."""
    longest = [[0] * (len(right) + 1) for _ in range(len(left) + 1)]
    for i in reversed(range(len(left))):
        for j in reversed(range(len(right))):
            if left[i] == right[j]:
                longest[i][j] = longest[i + 1][j + 1] + 1
            else:
                longest[i][j] = max(longest[i + 1][j], longest[i][j + 1])
    i = j = 0
    while i < len(left) and j < len(right):
        if left[i] == right[j]:
            yield i, j
            i, j = i + 1, j + 1
        elif longest[i][j] == longest[i + 1][j]:
            i += 1
        else:
            j += 1
