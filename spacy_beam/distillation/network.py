"""The neural teacher: one encoder, with a head for each kind of annotation in its treebank."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import safetensors.torch
import torch
from torch import Tensor, nn

from ..corpus.records import Passage
from ..corpus.sentence import Sentence, is_unspaced, join_text
from .batches import by_length
from .classifiers import HEADS, Head
from .cutter import BoundaryHead
from .encoder import CALL_PIECES, Encoder, Reading
from .home import Home
from .teachers import in_parts

# Words. Decoding takes cubic time, so a longer sentence is labelled as several.
LONGEST_SENTENCE = 300
# Raw text with this share of its words' pieces has few pieces that span two words.
_SAME_PIECES = 0.98


class Network(nn.Module):
    def __init__(self, encoder: Encoder, heads: dict[str, Any]) -> None:
        """`heads` holds the arguments of each, as `survey` gives them."""
        super().__init__()
        self.encoder = encoder
        self.cutter = BoundaryHead(encoder.size, **heads["cutter"])
        # Whether words get their vectors from the raw text, so one reading serves every head.
        self.one_pass: bool = heads.get("one_pass", False)
        self.heads: list[Head] = []
        for name, kind in HEADS.items():
            if name in heads:
                self.heads.append(kind(encoder.size, **heads[name]))
                self.add_module(name, self.heads[-1])

    @staticmethod
    def survey(encoder: Encoder, sentences: Sequence[Sentence]) -> dict[str, Any]:
        found: dict[str, Any] = {name: kind.survey(sentences) for name, kind in HEADS.items()}
        found["one_pass"] = any(found.values()) and _suits_one_pass(encoder, sentences)
        return {"cutter": BoundaryHead.survey(sentences)} | {k: v for k, v in found.items() if v}

    @classmethod
    def load(cls, home: Home) -> "Network":
        with home.reading():
            network = cls(Encoder.untrained(home.folder), home.card["heads"])
            network.load_state_dict(safetensors.torch.load_file(home.weights))
            if not all(weights.isfinite().all() for weights in network.parameters()):
                raise ValueError("Some of its weights are not numbers.")
        return network

    def length(self, sentence: Sentence) -> int:
        return self.encoder.length([word.form for word in sentence.words])

    def text_loss(self, paragraphs: Sequence[Sequence[Sentence]]) -> Tensor:
        reading = self.encoder.characters(list(map(join_text, paragraphs)))
        return self.cutter.loss(reading, paragraphs)

    def loss(self, sentences: Sequence[Sentence]) -> Tensor:
        vectors, reading = self._encode(sentences)
        losses = [head.loss(vectors, sentences) for head in self.heads]
        if reading:
            losses.append(self.cutter.loss(reading, [[each] for each in sentences]))
        return torch.stack(losses).sum()

    @torch.no_grad()
    def label_words(self, given: Iterable[Sentence]) -> list[Sentence]:
        """Annotate bare sentences."""
        self.eval()
        sentences = [part for each in given for part in in_parts(each, LONGEST_SENTENCE)]
        for batch in by_length(sentences, self.length, CALL_PIECES) if self.heads else ():
            self._annotate(self._encode(batch)[0], batch)
        return sentences

    @torch.no_grad()
    def label_text(self, given: Iterable[Passage]) -> list[Sentence]:
        self.eval()
        passages = list(given)
        found = self._in_one_pass(passages) if self.one_pass else {}
        rest = {n: each for n, each in enumerate(passages) if n not in found}
        texts, whole = [p.text for p in rest.values()], [p.is_sentence for p in rest.values()]
        for n, sentences in zip(rest, self.cutter.cut(self.encoder, texts, whole), strict=True):
            found[n] = [part for each in sentences for part in in_parts(each, LONGEST_SENTENCE)]
        self.label_words(each for n in rest for each in found[n])
        for n, passage in enumerate(passages):
            if passage.starts_paragraph and found[n]:
                found[n][0].comments.append("# newpar")
        return [each for n in range(len(passages)) for each in found[n]]

    def _in_one_pass(self, passages: list[Passage]) -> dict[int, list[Sentence]]:
        """Cut and annotate those that are one sentence of ordinary length, by their numbers."""
        texts = {
            n: each.text
            for n, each in enumerate(passages)
            if each.is_sentence and each.text.strip() and len(each.text) <= LONGEST_SENTENCE
        }
        found: dict[int, list[Sentence]] = {}
        for batch in by_length(texts, lambda n: len(texts[n]), CALL_PIECES):
            reading = self.encoder.characters([texts[n] for n in batch])
            found.update(zip(batch, self.cutter.cut_sentences(reading), strict=True))
            sentences = [each for n in batch for each in found[n]]
            self._annotate(reading.words(_forms(sentences)), sentences)
        return found

    def _annotate(self, vectors: Tensor, sentences: Sequence[Sentence]) -> None:
        for head in self.heads:
            head.annotate(vectors, sentences)

    def _encode(self, sentences: Sequence[Sentence]) -> tuple[Tensor, Reading | None]:
        """The words' vectors, and the reading that they are from if the cutter can share it."""
        if not self.one_pass:
            return self.encoder.words([_forms([each]) for each in sentences]), None
        texts = [replace(each, multiwords=[]).text or " " for each in sentences]
        reading = self.encoder.characters(texts)
        return reading.words(_forms(sentences)), reading


def _forms(sentences: Iterable[Sentence]) -> list[str]:
    return [word.form for sentence in sentences for word in sentence.words]


def _suits_one_pass(encoder: Encoder, sentences: Sequence[Sentence]) -> bool:
    """Whether raw text falls into the pieces that its words would, as Chinese does for BERT."""
    if not is_unspaced(_forms(sentences)) or any(each.multiwords for each in sentences):
        return False
    raw = sum(encoder.length(each.text) for each in sentences)
    return raw >= _SAME_PIECES * sum(encoder.length(_forms([each])) for each in sentences)
