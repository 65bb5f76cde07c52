"""From words to their candidate scripts, each described by a row of columns for the templates."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...engine.jit.compiler import Array, entry, kernel
from .edits import (
    CASINGS,
    KEPT,
    LOWER,
    LOWERED,
    MAX_LENGTH,
    TITLE,
    UNCHANGED,
    digest_of,
    extend,
    extent,
    fold,
    rewrite,
)
from .evidence import (
    ANY_LEMMA,
    BY_FORM,
    BY_LABEL,
    BY_POS,
    BY_PREFIX,
    CONTEXTS,
    ENDING,
    ENDING_LENGTH,
    EXACT,
    IRREGULAR,
    LABEL,
    LEMMA,
    LISTED_LEMMA,
    MORPH,
    NO_KEY,
    POS,
    SHARE,
    TAG,
    VALUE,
    WHOLE,
    ContextCounts,
    find_contexts,
    key_of,
    look_up,
    prefetch_rows,
    share_of,
)
from .recall import AMBIGUOUS, CHOSEN, FIRST_WORD, OPENS, Occurrences, TaggedWords

# The columns of a candidate. First the script, and how strongly each kind of evidence backs it.
SCRIPT, EDIT, CASING, EXACT_SHARE, IRREGULAR_SHARE, FORM_SHARE, LABEL_SHARE, POS_SHARE = range(8)
# The lemma that it gives.
RESULT, RESULT_END, RESULT_SHARE, ANY_RESULT_SHARE, IS_LISTED_RESULT, END_SHARE = range(8, 14)
# The word. FAMILIARITY is the first context in which its form was seen.
WORD, FAMILIARITY, CAPITALS, LENGTH, PREFIX, OWN_TAG, OWN_POS, OWN_MORPH, OWN_LABEL = range(14, 23)
SUFFIX, SUFFIXES = 23, 4
# Its neighbours' words and labels, for an ambiguous word alone.
NEIGHBOURS, OFFSETS = SUFFIX + SUFFIXES, (-2, -1, 1, 2)
COLUMNS = NEIGHBOURS + 2 * len(OFFSETS)
MOST_CANDIDATES = 10

_MOST_SUGGESTED = 24
_NEGLIGIBLE = WHOLE // 32
_BANDS = np.searchsorted([0, 1, 4, 12, 25, 45, 65, 82, 94], np.arange(101))  # By per cent.
# The column that each context adds to.
_SHARE_OF = np.repeat(
    np.arange(EXACT_SHARE, RESULT), np.diff([EXACT, IRREGULAR, BY_FORM, BY_LABEL, BY_POS, CONTEXTS])
)


class Scratch(NamedTuple):
    keys: Array  # One word's contexts.
    suggested: Array  # The scripts that they suggest, with the columns up to RESULT.
    lemma: Array


class Choices(NamedTuple):
    """The items that have a choice to make."""

    rows: Array  # (candidates, COLUMNS)
    starts: Array  # (choices + 1,) where each one's candidates start.
    items: Array  # (choices,)


def propose(evidence: ContextCounts, words: TaggedWords, items: Occurrences) -> Choices:
    """The candidates of the undecided items. An item with just one is given it, and left out."""
    count = len(items.undecided)
    rows = np.empty((count * MOST_CANDIDATES, COLUMNS), np.int32)
    starts, choosing = np.zeros(count + 1, np.int64), np.empty(count, np.int32)
    workspace = Scratch(
        np.empty(CONTEXTS, np.int32),
        np.empty((_MOST_SUGGESTED, RESULT), np.int32),
        np.empty(items.characters + MAX_LENGTH, np.int32),
    )
    count = _propose(evidence, words, items, workspace, Choices(rows, starts, choosing))
    return Choices(rows[: starts[count]], starts[: count + 1], choosing[:count])


@entry
def _propose(
    evidence: ContextCounts,
    words: TaggedWords,
    items: Occurrences,
    workspace: Scratch,
    found: Choices,
) -> int:
    count = sentence = 0
    for item in items.undecided:
        word, rows = items.rows[item, FIRST_WORD], found.rows[found.starts[count] :]
        form = words.forms.codes[extent(words.forms, words.form_ids[word])]
        tags = words.labels[words.label_ids[word]]
        is_ambiguous = items.rows[item, CHOSEN] == AMBIGUOUS
        find_contexts(form, tags, workspace.keys)
        suggested, familiarity = _suggest(evidence, workspace, form, tags[POS], is_ambiguous)
        size = _list_candidates(evidence, workspace, form, tags, suggested, rows)
        items.rows[item, CHOSEN] = rows[0, SCRIPT] if size else UNCHANGED
        if size > 1:
            while words.starts[sentence + 1] <= word:
                sentence += 1
            _describe_word(form, tags, items.rows[item, OPENS], familiarity, rows[0])
            _describe_neighbours(words, sentence, word, is_ambiguous, rows[0])
            for other in range(1, size):
                for column in range(WORD, COLUMNS):
                    rows[other, column] = rows[0, column]
            found.items[count], found.starts[count + 1] = item, found.starts[count] + size
            count += 1
    return count


@kernel
def _suggest(
    evidence: ContextCounts, workspace: Scratch, form: Array, pos: int, is_ambiguous: bool
) -> tuple[int, int]:
    """Fill in the suggested scripts that fit the form. Returns their number and FAMILIARITY.

    Each context of a chain shares out what the more telling ones before it left. The better the
    form itself is known, the fewer of its affixes are looked up.
    """
    keys, suggested = workspace.keys, workspace.suggested
    first, end = (EXACT, IRREGULAR) if is_ambiguous else (IRREGULAR, CONTEXTS)
    prefetch_rows(evidence, keys[first:end])
    count, familiarity, rest = 0, BY_LABEL, WHOLE
    for context in range(first, end):
        column = _SHARE_OF[context]
        if context == BY_FORM + 2 and count and _is_settled(evidence, form, pos, familiarity):
            return count, familiarity
        if context == BY_POS and familiarity <= BY_FORM + 1:
            break
        if column != _SHARE_OF[context - 1] or context == BY_PREFIX:
            rest = WHOLE // 4 if context == BY_PREFIX else WHOLE
        if keys[context] == NO_KEY or rest < _NEGLIGIBLE:
            continue
        offered, (first_row, end_row) = rest, look_up(evidence, keys[context])
        for row in range(first_row, end_row):
            script = evidence.rows[row, VALUE]
            place = _place(suggested, count, script)
            if place < count or (
                count < _MOST_SUGGESTED - 1
                and rewrite(evidence.patterns, script, form, workspace.lemma) > 0
            ):
                share = offered * evidence.rows[row, SHARE] // WHOLE
                suggested[place, column] += share
                count, rest = max(count, place + 1), rest - share
                familiarity = familiarity if context == IRREGULAR else min(familiarity, context)
    if not is_ambiguous:
        count = max(count, _place(suggested, count, LOWERED) + 1)
    return count, familiarity


@kernel
def _is_settled(evidence: ContextCounts, form: Array, pos: int, familiarity: int) -> bool:
    """Whether the scripts of a form that has some of its own are all that it can have.

    So it is if training saw it with this label; or if only a dictionary has it with this
    part of speech, and not as a lemma.
    """
    if familiarity < BY_LABEL:
        return familiarity == BY_FORM
    return share_of(evidence, key_of(LISTED_LEMMA, digest_of(form, True), pos)) == 0


@kernel
def _place(suggested: Array, count: int, script: int) -> int:
    """The row of a script among the first `count`; or else the next row, made blank for it."""
    for place in range(count):
        if suggested[place, SCRIPT] == script:
            return place
    for column in range(RESULT):
        suggested[count, column] = 0
    suggested[count, SCRIPT] = script
    return count


@kernel
def _list_candidates(
    evidence: ContextCounts, workspace: Scratch, form: Array, tags: Array, count: int, rows: Array
) -> int:
    """Write a row for each casing of the suggested scripts, and return their number.

    One that has little evidence, or gives capitals to a form with none, must give a known lemma.
    """
    has_capitals = _has_capitals(form)
    size = 0
    for suggestion in workspace.suggested[:count]:
        is_likely = suggestion[EXACT_SHARE:].sum() >= _NEGLIGIBLE or suggestion[SCRIPT] == LOWERED
        for casing in (KEPT, LOWER, TITLE):
            if suggestion[EXACT_SHARE] and casing != LOWER:  # The script has its casing already.
                continue
            is_plausible = has_capitals or casing == LOWER
            may_have_title = casing == TITLE and suggestion[FORM_SHARE] > 0
            if size == MOST_CANDIDATES or not (is_plausible or may_have_title):
                continue
            row, script = rows[size], suggestion[SCRIPT] + casing
            lemma = workspace.lemma[: rewrite(evidence.patterns, script, form, workspace.lemma)]
            digest = digest_of(lemma, False)
            row[RESULT] = digest
            if row[RESULT] in rows[:size, RESULT]:
                continue
            _describe_lemma(evidence, lemma, digest, tags[POS], row)
            row[SCRIPT], row[EDIT], row[CASING] = script, script // CASINGS, script % CASINGS
            for column in range(EXACT_SHARE, RESULT):
                row[column] = _band(suggestion[column])
            is_backed = is_plausible and (is_likely or row[IS_LISTED_RESULT] > 0)
            size += is_backed or row[ANY_RESULT_SHARE] > 0
    return size


@kernel
def _describe_lemma(
    evidence: ContextCounts, lemma: Array, digest: Any, pos: int, row: Array
) -> None:
    listed = key_of(LISTED_LEMMA, digest_of(lemma, True), pos)
    ending = digest_of(lemma[-ENDING_LENGTH:], True)
    keys = (
        key_of(LEMMA, digest, pos),
        key_of(ANY_LEMMA, digest, 0),
        key_of(ENDING, ending, pos),
        listed,
    )
    prefetch_rows(evidence, keys)
    row[RESULT_END], row[END_SHARE] = ending, _frequency(share_of(evidence, keys[2]))
    row[IS_LISTED_RESULT] = share_of(evidence, listed) > 0
    row[RESULT_SHARE] = _frequency(share_of(evidence, keys[0]))
    row[ANY_RESULT_SHARE] = _frequency(share_of(evidence, keys[1]))


@kernel
def _has_capitals(codes: Array) -> bool:
    found = False
    for code in codes:
        found |= fold(code) != code
    return found


@kernel
def _band(share: int) -> int:
    """0 for no share at all, and up to 9 for nearly the whole."""
    return _BANDS[(100 * share + WHOLE - 1) // WHOLE] if share < WHOLE else _BANDS[-1]


@kernel
def _frequency(share: int) -> int:
    """Whether a lemma or ending with this share is that of no entry, of one, or of several."""
    return (share > 0) + (2 * share > WHOLE)


@kernel
def _describe_word(form: Array, tags: Array, opens: int, familiarity: int, row: Array) -> None:
    row[WORD], row[PREFIX] = digest_of(form, True), digest_of(form[:3], True)
    row[FAMILIARITY], row[LENGTH] = familiarity, min(len(form), 8)
    row[CAPITALS] = 4 * opens + 2 * _has_capitals(form[1:]) + _has_capitals(form[:1])
    row[OWN_TAG], row[OWN_POS] = tags[TAG], tags[POS]
    row[OWN_MORPH], row[OWN_LABEL] = tags[MORPH], tags[LABEL]
    suffix: Any = np.uint64(0)
    for size in range(SUFFIXES):
        suffix = extend(suffix, fold(form[-1 - size]) if size < len(form) else 0)
        row[SUFFIX + size] = suffix


@kernel
def _describe_neighbours(
    words: TaggedWords, sentence: int, word: int, matter: bool, row: Array
) -> None:
    for number, offset in enumerate(OFFSETS):
        other, column = word + offset, NEIGHBOURS + 2 * number
        row[column] = row[column + 1] = 0
        if matter and words.starts[sentence] <= other < words.starts[sentence + 1]:
            form = words.forms.codes[extent(words.forms, words.form_ids[other])]
            row[column] = digest_of(form, True)
            tags = words.labels[words.label_ids[other]]
            row[column + 1] = tags[TAG] ^ tags[POS]
