"""Labelled brackets, scored as evalb scores them with Collins's parameter file.

One thing differs. Where evalb drops punctuation by each side's own tags, and skips a sentence
if the two disagree, we go by the gold tags on both sides and so score every sentence.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields
from itertools import accumulate, pairwise
from typing import NamedTuple

from spacy.training import Example

from ..errors import InputError
from ..trees import Tree, get_trees, has_trees
from ..trees.tree import TOP

PUNCTUATION = frozenset({",", ":", "``", "''", "."})
SHORT_SENTENCE, MEDIUM_SENTENCE = 40, 100  # The cut-offs of Zhang and Clark 2011, table 23.

_UNSCORED_LABELS = (TOP, "ROOT")
_SAME_LABELS = {"PRT": "ADVP"}


@dataclass
class Tally:
    """Counts over some sentences. Its shares run from 0 to 1."""

    sentences: int = 0
    gold: int = 0
    predicted: int = 0
    matched: int = 0
    complete: int = 0
    crossing: int = 0
    uncrossed: int = 0
    crossed_at_most_twice: int = 0
    words: int = 0
    right_tags: int = 0

    def add(self, other: "Tally") -> None:
        for count in fields(self):
            setattr(self, count.name, getattr(self, count.name) + getattr(other, count.name))

    @property
    def precision(self) -> float:
        return _share(self.matched, self.predicted)

    @property
    def recall(self) -> float:
        return _share(self.matched, self.gold)

    @property
    def f1(self) -> float:
        return _share(2 * self.matched, self.gold + self.predicted)

    @property
    def complete_match(self) -> float:
        return _share(self.complete, self.sentences)

    @property
    def average_crossing(self) -> float:
        """Predicted brackets that cross a gold one, per sentence."""
        return _share(self.crossing, self.sentences)

    @property
    def no_crossing(self) -> float:
        return _share(self.uncrossed, self.sentences)

    @property
    def two_or_fewer_crossing(self) -> float:
        return _share(self.crossed_at_most_twice, self.sentences)

    @property
    def tagging(self) -> float:
        return _share(self.right_tags, self.words)


@dataclass
class BracketScores:
    """Summaries of every sentence, of those of up to 40 words, and of those of up to 100."""

    all: Tally = field(default_factory=Tally)
    short: Tally = field(default_factory=Tally)
    medium: Tally = field(default_factory=Tally)

    @property
    def by_cut_off(self) -> dict[int, Tally]:
        return {SHORT_SENTENCE: self.short, MEDIUM_SENTENCE: self.medium}

    def to_dict(self) -> dict[str, float]:
        """The scores under the names that spaCy's tables and `score_weights` use."""
        tallies = {"": self.all} | {f"_{most}": each for most, each in self.by_cut_off.items()}
        return {
            f"con_{name}{suffix}": value
            for suffix, tally in tallies.items()
            for name, value in {
                "p": tally.precision,
                "r": tally.recall,
                "f": tally.f1,
                "complete": tally.complete_match,
                "crossing": tally.average_crossing,
                "tag_acc": tally.tagging,
            }.items()
        }


def score_trees(
    gold: Sequence[Tree], predicted: Sequence[Tree], punctuation: Collection[str] = PUNCTUATION
) -> BracketScores:
    """Score trees over the same words, sentence by sentence."""
    if len(gold) != len(predicted):
        raise InputError(
            f"There are {len(gold)} gold trees but {len(predicted)} predicted ones. "
            "Give one for each, or score by characters."
        )
    scores = BracketScores()
    for number, (truth, guess) in enumerate(zip(gold, predicted, strict=True), 1):
        if truth.words != guess.words:
            raise InputError(
                f"Sentence {number}, {' '.join(truth.words[:8])!r}, has other words in the "
                "predicted tree. Parse the gold words, or score by characters."
            )
        _score(scores, [truth], [guess], punctuation, size=lambda word: 1)
    return scores


def score_by_characters(
    texts: Iterable[tuple[Sequence[Tree], Sequence[Tree]]],
    punctuation: Collection[str] = PUNCTUATION,
) -> BracketScores:
    """Score the gold and predicted trees of each text, whose words and sentences may differ.

    A bracket is known by the characters that it covers, white space aside, and a predicted one
    counts towards the gold sentence in which it starts. With the same words this is `score_trees`.
    """
    scores = BracketScores()
    for number, (gold, predicted) in enumerate(texts, 1):
        if _characters(gold) != _characters(predicted):
            raise InputError(
                f"Text {number}, {_characters(gold)[:40]!r}, has other characters in the "
                "predicted trees. Parse the text of the gold trees."
            )
        _score(scores, gold, predicted, punctuation, size=lambda word: len(_ink(word)))
    return scores


