"""Finds the places where a sentence may start, and describes what surrounds each.

A *place* is the gap before a word. About one in eight is worth asking the model about.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...engine.jit.compiler import Array, entry, kernel, routine
from ...engine.templates import NO_WORD
from ..lexical.attributes import FORM, PREFIX, SHAPE, SPACE, WORD
from ..lexical.labels import EVERY, FIELDS, UNKNOWN
from ..lexical.lookup import Lookup, find
from .evidence import OF_SHAPE, SCALE, UNCOUNTED, UNSEEN, Evidence
from .marks import (
    BULLET,
    CLOSE_QUOTE,
    CLOSER,
    COLON,
    COMMA,
    DOTTED,
    ELLIPSIS,
    INVISIBLE,
    KIND_BITS,
    NUMBER,
    OPEN_QUOTE,
    OPENER,
    QUOTE,
    STOP,
    classify,
)
from .paragraphs import START

# A place's links. The first two are those that every labelled item has. Then come words:
FOLLOWS, OWN = range(2)
LEFT = 2  # The last before the place, but for stops, closing marks and notes such as [3].
RIGHT = 3  # The first after it, but for opening marks.
END = 4  # The last stop between LEFT and the place, or LEFT if it has a stop of its own.
FIRST = 5  # The first after the stop before that, which most likely began the sentence.
ABOVE = 6  # At a line break, the first of the line that ends.
# And values:
TRAIL = 7  # Bits for what comes between END and the place.
STOPS = 8  # How many stops come between LEFT and the place.
WITHIN = 9  # The pair of brackets or quotation marks that is open.
CLOSED = 10  # The one that has just closed.
MARK = 11  # The mark of a list that begins here.
PAST_MARK = 12  # The one that has just ended.
LINE = 13  # 0 within a line; at a break, how full the line was.
SINCE, UNTIL, STEP = range(14, 17)  # Distances: to FIRST, the next stop, and the place before.
ABBREVIATION, ENDS, BEGINS = range(17, 20)  # The evidence on LEFT, LEFT and RIGHT.
# Distances to the nearest long word in lower case, back and ahead. Headings have none.
PROSE_BEFORE, PROSE_AFTER = range(20, 22)
STYLE, LOOSE = range(22, 24)  # How formal the paragraph looks, and its words' evidence on that.
LINKS = 24

_CLASS, _ENDS, _BEGINS, _LOOSE, _IS_PROSE = range(5)  # The columns of `Survey.traits`.
_KIND, _PARTNER, _MARK, _PAST_MARK, _STACK = range(5)  # The rows of `Survey.notes`.
_REACH = 12  # How far to look past marks, so that a long run of them takes linear time.
_LONGEST_PAIR = 80
_FAR = 33


class Survey(NamedTuple):
    """A batch of paragraphs, and room for its places. Arrays are (words,) unless said."""

    types: Array  # (types, columns)
    ids: Array
    spaces: Array
    breaks: Array  # Whether the word begins a line. Empty if none does.
    starts: Array  # (paragraphs + 1,)
    known: Array
    tokens: Array  # (words, columns), whose column SPACE is filled in.
    traits: Array  # (types, 5), a workspace.
    notes: Array  # (5, words), a workspace.
    # The results, with a row for each place.
    links: Array
    candidate_set: Array
    fields: Array
    steps: Array  # (paragraphs + 1,) each one's first place.


def make_survey(
    types: Array, ids: Array, spaces: Array, breaks: Array, starts: Array, *given: Array
) -> Survey:
    """`given` are `known` and `tokens`. Rows that no place fills cost no memory."""
    size = len(ids)
    shapes = (len(types), 5), (5, size), (size, LINKS), size, (size, FIELDS)
    room = [np.empty(shape, np.int32) for shape in shapes]
    return Survey(types, ids, spaces, breaks, starts, *given, *room, np.empty_like(starts))  # type: ignore[call-arg]


@kernel
def _odds(table: Lookup, word: Array) -> int:
    own = find(table, word[FORM], NO_WORD)
    return own if own != NO_WORD else find(table, word[SHAPE] ^ OF_SHAPE, UNSEEN)


@kernel
def _band(distance: int) -> int:
    """0, 1, 2, 3, 4, 5 to 6, 7 to 10, 11 to 16, 17 to 32, or more."""
    if distance <= 4:
        return distance
    return 5 + (distance > 6) + (distance > 10) + (distance > 16) + (distance >= _FAR)


@kernel
def _begins_line(survey: Survey, word: int) -> bool:
    return len(survey.breaks) > 0 and survey.breaks[word]


@routine
def _standing(survey: Survey, first: int, word: int) -> int:
    """2 if the word begins a line or a paragraph, 1 after a stop or a colon, and else 0."""
    if word == first or _begins_line(survey, word):
        return 2
    return 1 if _follows_stop(survey, first, word) else 0


@kernel
def _follows_stop(survey: Survey, first: int, word: int) -> bool:
    kinds = survey.notes[_KIND]
    last = word - 1
    while last > max(first, word - _REACH) and kinds[last] in (CLOSER, CLOSE_QUOTE, INVISIBLE):
        last -= 1
    return STOP <= kinds[last] <= COLON


@routine
def _pair_up(survey: Survey, first: int, end: int) -> None:
    """Note each word's kind, and the partners of brackets and quotation marks."""
    kinds, partners, stack = survey.notes[_KIND], survey.notes[_PARTNER], survey.notes[_STACK]
    depth = 0
    for word in range(first, end):
        kind = survey.traits[survey.ids[word], _CLASS] % (1 << KIND_BITS)
        partners[word] = NO_WORD
        if kind == QUOTE:
            before = word == first or survey.spaces[word - 1] or kinds[word - 1] == OPENER
            is_open = depth > 0 and kinds[stack[depth - 1]] == OPEN_QUOTE
            opens = not is_open if before == survey.spaces[word] else before
            kind = OPEN_QUOTE if opens else CLOSE_QUOTE
        kinds[word] = kind
        if kind in (OPENER, OPEN_QUOTE):
            stack[depth] = word
            depth += 1
        elif kind in (CLOSER, CLOSE_QUOTE):
            for level in range(depth - 1, max(depth - 3, -1), -1):
                opener = stack[level]
                if kinds[opener] == kind - 1 and word - opener <= _LONGEST_PAIR:
                    partners[word], partners[opener], depth = opener, word, level
                    break


