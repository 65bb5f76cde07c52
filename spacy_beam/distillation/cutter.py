"""The head that cuts raw text into words and sentences, by classing each character."""

import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits

from ..corpus.sentence import Sentence
from .batches import by_length, windows
from .boundaries import MARKS, SENTENCE, WORD, from_marks, fused_tokens, to_marks
from .encoder import Encoder, Reading, plain

_WIDTH = 128
_CODES = 2**13  # Characters whose codes differ by this share a vector.
# Vectors start at zero, so that an unseen character says nothing. This lets the others catch up.
_GAIN = 10
_KINDS = {
    kind: n for n, kind in enumerate(["Lu", "Ll", "Lo", "Nd", "Zs", "Pd", "Ps", "Pe", "Po"], 1)
}
# How many characters are read at once, which bounds the memory.
_AT_ONCE = 16_000
# With spaces inside more of a treebank's words than this, a space need not end a word.
_INNER_SPACES = 0.01


class BoundaryHead(nn.Module):
    """A word may end inside a piece, so a convolution reads the characters beside the pieces."""

    def __init__(self, size: int, fused: dict[str, list[str]], inner_spaces: bool) -> None:
        super().__init__()
        self.fused, self.inner_spaces = fused, inner_spaces
        self.pieces = nn.Linear(size, _WIDTH)
        self.codes = nn.Embedding.from_pretrained(torch.zeros(_CODES, _WIDTH), freeze=False)
        self.kinds = nn.Embedding(2 * (len(_KINDS) + 1), _WIDTH)
        self.marks = nn.Sequential(
            nn.Dropout(0.1),
            nn.Conv1d(_WIDTH, _WIDTH, 5, padding="same"),
            nn.GELU(),
            nn.Conv1d(_WIDTH, _WIDTH, 3, padding="same"),
            nn.GELU(),
            nn.Conv1d(_WIDTH, len(MARKS), 1),
        )

    @staticmethod
    def survey(sentences: Sequence[Sentence]) -> dict[str, Any]:
        spaced = [" " in word.form for sentence in sentences for word in sentence.words]
        inner_spaces = sum(spaced) > _INNER_SPACES * len(spaced)
        return {"fused": fused_tokens(sentences), "inner_spaces": inner_spaces}

    def loss(self, reading: Reading, paragraphs: Sequence[Sequence[Sentence]]) -> Tensor:
        gold = torch.from_numpy(np.concatenate([to_marks(each)[1] for each in paragraphs])).float()
        weights = gold[:, [WORD] * len(MARKS)]  # Only where a word starts can anything else.
        weights[:, WORD] = 1
        scores = torch.cat(self._score(reading))
        return binary_cross_entropy_with_logits(scores, gold, weights, reduction="sum")

    def cut(
        self, encoder: Encoder, texts: Sequence[str], whole: Sequence[bool]
    ) -> list[list[Sentence]]:
        """The sentences of each text. Those that are `whole` are one sentence each."""
        marks = [np.zeros((len(text), len(MARKS)), bool) for text in texts]
        views = [(n, v) for n, text in enumerate(texts) for v in windows(0, len(text), _AT_ONCE)]
        for batch in by_length(views, lambda each: each[1].width, _AT_ONCE):
            seen = [texts[n][view.left : view.right] for n, view in batch]
            scores = self._score(encoder.characters(seen))
            for (n, (left, start, end, _)), rows in zip(batch, scores, strict=True):
                marks[n][start:end] = rows[start - left : end - left] > 0
                marks[n][start:end, SENTENCE] &= not whole[n]
        pairs = zip(texts, marks, strict=True)
        return [from_marks(*pair, self.fused, self.inner_spaces) for pair in pairs]

    def cut_sentences(self, reading: Reading) -> list[list[Sentence]]:
        """As `cut`, for texts that have been read and are one sentence each."""
        marks = [rows.numpy() > 0 for rows in self._score(reading)]
        for rows in marks:
            rows[:, SENTENCE] = False
        pairs = zip(reading.texts, marks, strict=True)
        return [from_marks(*pair, {}, self.inner_spaces) for pair in pairs]

    def _score(self, reading: Reading) -> list[Tensor]:
        texts, states, rows = reading
        characters = plain("".join(texts))
        codes = torch.tensor([ord(each) % _CODES for each in characters])
        kinds = torch.tensor([_KINDS.get(unicodedata.category(each), 0) for each in characters])
        starts_piece = rows.diff(prepend=torch.tensor([-1])) > 0
        inputs = self.pieces(states)[rows] + self.kinds(2 * kinds + starts_piece)
        inputs = inputs + _GAIN * self.codes(codes)
        return [self.marks(text.T).T for text in inputs.split(list(map(len, texts)))]
