"""Between the parser's trees, which are over words, and a batch's arcs, which are over tokens."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np
from spacy.attrs import IDX, LENGTH

from ...corpus.word_rows import head_rows, read_rows
from ...engine.learning.perceptron import UNIT
from ...engine.model import NO_SCORE
from ...tasks.dependency.parser import ROOT, Ranking, Trees
from .batch import Batch
from .label_keys import LabelKeys
from .layers import DEP, HEAD
from .parses import CONFIDENCE, PARSES, WORD_CONFIDENCES, key

_WHITESPACE = "dep"


def set_trees(batch: Batch, trees: Trees, keys: LabelKeys) -> None:
    """Give the batch its heads and relations."""
    heads, names, relations = _over_tokens(batch, trees)
    np.subtract(heads, np.arange(len(heads)), out=batch.table.view(np.int64)[:, HEAD])
    batch.table[:, DEP] = keys.of(names, batch.vocabs).take(relations)
    batch.changed |= {HEAD, DEP}


def _over_tokens(batch: Batch, trees: Trees) -> Trees:
    """White space hangs from the word before it; at the start of a sentence, from the next."""
    if not batch.has_whitespace:
        return trees
    tokens = np.arange(len(batch.table))
    sentence = np.cumsum(batch.boundaries == 1)
    heads = np.flatnonzero(batch.boundaries == 1)[sentence - 1]  # For sentences with no words.
    if len(batch.word_tokens):
        after = np.searchsorted(batch.word_tokens, tokens)
        for place in after, after - 1:
            word = batch.word_tokens.take(place, mode="clip")
            heads = np.where(sentence[word] == sentence, word, heads)
    heads[batch.word_tokens] = batch.word_tokens[trees.heads]
    relations = len(trees.names) + (heads == tokens)
    relations[batch.word_tokens] = trees.relations
    return Trees(heads, [*trees.names, _WHITESPACE, ROOT], relations)


def ranking_data(batch: Batch, ranking: Ranking, with_parses: bool) -> list[dict[Any, Any]]:
    """For each Doc, the `user_data` that `parses` reads."""
    data: list[dict[Any, Any]] = [{} for _ in batch.docs]
    if not with_parses and ranking.confidence is None:
        return data
    extents = np.concatenate([read_rows(doc, [IDX, LENGTH]).reshape(-1, 2) for doc in batch.docs])
    offsets, ends = extents[:, 0].tolist(), extents.sum(axis=1).tolist()
    owners = np.repeat(np.arange(len(data)), np.diff(batch.doc_starts)).tolist()
    if with_parses:
        for (first, end), parses in _parses(batch, ranking).items():
            data[owners[first]][key(PARSES, offsets[first])] = (
                ends[end - 1] - offsets[first],
                parses,
            )
    if ranking.confidence is not None:
        chances = np.ones(len(offsets))  # White space is attached by rule.
        chances[batch.word_tokens] = ranking.confidence.round(4)
        for owner, offset, chance in zip(owners, offsets, chances.tolist(), strict=True):
            data[owner][key(CONFIDENCE, offset)] = chance
        if (tokens := batch.doc_tokens()) is not None:
            _, firsts, sizes = np.unique(tokens, return_index=True, return_counts=True)
            several = dict(zip(firsts[sizes > 1].tolist(), sizes[sizes > 1].tolist(), strict=True))
            heads = _over_tokens(batch, ranking.trees[0]).heads.tolist()
            for first, top in head_rows(heads, several).items():
                own, offset = data[owners[first]], offsets[first]
                own[key(CONFIDENCE, offset)] = chances.item(top)
                own[key(WORD_CONFIDENCES, offset)] = chances[first:][: several[first]].tolist()
    return data


def _parses(batch: Batch, ranking: Ranking) -> dict[tuple[int, int], list[Any]]:
    """For each range of tokens that is a sentence, its heads, relations and scores."""
    starts = np.append(np.flatnonzero(batch.boundaries == 1), len(batch.table))
    has_words = np.add.reduceat(batch.is_word, starts[:-1]) > 0
    scores = np.full((len(ranking.trees), len(has_words)), NO_SCORE)
    scores[0], scores[:, has_words] = 0, ranking.scores
    parses: dict[tuple[int, int], list[Any]] = {each: [] for each in pairwise(starts.tolist())}
    for trees, row in zip(ranking.trees, scores.tolist(), strict=True):
        heads, names, relations = _over_tokens(batch, trees)
        own = (heads - np.repeat(starts[:-1], np.diff(starts))).tolist()
        deps = np.array(names, object)[relations].tolist()
        for ((first, end), found), score in zip(parses.items(), row, strict=True):
            if score != NO_SCORE:
                found.append((tuple(own[first:end]), tuple(deps[first:end]), score / UNIT))
    return parses
