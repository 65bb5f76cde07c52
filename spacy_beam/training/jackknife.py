"""Tags for a parser to train on, each from a tagger that had not learned from that sentence."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, pairwise
from typing import TYPE_CHECKING

import numpy as np

from ..engine.hashing import GOLDEN, HALF, STIR
from ..engine.jit.compiler import Array
from ..engine.settings import Settings
from ..tasks.lexical.attributes import FORM, Words
from ..tasks.sequence.tagger import Tagger, Tags, untagged
from .schedule import count_parts, sample

if TYPE_CHECKING:
    from .silver import Paragraph, Silver

FOLDS = 5
EPOCHS = 4
FEWEST_SENTENCES = 100  # Taggers trained on fewer would teach a parser only noise.
_SILVER_WORDS = 150_000  # In each epoch of a fold's tagger, and in each batch that it tags.

Tagged = tuple[Words, Tags]
Reader = Callable[[Sequence["Paragraph"]], Tagged]


def jackknife(
    tagger: Tagger,
    settings: Settings,
    gold: Tagged,
    silver: Sequence[Paragraph] = (),
    read: Reader | None = None,
) -> Iterator[tuple[Words, Array]]:
    """Tag each fold of a corpus with a tagger like this one that learned from the other folds.

    Yields sentences, and (words,) their labels by their numbers in `tagger`; without silver data,
    in the order of `gold`. Folds are unbroken, so that few texts are in two.
    """
    words, tags = gold
    count, random = len(words.lengths), np.random.default_rng(0)
    if count + sum(each.end - each.first for each in silver) < FEWEST_SENTENCES:
        words, tags = _join(gold, read(silver)) if read and silver else gold
        yield words, tagger.labels.number(tags.distinct)[tags.ids].clip(0)
        return
    folds = np.arange(count) * FOLDS // max(count, 1)
    for fold in range(FOLDS):
        first, end = (len(silver) * number // FOLDS for number in (fold, fold + 1))
        others = sample([*silver[:first], *silver[end:]], EPOCHS * _SILVER_WORDS, fold)
        taught, chosen = words.select(folds != fold)
        whole = own = taught, tags.select(chosen)
        parts = count_parts(others, _SILVER_WORDS)
        if read and others:
            whole = _join(own, read(others))
        learner = Tagger.untrained(tagger.templates, tagger.clusters, *whole)
        for epoch in range(EPOCHS):
            batch = _join(own, read(others[epoch % parts :: parts])) if read and others else own
            learner.learn(*batch, settings, random)
        numbers = tagger.labels.number(learner.labels.items).clip(0)
        for held_out in chain(
            [words.select(folds == fold)[0]], _sentences(silver[first:end], read)
        ):
            yield held_out, numbers[_tag(learner, settings, held_out)]


class JackknifedTags:
    """The labels of a training run's sentences, in two bytes a word, found by their digests."""

    def __init__(self, read: Reader) -> None:
        self._read = read
        self._keep([], None)

    def begin(
        self, tagger: Tagger, settings: Settings, words: Words, tags: Tags, silver: Silver | None
    ) -> None:
        """Jackknife the corpus that training begins with, unless that has been done."""
        if (silver is None or silver is self._silver) and np.isin(
            _digests(words), self._digests
        ).all():
            return
        paragraphs = silver.paragraphs if silver else ()
        self._keep(jackknife(tagger, settings, (words, tags), paragraphs, self._read), silver)

    def get(self, tagger: Tagger, settings: Settings, words: Words, silver: Silver | None) -> Array:
        """(words,) labels. Whatever is new is tagged now, and keeps those tags from then on."""
        if silver and silver is not self._silver:
            batches = _sentences(silver.paragraphs, self._read)
            self._keep(((each, _tag(tagger, settings, each)) for each in batches), silver)
        digests = _digests(words)
        places = np.searchsorted(self._digests, digests).clip(max=len(self._digests) - 1)
        shifts = np.repeat(self._firsts[places] - words.starts[:-1], words.lengths)
        labels = self._labels.take(np.arange(len(shifts)) + shifts, mode="clip").astype(np.int32)
        if (is_late := self._digests[places] != digests).any():
            late, chosen = words.select(is_late)
            labels[chosen] = self._recall(tagger, settings, late, digests[is_late].tolist())
        return labels

    def _keep(self, tagged: Iterable[tuple[Words, Array]], silver: Silver | None) -> None:
        nothing = np.zeros(1, np.uint64), np.ones(1, int), np.zeros(1, np.uint16)
        parts = [(_digests(w), w.lengths, labels.astype(np.uint16)) for w, labels in tagged]
        digests, lengths, self._labels = map(np.concatenate, zip(*parts, nothing, strict=True))
        self._digests, chosen = np.unique(digests, return_index=True)
        self._firsts = (np.cumsum(lengths) - lengths)[chosen]
        self._silver = silver
        self._late: dict[int, Array] = {}

    def _recall(self, tagger: Tagger, settings: Settings, words: Words, keys: list[int]) -> Array:
        is_new = np.array([key not in self._late for key in keys])
        if is_new.any():
            new = words.select(is_new)[0]
            labels = np.split(_tag(tagger, settings, new), new.starts[1:-1])
            self._late.update(zip(_digests(new).tolist(), labels, strict=True))
        return np.concatenate([self._late[key] for key in keys])


def _tag(tagger: Tagger, settings: Settings, words: Words) -> Array:
    return tagger.predict(words, untagged(len(words.ids)), settings)


def _sentences(paragraphs: Sequence[Paragraph], read: Reader | None) -> Iterator[Words]:
    cuts = np.linspace(0, len(paragraphs), count_parts(paragraphs, _SILVER_WORDS) + 1, dtype=int)
    for first, end in pairwise(cuts.tolist()):
        if read and end > first:
            yield read(paragraphs[first:end])[0]


def _join(first: Tagged, second: Tagged) -> Tagged:
    (a, a_tags), (b, b_tags) = first, second
    words = Words(
        np.concatenate([a.types, b.types]),
        np.concatenate([a.ids, b.ids + len(a.types)]),
        np.concatenate([a.spaces, b.spaces]),
        np.concatenate([a.starts[:-1], b.starts + len(a.ids)]),
    )
    ids = np.concatenate([a_tags.ids, b_tags.ids + len(a_tags.distinct)])
    return words, Tags([*a_tags.distinct, *b_tags.distinct], ids)


def _digests(words: Words) -> Array:
    """(sentences,) a hash of each one's words."""
    places = np.arange(len(words.ids)) - np.repeat(words.starts[:-1], words.lengths)
    values = (words.types[words.ids, FORM] + (places << 32)).view(np.uint64) * GOLDEN
    values = (values ^ values >> HALF) * STIR
    return np.add.reduceat(values ^ values >> HALF, words.starts[:-1])