def score_examples(examples: Iterable[Example]) -> dict[str, float | None]:
    """A scorer for spaCy. Examples with no gold trees are left out; if all are, scores are None."""
    scores = score_by_characters(
        (get_trees(example.reference), get_trees(example.predicted))
        for example in examples
        if has_trees(example.reference)
    )
    return {key: value if scores.all.sentences else None for key, value in scores.to_dict().items()}


class _Bracket(NamedTuple):
    label: str
    start: int
    end: int


def _score(
    scores: BracketScores,
    gold: Sequence[Tree],
    predicted: Sequence[Tree],
    punctuation: Collection[str],
    size: Callable[[str], int],
) -> None:
    """Add one text. Positions count units, `size(word)` to a word, and skip punctuation."""
    gold_words = list(_tagged_words(gold, size))
    counted = (tag not in punctuation for tag, start, end in gold_words for _ in range(start, end))
    position = list(accumulate(counted, initial=0))
    edges = list(accumulate((sum(map(size, tree.words)) for tree in gold), initial=0))
    starts = [position[edge] for edge in edges[:-1]]
    tallies = [Tally(sentences=1) for _ in gold]

    def tally_at(place: int) -> Tally:
        return tallies[bisect_right(starts, place) - 1]

    gold_brackets = list(_brackets(gold, size, position))
    unmatched = Counter(gold_brackets)
    for bracket in gold_brackets:
        tally_at(bracket.start).gold += 1
    around = _innermost(gold_brackets, position[-1])
    for bracket in _brackets(predicted, size, position):
        tally = tally_at(bracket.start)
        tally.predicted += 1
        tally.matched += unmatched[bracket] > 0
        unmatched[bracket] -= 1
        tally.crossing += (
            around[bracket.start].end < bracket.end or around[bracket.end].start > bracket.start
        )

    predicted_words = set(_tagged_words(predicted, size))
    for word in gold_words:
        if position[word.start] < position[word.end]:
            tally = tally_at(position[word.start])
            tally.words += 1
            tally.right_tags += word in predicted_words

    for tree, tally in zip(gold, tallies, strict=True):
        tally.complete = int(tally.gold == tally.predicted == tally.matched)
        tally.uncrossed = int(tally.crossing == 0)
        tally.crossed_at_most_twice = int(tally.crossing <= 2)
        scores.all.add(tally)
        for most, summary in scores.by_cut_off.items():
            if len(tree.words) <= most:
                summary.add(tally)


def _tagged_words(trees: Sequence[Tree], size: Callable[[str], int]) -> Iterator[_Bracket]:
    edges = accumulate((size(word) for tree in trees for word in tree.words), initial=0)
    tags = (tag for tree in trees for tag in tree.tags)
    return (_Bracket(tag, *extent) for tag, extent in zip(tags, pairwise(edges), strict=True))


def _brackets(
    trees: Sequence[Tree], size: Callable[[str], int], position: list[int]
) -> Iterator[_Bracket]:
    """The brackets that count, in pre-order."""
    edges = [0]
    for tree in trees:
        edges = list(accumulate(map(size, tree.words), initial=edges[-1]))
        for phrase in tree.phrases:
            start, end = position[edges[phrase.start]], position[edges[phrase.end]]
            if start < end and phrase.label not in _UNSCORED_LABELS:
                yield _Bracket(_SAME_LABELS.get(phrase.label, phrase.label), start, end)


def _innermost(brackets: list[_Bracket], length: int) -> list[_Bracket]:
    """For each position, the smallest bracket that has it strictly inside.

    A bracket that crosses any of them crosses the smallest around one of its own two ends.
    """
    above = [_Bracket("", -1, length + 1)]
    around = []
    opened = 0
    for place in range(length + 1):
        while above[-1].end <= place:
            above.pop()
        around.append(above[-1])
        while opened < len(brackets) and brackets[opened].start == place:
            above.append(brackets[opened])
            opened += 1
    return around


def _characters(trees: Sequence[Tree]) -> str:
    return _ink("".join(word for tree in trees for word in tree.words))


def _ink(text: str) -> str:
    return "".join(text.split())


def _share(part: int, whole: int) -> float:
    return part / whole if whole else 0.0
