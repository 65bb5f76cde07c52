"""Expands multiword tokens: ranks each token's readings, by its stem and its neighbours."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ...engine.hashing import hash_name
from ...engine.jit.compiler import Array
from ...engine.model import LinearModel, Problem
from ...engine.settings import Settings
from ...engine.weights.storage import StoredFields
from ..lexical.attributes import HIDDEN, PREFIX, SHAPE, SUFFIX, WORD, spell
from .ranking import PICK, pose, row_notation
from .readings import Readings
from .rules import BREAK, WHOLE, Rule, accents, fold_case

# Of a reading: its rule and that rule's two edits; whether it has several words; how often the
# token was seen with it, and with others; and its stem's frequency, class, length and accents.
_OWN = ["rule", "before", "after", "several", "seen", "others", "freq", "class", "size", "accents"]
_STEM = {
    "stem": WORD,
    **{f"pre{size + 1}": PREFIX + size for size in range(2)},
    **{f"suf{size + 1}": SUFFIX + size for size in range(4)},
}
# Of a token: its spelling, and the classes of its first and last words.
_TOKEN = {"w": WORD, "shape": SHAPE, "start": PREFIX, "end": SUFFIX + 1}
_OFFSETS = [-2, -1, 0, 1, 2]
_AROUND = [f"{name}{n:+}".replace("+0", "0") for n in _OFFSETS for name in [*_TOKEN, "p", "q"]]

MEMORY = ["seen others", "several seen others", "rule w0"]
STEMS = ["rule", "before", "after", "several freq", "several size freq", "several class freq"]
STEMS += ["rule class", "rule freq", "rule size", "rule shape0", "rule stem", "after accents"]
STEMS += ["before class", "after class", "before pre1", "before pre2", "before suf2"]
STEMS += ["after suf1", "after suf2", "after suf3", "after suf4", "several suf2", "several suf3"]
STEMS += ["several shape0 freq", "several class suf2", "before shape0 shape-1", "after suf2 size"]
CONTEXT = ["rule w-1", "rule w+1", "before q-1", "after p+1", "before p+1", "after q-1"]
CONTEXT += ["rule end+1", "rule end-1", "rule start+1", "rule shape+1", "class q-1", "class p+1"]
CONTEXT += ["rule w0 w-1", "rule w0 w+1", "rule w0 q-1", "rule w0 p+1", "rule w0 end+1"]
CONTEXT += ["rule q-2 q-1", "rule p+1 p+2", "rule q-1 p+1", "rule w-2", "rule w+2"]
NOTATION = row_notation([*_OWN, *_STEM, *_AROUND], {"default": MEMORY + STEMS + CONTEXT})
SETTINGS = Settings(update_rule="full", margin=20, feature_dropout=0.1, max_weights=300_000)

# Training treats some tokens as unseen, and their stems too, to learn what to do with new ones.
_KNOWN, _NEW_TOKEN, _NEW_STEM = range(3)


class Written(NamedTuple):
    """Tokens in paragraphs, without white space."""

    forms: Sequence[str]  # The distinct ones.
    ids: Array  # (tokens,): each token's place in `forms`.
    starts: Array  # Each paragraph's first token, and then the number of tokens.


class _Case(NamedTuple):
    """Tokens that have the same candidates, with the same features."""

    token: str
    reading: str = ""  # In training, the right one.
    novelty: int = _KNOWN


class Expander:
    """Finds the tokens that stand for several words, and those words."""

    def __init__(self, readings: Readings, model: LinearModel) -> None:
        self.readings = readings
        self.model = model

    @classmethod
    def untrained(
        cls, text: Written, words: dict[int, list[str]], tagged: Iterable[tuple[str, int]]
    ) -> Expander:
        """words: Those of each multiword token, by its position."""
        readings = Readings.of(*_lowered(text, words), tagged)
        return cls(readings, LinearModel(NOTATION, "default"))

    def predict(self, text: Written) -> dict[int, list[str]]:
        """The words of each multiword token, by its position."""
        if not self.readings.counts:
            return {}
        cases = [_Case(fold_case(form)) for form in text.forms]
        candidates = [self.readings.candidates(case.token) for case in cases]
        ranks = np.zeros(len(text.ids), int)
        choices, problem = self._pose(text, cases, text.ids, candidates)
        if problem:
            picks = (self.model.decode(problem, SETTINGS).moves[0] == PICK).nonzero()[0]
            ranks[choices] = picks - problem.sentences.steps[:-1]
        rules = [list(own.values()) for own in candidates]
        may_be_several = np.array([own != [WHOLE] for own in rules], bool)[text.ids].nonzero()[0]
        columns = may_be_several, text.ids[may_be_several], ranks[may_be_several]
        return {
            position: words
            for position, form, rank in zip(*(c.tolist() for c in columns), strict=True)
            if len(words := rules[form][rank].apply(text.forms[form]).split(BREAK)) > 1
            and all(map(str.strip, words))
        }

    def learn(self, text: Written, words: dict[int, list[str]], random: np.random.Generator) -> int:
        if not (words or self.readings.counts):
            return 0
        tokens, readings = _lowered(text, words)
        for token, reading in dict.fromkeys(zip(tokens, readings, strict=True)):
            self.readings.add(token, reading)
        # Each distinct token is new about once an epoch, for new ones resemble the rare.
        counts = np.array([sum(self.readings.counts[token].values()) for token in tokens])
        is_new = random.random(len(tokens)) * (counts + 2) < 1
        novelty = is_new * random.integers(_NEW_TOKEN, _NEW_STEM + 1, len(tokens))
        numbers: dict[_Case, int] = {}
        each = map(_Case, tokens, readings, novelty.tolist())
        which = np.array([numbers.setdefault(case, len(numbers)) for case in each], int)
        candidates = [self.readings.candidates(c.token, c.novelty != _KNOWN) for c in numbers]
        choices, problem = self._pose(text, list(numbers), which, candidates)
        order = random.permutation(len(choices))
        return self.model.learn(problem, SETTINGS, order) if problem else 0

    def save(self) -> dict[str, Any]:
        return {"readings": self.readings.save(), "model": self.model.save()}

    @classmethod
    def load(cls, record: StoredFields) -> Expander:
        model = LinearModel.load(NOTATION, record.record("model"))
        return cls(Readings.load(record.record("readings")), model)

    def _pose(
        self, text: Written, cases: list[_Case], which: Array, candidates: list[dict[str, Rule]]
    ) -> tuple[Array, Problem | None]:
        """The positions of the tokens that have a choice, and the search for it.

        which: (tokens,) each token's place in `cases` and `candidates`.
        """
        sizes = np.array([len(own) * (len(own) > 1) for own in candidates], int)
        choices = sizes[which].nonzero()[0]
        if not len(choices):
            return choices, None
        own, stems, right = [], [], np.full(len(cases), -1)
        for number in sizes.nonzero()[0].tolist():
            case = cases[number]
            for rank, (reading, rule) in enumerate(candidates[number].items()):
                stems.append(rule.stem(case.token))
                own.append(self._describe(case, reading, rule, stems[-1]))
                if reading == case.reading:
                    right[number] = rank
        described = np.hstack([np.array(own, np.int32), spell(stems)[:, [*_STEM.values()]]])

        chosen = which[choices]
        starts = np.append(0, np.cumsum(sizes[chosen]))
        choice = np.repeat(np.arange(len(choices)), sizes[chosen])
        firsts = np.cumsum(sizes) - sizes
        rows = described[np.arange(starts[-1]) + (firsts[chosen] - starts[:-1])[choice]]
        rows = np.hstack([rows, self._around(text, choices)[choice]])
        novelty = np.array([case.novelty for case in cases])[chosen][choice]
        rows[novelty >= _NEW_TOKEN, len(_OWN) + len(_STEM) + _AROUND.index("w0")] = HIDDEN
        rows[novelty >= _NEW_TOKEN, len(_OWN)] = HIDDEN
        known = np.where(right[chosen] < 0, -1, starts[:-1] + right[chosen])
        return choices, pose(np.ascontiguousarray(rows), starts, known)

    def _describe(self, case: _Case, reading: str, rule: Rule, stem: str) -> tuple[int, ...]:
        """The columns _OWN. A token in training is not counted as evidence for itself."""
        token, right, novelty = case
        counts = self.readings.counts.get(token, {})
        unseen = counts if novelty != _KNOWN else {right: 1} if right else {}
        seen = counts.get(reading, 0) - unseen.get(reading, 0)
        others = sum(counts.values()) - sum(unseen.values()) - seen
        start = rule.before.new.rpartition(BREAK)[2]
        word = start + stem + rule.after.new.partition(BREAK)[0]
        frequency = self.readings.frequencies.get(word, 0) * (novelty != _NEW_STEM)
        frequency -= sum(n for each, n in unseen.items() if word in each.split(BREAK))
        kind = self.readings.classes.get(word, 0) * (frequency > 0)
        bands = _band(seen), _band(others), _band(frequency)
        spelling = min(len(stem), 6), _hash(accents(stem))
        return *map(_hash, (rule, *rule)), rule != WHOLE, *bands, kind, *spelling

    def _around(self, text: Written, choices: Array) -> Array:
        """(choices, _AROUND). Outside a paragraph, all is zero."""
        paragraph = np.searchsorted(text.starts, choices, "right")[:, None]
        places: Array = choices[:, None] + _OFFSETS
        is_inside = (text.starts[paragraph - 1] <= places) & (places < text.starts[paragraph])
        needed, which = np.unique(text.ids.take(places, mode="clip"), return_inverse=True)
        forms = [text.forms[number] for number in needed.tolist()]
        classes = np.array([self.readings.edge_classes(fold_case(form)) for form in forms]) + 1
        table = np.hstack([spell(forms)[:, [*_TOKEN.values()]], classes.astype(np.int32)])
        return (table[which.reshape(places.shape)] * is_inside[:, :, None]).reshape(
            len(choices), -1
        )


def _lowered(text: Written, words: dict[int, list[str]]) -> tuple[list[str], list[str]]:
    """Each token, and its reading."""
    tokens = list(map([*map(fold_case, text.forms)].__getitem__, text.ids.tolist()))
    readings = tokens.copy()
    for position, own in words.items():
        readings[position] = fold_case(BREAK.join(own))
    return tokens, readings


def _band(count: int) -> int:
    return min(max(count, 0).bit_length(), 4)


@lru_cache(maxsize=1 << 12)
def _hash(value: str | tuple[Any, ...]) -> int:
    """Of a string, an edit or a rule."""
    return hash_name(
        value if isinstance(value, str) else " ".join(str(_hash(v)) for v in value), 31
    )
