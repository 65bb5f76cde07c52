"""A small head for each kind of annotation on words: tags, dependencies and brackets.

Each takes the vectors of some sentences' words, one after another. `survey` gives the arguments
that fit a treebank, or None if it has no such annotation; `loss` sums over what is annotated; and
`annotate` writes on the sentences.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import cross_entropy, gelu
from torch.nn.utils.rnn import pad_sequence

from ..corpus.sentence import BLANK, Sentence, Word
from ..trees.tree import TOP, Phrase, Tree
from .decoding import best_heads, best_spans

Survey = dict[str, Any] | None

_UNKNOWN = -100  # What `cross_entropy` ignores.
_DROPOUT = 0.15
_WIDTH = 384
_REACH = 16  # Longer distances are not told apart.
# With crossing arcs in a smaller share of its sentences, a treebank is better served by Eisner.
_CROSSING = 0.1


class TagHead(nn.Module):
    """UPOS, XPOS and features are scored apart, and chosen among the treebank's combinations."""

    def __init__(self, size: int, combinations: list[list[str]]) -> None:
        super().__init__()
        self.combinations = combinations
        self._whole = set(map(tuple, combinations))
        columns = [np.unique(each, return_inverse=True) for each in zip(*combinations, strict=True)]
        self._numbers = [{name: n for n, name in enumerate(names)} for names, _ in columns]
        self._parts = [torch.from_numpy(parts) for _, parts in columns]
        self.columns = nn.ModuleList(_scorer(size, len(names)) for names, _ in columns)

    @staticmethod
    def survey(sentences: Sequence[Sentence]) -> Survey:
        """Where some words have UPOS, those without it (as in brackets) give no combinations."""
        found = set(map(_tags, _words(sentences))) - {(BLANK,) * 3}
        found = {each for each in found if each[0] != BLANK} or found
        return {"combinations": sorted(map(list, found))} if found else None

    def loss(self, vectors: Tensor, sentences: Sequence[Sentence]) -> Tensor:
        gold = torch.tensor([self._gold(_tags(word)) for word in _words(sentences)])
        columns = zip(self.columns, gold.T, strict=True)
        return torch.stack([_loss(score(vectors), tags) for score, tags in columns]).sum()

    def annotate(self, vectors: Tensor, sentences: Sequence[Sentence]) -> None:
        columns = zip(self.columns, self._parts, strict=True)
        scores = torch.stack([score(vectors)[:, parts] for score, parts in columns]).sum(0)
        for word, best in zip(_words(sentences), scores.argmax(1).tolist(), strict=True):
            word.upos, word.xpos, word.feats = self.combinations[best]

    def _gold(self, tags: tuple[str, ...]) -> list[int]:
        """A blank is something to learn only as part of a combination."""
        return [
            numbers.get(tag, _UNKNOWN) if tag != BLANK or tags in self._whole else _UNKNOWN
            for tag, numbers in zip(tags, self._numbers, strict=True)
        ]


class ArcHead(nn.Module):
    """Biaffine arcs (Dozat and Manning 2017). Relations are scored for the chosen arcs only."""

    def __init__(self, size: int, relations: list[str], projective: bool) -> None:
        super().__init__()
        self.relations, self.projective = relations, projective
        self._numbers = {name: number for number, name in enumerate(relations)}
        self.roles = nn.Sequential(
            nn.Dropout(_DROPOUT), nn.Linear(size, 4 * _WIDTH), nn.GELU(), nn.Dropout(_DROPOUT)
        )
        self.biaffine = nn.Linear(_WIDTH, _WIDTH)
        self.distance = nn.Linear(_WIDTH, 2 * _REACH + 1)
        self.relation = nn.Linear(3 * _WIDTH, len(relations))

    @staticmethod
    def survey(sentences: Sequence[Sentence]) -> Survey:
        relations = sorted({word.deprel for word in _words(sentences) if word.head})
        if not relations:
            return None
        projective = sum(map(_crosses, sentences)) < _CROSSING * len(sentences)
        return {"relations": sorted({*relations} - {BLANK}) or [BLANK], "projective": projective}

    def loss(self, vectors: Tensor, sentences: Sequence[Sentence]) -> Tensor:
        heads = [
            [
                _UNKNOWN if w.head is None else w.head - 1 if w.head else i
                for i, w in enumerate(each)
            ]
            for each in (sentence.words for sentence in sentences)
        ]
        padded = pad_sequence(list(map(torch.tensor, heads)), True, _UNKNOWN)
        names = [word.deprel if word.head else "" for word in _words(sentences)]
        relations = torch.tensor([self._numbers.get(name, _UNKNOWN) for name in names])
        child, head, *roles = self.roles(vectors).chunk(4, 1)
        arc_loss = _loss(self._arcs(child, head, sentences).flatten(0, 1), padded.flatten())
        return arc_loss + _loss(self._relations(roles, heads), relations)

    def annotate(self, vectors: Tensor, sentences: Sequence[Sentence]) -> None:
        child, head, *roles = self.roles(vectors).chunk(4, 1)
        tables = zip(self._arcs(child, head, sentences).numpy(), _lengths(sentences), strict=True)
        heads = [best_heads(table[:size, :size].T, self.projective) for table, size in tables]
        chosen = self._relations(roles, heads).argmax(1).tolist()
        numbers = [0 if above == i else above + 1 for own in heads for i, above in enumerate(own)]
        for word, number, relation in zip(_words(sentences), numbers, chosen, strict=True):
            word.head, word.deprel = number, self.relations[relation] if number else "root"

    def _arcs(self, child: Tensor, head: Tensor, sentences: Sequence[Sentence]) -> Tensor:
        """`scores[sentence, child, head]`, in which a root is its own head."""
        lengths = _lengths(sentences)
        wanted, heads, distances = (
            pad_sequence(list(rows.split(lengths)), batch_first=True)
            for rows in (self.biaffine(child), head, self.distance(child))
        )
        places = torch.arange(max(lengths))
        offsets = (places - places[:, None]).clamp(-_REACH, _REACH) + _REACH
        scores = wanted @ heads.mT * _WIDTH**-0.5 + distances[:, places[:, None], offsets]
        return scores.masked_fill(places >= torch.tensor(lengths)[:, None, None], -torch.inf)

    def _relations(self, roles: Sequence[Tensor], heads: list[list[int]]) -> Tensor:
        child, head = roles
        starts = accumulate(map(len, heads), initial=0)
        head = head[[at + max(i, 0) for own, at in zip(heads, starts, strict=False) for i in own]]
        return self.relation(torch.cat([child, head, child * head], 1))


