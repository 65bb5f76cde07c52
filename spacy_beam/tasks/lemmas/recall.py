"""Groups a batch's words into items, and recalls the script of each that training settled."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...engine.jit.compiler import Array, entry
from .edits import Spellings, extent
from .evidence import LABEL, VALUE, ContextCounts, exact_key, look_up

# The columns of an item, which stands for all the words that must get the same lemma.
FIRST_WORD, CHOSEN, OPENS, _NEXT = range(4)
UNSEEN, AMBIGUOUS = -1, -2  # In place of a script that is yet to be chosen.


class TaggedWords(NamedTuple):
    """A batch, as the lemmatizer's kernels read it."""

    forms: Spellings  # The distinct ones.
    form_ids: Array  # (words,)
    labels: Array  # (distinct labels, 4): TAG, POS, MORPH, LABEL
    label_ids: Array  # (words,)
    starts: Array  # (sentences + 1,)


class Occurrences(NamedTuple):
    rows: Array  # FIRST_WORD, CHOSEN, and whether the word OPENS its sentence.
    ids: Array  # (words,) each word's item.
    undecided: Array  # The numbers of the items that are UNSEEN or AMBIGUOUS.
    characters: int  # In the forms of all items.


def recall(evidence: ContextCounts, words: TaggedWords) -> Occurrences:
    """Group the words by form and label, and give each group the script that training always saw.

    A word that training saw with several scripts is an item of its own, for its neighbours decide.
    """
    count = len(words.form_ids)
    rows, ids = np.empty((count, 4), np.int32), np.empty(count, np.int32)
    undecided, latest = np.empty(count, np.int32), np.zeros(len(words.forms.starts), np.int32)
    items, left, characters = _recall(evidence, words, rows, ids, undecided, latest)
    return Occurrences(rows[:items], ids, undecided[:left], characters)


@entry
def _recall(
    evidence: ContextCounts,
    words: TaggedWords,
    rows: Array,
    ids: Array,
    undecided: Array,
    latest: Array,
) -> tuple[int, int, int]:
    items = left = characters = 0
    for sentence in range(len(words.starts) - 1):
        for word in range(words.starts[sentence], words.starts[sentence + 1]):
            number, label = words.form_ids[word], words.label_ids[word]
            opens = word == words.starts[sentence]
            item = latest[number] - 1  # The items of one form are chained.
            while item >= 0 and (
                words.label_ids[rows[item, FIRST_WORD]] != label or rows[item, OPENS] != opens
            ):
                item = rows[item, _NEXT]
            if item < 0:
                item, items, form = items, items + 1, words.forms.codes[extent(words.forms, number)]
                key = exact_key(form, words.labels[label, LABEL])
                first, end = look_up(evidence, key)
                rows[item, FIRST_WORD], rows[item, OPENS] = word, opens
                if end == first + 1:
                    rows[item, CHOSEN] = evidence.rows[first, VALUE]
                else:
                    rows[item, CHOSEN] = AMBIGUOUS if end > first else UNSEEN
                    undecided[left], left = item, left + 1
                if rows[item, CHOSEN] != AMBIGUOUS:
                    rows[item, _NEXT], latest[number] = latest[number] - 1, item + 1
                characters += len(form)
            ids[word] = item
    return items, left, characters
