"""What the cases share: the texts, and the peers with their trained models."""

import json
import random
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from spacy_beam.corpus.sentence import Sentence, join_text, paragraphs
from spacy_beam.corpus.treebank import Reader
from spacy_beam.errors import InputError
from spacy_beam.files import write_text
from spacy_beam.trees.spacing import as_typed

from . import peer_models, timing
from .peer_models import Trained
from .systems import JIEBA, SPACY, UDPIPE, UDPIPE_BEAM, Contender

MILLION = 1_000_000
_SENTENCES_PER_PARAGRAPH = 4

_Item = TypeVar("_Item")


class Text(NamedTuple):
    """A text, the number of words that its source has for it, and any gold sentences."""

    text: Any  # A Sentence, where the words are given.
    words: int
    gold: Sequence[Sentence] = ()

    @classmethod
    def of(cls, sentences: Sequence[Sentence]) -> "Text":
        return cls(join_text(sentences), sum(len(each.words) for each in sentences), sentences)


class Bench:
    def __init__(self, options: Namespace) -> None:
        self.options = options
        self.rounds: int = options.rounds
        self.work: Path = options.work

    def scaled(self, items: Sequence[_Item]) -> Sequence[_Item]:
        return items[: max(1, round(len(items) * self.options.scale))]

    # Texts.

    def file(self, name: str) -> Path:
        if not (path := self.options.treebanks / name).exists():
            raise InputError(f"{path} is missing. `spacy project run prepare-benchmark` gets it.")
        return path

    def ewt(self, part: str) -> Path:
        return self.file(f"UD_English-EWT-r2.16/en_ewt-ud-{part}.conllu")

    def english(self, part: str) -> Sequence[Text]:
        """EWT's paragraphs."""
        return self.scaled(list(map(Text.of, paragraphs(sentences(self.ewt(part))))))

    def chinese(self, part: str) -> Sequence[Text]:
        """GSDSimp's sentences."""
        path = self.file(f"UD_Chinese-GSDSimp-r2.16/zh_gsdsimp-ud-{part}.conllu")
        return self.scaled([Text.of([sentence]) for sentence in sentences(path)])

    def craft(self, part: str) -> list[Path]:
        names = self.file(f"CRAFT-v5.0.2/articles/ids/craft-ids-{part}.txt").read_text().split()
        trees = self.file("CRAFT-v5.0.2/structural-annotation/treebank/penn")
        return [trees / f"{name}.tree" for name in names]

    @cached_property
    def unseen(self) -> Sequence[Text]:
        """A million words, in paragraphs that are shuffled, so that any part is a fair sample."""
        if not (path := self.work / "unseen.json").is_file():
            print("Gathering a million words, once.", file=sys.stderr)
            texts, words = [], 0
            for text in chain(self._wikipedia(), self._treebanks()):
                texts.append(text[:2])
                if (words := words + text.words) >= MILLION:
                    break
            random.Random(0).shuffle(texts)
            write_text(json.dumps(texts), path)
        return self.scaled([Text(*row) for row in json.loads(path.read_bytes())])

    def _wikipedia(self) -> Iterator[Text]:
        for file in sorted(self.file("wiki-split").glob("*.tsv")):
            lines = file.read_text(encoding="utf-8").split("\n")
            rows = [words for line in lines if (words := line.partition("\t")[0].split())]
            for group in timing.split(rows, len(rows) // _SENTENCES_PER_PARAGRAPH):
                # Its tokenization is undone, or a tokenizer would be spared most of its work.
                text = " ".join(as_typed(words, hyphen="-") for words in group)
                yield Text(text, sum(map(len, group)))

    def _treebanks(self) -> Iterator[Text]:
        for file in chain(
            sorted(self.file("GUM-V11.1.0/const").glob("*.ptb")), self.craft("train")
        ):
            yield from map(Text.of, paragraphs(sentences(file), _SENTENCES_PER_PARAGRAPH))

    # Peers.

    @cached_property
    def spacy(self) -> Trained:
        if path := self.options.spacy_model:
            minutes = self.options.spacy_minutes
            return Trained(path, minutes and 60 * minutes)
        files = self.ewt("train"), self.ewt("dev")
        return peer_models.cached(self.work / "spacy", peer_models.train_spacy, *files)

    @cached_property
    def udpipe(self) -> Trained:
        files = self.ewt("train"), self.ewt("dev")
        return peer_models.cached(self.work / "udpipe", peer_models.train_udpipe, *files)

    @cached_property
    def pkuseg(self) -> Trained:
        files = (self.file(f"UD_Chinese-GSD-r1.4/zh-ud-{part}.conllu") for part in ("train", "dev"))
        return peer_models.cached(self.work / "pkuseg", peer_models.train_pkuseg, *files)

    @cached_property
    def english_peers(self) -> dict[str, Contender]:
        udpipe = Contender("udpipe", {"path": str(self.udpipe.path), "parser": ""})
        greedy = udpipe.but(parser="beam_search=1")
        return {SPACY: self._fastest_spacy(), UDPIPE: greedy, UDPIPE_BEAM: udpipe}

    @cached_property
    def chinese_peers(self) -> dict[str, Contender]:
        with_jieba = {"nlp.tokenizer.segmenter": "jieba"}
        return {
            JIEBA: Contender("jieba", {}),
            "jieba with tags": Contender("jieba", {"tags": True}),
            "jieba, to Docs": Contender("blank", {"language": "zh", "config": with_jieba}),
            "rjieba": Contender("rjieba", {}),
            "pkuseg": Contender("pkuseg", {"path": str(self.pkuseg.path)}),
        }

    def _fastest_spacy(self) -> Contender:
        """Whether BLIS or numpy multiplies faster depends on the processor."""
        choices = {
            name: Contender("spacy", {"path": str(self.spacy.path), "use_blis": name == "BLIS"})
            for name in ("BLIS", "numpy")
        }
        systems, texts = timing.ready(choices), [each.text for each in self.english("dev")[:60]]
        laps = [timing.lap(systems, [texts]) for _ in range(self.rounds)]
        return choices[min(choices, key=lambda name: timing.typical(laps, name))]


def sentences(path: Path) -> list[Sentence]:
    return list(chain(*Reader().sentences(path)))
