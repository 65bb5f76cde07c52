"""The lemmatizer: known words are remembered, and a model chooses a script for the others."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ...engine.jit.compiler import Array, entry
from ...engine.model import LinearModel
from ...engine.settings import Settings
from ...engine.weights.storage import StoredFields
from ..lexical.labels import Label
from .candidates import RESULT, SCRIPT, Choices, propose
from .edits import MAX_LENGTH, UNCHANGED, Spellings, digest_of, extent, rewrite
from .evidence import ContextCounts
from .lexicon import Analysis, Dictionary, Lexicon, hash_labels
from .ranking import NOTATION, pose
from .recall import CHOSEN, FIRST_WORD, Occurrences, TaggedWords, recall

FOLDS = 10
SAME = -1  # In place of a lemma's number: the lemma is the form.
_FEW_SENTENCES = 200
_PACE = 0.5  # The share of the choices in an epoch. This model needs fewer passes than a parser.
_NO_ANSWERS = np.zeros(0, np.int32)


class TaggedText(NamedTuple):
    """A batch of sentences. The arrays hold an index for each word."""

    forms: Sequence[str]
    form_ids: Array
    labels: Sequence[Label]
    label_ids: Array
    starts: Array  # Where each sentence starts, and where the last ends.

    def encode(self) -> TaggedWords:
        if len(self.label_ids) < len(self.labels):  # One sentence has few of a tagger's labels.
            labels = hash_labels(map(self.labels.__getitem__, self.label_ids.tolist()))
            label_ids = np.arange(len(labels))
        else:
            labels, label_ids = hash_labels(self.labels), self.label_ids.astype(np.int64)
        return TaggedWords(Spellings.of(self.forms), self.form_ids, labels, label_ids, self.starts)

    def select(self, sentences: Array) -> tuple[TaggedText, Array]:
        """The sentences for which the mask is true, and the mask of their words."""
        lengths = np.diff(self.starts)
        chosen, starts = sentences.repeat(lengths), np.append(0, np.cumsum(lengths[sentences]))
        form_ids, label_ids = self.form_ids[chosen], self.label_ids[chosen]
        return TaggedText(self.forms, form_ids, self.labels, label_ids, starts), chosen


class Lemmas(NamedTuple):
    """Each word's lemma is `strings[ids[word]]`, or its form where that id is SAME."""

    strings: list[str]
    ids: Array


class _Choices(NamedTuple):
    """Choices to train on."""

    rows: Array  # (candidates, COLUMNS)
    sizes: Array  # (choices,) how many candidates each has.
    answers: Array  # (choices,) the RESULT of the right one.


