"""The transition system of both segmenters: append a character, or start a word with a tag.

The plain segmenter is the joint one with a single, empty tag. A piece of n units takes n + 1
steps, because its last word is complete only when the end is separated from it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...engine.features import Scorer, extract, score_ahead, score_groups
from ...engine.jit.compiler import Array, kernel
from ...engine.learning.perceptron import credit
from ...engine.learning.updates import SparseUpdate, note, note_groups
from ...engine.search import NO_GAP, advance, begin, expand, offer
from ...engine.templates import NO_WORD
from ..lexical import attributes
from ..lexical.labels import FIELDS, UNKNOWN
from ..lexical.sublabels import label_score, note_label
from . import pruning as prune
from .index import look_up
from .lexicon import read_entry
from .pruning import Pruning, can_have, can_start
from .templates import (
    BAND,
    BEFORE_SINGLE,
    CHARACTERS,
    DIGEST,
    END,
    FIRST,
    FIRST_2,
    HERE,
    HISTORY,
    LABEL,
    LABEL_2,
    LAST,
    LENGTH,
    LENGTH_2,
    LISTED_AS,
    PARTIAL,
    POS,
    SEEN_AS,
    SLOTS,
    WHOLE,
    WINDOW,
    WORD,
    WORD_2,
)
from .units import CHAR, CONTINUES, FOLD, GIVEN, HIDDEN, OPEN, STARTS, extend

APPEND, SEPARATE = range(2)  # The move that starts a word is SEPARATE plus its label.
# Weights for the two moves, then for what they make of the last character: B, M, S or E.
BOUNDARY_COLUMNS = 6
SHORTLIST = 5
PRUNED = -(1 << 36)  # A penalty, not a ban: some path must reach the end, whatever is given.
_UNTRIED = 4 * PRUNED
_AHEAD = 6  # So many places have their characters summed together, and wait for memory only once.
_LONG = 16  # Features tell no greater lengths apart.

# In a scorer's notes: the labels that a word may take at one place, each with two scores.
_NOTED_PLACE, _SUMMED_TO, _CANDIDATES, _LIST = range(4)
_LABEL, _WINDOW_SCORE, _SCORE, _ENTRY = range(4)


class Segmenting(NamedTuple):
    pieces: Array
    units: Array
    lexicon: Array
    known: Array  # Row n has the fields of the label of a word that is GIVEN as STARTS + n.
    fields: Array
    sublabel_starts: Array
    sublabels: Array
    columns: int
    pruning: Pruning
    prunings: int
    decisive: int  # A move that trails by this on the characters alone is not tried.

    def thorough(self) -> Segmenting:
        """Without the short cuts that lose runners-up."""
        return self._replace(prunings=self.prunings & ~prune.SIGNATURE, decisive=NO_GAP)


def notes_needed(labels: int) -> int:
    return _LIST + _ENTRY * (labels + 1)


@kernel
def start_piece(task: Segmenting, state: Array, piece: int) -> None:
    for slot in range(SLOTS):
        state[slot] = 0
    state[HERE], state[END] = task.pieces[piece], task.pieces[piece + 1]
    state[FIRST] = state[FIRST_2] = state[LAST] = NO_WORD
    state[LABEL] = state[LABEL_2] = state[POS] = UNKNOWN


begin.register(Segmenting)(start_piece)


@kernel
def play(task: Segmenting, state: Array, move: int) -> None:
    """Make a move, in place."""
    here = state[HERE]
    if move != APPEND:
        state[FIRST_2], state[LENGTH_2] = state[FIRST], state[LENGTH]
        state[WORD_2], state[LABEL_2] = state[WORD], state[LABEL]
        state[FIRST], state[LENGTH], state[DIGEST] = here, 0, 0
        state[LABEL], state[POS] = move - SEPARATE, task.fields[move - SEPARATE, 1]
    first = task.units[state[FIRST]]
    state[HERE], state[LAST], state[LENGTH] = here + 1, here, min(state[LENGTH] + 1, _LONG)
    state[BEFORE_SINGLE] = here - (move != APPEND)
    state[DIGEST] = extend(state[DIGEST], task.units[here, CHAR])
    state[WORD] = attributes.HIDDEN if first[HIDDEN] else state[DIGEST]
    entry = look_up(task.lexicon, state[DIGEST])
    state[SEEN_AS], state[LISTED_AS], state[BAND] = read_entry(entry, first[FOLD])


@advance.register(Segmenting)
def _advance(task: Segmenting, states: Array, parent: int, move: int, item: int) -> None:
    play(task, states[item], move)


@kernel
def given(task: Segmenting, state: Array) -> int:
    """What is known of the next unit."""
    return task.units[state[HERE], GIVEN] if state[HERE] < state[END] else STARTS


@kernel
def label_cost(task: Segmenting, place: int, label: int) -> int:
    """Whether the label goes against what is known of the word that starts here."""
    row, is_wrong = max(task.units[place, GIVEN] - STARTS, 0), False
    for field in range(FIELDS):
        known = task.known[row, field]
        is_wrong |= (known != UNKNOWN) & (known != task.fields[label, field])
    return int(is_wrong)


@kernel
def _is_given(task: Segmenting, place: int, label: int) -> bool:
    """No pruning stands against a tag that the user or the corpus gave."""
    return task.units[place, GIVEN] > STARTS and not label_cost(task, place, label)


@kernel
def _position(state: Array, move: int) -> int:
    return 2 + 2 * move + (state[LENGTH] > 1)


@kernel
def _word_groups(move: int) -> tuple[int, int]:
    return (PARTIAL, WINDOW) if move == APPEND else (WHOLE, PARTIAL)


@kernel
def score_boundary(task: Segmenting, scorer: Scorer, state: Array) -> tuple[int, int]:
    """The gains of going on with the word under way, and of ending it."""
    sums = scorer.sums
    score_groups(scorer, CHARACTERS, WHOLE, state, BOUNDARY_COLUMNS)
    appended = sums[APPEND] + sums[_position(state, APPEND)]
    separated = sums[SEPARATE] + sums[_position(state, SEPARATE)]
    lead = (separated - appended) * (given(task, state) == OPEN)
    for move in range(SEPARATE + 1):
        gain = _UNTRIED
        if (lead if move == APPEND else -lead) < task.decisive:
            first, end = _word_groups(move)
            score_groups(scorer, first, end, state, SEPARATE + 1)
            gain = sums[move]
        appended, separated = appended + gain * (1 - move), separated + gain * move
    label, length = state[LABEL], state[HERE] - state[FIRST]
    if task.prunings & prune.LENGTH and length >= task.pruning.longest[label]:
        is_given = given(task, state) == CONTINUES and _is_given(task, state[FIRST], label)
        appended += PRUNED * (not is_given)
    if task.prunings & prune.DICTIONARY and not can_have(task.pruning, state[DIGEST], label):
        is_given = given(task, state) >= STARTS and _is_given(task, state[FIRST], label)
        separated += PRUNED * (not is_given)
    return appended, separated


@kernel
def _list_labels(task: Segmenting, scorer: Scorer, here: int) -> None:
    """Note the labels worth trying here, best first; and always one that fits what is known."""
    entries, count, fitting, fitting_score = scorer.notes[_LIST:], 0, 0, 2 * PRUNED
    room = SHORTLIST if task.prunings & prune.SHORTLIST else len(task.fields)
    for label in range(len(task.fields)):
        score = label_score(task, scorer.sums, label)
        if score > fitting_score and not label_cost(task, here, label):
            fitting, fitting_score = label, score
        if count == room and score <= entries[_ENTRY * (count - 1) + _WINDOW_SCORE]:
            continue
        char = task.units[here, CHAR]
        if task.prunings & prune.INITIALS and not can_start(task.pruning, char, label):
            continue
        place, count = _ENTRY * count, min(count + 1, room)
        while place > 0 and score > entries[place - _ENTRY + _WINDOW_SCORE]:
            for field in range(_SCORE):
                entries[place + field] = entries[place - _ENTRY + field]
            place -= _ENTRY
        entries[place + _LABEL], entries[place + _WINDOW_SCORE] = label, score
    fits = False
    for place in range(count):
        fits |= not label_cost(task, here, entries[_ENTRY * place + _LABEL])
    entries[_ENTRY * count + _LABEL] = fitting
    entries[_ENTRY * count + _WINDOW_SCORE] = label_score(task, scorer.sums, fitting)
    scorer.notes[_NOTED_PLACE], scorer.notes[_CANDIDATES] = here + 1, count + (not fits)


@kernel
def score_labels(task: Segmenting, scorer: Scorer, state: Array) -> int:
    """Score the labels with which the next word may start, and count them. See `candidate`."""
    notes = scorer.notes
    if len(task.fields) == 1:
        return 1  # The notes start as zeros: label 0, which gains nothing.
    for group in range(HISTORY if notes[_NOTED_PLACE] == state[HERE] + 1 else WINDOW, HISTORY + 1):
        score_groups(scorer, group, group + 1, state, task.columns)
        if group == WINDOW:
            _list_labels(task, scorer, state[HERE])
    for number in range(notes[_CANDIDATES]):
        entry = notes[_LIST + _ENTRY * number :]
        entry[_SCORE] = entry[_WINDOW_SCORE] + label_score(task, scorer.sums, entry[_LABEL])
    return notes[_CANDIDATES]


@kernel
def candidate(scorer: Scorer, number: int) -> tuple[int, int]:
    """One of the labels that were just scored, and its gain."""
    entry = _LIST + _ENTRY * number
    return scorer.notes[entry + _LABEL], scorer.notes[entry + _SCORE]


@kernel
def signature(task: Segmenting, first: int, label: int, other_label: int) -> int:
    """Names a complete word and two labels, which is all that later features can see of a path."""
    if not task.prunings & prune.SIGNATURE:
        return 0
    return (first + 1) << 28 | (label + 1) << 14 | (other_label + 1)


@kernel
def _score_characters(scorer: Scorer, state: Array) -> None:
    """From the state's own place on. The state lends its slot, and gets it back."""
    here = state[HERE]
    scorer.notes[_SUMMED_TO] = min(here + _AHEAD, state[END] + 1)
    for place in range(here, scorer.notes[_SUMMED_TO]):
        state[HERE] = place
        score_ahead(scorer, CHARACTERS, state, BOUNDARY_COLUMNS)
    state[HERE] = here


