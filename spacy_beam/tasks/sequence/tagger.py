"""Tagging, in two passes: a tag and a part of speech for each word, and then its morphology.

The first pass has few labels, so it is quick and learns well. The second sees the first one's
result on both sides, and has nothing to do for most words.
"""

from __future__ import annotations

import functools
import re
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...engine.hashing import hash_name
from ...engine.jit.compiler import Array, entry, kernel
from ...engine.model import LinearModel
from ...engine.settings import Settings
from ...engine.weights.storage import StoredFields
from ..lexical.attributes import AMBIGUITY, HIDDEN, POS, TAG, WORD, Words, hide_words, token_matrix
from ..lexical.labels import (
    EVERY,
    FIELDS,
    MAX_COLUMNS,
    UNKNOWN,
    Label,
    Labels,
    is_usual,
    occurrences,
    unknown,
)
from ..lexical.lookup import Lookup, find
from . import clauses
from .labelling import Items, Labeller, word_items
from .tagger_templates import MORPHOLOGY_NOTATION, NOTATION

FREQUENT = 100  # A word seen this often takes only the tags that it was seen with,
USUAL = 0.005  # and in this share of the times. Most of the rest are slips of the annotators.
NEWLY_USUAL = 0.05  # The same for one batch of training, which is too small to tell so well.
MAX_LABELS = 4000  # Of more labels than this, the rarest are not learned,
MOST_LEFT_OUT = 0.03  # unless they have more than this share of the words: then all is refused.
FAMILIAR = 8  # A word seen this often has an ambiguity class, and a candidate set of morphology.
MAX_PLAIN_TAGS = 200  # Larger tag sets spell out morphology, and are left to the second pass.
MAX_ENDINGS = 300  # The most first-pass labels that compound tags may have.
_FEW_ANALYSES = 50  # With so few, there is no morphology, and a parser must read the tags.
_RARE = HIDDEN  # The dictionary's key for all other words.
_UNEXPECTED = HIDDEN + 1  # And for a word that is given a tag which it was never seen with.
_TYPICAL = 0.5  # That takes the part of speech which rare words have with this share of the tag.
_SYNTACTIC = ("Case=", "VerbForm=")
_SEPARATOR = re.compile(r"[+|:;,._ ]")
_AGREEING = ("Case=", "Gender=", "Number=", "Person=")


class Tags(NamedTuple):
    """A label for each word of a batch. An empty string is a field that the word lacks."""

    distinct: list[Label]
    ids: Array

    def select(self, words: Array) -> Tags:
        return Tags(self.distinct, self.ids[words])

    def present(self) -> list[Label]:
        return [self.distinct[number] for number in np.flatnonzero(np.bincount(self.ids))]


_NOTHING: list[Label] = [("", "", "")]


def untagged(count: int) -> Tags:
    return Tags(_NOTHING, np.zeros(count, np.int64))


class _FirstPass(Labeller):
    effect = staticmethod(clauses.effect)