class Lemmatizer:
    """Lemmatizes tagged words.

    The model serves words that the lexicon does not settle. So it trains on the choices that each
    fold of the corpus poses to a lexicon of the other folds.
    """

    KIND = "lemmatizer"
    SETTINGS = Settings(update_rule="full", margin=20, feature_dropout=0.15, max_weights=60_000)

    def __init__(self, lexicon: Lexicon, model: LinearModel) -> None:
        self.lexicon = lexicon
        self.model = model
        self._corpus: set[int] = set()  # The hashes of the sentences that training began with,
        self._choices: _Choices | None = None  # and the choices that they pose.

    @classmethod
    def untrained(
        cls,
        templates: str | Sequence[str],
        text: TaggedText,
        lemmas: Array,
        dictionary: Dictionary | None = None,
        predicted: TaggedText | None = None,
    ) -> Lemmatizer:
        """lemmas: (words,) strings, empty where a word's lemma is not known.

        predicted: the same text with a tagger's labels, so that the model meets its mistakes too.
        """
        self = cls(Lexicon(), LinearModel(NOTATION, templates))
        self.lexicon.consult(dictionary or {})
        entries = self.lexicon.add(_analyses(text, lemmas))
        keys = _sentence_keys(text, lemmas)
        folds: dict[Any, int] = {}
        for number, key in enumerate(keys):  # A sentence's copies share its fold.
            folds.setdefault(key, number * FOLDS // len(keys))
        fold_of = np.array([folds[key] for key in keys])
        observations, parts = self.lexicon.observe(), []
        for fold in range(FOLDS):
            taught = entries[np.repeat(fold_of != fold, np.diff(text.starts))]
            counts = np.bincount(taught[taught >= 0], minlength=len(self.lexicon.counts))
            evidence = observations.count(counts)
            for version in filter(None, (text, predicted)):
                held_out, chosen = version.select(fold_of == fold)
                parts.append(_choices(evidence, held_out, lemmas[chosen]))
        if len(folds) < _FEW_SENTENCES:  # The other folds would seldom show a word's ambiguity.
            parts.append(_choices(self.lexicon.evidence, text, lemmas))
        self._corpus = set(folds)
        self._choices = _Choices(*map(np.concatenate, zip(*parts, strict=True)))
        return self

    @property
    def templates(self) -> list[str]:
        return self.model.templates

    def predict(self, text: TaggedText, settings: Settings) -> Lemmas:
        evidence, words = self.lexicon.evidence, text.encode()
        items = recall(evidence, words)
        if len(items.undecided):
            self.choose(items, propose(evidence, words, items), settings)
        codes = np.empty(items.characters + MAX_LENGTH * len(items.rows), np.int32)
        starts, ids = np.zeros(len(items.rows) + 1, np.int64), np.empty_like(items.ids)
        count = _spell(evidence, words, items, Spellings(codes, starts), ids)
        return Lemmas(Spellings(codes, starts[: count + 1]).strings(), ids)

    def choose(self, items: Occurrences, candidates: Choices, settings: Settings) -> None:
        """Give each item that has candidates the script of the best."""
        if len(candidates.items):
            problem = pose(candidates.rows, candidates.starts, _NO_ANSWERS)
            best = candidates.starts[:-1] + self.model.decode(problem, settings).moves[0]
            items.rows[candidates.items, CHOSEN] = candidates.rows[best, SCRIPT]

    def learn(
        self, text: TaggedText, lemmas: Array, settings: Settings, random: np.random.Generator
    ) -> int:
        """Train on a batch, and return the mistakes. lemmas: as for `untrained`.

        Sentences of the first corpus stand for their share of its choices. Any others are added
        to the lexicon each time that they come, so that a correction wins in the end.
        """
        is_new = np.array([key not in self._corpus for key in _sentence_keys(text, lemmas)], bool)
        mistakes = 0
        if self._choices and not is_new.all():
            share = _PACE * min(np.count_nonzero(~is_new) / len(self._corpus), 1)
            mistakes += self._train(self._choices, share, settings, random)
        if is_new.any():
            new, chosen = text.select(is_new)
            choices = _choices(self.lexicon.evidence, new, lemmas[chosen])
            mistakes += self._train(choices, 1, settings, random)
            self.lexicon.add(_analyses(new, lemmas[chosen]))
        return mistakes

    def save(self) -> dict[str, Any]:
        return {"lexicon": self.lexicon.save(), "model": self.model.save()}

    @classmethod
    def load(cls, record: StoredFields) -> Lemmatizer:
        model = LinearModel.load(NOTATION, record.record("model"))
        return cls(Lexicon.load(record.record("lexicon")), model)

    def _train(
        self, choices: _Choices, share: float, settings: Settings, random: np.random.Generator
    ) -> int:
        count = len(choices.sizes)
        order = random.permutation(count)[: int(np.ceil(share * count))]
        problem = pose(choices.rows, np.append(0, np.cumsum(choices.sizes)), choices.answers)
        return self.model.learn(problem, settings, order)


def _analyses(text: TaggedText, lemmas: Array) -> list[Analysis]:
    forms = map(text.forms.__getitem__, text.form_ids.tolist())
    labels = map(text.labels.__getitem__, text.label_ids.tolist())
    return list(zip(forms, labels, lemmas.tolist(), strict=True))


def _sentence_keys(text: TaggedText, lemmas: Array) -> list[int]:
    forms, own = np.array(text.forms, object)[text.form_ids].tolist(), lemmas.tolist()
    return [
        hash((*forms[first:end], *own[first:end])) for first, end in pairwise(text.starts.tolist())
    ]


def _choices(evidence: ContextCounts, text: TaggedText, lemmas: Array) -> _Choices:
    """Those of the text's choices in which some candidate is right."""
    words = text.encode()
    items = recall(evidence, words)
    rows, starts, choosing = propose(evidence, words, items)
    answers, sizes = np.empty(len(choosing), np.int32), np.diff(starts)
    _hash_results(answers, Spellings.of(lemmas[items.rows[choosing, FIRST_WORD]].tolist()))
    owners = np.arange(len(sizes)).repeat(sizes)
    solvable = np.bincount(owners, rows[:, RESULT] == answers[owners], len(sizes)) > 0
    return _Choices(rows[solvable[owners]], sizes[solvable], answers[solvable])


@entry
def _hash_results(results: Array, lemmas: Spellings) -> None:
    for number in range(len(results)):
        results[number] = digest_of(lemmas.codes[extent(lemmas, number)], False)


@entry
def _spell(
    evidence: ContextCounts, words: TaggedWords, items: Occurrences, lemmas: Spellings, ids: Array
) -> int:
    """Write the lemmas that differ from their forms, and each word's id. Returns their number."""
    count = 0
    for word, item in enumerate(items.ids):
        first, script = items.rows[item, FIRST_WORD], items.rows[item, CHOSEN]
        ids[word] = ids[first] if first < word else SAME
        if first == word and script != UNCHANGED:
            form = words.forms.codes[extent(words.forms, words.form_ids[word])]
            lemma = lemmas.codes[lemmas.starts[count] :]
            length = rewrite(evidence.patterns, script, form, lemma)
            differs = length not in (0, len(form))
            for place in range(min(length, len(form))):
                differs |= lemma[place] != form[place]
            if differs:
                ids[word], lemmas.starts[count + 1] = count, lemmas.starts[count] + length
                count += 1
    return count
