"""The scores of the CoNLL 2018 shared task, which allow the two sides different words.

Tokens and sentences are compared as spans of the text. A tag or an arc counts only on a word that
both sides have, so the score for XPOS is also the joint F of segmentation and tagging.
"""

from collections.abc import Callable, Collection, Iterable
from functools import lru_cache

from ..corpus.sentence import Sentence, Word
from .alignment import Alignment, Score

# The task compared these features, and no language's own.
UNIVERSAL_FEATURES = frozenset(
    {"PronType", "NumType", "Poss", "Reflex", "Foreign", "Abbr", "Gender", "Animacy", "Number"}
    | {"Case", "Definite", "Degree", "VerbForm", "Mood", "Tense", "Aspect", "Voice", "Evident"}
    | {"Polarity", "Person", "Polite"}
)


def score(gold: Iterable[Sentence], system: Iterable[Sentence]) -> dict[str, Score]:
    """Each metric by its name in the shared task, and LAS once more with subtypes."""
    alignment = Alignment(gold, system)
    truth, guess = alignment.gold, alignment.system
    aligned, attached = alignment.same, alignment.attached

    def agree(pairs: dict[int, int], on: Callable[[Word], object]) -> Score:
        correct = sum(on(truth.words[g].word) == on(guess.words[s].word) for s, g in pairs.items())
        return Score(correct, len(truth.words), len(guess.words))

    return {
        "Tokens": _score_spans(truth.token_spans, guess.token_spans),
        "Sentences": _score_spans(truth.sentence_spans, guess.sentence_spans),
        "Words": agree(aligned, lambda word: None),
        "UPOS": agree(aligned, lambda word: word.upos),
        "XPOS": agree(aligned, lambda word: word.xpos),
        "UFeats": agree(aligned, lambda word: _universal(word.feats)),
        "AllTags": agree(aligned, lambda word: (word.upos, word.xpos, _universal(word.feats))),
        "UAS": agree(attached, lambda word: None),
        "LAS": agree(attached, lambda word: word.deprel.partition(":")[0]),
        "LAS with subtypes": agree(attached, lambda word: word.deprel),
    }


def score_by_novelty(
    gold: Iterable[Sentence], system: Iterable[Sentence], known: Collection[str]
) -> dict[str, Score]:
    """The words that are not known, and those that are. SIGHAN reports the recall of each."""
    alignment = Alignment(gold, system)
    truth, guess = (
        [placed.word.form in known for placed in side.words]
        for side in (alignment.gold, alignment.system)
    )
    found = [truth[g] for g in alignment.same.values()]
    return {
        name: Score(found.count(is_known), truth.count(is_known), guess.count(is_known))
        for name, is_known in (("Unseen words", False), ("Seen words", True))
    }


@lru_cache(maxsize=4096)
def _universal(feats: str) -> frozenset[str]:
    return frozenset(f for f in feats.split("|") if f.partition("=")[0] in UNIVERSAL_FEATURES)


def _score_spans(gold: list[tuple[int, int]], system: list[tuple[int, int]]) -> Score:
    return Score(len(set(gold).intersection(system)), len(gold), len(system))