class Tagger:
    """Tags words, keeping to whatever is already known of their labels.

    If it is `plain`, the first pass chooses the tag with the part of speech. If not, the second
    does, by the tag's parts. Tags are `compound` if those parts, as in Korean's NNG+JKS, say much
    that the morphology does not; the first pass then chooses the last part.
    """

    KIND = "tagger"
    SETTINGS = Settings(
        beam_width=4, gap=50, margin=60, dropout=0.05, feature_dropout=0.15, max_weights=600_000
    )

    def __init__(
        self,
        coarse: Labeller,
        fine: Labeller,
        plain: bool,
        compound: bool,
        ambiguity: Lookup,
        clusters: Lookup,
    ) -> None:
        self.coarse = coarse
        self.fine = fine
        self.labels = fine.labels
        self.plain = plain
        self.compound = compound
        self.ambiguity = ambiguity
        self.clusters = clusters
        self._grammar = np.zeros((0, 4), np.int32)

    @classmethod
    def untrained(
        cls, templates: str | Sequence[str], clusters: Lookup, words: Words, tags: Tags
    ) -> Tagger:
        present = _complete([*set(tags.present())])
        plain, compound = _choose_passes(present)
        second = "compound" if compound else "default"
        tagger = cls(
            _FirstPass(Labels("tags"), LinearModel(NOTATION, templates)),
            Labeller(Labels("tags"), LinearModel(MORPHOLOGY_NOTATION, second)),
            plain,
            compound,
            ambiguity=Lookup.of(),
            clusters=clusters,
        )
        coarse, fine = tagger._add_labels(tags)
        if len(present) > MAX_LABELS:
            warnings.warn(
                f"The training data has {len(present):,} different tags, with their parts of "
                f"speech and morphology. Only the {MAX_LABELS:,} most frequent will be predicted.",
                stacklevel=1,
            )
        forms, known = words.types[words.ids, WORD], coarse != UNKNOWN
        tagger.ambiguity = _ambiguity_classes(forms[known], tags.select(known))
        tagger._fill_candidates(forms[known], coarse[known], fine[known], is_new=True)
        return tagger

    @property
    def templates(self) -> list[str]:
        return self.coarse.model.templates

    def predict(self, words: Words, given: Tags, settings: Settings) -> Array:
        """Each word's label. It agrees with the given fields, as far as this tag set has them."""
        if given.distinct is not _NOTHING:
            numbers = self.labels.number(given.distinct)[given.ids]
            if UNKNOWN not in numbers:
                return numbers
        tokens = token_matrix(words, self.clusters)
        items = self._first_pass(words, tokens, given)
        if given.distinct is not _NOTHING:
            self._allow_unexpected(items)
        coarse = self.coarse.predict(items, settings)
        # The same items will do, with other candidates, unless a recorder has kept them.
        if given.distinct is _NOTHING and not settings.recorder:
            self._turn_to_second(items, coarse)
        else:
            items = self._second_pass(words, tokens, given, coarse)
        return self.fine.predict(items, _for_morphology(settings))

    def learn(
        self, words: Words, tags: Tags, settings: Settings, random: np.random.Generator
    ) -> int:
        """A word may lack some fields of its label, or all. Any label that fits is then right."""
        coarse, fine = self._add_labels(tags)
        tokens, known = token_matrix(words, self.clusters), coarse != UNKNOWN
        self._fill_candidates(tokens[known, WORD], coarse[known], fine[known], is_new=False)
        first = self._first_pass(words, tokens, tags)
        second = self._second_pass(words, tokens, tags, coarse)
        second.known[~known] = UNKNOWN
        tokens[hide_words(tokens, settings.dropout, random), AMBIGUITY] = HIDDEN
        mistakes = self.coarse.learn(first, settings, random)
        return mistakes + self.fine.learn(second, _for_morphology(settings), random)

    def narrow(self, words: Words, settings: Settings) -> None:
        """Offer frequent words only the morphology that it gives them here. Most have one."""
        fine = self.predict(words, untagged(len(words.ids)), settings)
        coarse = self.coarse.labels.number(map(self._coarse, self.labels.items))[fine]
        self.labels.narrow(_pair(words.types[words.ids, WORD], coarse), fine, FREQUENT // 4, USUAL)

    def grammar(self, labels: Array) -> Array:
        """The columns from TAG to AGREEMENT, which parsers read, of words with these labels."""
        if len(self._grammar) != len(self.labels):
            rows = [self._describe(label) for label in self.labels.items]
            self._grammar = np.array([[hash_name(v, 31) for v in row] for row in rows], np.int32)
        return self._grammar.take(labels, axis=0)

    def save(self) -> dict[str, Any]:
        return {
            "coarse": self.coarse.save(),
            "fine": self.fine.save(),
            "plain": self.plain,
            "compound": self.compound,
            "ambiguity": self.ambiguity.save(),
            "clusters": self.clusters.save(),
        }

    @classmethod
    def load(cls, record: StoredFields) -> Tagger:
        return cls(
            _FirstPass.load("tags", NOTATION, record.record("coarse")),
            Labeller.load("tags", MORPHOLOGY_NOTATION, record.record("fine")),
            record.get("plain", bool),
            record.has("compound") and record.get("compound", bool),
            Lookup.load(record.record("ambiguity")),
            Lookup.load(record.record("clusters")),
        )

    def _add_labels(self, tags: Tags) -> tuple[Array, Array]:
        """Each word's label for the first pass, and for the second; UNKNOWN if it lacks a field."""
        complete = self._within_limit(_complete(tags.present(), self.labels.items), tags)
        self.labels.add(complete, self._fine_sublabels)
        self.coarse.labels.add(map(self._coarse, complete), _coarse_sublabels)
        coarse = self.coarse.labels.number(map(self._coarse, tags.distinct))
        return coarse[tags.ids], self.labels.number(tags.distinct)[tags.ids]

    def _within_limit(self, labels: list[Label], tags: Tags) -> list[Label]:
        """The most frequent new labels that there is room for; or all, for `Labels` to refuse."""
        new = [*set(labels) - self.labels.numbers.keys()]
        room = max(MAX_LABELS - len(self.labels), 0)
        if len(new) <= room:
            return labels
        counts = Counter(map(tags.distinct.__getitem__, tags.ids.tolist()))
        new.sort(key=lambda label: (-counts[label], label))
        left_out = sum(counts[label] for label in new[room:])
        is_hopeless = len(new) > MAX_COLUMNS and left_out > MOST_LEFT_OUT * len(tags.ids)
        return new if is_hopeless else new[:room]

    def _fine_sublabels(self, label: Label) -> list[str]:
        tag, _, morph = label
        return morph.split("|") + ([] if self.plain else _tag_sublabels(tag, self.compound))

    def _coarse(self, label: Label) -> Label:
        tag, pos, _ = label
        return _last_part(tag) if self.compound else tag * self.plain, pos, ""

    def _fill_candidates(self, forms: Array, coarse: Array, fine: Array, is_new: bool) -> None:
        """The first corpus fixes which words have candidate sets. Later data only adds to them."""
        labels = self.coarse.labels
        has_own = (
            occurrences(forms) >= FREQUENT if is_new else labels.dictionary.get(forms) != EVERY
        )
        offered = ~has_own | is_usual(forms, coarse, USUAL if is_new else NEWLY_USUAL)
        labels.allow(np.where(has_own, forms, _RARE)[offered], coarse[offered])
        if is_new:
            rare = coarse[~has_own]
            typical = rare[is_usual(labels.fields[rare, 0], rare, _TYPICAL)]
            labels.allow(np.full(len(typical), _UNEXPECTED), typical)
        forms, coarse, fine = (column[fine != UNKNOWN] for column in (forms, coarse, fine))
        pairs, labels = _pair(forms, coarse), self.labels
        has_own = (
            occurrences(pairs) >= FAMILIAR if is_new else labels.dictionary.get(pairs) != EVERY
        )
        labels.allow(np.append(coarse, pairs[has_own]), np.append(fine, fine[has_own]))

    def _first_pass(self, words: Words, tokens: Array, given: Tags) -> Items:
        labels = self.coarse.labels
        if self.compound and given.distinct is not _NOTHING:
            given = Tags([*map(self._coarse, given.distinct)], given.ids)
        items = word_items(tokens, words.starts, _known(labels, given))
        _prepare_first(tokens, words.starts, items.candidate_set, self.ambiguity, labels.dictionary)
        return items

    def _allow_unexpected(self, items: Items) -> None:
        """Offered every label with its tag, a word might get one that it never learned to avoid."""
        labels, tags = self.coarse.labels, items.known[:, 0]
        is_odd = (tags != UNKNOWN) & ~labels.has_value(items.candidate_set, tags)
        items.candidate_set[is_odd] = labels.dictionary.get(np.array([_UNEXPECTED]), EVERY)

    def _second_pass(self, words: Words, tokens: Array, given: Tags, coarse: Array) -> Items:
        items = word_items(tokens, words.starts, _known(self.labels, given))
        self._turn_to_second(items, coarse)
        return items

    def _turn_to_second(self, items: Items, coarse: Array) -> None:
        fields, candidates = self.coarse.labels.fields, self.labels.dictionary
        _prepare_second(items.tokens, items.candidate_set, coarse, fields, candidates)

    def _describe(self, label: Label) -> tuple[str, str, str, str]:
        tag, pos, morph = label
        features = morph.split("|")
        syntactic = [feature for feature in features if feature.startswith(_SYNTACTIC)]
        agreeing = [feature for feature in features if feature.startswith(_AGREEING)]
        name = " ".join([self._coarse(label)[0], pos, *syntactic])
        return name, pos or tag, f"{tag} {morph}" if self.compound else morph, " ".join(agreeing)


@entry
def _prepare_first(
    tokens: Array, starts: Array, sets: Array, ambiguity: Lookup, candidates: Lookup
) -> None:
    open_set = find(candidates, _RARE, EVERY)
    for word in range(len(tokens)):
        form = tokens[word, WORD]
        tokens[word, AMBIGUITY] = find(ambiguity, form, HIDDEN)
        sets[word] = find(candidates, form, open_set)
    for sentence in range(len(starts) - 1):
        clauses.look_ahead(tokens, starts[sentence], starts[sentence + 1])


@entry
def _prepare_second(
    tokens: Array, sets: Array, coarse: Array, fields: Array, candidates: Lookup
) -> None:
    for word, label in enumerate(coarse):
        row = tokens[word]
        row[TAG], row[POS] = label + 1, 0 if label == UNKNOWN else fields[label, 1] + 1
        own = find(candidates, _pair(row[WORD], label), EVERY)
        sets[word] = find(candidates, label, EVERY) if own == EVERY else own


@kernel
def _pair(form: Any, coarse: Any) -> Any:
    """A dictionary key for a word with a first-pass label. Label numbers alone are keys too."""
    return np.int32(form + coarse) | np.int32(1 << 30)


def _known(labels: Labels, given: Tags) -> Array:
    if given.distinct is _NOTHING:
        return unknown(len(given.ids), FIELDS)
    return labels.encode([value or None for value in label] for label in given.distinct)[given.ids]


def _complete(labels: Sequence[Label], others: Sequence[Label] = ()) -> list[Label]:
    """Those labels that are not just another one with some fields left out."""
    doubtful = {tuple(map(bool, label)) for label in labels} - {(True,) * FIELDS}
    partial = {
        part
        for shape in doubtful
        for label in (*labels, *others)
        if (part := tuple(value * kept for value, kept in zip(label, shape, strict=True))) != label
    }
    return [label for label in labels if label not in partial]


def _choose_passes(labels: Sequence[Label]) -> tuple[bool, bool]:
    """Whether a tagger for these labels is plain, and whether their tags are compound."""
    tags, analyses = len({label[0] for label in labels}), len({label[1:] for label in labels})
    if tags <= MAX_PLAIN_TAGS:
        return True, False
    endings = len({(_last_part(tag), pos) for tag, pos, _ in labels})
    compound = tags > 2 * analyses and endings <= MAX_ENDINGS
    return not compound and analyses <= _FEW_ANALYSES, compound


def _last_part(tag: str) -> str:
    return _SEPARATOR.split(tag)[-1]


@functools.lru_cache(16)
def _for_morphology(settings: Settings) -> Settings:
    return replace(settings, beam_width=1, update_rule="full", margin=10)


def _coarse_sublabels(label: Label) -> Iterator[str]:
    tag, pos, _ = label
    yield f"pos {pos}"
    if tag:
        yield f"tag {tag}"


def _tag_sublabels(tag: str, is_compound: bool) -> list[str]:
    """The parts of a tag such as VV+EP+EF, or else its letters by their places, as in Ncmsn."""
    parts = _SEPARATOR.split(tag)
    if len(parts) == 1 and not is_compound:
        return [f"{place} {letter}" for place, letter in enumerate(tag) if letter != "-"]
    ends = [f"first {parts[0]}", f"last {parts[-1]}", f"parts {len(parts)}"]
    return ends + [f"part {part}" for part in sorted(set(parts))]


def _ambiguity_classes(forms: Array, tags: Tags) -> Lookup:
    """For each familiar word, a number for the set of parts of speech that it often has."""
    kinds = np.array([hash_name(pos or tag, 24) for tag, pos, _ in tags.distinct])[tags.ids]
    distinct, word, totals = np.unique(forms, return_inverse=True, return_counts=True)
    pairs, counts = np.unique(word << 24 | kinds, return_counts=True)
    often = pairs[counts * 20 >= totals[pairs >> 24]]
    classes = np.bincount(often >> 24, often & 0xFFFFFF, len(distinct)).astype(np.int64) + 2
    classes |= clauses.verbness(tags.distinct, tags.ids, word)
    return Lookup.of(distinct[totals >= FAMILIAR], classes[totals >= FAMILIAR])