@kernel
def _mark_end(survey: Survey, word: int, end: int) -> int:
    """Where `1.`, `a)` or `2.)` ends, given its count. `word` itself if it is no mark."""
    kinds = survey.notes[_KIND]
    after = word + 1
    if after < end and kinds[word] != DOTTED and kinds[after] == STOP and not survey.spaces[word]:
        after += 1
    if after < end and kinds[after] == CLOSER and not survey.spaces[after - 1]:
        after += 1
    return after if after > word + 1 or kinds[word] == DOTTED else word


@routine
def _find_lists(survey: Survey, first: int, end: int) -> None:
    """Note at each mark of a list, and at the word after it, a number that tells of the mark.

    That is 1 + how the mark stands + 3 × how the list's first mark stood, counted from 1, if this
    one continues a list; + 12 for a bullet alone.
    """
    kinds, marks, past = survey.notes[_KIND], survey.notes[_MARK], survey.notes[_PAST_MARK]
    expected = bullet = list_standing = list_end = -1
    for word in range(first, end):
        marks[word] = past[word] = 0
    for word in range(first, end - 1):
        count = survey.traits[survey.ids[word], _CLASS] >> KIND_BITS
        start, after = word, word + 1
        if count:
            after = _mark_end(survey, word, end)
            if after == word:
                continue
            start -= start > first and kinds[start - 1] == OPENER
            start -= start > first and kinds[start - 1] == BULLET and marks[start - 1] > 0
        elif kinds[word] != BULLET:
            continue
        standing = _standing(survey, first, start)
        if not standing and not survey.spaces[start - 1]:
            continue
        follows = start > list_end and (count == expected if count else survey.ids[word] == bullet)
        value = 1 + standing + 3 * follows * (1 + list_standing) + 12 * (count == 0)
        if count or follows or standing:
            marks[start] = value
            if after < end:
                past[after] = value
        if follows or (standing >= list_standing and (count or standing)):
            list_standing = list_standing if follows else standing
            if count:
                expected, list_end = count + 1, after
            else:
                bullet = survey.ids[word]


