"""Sentence splitting: each place where a sentence may start is labelled as a start or not."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from typing import Any

import numpy as np

from ...engine.jit.compiler import Array
from ...engine.model import LinearModel
from ...engine.search import Sentences
from ...engine.settings import Settings
from ...engine.templates import Atom
from ...engine.weights.storage import StoredFields
from ..lexical.attributes import SPACE, SPELLING, hide_words, token_matrix
from ..lexical.labels import Label, Labels
from ..lexical.lookup import Lookup
from ..sequence.labelling import LINKS, Effect, Items, Labeller, make_notation, window_atoms
from . import places
from .evidence import UNCOUNTED, Evidence
from .layouts import with_layouts
from .marks import full_stop, known_marks
from .paragraphs import START, Paragraphs

WORDS = ["bias", "w-2", "w-1", "form0", "w+1", "w-2 w-1", "w-1 form0", "form0 w+1"]
SHAPES = [
    "shape-1 shape0",
    "shape-2 w-1 shape0",
    "w-2 w-1 shape0",
    "w-1 shape0",
    "shape-1 form0",
    "shape-2 shape-1 shape0 shape+1",
    "shape-3 shape-2 shape-1 shape0",
    "shape-1 shape0 shape+1 shape+2",
    "suf1-1 shape0",
    "suf2-1 shape0",
    "suf3-1 Esuf1",
]
SPACING = ["space-2 w-1 space-1 shape0 space0", "shape-1 space-1 shape0", "space-2 space-1 space0"]
CLUSTERS = ["c-1 shape0", "c0 shape-1", "c6-1 c6 shape0", "c6 c6+1 shape0", "c6-2 c6-1 shape0"]
STOPS = [
    "Esuf1 trail Rshape",
    "Esuf1 trail stops shape0 space-1",
    "Esuf1 Rshape Fshape",
    "Esuf1 Rshape Rcaps trail",
    "Esuf1 trail Rshape R+1w",
    "Esuf1 trail Rcaps R+1c6",
    "Esuf1 since until",
    "Esuf1 since Fw",
]
ABBREVIATIONS = [
    "Lform Esuf1",
    "Lform Esuf1 Rshape",
    "L-1shape Lshape Esuf1 Rshape",
    "L-1w Lshape Esuf1",
    "abbr Esuf1 Rshape",
    "abbr Esuf1 Rform",
    "abbr Esuf1 Rshape begins",
    "abbr Esuf1 Rshape Rcaps",
    "abbr Lshape Esuf1 begins",
    "Lshape Lfreq Esuf1 Rshape",
    "ends begins Esuf1",
]
PAIRS = ["within Esuf1 shape0", "within until", "closed Esuf1 Rshape", "closed Esuf1 w-1 begins"]
LISTS = ["mark", "mark line shape0", "mark Esuf1 shape0 shape+1", "past", "past shape-1 shape0"]
LINES = [
    "line shape0",
    "line shape0 Ashape",
    "line shape0 caps0",
    "line begins",
    "line ends Esuf1",
    "line until Esuf1",
    "Ashape shape0 c6-1",
]
# For boundaries with no mark, as in e-mail and after headings.
OPENINGS = [
    "Esuf1 form0 c6+1",
    "Esuf1 shape0 w+1",
    "Esuf1 w0 w+1 w+2",
    "Esuf1 lc0 shape0",
    "Esuf1 c10 c10+1",
    "Esuf1 shape0 c10-1",
    "Esuf1 shape0 c+1",
    "Esuf1 shape0 c6+1 c6+2",
    "Esuf1 shape0 c6-1 lc0",
    "Esuf1 shape0 freq0 caps0",
    "Esuf1 shape0 suf3",
    "Esuf1 shape0 caps-1 caps0 caps+1",
]
HEADINGS = [
    "before after Esuf1 shape0",
    "before Esuf1 Rcaps",
    "before Esuf1 begins",
    "before Esuf1 ends shape0",
    "before Esuf1 shape0 shape+1 shape+2",
    "after Esuf1 Rcaps shape-1",
    "until Esuf1 shape-1 shape0",
    "Fshape w-1 shape0",
    "Fw w-1 since",
    "Fc6 Esuf1 since shape0",
]
# The same few again for each style of paragraph, so that one model serves several kinds of text.
STYLES = [
    f"{style} {template}"
    for style in ("style", "loose")
    for template in (
        *("Esuf1 shape0", "Esuf1 form0", "Esuf1 begins", "Esuf1 ends shape0"),
        *("shape-1 shape0", "w-1 shape0"),
    )
] + ["loose Esuf1 caps0 shape0", "loose Esuf1 before shape0"]
HISTORY = ["s-1 step shape-1 shape0", "s-1 step past", "s-1 s-2 step Esuf1"]

_WORDS = {
    "L": places.LEFT,
    "R": places.RIGHT,
    "E": places.END,
    "F": places.FIRST,
    "A": places.ABOVE,
}
_VALUES = {
    "trail": places.TRAIL,
    "stops": places.STOPS,
    "within": places.WITHIN,
    "closed": places.CLOSED,
    "mark": places.MARK,
    "past": places.PAST_MARK,
    "line": places.LINE,
    "since": places.SINCE,
    "until": places.UNTIL,
    "step": places.STEP,
    "before": places.PROSE_BEFORE,
    "after": places.PROSE_AFTER,
    "style": places.STYLE,
    "loose": places.LOOSE,
    "abbr": places.ABBREVIATION,
    "ends": places.ENDS,
    "begins": places.BEGINS,
}
_ATOMS = [
    *(Atom(name, LINKS + link) for name, link in _VALUES.items()),
    *(
        Atom(f"{word}{offset:+}{name}" if offset else word + name, LINKS + link, offset, column)
        for word, link in _WORDS.items()
        for offset in (-1, 0, 1)
        for name, column in SPELLING.items()
    ),
]
_DEFAULT = WORDS + SHAPES + SPACING + CLUSTERS + STOPS + ABBREVIATIONS + PAIRS + LISTS + LINES
_DEFAULT += OPENINGS + HEADINGS + STYLES + HISTORY
NOTATION = make_notation(
    window_atoms({**SPELLING, "space": SPACE}, reach=4) | {atom.name: (atom,) for atom in _ATOMS},
    fields="s",
    sets={"default": _DEFAULT},
    guide="An atom is an attribute and an offset from the word that may start a sentence, such as "
    f"w0, shape-1 or space-1; one of the words {', '.join(_WORDS)} and an attribute, such as Lw or "
    f"R+1shape; or one of {', '.join(_VALUES)}. s-1 and s-2 are the last decisions.",
    links=places.LINKS,
)
_UNTRUE_SPACING = 0.1  # Docs made from lists of words have a space after every one.


class _Decisions(Labeller):
    @staticmethod
    def effect(label: Label) -> Effect:
        """Starts with no mark are rare, and a learner that is even-handed misses most of them."""
        return Effect(blame=2 if label[0] == "inside" else 1)


class Senter:
    """Finds the sentences in paragraphs."""

    KIND = "sentence splitter"
    SETTINGS = Settings(beam_width=3, gap=40, margin=20, dropout=0.25, max_weights=300_000)

    def __init__(self, labeller: Labeller, clusters: Lookup, evidence: Evidence) -> None:
        self.labeller = labeller
        self.clusters = clusters
        self.evidence = evidence

    @classmethod
    def untrained(
        cls,
        templates: str | Sequence[str],
        clusters: Lookup,
        paragraphs: Paragraphs,
        forms: Sequence[str],
    ) -> Senter:
        """With no weights yet, but the evidence of these paragraphs, whose types spell `forms`."""
        labels = Labels("decisions")
        labels.add([("inside", "", ""), ("start", "", "")], lambda label: label[:1])
        varied = with_layouts(paragraphs.with_lone_sentences_joined(), forms, Random(0))
        labeller = _Decisions(labels, LinearModel(NOTATION, templates))
        return cls(labeller, clusters, Evidence.count(*varied))

    @property
    def templates(self) -> list[str]:
        return self.labeller.model.templates

    def predict(self, paragraphs: Paragraphs, settings: Settings) -> Array:
        """(words,) INSIDE or START. Whatever is known is obeyed."""
        if self.evidence.sifts:
            paragraphs = paragraphs.cut_at_given_lines()
        items = self._items(paragraphs, obeys=True)
        decisions = np.zeros(len(paragraphs.known), np.int32)
        # Where each place begins a paragraph, as in a lone sentence, there is nothing to choose.
        is_open = (
            len(items.links) > len(paragraphs.words.starts) - 1 or settings.recorder is not None
        )
        chosen = self.labeller.predict(items, settings) if is_open else START
        decisions[items.links[:, places.OWN]] = chosen
        return decisions

    def learn(
        self,
        paragraphs: Paragraphs,
        forms: Sequence[str],
        settings: Settings,
        random: np.random.Generator,
    ) -> int:
        """One pass over paragraphs whose types spell `forms`. Returns the number of mistakes."""
        paragraphs = paragraphs.with_lone_sentences_joined()
        if self.evidence.sifts:
            self.evidence = self.evidence.widened(paragraphs)
            paragraphs, _ = with_layouts(paragraphs, forms, Random(random.random()))
        words = paragraphs.words
        untrue = np.repeat(random.random(len(words.lengths)) < _UNTRUE_SPACING, words.lengths)
        words = words._replace(spaces=words.spaces | untrue)
        items = self._items(paragraphs._replace(words=words), obeys=False)
        hidden = hide_words(items.tokens, settings.dropout, random)
        items.links[hidden[items.links[:, places.LEFT]], places.ABBREVIATION] = UNCOUNTED
        return self.labeller.learn(items, settings, random)

    def save(self) -> dict[str, Any]:
        evidence = {"evidence": self.evidence.save()} if self.evidence.sifts else {}
        return {**self.labeller.save(), "clusters": self.clusters.save(), **evidence}

    @classmethod
    def load(cls, record: StoredFields) -> Senter:
        labeller = _Decisions.load("decisions", NOTATION, record)
        record.check(len(labeller.labels) == 2, "a sentence splitter has two labels")
        sifts = record.has("evidence")  # The first release's weights decide at every word.
        evidence = Evidence.load(record.record("evidence")) if sifts else Evidence.none()
        return cls(labeller, Lookup.load(record.record("clusters")), evidence)

    def _items(self, paragraphs: Paragraphs, obeys: bool) -> Items:
        words, known, breaks = paragraphs
        tokens = token_matrix(words, self.clusters)
        survey = places.make_survey(
            words.types, words.ids, words.spaces, breaks, words.starts, known, tokens
        )
        only = self.labeller.labels.only(0) * (1 if obeys else -1)
        count = places.find_places(survey, self.evidence, known_marks(), full_stop(), only)
        rows = (array[:count] for array in (survey.links, survey.candidate_set, survey.fields))
        return Items(tokens, Sentences(words.starts, survey.steps), *rows)
