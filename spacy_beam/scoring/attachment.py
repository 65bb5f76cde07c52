"""The papers' accuracies for dependencies, with or without punctuation.

With given words, each has one value. From raw text, it has a precision and a recall, as in Zhang
and Clark 2011, table 19.
"""

import unicodedata
from collections.abc import Iterable
from itertools import accumulate, pairwise

from ..corpus.sentence import BLANK, Sentence, Word
from .alignment import ROOT, Alignment, Score

# The Penn Treebank's five, as Yamada and Matsumoto 2003 chose them, and the Chinese Treebank's.
_PUNCTUATION_TAGS = frozenset({",", ":", "``", "''", ".", "PU"})


def is_punctuation(word: Word) -> bool:
    """By the universal tag; or else by the treebank's; or else by the characters."""
    if word.upos != BLANK:
        return word.upos == "PUNCT"
    if word.xpos != BLANK:
        return word.xpos in _PUNCTUATION_TAGS
    return all(unicodedata.category(char)[0] == "P" for char in word.form)


def accuracies(
    gold: Iterable[Sentence], system: Iterable[Sentence], *, punctuation: bool = False
) -> dict[str, Score]:
    """The words with the right head: all, roots, others and leaves.

    Also the flawless sentences; the words with the right relation whatever their head, which is
    CoNLL-X's label accuracy; and those with both right. As in LAS, `nmod:poss` counts as `nmod`.
    """
    alignment = Alignment(gold, system)
    truth, guess = alignment.gold.words, alignment.system.words
    # A word that both sides have is punctuation if the gold says so.
    judged = (truth[alignment.same[s]] if s in alignment.same else w for s, w in enumerate(guess))
    in_gold, in_system = (
        {i for i, placed in enumerate(side) if punctuation or not is_punctuation(placed.word)}
        for side in (truth, judged)
    )
    right = in_gold.intersection(alignment.attached.values())

    def among(gold_words: set[int], system_words: set[int]) -> Score:
        return Score(len(gold_words & right), len(gold_words), len(system_words))

    gold_roots = {g for g in in_gold if truth[g].head == ROOT}
    system_roots = {s for s in in_system if guess[s].head == ROOT}
    leaves = in_gold - {placed.head for placed in truth}
    sentences = alignment.gold.sentences
    extents = pairwise(accumulate((len(sentence.words) for sentence in sentences), initial=0))
    wrong = in_gold - right
    complete = sum(wrong.isdisjoint(range(*extent)) for extent in extents)
    labelled = {
        g
        for s, g in alignment.same.items()
        if g in in_gold and _relation(truth[g].word) == _relation(guess[s].word)
    }
    return {
        "Word": among(in_gold, in_system),
        "Non-root": among(in_gold - gold_roots, in_system - system_roots),
        "Root": among(gold_roots, system_roots),
        "Leaf": among(leaves, leaves),
        "Complete": Score(complete, len(sentences), len(sentences)),
        "Label": Score(len(labelled), len(in_gold), len(in_system)),
        "Labelled": Score(len(labelled & right), len(in_gold), len(in_system)),
    }


def _relation(word: Word) -> str:
    return word.deprel.partition(":")[0]
