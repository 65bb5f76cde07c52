"""Text as *runs*: characters that the treebank keeps together, so that no model need decide.

Between two characters is a *place*. Its context is the kinds of character around it. Where a
context is all but always cut in training, or all but always joined, that settles it. The other
places are open, and so are those where some particular letters were an exception, as in `do|n't`.
So Portuguese runs are mostly words, Vietnamese runs are syllables, and Japanese runs characters.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from ...engine.jit.compiler import Array, entry, kernel
from ..segmentation import units
from ..segmentation.alphabet import DIGIT, FLAG, LOWER, PUNCTUATION, STOP, SYMBOL, Alphabet
from ..segmentation.index import look_up, make_index
from ..segmentation.units import (
    CHAR,
    FORM,
    FROM,
    GAP,
    GIVEN,
    KIND,
    NEW_LINE,
    NO_GAP,
    ONE_SPACE,
    OPEN,
    STARTS,
    TO,
    Text,
    extend,
    find_units,
)

# A run is a unit with these further columns. Three describe the place before it. Then come its
# kinds and length; its first and last characters; and the next run, which no search may cut off.
SPACE, PLACE, ODDS, SHAPE, INITIAL, FINAL, NEXT, COLUMNS = range(units.COLUMNS, units.COLUMNS + 8)
# What is known of a context. Text in an UNSEEN one is cut as most languages would.
UNSEEN, CUT, JOINED, UNDECIDED, HAS_EXCEPTIONS = 0, 1, 2, 3, 4
_BAND = 8  # The rest of a context's value says how often it is cut, in these units.
_KINDS, _LETTERS, _USUAL = range(3)

_STRAY_CUTS, _STRAY_JOINS = 0.02, 0.002  # The shares that leave a context settled.
_EVIDENCE = 100  # So many places it takes to settle a context against the usual.
_EXCEPTIONAL = 0.1
_REACH = 2  # How many settled runs are searched on either side of an open place.
_PIECE = 64  # In a script without full stops, a search ends at the next cut after so many runs.


@cache
def folding_alphabet() -> Alphabet:
    """Ignores case, the value of digits, and the style of quotation marks."""
    pairs = ((chr(code), chr(code).lower()[0]) for code in range(0x2E00))
    variants = {upper: lower for upper, lower in pairs if upper != lower}
    variants |= dict.fromkeys("123456789", "0") | dict.fromkeys("‘’", "'")
    return Alphabet(variants | dict.fromkeys("“”„", '"'))


def learn_contexts(text: Text, letters: Alphabet) -> Array:
    """An index from contexts to what is known of them, given text whose tokens are all known."""
    characters = _characters(text, letters)
    contexts = np.zeros((len(characters), 3), np.int64)
    _read_contexts(characters, contexts)
    is_inner = contexts[:, _KINDS] != 0
    (kinds, spelled, usual), is_cut = contexts[is_inner].T, characters[is_inner, GIVEN] >= STARTS
    keys, first, which, counts = np.unique(kinds, True, True, True)
    share = np.bincount(which, is_cut) / counts
    verdicts = np.select(
        [share <= _STRAY_CUTS, 1 - share <= _STRAY_JOINS], [JOINED, CUT], UNDECIDED
    )
    verdicts[(counts < _EVIDENCE) & (verdicts != usual[first])] = UNDECIDED

    is_stray = verdicts[which] == np.where(is_cut, JOINED, CUT)
    spellings, spelling = np.unique(spelled, return_inverse=True)
    is_exception = np.bincount(spelling, is_stray) >= _EXCEPTIONAL * np.bincount(spelling)
    verdicts[which[is_exception[spelling] & is_stray]] |= HAS_EXCEPTIONS
    exceptions = spellings[is_exception]
    bands = np.digitize((share * counts + 1) / (counts + 2), [0.03, 0.15, 0.4, 0.6, 0.85, 0.97])
    values = np.append(verdicts + _BAND * bands, np.full(len(exceptions), UNDECIDED))
    return make_index(np.append(keys, exceptions), values)


def find_runs(text: Text, letters: Alphabet, contexts: Array) -> Array:
    """(runs, COLUMNS). Whatever the text has GIVEN outranks the contexts."""
    characters = _characters(text, letters)
    runs = np.zeros((len(characters), COLUMNS), np.int32)
    return runs[: _join(characters, contexts, runs)]


def near_open_places(runs: Array) -> tuple[Array, Array]:
    """The positions of the runs that need a search, and those runs, each stretch as a line."""
    is_open = runs[:, PLACE] == UNDECIDED
    is_near, lines = is_open.copy(), np.cumsum(runs[:, GAP] == NEW_LINE)
    for step in range(1, _REACH + 1):
        is_same_line = lines[step:] == lines[:-step]
        is_near[:-step] |= is_open[step:] & is_same_line
        is_near[step:] |= is_open[:-step] & is_same_line
    positions = is_near.nonzero()[0]
    near = runs[positions]
    near[1:, GAP][positions[1:] != positions[:-1] + 1] = NEW_LINE
    return positions, near


def _characters(text: Text, letters: Alphabet) -> Array:
    """A unit for each character with its accents, and for each emoji or address."""
    units.glue_addresses(text)
    characters = find_units(text, letters, keep_runs=False)
    _open_spaces(text.codes, text.given, characters)
    return characters


@entry
def _open_spaces(codes: Array, given: Array, characters: Array) -> None:
    """A word may have one space inside it, or one no-break space."""
    for place in range(1, len(characters)):
        character, end = characters[place], characters[place - 1, TO]
        if character[FROM] == end + 1 and (codes[end] == 0xA0 or codes[end] == 0x202F):
            character[GAP] = ONE_SPACE
        if character[GAP] == ONE_SPACE and character[GIVEN] == STARTS:
            character[GIVEN] = given[character[FROM]]


@kernel
def _is_mark(character: Array) -> bool:
    return STOP <= character[KIND] <= SYMBOL


@kernel
def _class(character: Array) -> int:
    """Each mark is a class of its own."""
    return character[CHAR] + FLAG if _is_mark(character) else character[KIND]


@kernel
def _rough_class(character: Array) -> int:
    return 1 + _is_mark(character) + 2 * (character[KIND] == DIGIT)


@kernel
def _touches(characters: Array, place: int) -> bool:
    return place < len(characters) and characters[place, GAP] == NO_GAP


@kernel
def _kinds_context(characters: Array, place: int) -> int:
    """The classes on either side of a place, and what lies beyond a mark. Zero at wide gaps."""
    before, after = characters[place - 1], characters[place]
    if after[GAP] != NO_GAP:
        return extend(_rough_class(before), _rough_class(after)) * (after[GAP] == ONE_SPACE)
    beyond = 16
    if _is_mark(before) and _touches(characters, place - 1):
        beyond += _rough_class(characters[place - 2])
    if _is_mark(after) and _touches(characters, place + 1):
        beyond += 4 * _rough_class(characters[place + 1])
    return extend(extend(beyond, _class(before)), _class(after))


@kernel
def _letters_context(characters: Array, place: int) -> int:
    """Up to two characters on either side."""
    key = extend(
        extend(characters[place, GAP], characters[place - 1, CHAR]), characters[place, CHAR]
    )
    key = extend(key, characters[place - 2, CHAR] if _touches(characters, place - 1) else 0)
    return extend(key, characters[place + 1, CHAR] if _touches(characters, place + 1) else 0)


@kernel
def _is_in_number(characters: Array, place: int) -> bool:
    """Whether this character is the mark inside 3.14, 1,000 or 9:30."""
    code = characters[place, FORM]
    is_link = code == ord(".") or code == ord(",") or code == ord(":")  # noqa: SIM109
    if not (is_link and _touches(characters, place) and _touches(characters, place + 1)):
        return False
    return characters[place - 1, KIND] == characters[place + 1, KIND] == DIGIT


@kernel
def _usual(characters: Array, place: int) -> int:
    """Most languages join letters of one script, digits, and a mark that is repeated."""
    before, after = characters[place - 1], characters[place]
    if after[GAP] != NO_GAP:
        return CUT
    if _is_mark(before) and _is_mark(after):
        return JOINED if before[CHAR] == after[CHAR] else CUT
    is_cased = LOWER <= before[KIND] <= DIGIT and LOWER <= after[KIND] <= DIGIT
    is_number = _is_in_number(characters, place) or _is_in_number(characters, place - 1)
    return JOINED if is_cased or is_number or before[KIND] == after[KIND] else CUT


@entry
def _read_contexts(characters: Array, contexts: Array) -> None:
    for place in range(1, len(characters)):
        contexts[place, _KINDS] = _kinds_context(characters, place)
        contexts[place, _LETTERS] = _letters_context(characters, place)
        contexts[place, _USUAL] = _usual(characters, place)


@kernel
def _verdict(characters: Array, contexts: Array, place: int) -> int:
    """CUT, JOINED or UNDECIDED."""
    if characters[place, GAP] > ONE_SPACE:
        return CUT
    verdict = look_up(contexts, _kinds_context(characters, place))
    if verdict & HAS_EXCEPTIONS and look_up(contexts, _letters_context(characters, place)):
        return UNDECIDED
    return _usual(characters, place) if verdict == UNSEEN else verdict & UNDECIDED


@entry
def _join(characters: Array, contexts: Array, runs: Array) -> int:
    """Fill in the runs, and count them."""
    count = length = 0
    for place in range(len(characters)):
        character, verdict = characters[place], _verdict(characters, contexts, place)
        if verdict == JOINED and character[GIVEN] < STARTS:
            run, length = runs[count - 1], length + 1
            run[CHAR] = extend(run[CHAR], character[CHAR])
        else:
            run, count, length = runs[count], count + 1, 1
            for column in range(GIVEN + 1):
                run[column] = character[column]
            run[SPACE], run[PLACE], run[INITIAL] = character[GAP] + 1, verdict, character[CHAR]
            if verdict == UNDECIDED:
                run[ODDS] = look_up(contexts, _kinds_context(characters, place))
            elif verdict == CUT and character[GIVEN] == OPEN:
                run[GIVEN] = STARTS
        run[TO], run[FINAL] = character[TO], character[CHAR]
        run[SHAPE] = run[KIND] + 61 * character[KIND] + (min(length, 4) << 24)
    _mark_ends(runs[:count])
    return count


@kernel
def _mark_ends(runs: Array) -> None:
    """`find_pieces` ends a search after a STOP. Let that be only where a cut is settled."""
    length = 0
    for place in range(len(runs) - 1):
        run, after = runs[place], runs[place + 1]
        run[NEXT] = (after[KIND] + (after[GAP] << 26)) * (after[GAP] != NEW_LINE)
        length = 1 if run[GAP] == NEW_LINE else length + 1
        if after[PLACE] == CUT and (run[KIND] == STOP or length >= _PIECE):
            run[KIND], length = STOP, 0
        elif run[KIND] == STOP:
            run[KIND] = PUNCTUATION