@kernel
def _pair(survey: Survey, first: int, opener: int) -> int:
    """From 1 to 8: brackets or quotation marks, after a stop or not, and short or long."""
    is_quote = survey.notes[_KIND, opener] == OPEN_QUOTE
    is_long = survey.notes[_PARTNER, opener] - opener > 8
    return 1 + is_quote + 2 * (_standing(survey, first, opener) > 0) + 4 * is_long


@routine
def _look_back(survey: Survey, first: int, word: int, link: Array) -> None:
    """Fill in LEFT, END, TRAIL, STOPS and CLOSED."""
    kinds, partners = survey.notes[_KIND], survey.notes[_PARTNER]
    link[END], link[TRAIL], link[STOPS], link[CLOSED] = NO_WORD, 0, 0, 0
    left = word - 1
    while left > max(first, word - _REACH):
        kind, opener = kinds[left], partners[left]
        if kind in (STOP, ELLIPSIS):
            link[END] = max(link[END], left)
            link[STOPS] += 1
        elif kind in (CLOSER, CLOSE_QUOTE):
            is_note = kind == CLOSER and first < opener >= left - 4 and link[END] == NO_WORD
            if is_note and not survey.spaces[opener - 1] and kinds[opener + 1] == NUMBER:
                left = opener
                link[TRAIL] |= 4
            elif link[END] == NO_WORD:
                link[TRAIL] |= 1 if kind == CLOSER else 2
                link[CLOSED] = _pair(survey, first, opener) if opener != NO_WORD else link[CLOSED]
        elif kind != INVISIBLE:
            break
        left -= 1
    link[LEFT] = left
    if link[END] == NO_WORD and left >= first and kinds[left] == DOTTED:
        link[END] = left


@routine
def _look_ahead(survey: Survey, end: int, word: int, link: Array) -> None:
    """Fill in RIGHT, PROSE_AFTER, and UNTIL, which is negative if the line ends before a stop."""
    kinds = survey.notes[_KIND]
    right = word
    while right < min(end - 1, word + _REACH) and kinds[right] in (OPENER, OPEN_QUOTE, INVISIBLE):
        right += 1
    link[RIGHT] = stop = prose = right
    while prose < min(end, word + 5) and not survey.traits[survey.ids[prose], _IS_PROSE]:
        prose += 1
    link[PROSE_AFTER] = prose - word
    while stop < min(end, word + _FAR) and kinds[stop] != STOP:
        stop += 1
        if stop == end or _begins_line(survey, stop):
            link[UNTIL] = -_band(stop - word)
            return
    link[UNTIL] = _band(stop - word)


