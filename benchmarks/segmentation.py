"""Times the segmenters beside jieba, from text to Docs on one thread, and scores their words.

    python benchmarks/segmentation.py GOLD [--model FOLDER ...]

GOLD is CoNLL-U or segmented text. With no --model, the bundled weights are measured.
"""

import argparse
import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import accumulate, pairwise

import jieba
import jieba.posseg
import spacy
from spacy.language import Language

from spacy_beam.corpus.treebank import Reader

ROUNDS = 5
Segment = Callable[[Sequence[str]], list[Iterable[object]]]


def spans(words: Iterable[object]) -> set[tuple[int, int]]:
    forms = (str(getattr(word, "word", word)).strip() for word in words)
    return set(pairwise([0, *accumulate(len(form) for form in forms if form)]))


def f_score(found: Sequence[Iterable[object]], gold: Sequence[Sequence[str]]) -> float:
    pairs = [(spans(ours), spans(right)) for ours, right in zip(found, gold, strict=True)]
    return 200 * sum(len(a & b) for a, b in pairs) / sum(len(a) + len(b) for a, b in pairs)


def each(function: Callable[[str], Iterable[object]]) -> Segment:
    return lambda texts: list(map(function, texts))


def piped(nlp: Language, texts: Sequence[str]) -> list[Iterable[object]]:
    return list(nlp.pipe(texts))


def bundled(factory: str) -> Language:
    nlp = spacy.blank("zh")
    nlp.add_pipe(factory)
    return nlp


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gold")
    parser.add_argument("--model", nargs="+", default=[])
    options = parser.parse_args()
    sentences = [sentence for file in Reader().sentences(options.gold) for sentence in file]
    texts = [sentence.text for sentence in sentences]
    gold = [[word.form for word in sentence.words] for sentence in sentences]

    pipelines = {folder: spacy.load(folder) for folder in options.model}
    pipelines = pipelines or {name: bundled(name) for name in ("beam_seg", "beam_joint")}
    systems = {"jieba.lcut": each(jieba.lcut), "jieba.posseg.lcut": each(jieba.posseg.lcut)}
    for name, nlp in pipelines.items():
        systems |= {name: partial(piped, nlp), f"{name}, one sentence a call": each(nlp)}

    scores = {name: f_score(segment(texts), gold) for name, segment in systems.items()}
    seconds = dict.fromkeys(systems, float("inf"))
    for _ in range(ROUNDS):  # In turn, so that a busy machine slows all alike.
        for name, segment in systems.items():
            start = time.process_time()
            segment(texts)
            seconds[name] = min(seconds[name], time.process_time() - start)

    print("| | Word F | Characters/s | × `lcut` | × `posseg` |\n|---|--:|--:|--:|--:|")
    for name, taken in seconds.items():
        speed = round(sum(map(len, texts)) / taken, -3)
        ratios = (seconds[peer] / taken for peer in ("jieba.lcut", "jieba.posseg.lcut"))
        print(f"| {name} | {scores[name]:.1f} | {speed:,.0f} |", *(f"{r:.1f} |" for r in ratios))


if __name__ == "__main__":
    main()