class BracketHead(nn.Module):
    """Each span is classed as no phrase, or as a chain of phrases over just those words."""

    def __init__(self, size: int, chains: list[list[str]]) -> None:
        super().__init__()
        self.chains = [[], *chains]
        self._numbers = {tuple(chain): number for number, chain in enumerate(self.chains)}
        self.edges = _scorer(size, 4 * _WIDTH)
        self.widths = nn.Embedding(_REACH + 1, _WIDTH)
        self.chain = nn.Linear(_WIDTH, len(self.chains))
        with torch.no_grad():  # Few spans are phrases: the first steps need not be spent on that.
            self.chain.bias[0] = np.log(10 * len(self.chains))

    @staticmethod
    def survey(sentences: Sequence[Sentence]) -> Survey:
        found = {chain for each in sentences if each.tree for chain in _chains(each.tree).values()}
        return {"chains": sorted(map(list, found))} if found else None

    def loss(self, vectors: Tensor, sentences: Sequence[Sentence]) -> Tensor:
        gold = []
        for sentence, size in zip(sentences, _lengths(sentences), strict=True):
            table = np.full((size, size), 0 if sentence.tree else _UNKNOWN)
            for span, chain in _chains(sentence.tree).items() if sentence.tree else ():
                table[span] = self._numbers[chain]
            gold.append(table[np.triu_indices(size)])
        return _loss(torch.cat(self._spans(vectors, sentences)), torch.tensor(np.concatenate(gold)))

    def annotate(self, vectors: Tensor, sentences: Sequence[Sentence]) -> None:
        for sentence, scores in zip(sentences, self._spans(vectors, sentences), strict=True):
            size = len(sentence.words)
            gains, best = np.zeros((size, size)), np.zeros((size, size), int)
            spans = np.triu_indices(size)
            gains[spans], best[spans] = (scores[:, 1:] - scores[:, :1]).max(1)
            phrases = [
                Phrase(label, first, last + 1, last)
                for first, last in best_spans(gains)
                for label in self.chains[best[first, last] + 1]
            ]
            if not phrases or phrases[0][1:3] != (0, size):
                phrases.insert(0, Phrase(TOP, 0, size, size - 1))
            forms, tags = zip(*((word.form, word.xpos) for word in sentence.words), strict=True)
            sentence.tree = Tree(forms, tags, tuple(phrases))

    def _spans(self, vectors: Tensor, sentences: Sequence[Sentence]) -> tuple[Tensor, ...]:
        """For each sentence, a row of scores for each span, by first word and then by last."""
        lengths = _lengths(sentences)
        starts = accumulate(lengths, initial=0)
        spans = [torch.triu_indices(n, n) + at for n, at in zip(lengths, starts, strict=False)]
        firsts, lasts = torch.cat(spans, 1)
        edges = zip(self.edges(vectors).chunk(4, 1), (firsts, lasts) * 2, strict=True)
        first, last, opens, closes = (edge.index_select(0, words) for edge, words in edges)
        hidden = first + last + opens * closes + self.widths((lasts - firsts).clamp(max=_REACH))
        return self.chain(gelu(hidden)).split([each.shape[1] for each in spans])


Head = TagHead | ArcHead | BracketHead
# In this order, since a tree holds its words' tags.
HEADS: dict[str, type[Head]] = {"tags": TagHead, "arcs": ArcHead, "brackets": BracketHead}


def _scorer(size: int, classes: int) -> nn.Module:
    return nn.Sequential(nn.Dropout(_DROPOUT), nn.Linear(size, classes))


def _loss(scores: Tensor, gold: Tensor) -> Tensor:
    return cross_entropy(scores, gold, ignore_index=_UNKNOWN, reduction="sum")


def _words(sentences: Sequence[Sentence]) -> list[Word]:
    return [word for sentence in sentences for word in sentence.words]


def _lengths(sentences: Sequence[Sentence]) -> list[int]:
    return [len(sentence.words) for sentence in sentences]


def _tags(word: Word) -> tuple[str, ...]:
    return word.upos, word.xpos, word.feats


def _crosses(sentence: Sentence) -> bool:
    arcs = [sorted((i, w.head)) for i, w in enumerate(sentence.words, 1) if w.head is not None]
    return any(a < c < b < d for a, b in arcs for c, d in arcs)


def _chains(tree: Tree) -> dict[tuple[int, int], tuple[str, ...]]:
    """The labels over each first and last word, from the top down."""
    chains: dict[tuple[int, int], tuple[str, ...]] = defaultdict(tuple)
    for label, start, end, _ in tree.phrases:
        if label != TOP:
            chains[start, end - 1] += (label,)
    return chains