@routine
def _fullness(survey: Survey, above: int, word: int, end: int, longest: int) -> int:
    """From 1 to 8: how the line that ends here compares with its neighbours, and if it is short."""
    below = word + 1
    while below < end and not survey.breaks[below]:
        below += 1
    length = word - above
    return 1 + min(4 * length // max(longest, below - word, length), 3) + 4 * (length > 6)


@routine
def _style(survey: Survey, first: int, end: int) -> tuple[int, int]:
    """STYLE, from the share of long lower-case words and whether a stop ends them; and LOOSE."""
    prose = loose = 0
    for word in range(first, end):
        prose += survey.traits[survey.ids[word], _IS_PROSE]
        loose += survey.traits[survey.ids[word], _LOOSE]
    size = max(end - first, 1)
    is_ended = end > first and _follows_stop(survey, first, end)
    return min(10 * prose // size, 3) + 4 * is_ended, min(max(2 * loose // size, -2), 4)


@routine
def _look_up_types(survey: Survey, evidence: Evidence, marks: Lookup, stop: int) -> None:
    for number in range(len(survey.traits)):
        row, traits = survey.types[number], survey.traits[number]
        traits[_CLASS] = classify(marks, stop, row)
        traits[_ENDS], traits[_BEGINS] = _odds(evidence.ends, row), _odds(evidence.begins, row)
        traits[_LOOSE] = _odds(evidence.loose, row)
        traits[_IS_PROSE] = row[FORM] == row[WORD] and row[PREFIX + 4] != 0


@kernel
def _add_evidence(survey: Survey, evidence: Evidence, first: int, link: Array) -> None:
    left, right = survey.ids[max(link[LEFT], first)], survey.ids[link[RIGHT]]
    link[ABBREVIATION] = find(evidence.abbreviations, survey.types[left, FORM], UNCOUNTED)
    link[ENDS] = survey.traits[left, _ENDS] // SCALE
    link[BEGINS] = survey.traits[right, _BEGINS] // SCALE


@entry
def find_places(survey: Survey, evidence: Evidence, marks: Lookup, stop: int, only: int) -> int:
    """Fill in the survey's results, and return the number of places.

    marks, stop: `known_marks()` and `full_stop()`.
    only: A decision that is not searched for has the candidate set `only` + that decision. In
        training it is negative, as known decisions are then searched for too.
    """
    traits, ids, kinds = survey.traits, survey.ids, survey.notes[_KIND]
    partners, stack = survey.notes[_PARTNER], survey.notes[_STACK]
    _look_up_types(survey, evidence, marks, stop)
    count = 0
    for paragraph in range(len(survey.starts) - 1):
        first, end = survey.starts[paragraph], survey.starts[paragraph + 1]
        survey.steps[paragraph] = count
        _pair_up(survey, first, end)
        _find_lists(survey, first, end)
        latest = earlier = above = place = prose = first
        depth = longest = 0
        style, loose = _style(survey, first, end)
        for word in range(first, end):
            survey.tokens[word, SPACE] = survey.spaces[word] + 1
            decision = START if word == first else survey.known[word]
            is_given = word == first or (only >= 0 and decision != UNKNOWN)
            is_break = word > first and _begins_line(survey, word)
            is_place = is_break or (is_given and decision == START)
            if not is_place:
                odds = traits[ids[word - 1], _ENDS] + traits[ids[word], _BEGINS]
                odds += evidence.space * survey.spaces[word - 1]
                is_place = odds >= evidence.threshold or survey.notes[_MARK, word] > 3
                is_place |= kinds[word - 1] in (DOTTED, INVISIBLE) and kinds[word] != COMMA
            if is_place:
                link = survey.links[count]
                link[FOLLOWS], link[OWN], link[STEP] = True, word, _band(word - place)
                link[STYLE], link[LOOSE] = style, loose
                _look_back(survey, first, word, link)
                _look_ahead(survey, end, word, link)
                began = latest if latest <= link[LEFT] else earlier
                link[FIRST], link[SINCE] = began, _band(word - began)
                link[PROSE_BEFORE] = _band(word - prose) if prose > began else -link[SINCE]
                link[WITHIN] = _pair(survey, first, stack[depth - 1]) if depth else 0
                link[MARK] = survey.notes[_MARK, word]
                link[PAST_MARK] = survey.notes[_PAST_MARK, word]
                link[LINE], link[ABOVE] = 0, NO_WORD
                if is_break:
                    link[LINE], link[ABOVE] = _fullness(survey, above, word, end, longest), above
                    longest, above = max(longest, word - above), word
                _add_evidence(survey, evidence, first, link)
                for field in range(FIELDS):
                    survey.fields[count, field] = UNKNOWN if field else decision
                survey.candidate_set[count] = abs(only) + decision if is_given else EVERY
                count, place = count + 1, word
            prose = word if traits[ids[word], _IS_PROSE] else prose
            # The words after the last two stops, past whatever closes there.
            if latest == word > first and kinds[word] in (STOP, CLOSER, CLOSE_QUOTE, INVISIBLE):
                latest += 1
            elif kinds[word] == STOP:
                earlier, latest = latest, word + 1
            if partners[word] > word:
                stack[depth] = word
                depth += 1
            elif partners[word] != NO_WORD:
                depth -= 1
    survey.steps[len(survey.starts) - 1] = count
    return count
