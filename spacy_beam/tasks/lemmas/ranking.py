"""Choosing a script as a search of one step, whose moves are a word's candidates.

A feature has one weight, and names the script among its atoms (Müller et al. 2015). So a language
may have any number of scripts, and a word pays only for the few that fit it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...engine.features import Scorer, score_groups
from ...engine.jit.compiler import Array, kernel
from ...engine.learning.perceptron import credit
from ...engine.learning.updates import SparseUpdate, note_groups
from ...engine.model import Problem
from ...engine.search import Sentences, advance, begin, expand, offer
from ...engine.templates import Atom, Notation, TemplateGroup
from . import candidates as c

# Slots. The last two both hold the row of the candidate that is being scored.
CHOICE, CANDIDATE, IN_CONTEXT = range(3)

_OWN = {
    **{"edit": c.EDIT, "case": c.CASING, "knownend": c.END_SHARE, "byform": c.FORM_SHARE},
    **{"bylabel": c.LABEL_SHARE, "bypos": c.POS_SHARE, "irregular": c.IRREGULAR_SHARE},
    **{"lemma": c.RESULT, "ending": c.RESULT_END, "known": c.RESULT_SHARE},
    **{"knownany": c.ANY_RESULT_SHARE, "listed": c.IS_LISTED_RESULT},
    **{"w0": c.WORD, "seen": c.FAMILIARITY, "caps": c.CAPITALS, "length": c.LENGTH},
    **{"t0": c.OWN_TAG, "p0": c.OWN_POS, "m0": c.OWN_MORPH, "label": c.OWN_LABEL, "pre3": c.PREFIX},
    **{f"suf{size + 1}": c.SUFFIX + size for size in range(c.SUFFIXES)},
}
_AMBIGUOUS = {"exact": c.EXACT_SHARE} | {
    f"{letter}{offset:+}": c.NEIGHBOURS + 2 * number + column
    for number, offset in enumerate(c.OFFSETS)
    for column, letter in enumerate("wt")
}

EVIDENCE = [
    *("byform seen", "bylabel label", "bypos", "bylabel bypos"),
    *("irregular t0", "irregular known listed"),
]
LEMMAS = [
    *("known knownany listed seen", "known listed edit", "knownend knownany"),
    *("lemma", "ending p0", "edit length"),
]
EDITS = ["edit label", "edit suf1 label", "edit suf2", "edit suf3 p0", "edit suf4", "edit pre3"]
CASE = ["case p0", "case caps p0", "case caps knownany", "edit caps p0"]
# A template with any of the _AMBIGUOUS atoms is for ambiguous words, and the rest for unseen ones.
CONTEXT = [
    *("exact", "lemma exact", "lemma w-1", "lemma w+1", "lemma w+2"),
    *("lemma t-1", "lemma t+1", "lemma t+1 t+2", "w0 lemma t+1", "w0 lemma t+2"),
]

NOTATION = Notation(
    {
        name: (Atom(name, slot, 0, column),)
        for slot, columns in ((CANDIDATE, _OWN), (IN_CONTEXT, _AMBIGUOUS))
        for name, column in columns.items()
    },
    [TemplateGroup([CANDIDATE]), TemplateGroup([CANDIDATE, IN_CONTEXT])],
    {"default": EVIDENCE + LEMMAS + EDITS + CASE + CONTEXT},
    guide="Join an atom of the candidate, such as edit, case or lemma, with those of the word, "
    "such as suf3, t0 or w-1.",
)


class ScriptChoice(NamedTuple):
    starts: Array  # (choices + 1,) each one's first candidate.
    answers: Array  # (choices,) the RESULT of the right one. Empty in prediction.


def pose(rows: Array, starts: Array, answers: Array) -> Problem:
    """Each choice is a sentence to the search, and its candidates' `rows` are the words."""
    sentences = Sentences(starts, np.arange(len(starts)))
    task = ScriptChoice(starts, answers)
    return Problem(task, rows, sentences, slots=3, options=c.MOST_CANDIDATES, columns=1)


@begin.register(ScriptChoice)
def _begin(task: ScriptChoice, state: Array, sentence: int) -> None:
    state[CHOICE] = sentence
    state[CANDIDATE] = state[IN_CONTEXT] = task.starts[sentence]


@advance.register(ScriptChoice)
def _advance(task: ScriptChoice, states: Array, parent: int, move: int, item: int) -> None:
    """The one move ends the search."""


@kernel
def _turn_to(task: ScriptChoice, scorer: Scorer, state: Array, move: int) -> int:
    """Point the state at a candidate, and return the template group that scores it."""
    row = state[CANDIDATE] = state[IN_CONTEXT] = task.starts[state[CHOICE]] + move
    return 1 if scorer.tokens[row, c.EXACT_SHARE] else 0


@expand.register(ScriptChoice)
def _expand(task: ScriptChoice, scorer: Scorer, state: Array, options: Array) -> int:
    choice = state[CHOICE]
    count = task.starts[choice + 1] - task.starts[choice]
    for move in range(count):
        group = _turn_to(task, scorer, state, move)
        score_groups(scorer, group, group + 1, state, 1)
        result = scorer.tokens[state[CANDIDATE], c.RESULT]
        is_wrong = len(task.answers) > 0 and task.answers[choice] != result
        offer(options, move, move, scorer.sums[0], int(is_wrong), 1, 0)
    return count


@credit.register(ScriptChoice)
def _credit(
    task: ScriptChoice, scorer: Scorer, update: SparseUpdate, state: Array, move: int, delta: int
) -> None:
    group = _turn_to(task, scorer, state, move)
    note_groups(update, scorer, group, group + 1, state, 0, 1, delta)
