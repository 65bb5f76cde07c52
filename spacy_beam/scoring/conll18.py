"""The scores of the CoNLL 2018 shared task, which allow the two sides different words.

Tokens and sentences are compared as spans of the text. A tag or an arc counts only on a word that
both sides have, so the score for XPOS is also the joint F of segmentation and tagging.
"""

from collections.abc import Callable, Collection, Iterable
from functools import lru_cache

from ..corpus.sentence import BLANK, Sentence, Word
from .alignment import ROOT, Alignment, Score, Side

# The task compared these features, and no language's own.
UNIVERSAL_FEATURES = frozenset(
    {"PronType", "NumType", "Poss", "Reflex", "Foreign", "Abbr", "Gender", "Animacy", "Number"}
    | {"Case", "Definite", "Degree", "VerbForm", "Mood", "Tense", "Aspect", "Voice", "Evident"}
    | {"Polarity", "Person", "Polite"}
)
# CLAS, MLAS and BLEX count the words with a content relation, and MLAS their function words too.
CONTENT_RELATIONS = frozenset(
    {"nsubj", "obj", "iobj", "csubj", "ccomp", "xcomp", "obl", "vocative", "expl", "dislocated"}
    | {"advcl", "advmod", "discourse", "nmod", "appos", "nummod", "acl", "amod", "conj", "fixed"}
    | {"flat", "compound", "list", "parataxis", "orphan", "goeswith", "reparandum", "root", "dep"}
)
FUNCTION_RELATIONS = frozenset({"aux", "cop", "mark", "det", "clf", "case", "cc"})

Pairs = list[tuple[int, int]]  # Indices of a system word and of the gold word that it stands for.


def score(gold: Iterable[Sentence], system: Iterable[Sentence]) -> dict[str, Score]:
    """Each metric by its name in the shared task, and LAS once more with subtypes."""
    alignment = Alignment(gold, system)
    truth, guess = alignment.gold, alignment.system
    right, found = ([placed.word for placed in side.words] for side in (truth, guess))

    def agreeing(pairs: Pairs, on: Callable[[Word], object]) -> Pairs:
        return [(s, g) for s, g in pairs if on(right[g]) == on(found[s])]

    def with_lemma(pairs: Pairs) -> Pairs:
        return [(s, g) for s, g in pairs if right[g].lemma in (BLANK, found[s].lemma)]

    aligned, attached = list(alignment.same.items()), list(alignment.attached.items())
    labelled = agreeing(attached, _relation)
    over_all = {
        "Words": aligned,
        "UPOS": agreeing(aligned, lambda word: word.upos),
        "XPOS": agreeing(aligned, lambda word: word.xpos),
        "UFeats": agreeing(aligned, lambda word: _universal(word.feats)),
        "AllTags": agreeing(aligned, lambda word: (word.xpos, _morphology(word))),
        "Lemmas": with_lemma(aligned),
        "UAS": attached,
        "LAS": labelled,
        "LAS with subtypes": agreeing(attached, lambda word: word.deprel),
    }
    content = [(s, g) for s, g in labelled if _is_content(right[g])]
    wanted, given = _function_words(truth, lambda g: g), _function_words(guess, alignment.same.get)
    over_content = {
        "CLAS": content,
        "MLAS": [(s, g) for s, g in agreeing(content, _morphology) if given[s] == wanted[g]],
        "BLEX": with_lemma(content),
    }
    content_totals = [sum(map(_is_content, words)) for words in (right, found)]
    return {
        "Tokens": _score_spans(truth.token_spans, guess.token_spans),
        "Sentences": _score_spans(truth.sentence_spans, guess.sentence_spans),
        **{name: Score(len(pairs), len(right), len(found)) for name, pairs in over_all.items()},
        **{name: Score(len(pairs), *content_totals) for name, pairs in over_content.items()},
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


def _function_words(side: Side, in_gold: Callable[[int], int | None]) -> list[list[object]]:
    """For each word, its function words: which gold word each is, its relation and morphology."""
    dependents: list[list[object]] = [[] for _ in side.words]
    for index, (word, *_, head) in enumerate(side.words):
        if head is not None and head != ROOT and _relation(word) in FUNCTION_RELATIONS:
            dependents[head].append((in_gold(index), _relation(word), _morphology(word)))
    return dependents


def _relation(word: Word) -> str:
    return word.deprel.partition(":")[0]


def _is_content(word: Word) -> bool:
    return _relation(word) in CONTENT_RELATIONS


def _morphology(word: Word) -> tuple[str, frozenset[str]]:
    return word.upos, _universal(word.feats)


@lru_cache(maxsize=4096)
def _universal(feats: str) -> frozenset[str]:
    return frozenset(f for f in feats.split("|") if f.partition("=")[0] in UNIVERSAL_FEATURES)


def _score_spans(gold: list[tuple[int, int]], system: list[tuple[int, int]]) -> Score:
    return Score(len(set(gold).intersection(system)), len(gold), len(system))
