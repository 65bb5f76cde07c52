"""One parser's trees over a corpus as arrays, with what each arc's place in its tree is."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise, zip_longest

import numpy as np

from ...corpus.sentence import Sentence
from ...errors import InputError
from ..alignment import ROOT


class ParsedCorpus:
    """Each array has a row for each word. A head is the row of a word, or ROOT."""

    def __init__(self, sentences: Sequence[Sentence], name: str) -> None:
        self.sentences = sentences
        self.name = name
        self.starts = np.cumsum([0, *(len(sentence.words) for sentence in sentences)])
        self.words = [word for sentence in sentences for word in sentence.words]
        self.heads = np.fromiter(self._heads(), np.int64)
        # As in LAS, `nmod:poss` counts as `nmod`.
        self.relations = np.array([word.deprel.partition(":")[0] for word in self.words], object)

    def _heads(self) -> Iterator[int]:
        for number, (sentence, start) in enumerate(zip(self.sentences, self.starts, strict=False)):
            for word in sentence.words:
                if word.head is None:
                    raise InputError(
                        f"{self.place(number)}: {word.form!r} has no head. Compare whole "
                        "dependency trees, from a parsed file or a pipeline that has a parser."
                    )
                yield start + word.head - 1 if word.head else ROOT

    def place(self, number: int) -> str:
        return self.sentences[number].place or f"{self.name}, sentence {number + 1}"

    def check_words(self, gold: "ParsedCorpus") -> None:
        """Raise at the first place where these sentences and the gold's part."""
        for number, pair in enumerate(zip_longest(self.sentences, gold.sentences)):
            ours, theirs = ([w.form.split() for w in s.words] if s else [] for s in pair)
            if ours != theirs:
                word = next(i for i, (a, b) in enumerate(zip_longest(ours, theirs)) if a != b)
                raise InputError(
                    f"The sentences part at word {word + 1} of sentence {number + 1}: "
                    f"{self._describe(number, word)}, where {gold._describe(number, word)}. "
                    "Parse the gold's own words and sentences, or score this file with `evaluate`."
                )

    def _describe(self, number: int, word: int) -> str:
        if number == len(self.sentences):
            return f"{self.name} has ended"
        words = self.sentences[number].words
        found = repr(words[word].form) if word < len(words) else "no more words"
        return f"{self.place(number)} has {found}"

    def extents(self) -> Iterator[tuple[int, int]]:
        return pairwise(self.starts.tolist())

    def per_sentence(self, values: np.ndarray) -> np.ndarray:
        """The sum of each sentence's values."""
        return np.add.reduceat(values.astype(np.int64), self.starts[:-1])

    def hits(self, gold: "ParsedCorpus") -> dict[str, np.ndarray]:
        """For each word, whether its head is right; and whether its relation is, too."""
        attached = self.heads == gold.heads
        return {"unlabelled": attached, "labelled": attached & (self.relations == gold.relations)}

    @property
    def sentence_lengths(self) -> np.ndarray:
        lengths = np.diff(self.starts)
        return np.repeat(lengths, lengths)

    @property
    def arc_lengths(self) -> np.ndarray:
        """0 for the root."""
        return np.where(self.heads == ROOT, 0, abs(self.heads - np.arange(len(self.heads))))

    @property
    def siblings(self) -> np.ndarray:
        """How many other words have the same head."""
        return np.where(self.heads == ROOT, 0, np.bincount(self.heads + 1)[self.heads + 1] - 1)

    @property
    def depths(self) -> np.ndarray:
        """How many arcs lead from above the root to the word."""
        return self._walk[0]

    @property
    def is_crossing(self) -> np.ndarray:
        """Whether the arc passes over a word that does not descend from its head."""
        _, rank, size = self._walk
        words = np.arange(len(self.heads))
        heads = np.where(self.heads == ROOT, words, self.heads)
        # Every other stretch of `reduceat` is the words under an arc.
        edges = np.stack([np.minimum(words, heads), np.maximum(words, heads)], axis=1).ravel()
        first, last = (extreme.reduceat(rank, edges)[::2] for extreme in (np.minimum, np.maximum))
        return (first < rank[heads]) | (last >= rank[heads] + size[heads])

    @cached_property
    def _walk(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each word's depth, its rank in pre-order, and the size of its subtree."""
        heads = self.heads.tolist()
        # The last row of each list stands for ROOT.
        children: list[list[int]] = [[] for _ in range(len(heads) + 1)]
        for word, head in enumerate(heads):
            children[head].append(word)
        depths, sizes, order = [0] * len(children), [1] * len(children), []
        while children[ROOT]:
            order.append(word := children[ROOT].pop())
            depths[word] = depths[heads[word]] + 1
            children[ROOT] += children[word]
        for word in reversed(order):
            sizes[heads[word]] += sizes[word]
        return np.array(depths[:-1]), np.argsort(order), np.array(sizes[:-1])
