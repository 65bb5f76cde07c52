"""From the numbers of a replay to names, as far as all tasks are alike."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

from spacy.tokens import Doc

from ...engine.learning.perceptron import UNIT
from ...engine.model import Analyses, LinearModel, Problem
from ...engine.replay import RIVAL, TAKEN, Replay, Replayer
from ...engine.search import NO_MOVE
from ...engine.templates import ITSELF, MAX_SWEEP, Atom, Template
from .report import Derivation, Move, Reason

State = list[int]
Extent = tuple[int, int]  # In characters.
_NO_WORD = "(none)"


class RecordedSearch(NamedTuple):
    model: LinearModel
    problem: Problem
    analyses: Analyses


def recording(pipe: Any) -> tuple[Any, list[RecordedSearch]]:
    """A copy of the component, and a list to which that adds each search that it makes."""
    searches: list[RecordedSearch] = []
    return pipe.with_settings(
        recorder=lambda *search: searches.append(RecordedSearch(*search))
    ), searches


def word_extents(doc: Doc) -> list[Extent]:
    return [(token.idx, token.idx + len(token)) for token in doc if not token.text.isspace()]


class Describer:
    """Explains one search. A task's own says what its moves and atoms are called."""

    def __init__(
        self, stage: str, search: RecordedSearch, text: str, extents: Sequence[Extent]
    ) -> None:
        """`extents` says where each row of the problem's tokens is in the text."""
        self.stage = stage
        self.problem = search.problem
        self.path = search.analyses.moves[0]
        self.text = text
        self.extents = extents
        self.names: dict[int, Mapping[int, str]] = {}  # For columns such as tags: their values'.
        self._replayer = Replayer(search.model, search.problem)
        self._sweeps = {p.sweep[0]: p.sweep[1:] for p in search.model.notation.groups if p.sweep}

    def move(self, state: State, move: int) -> str:
        raise NotImplementedError

    def value(self, atom: Atom, state: State) -> str | None:
        """What an atom holds, other than a word's attribute. None if that would tell nothing."""
        return str(state[atom.slot]) if atom.column == ITSELF else None

    def play(self, sentence: int) -> Replay:
        return self._replayer.play(sentence, self.path)

    def sections(self, rows: range) -> Iterator[tuple[range, slice]]:
        """The words and the moves of each derivation that one search is shown as."""
        yield rows, slice(None)

    def words(self, first: int, end: int) -> str:
        return self.text[self.extents[first][0] : self.extents[end - 1][1]]

    def word(self, row: int) -> str:
        return self.words(row, row + 1)

    def derivations(self, start: int, end: int) -> Iterator[Derivation]:
        """Those of the sentences that have any of these characters."""
        play = lru_cache(maxsize=1)(self.play)
        for sentence, bounds in enumerate(pairwise(self.problem.sentences.words.tolist())):
            for rows, steps in self.sections(range(*bounds)):
                if self.extents[rows[0]][0] < end and start < self.extents[rows[-1]][1]:
                    own = zip(*(array[steps] for array in play(sentence)), strict=True)
                    moves = [self._describe(Replay(*step), range(*bounds)) for step in own]
                    score = sum((move.score for move in moves), 0.0)
                    yield Derivation(self.stage, self.words(rows.start, rows.stop), score, moves)

    def _describe(self, step: Replay, sentence: range) -> Move:
        state, (taken, rival) = step.states.tolist(), step.moves.tolist()
        weights = (step.shares.T / UNIT).tolist()
        reasons = [
            Reason(text, self._read(template, state, sentence), *pair)
            for (template, text), pair in zip(
                self._replayer.templates.items(), weights, strict=True
            )
            if any(pair)
        ]
        scores = (step.gains / UNIT).tolist()
        return Move(
            self.move(state, taken),
            scores[TAKEN],
            None if rival == NO_MOVE else self.move(state, rival),
            scores[RIVAL],
            sorted(reasons, key=lambda reason: -reason.lead),
        )

    def _read(self, template: Template, state: State, sentence: range) -> list[str]:
        """The words in their order, each with those of its tags that count; then other values."""
        words: dict[int, list[str]] = {}
        values = []
        for atom in sorted(template, key=lambda atom: atom.column):
            for row in self.rows(atom, state, sentence):
                if row not in sentence:
                    words[row] = [_NO_WORD]
                    continue
                shown = words.setdefault(row, [self.word(row)])
                if atom.column in self.names:
                    shown.append(
                        self.names[atom.column].get(self.problem.tokens[row, atom.column], "")
                    )
            if (value := self.value(atom, state)) is not None:
                values.append(f"{atom.name}={value}")
        return ["/".join(filter(None, words[row])) for row in sorted(words)] + values

    def rows(self, atom: Atom, state: State, sentence: range) -> list[int]:
        """The words that an atom reads."""
        if atom.column == ITSELF or atom.name == "bias":
            return []
        if atom.slot not in self._sweeps:
            return [state[atom.slot] + atom.offset]
        after, before = (state[slot] for slot in self._sweeps[atom.slot])
        swept = range(max(after + 1, before - MAX_SWEEP, sentence.start), before)
        return [row + atom.offset for row in swept]
