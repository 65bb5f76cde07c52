"""Where dependency parsers differ on the same words. The result is plain data, fit for JSON."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from ...corpus.sentence import Sentence
from ..attachment import accuracies, is_punctuation
from . import ensemble, significance
from .factors import FACTORS, break_down
from .parses import ParsedCorpus

_METRICS = {"UAS": "unlabelled", "LAS": "labelled"}
# Words. A bare count of errors would pick only the longest sentences, and a share the shortest.
_PADDING = 10


def compare(
    sentences: Sequence[Sentence],
    predictions: Mapping[str, Sequence[Sentence]],
    *,
    punctuation: bool = True,
    examples: int = 10,
    seed: int = 0,
) -> dict[str, Any]:
    """Scores are given with and without punctuation; all else heeds `punctuation`."""
    gold = ParsedCorpus(sentences, "the gold")
    systems = [ParsedCorpus(each, name) for name, each in predictions.items()]
    for system in systems:
        system.check_words(gold)
    counted = _counted(gold, punctuation)
    combined = {
        "Vote": ensemble.vote(systems),
        "Oracle by sentence": ensemble.best_sentences(gold, systems, counted),
        "Oracle by arc": ensemble.best_arcs(gold, systems, counted),
    }
    return {
        "sentences": len(sentences),
        "words": int(counted.sum()),
        "punctuation": punctuation,
        "scores": {
            name: {system.name: _scores(gold, system, setting) for system in systems}
            for name, setting in (("with_punctuation", True), ("without_punctuation", False))
        },
        "combinations": {
            name: _scores(gold, ParsedCorpus(each, name), punctuation)
            for name, each in combined.items()
            if len(systems) > 1
        },
        "significance": {
            "trials": significance.TRIALS,
            "seed": seed,
            "pairs": [_test(gold, pair, counted, seed) for pair in combinations(systems, 2)],
        },
        "factors": {name: break_down(f, gold, systems, counted) for name, f in FACTORS.items()},
        "examples": [
            _example(gold, systems, number)
            for number in _most_different(gold, systems, counted)[:examples]
        ],
    }


def _counted(gold: ParsedCorpus, punctuation: bool) -> np.ndarray:
    return np.array([punctuation or not is_punctuation(word) for word in gold.words])


def _scores(gold: ParsedCorpus, system: ParsedCorpus, punctuation: bool) -> dict[str, float]:
    counted, hits = _counted(gold, punctuation), system.hits(gold)
    scores = {
        metric: int(hits[kind][counted].sum()) / (int(counted.sum()) or 1)
        for metric, kind in _METRICS.items()
    }
    # Parsers differ in whether they write ranges such as `du`, which the alignment would mind.
    bare = ([Sentence(each.words) for each in side.sentences] for side in (gold, system))
    papers = accuracies(*bare, punctuation=punctuation)
    return scores | {name: score.recall for name, score in papers.items() if name != "Word"}


def _test(
    gold: ParsedCorpus, pair: Sequence[ParsedCorpus], counted: np.ndarray, seed: int
) -> dict[str, Any]:
    result: dict[str, Any] = {"systems": [system.name for system in pair]}
    for metric, kind in _METRICS.items():
        first, second = (gold.per_sentence(counted & system.hits(gold)[kind]) for system in pair)
        result[metric] = {
            "difference": int(first.sum() - second.sum()) / (int(counted.sum()) or 1),
            "p": significance.p_value(first, second, seed),
        }
    return result


def _most_different(
    gold: ParsedCorpus, systems: Sequence[ParsedCorpus], counted: np.ndarray
) -> list[int]:
    """Sentences, by the best parser's lead over the worst for their length; then by disputes."""
    first, *rivals = systems if len(systems) > 1 else [gold, *systems]
    right = [gold.per_sentence(counted & each.hits(gold)["labelled"]) for each in (first, *rivals)]
    agreed = np.all([rival.hits(first)["labelled"] for rival in rivals], axis=0)
    disputed = gold.per_sentence(counted & ~agreed)
    order = np.lexsort((-disputed, -np.ptp(right, axis=0) / (np.diff(gold.starts) + _PADDING)))
    return order[disputed[order] > 0].tolist()


def _example(gold: ParsedCorpus, systems: Sequence[ParsedCorpus], number: int) -> dict[str, Any]:
    rows = slice(*gold.starts[number : number + 2])

    def tree(parses: ParsedCorpus) -> dict[str, Any]:
        words = parses.words[rows]
        return {"heads": [w.head for w in words], "relations": [w.deprel for w in words]}

    return {
        "number": number + 1,
        "id": gold.sentences[number].comment("sent_id"),
        "words": [word.form for word in gold.words[rows]],
        "gold": tree(gold),
        "systems": {
            system.name: tree(system) | {k: v[rows].tolist() for k, v in system.hits(gold).items()}
            for system in systems
        },
    }