@expand.register(Segmenting)
def _expand(task: Segmenting, scorer: Scorer, state: Array, options: Array) -> int:
    count, ended, known = 0, 0, given(task, state)
    if state[LENGTH] == 0:
        scorer.notes[_SUMMED_TO] = 0
    else:
        if state[HERE] >= scorer.notes[_SUMMED_TO]:
            _score_characters(scorer, state)
        appended, ended = score_boundary(task, scorer, state)
        if state[HERE] == state[END]:
            return offer(options, 0, APPEND, ended, 0, 1, 0)
        if appended > _UNTRIED // 2:
            count = offer(options, 0, APPEND, appended, known > OPEN, 1, 0)
        if ended < _UNTRIED // 2:
            return count
    for number in range(score_labels(task, scorer, state)):
        label, gain = candidate(scorer, number)
        cost = label_cost(task, state[HERE], label) if known > STARTS else int(known < OPEN)
        merged = signature(task, max(state[FIRST], 0), state[LABEL], label)
        count = offer(options, count, SEPARATE + label, ended + gain, cost, 1, merged)
    return count


@kernel
def credit_boundary(
    scorer: Scorer, update: SparseUpdate, state: Array, move: int, delta: int
) -> None:
    count = extract(scorer, CHARACTERS, state)
    for column in (np.int64(move), _position(state, move)):
        note(update, scorer, count, column, BOUNDARY_COLUMNS, delta)  # type: ignore[arg-type]
    first, end = _word_groups(move)
    note_groups(update, scorer, first, end, state, move, SEPARATE + 1, delta)


@kernel
def credit_label(
    task: Segmenting, scorer: Scorer, update: SparseUpdate, state: Array, label: int, delta: int
) -> None:
    if len(task.fields) > 1:
        note_label(update, scorer, range(WINDOW, HISTORY + 1), state, task, label, delta)


@credit.register(Segmenting)
def _credit(
    task: Segmenting, scorer: Scorer, update: SparseUpdate, state: Array, move: int, delta: int
) -> None:
    if state[LENGTH]:
        ends_word = move != APPEND or state[HERE] == state[END]
        credit_boundary(scorer, update, state, SEPARATE if ends_word else APPEND, delta)
    if move != APPEND:
        credit_label(task, scorer, update, state, move - SEPARATE, delta)
