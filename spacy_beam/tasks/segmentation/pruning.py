"""Which tags the joint search need not try (Zhang and Clark 2011, section 4.2)."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from ...engine.jit.compiler import Array, entry, kernel
from ...engine.weights.storage import StoredFields, pack_array
from ...errors import SettingError
from ..lexical.labels import Labels, tag_name
from .index import load_index, look_up, make_index, save_index
from .lexicon import digest_words
from .units import CATEGORY, CHAR, GIVEN, STARTS, extend

# The paper's four, and one that tries only the tags that do best on the characters alone.
PRUNINGS = ("length", "dictionary", "initials", "signature", "shortlist")
LENGTH, DICTIONARY, INITIALS, SIGNATURE, SHORTLIST = (1 << bit for bit in range(len(PRUNINGS)))

LONGEST_WORD = 32  # For the decoders that try each length in turn, unless a longer word is given.
_RESTRICTED, _CATEGORY, _WORD, _INITIAL = range(4)  # What a key in `facts` says.
_FACTS = 4
_CLOSED_WORDS, _CLOSED_NOVELTY = 100, 0.005


class Pruning(NamedTuple):
    facts: Array  # An index.
    longest: Array  # Of each label's words.
    is_closed: Array

    @classmethod
    def learn(cls, units: Array, labels: Array, closed: Array) -> Pruning:
        """From the units of a corpus, each word's label, and which labels are closed sets."""
        keys, is_last = digest_words(units)
        words, firsts = keys[is_last], np.flatnonzero(units[:, GIVEN] >= STARTS)
        lengths = np.diff(firsts, append=len(units))
        longest = np.ones(len(closed), np.int32)
        np.maximum.at(longest, labels, lengths)
        _, which, counts = np.unique(words, return_inverse=True, return_counts=True)
        is_frequent = counts[which] > counts.max() / 5000 + 5
        is_listed, chars = is_frequent | closed[labels], units[:, CHAR].astype(np.int64)
        facts = [
            _facts(_RESTRICTED, words, 0 * labels, is_frequent),
            _facts(_WORD, words, labels, is_listed),
            _facts(_INITIAL, chars[firsts], labels, closed[labels]),
        ]
        values = [np.ones(sum(map(len, facts)), np.int64)]
        # A character's category is the set of tags that it has in frequent words.
        tagged = (chars << 16 | np.repeat(labels, lengths))[np.repeat(is_frequent, lengths)]
        tagged = np.unique(tagged)
        facts.append(_hash(_CATEGORY, tagged >> 16, 0 * tagged))
        values.append(1 << (tagged & 0xFFFF) % 31)
        return cls(make_index(np.concatenate(facts), np.concatenate(values)), longest, closed)

    def widened(self, labels: int) -> Pruning:
        """With no limits on labels that came later."""
        new = 0, labels - len(self.longest)
        longest = np.pad(self.longest, new, constant_values=LONGEST_WORD)
        return Pruning(self.facts, longest, np.pad(self.is_closed, new))

    def save(self) -> dict[str, Any]:
        return {
            "facts": save_index(self.facts),
            "longest": pack_array(self.longest, np.int32),
            "is_closed": pack_array(self.is_closed, np.uint8),
        }

    @classmethod
    def load(cls, record: StoredFields, labels: int) -> Pruning:
        return cls(
            load_index(record.record("facts")),
            record.array("longest", np.int32, 1, 1 << 31, labels),
            record.array("is_closed", np.uint8, 0, 2, labels).astype(bool),
        )


def find_closed(
    labels: Labels, named: Collection[str] | None, units: Array, numbers: Array
) -> Array:
    """Which labels have one of the named tags; or, by default, almost never have a new word."""
    if named is None:
        keys, is_last = digest_words(units)
        pairs, counts = np.unique(keys[is_last] << 16 | numbers, return_counts=True)
        uses = np.bincount(numbers, minlength=len(labels))
        novel = np.bincount(pairs[counts == 1] & 0xFFFF, minlength=len(labels))
        return (uses >= _CLOSED_WORDS) & (novel <= _CLOSED_NOVELTY * uses)
    tags = list(map(tag_name, labels.items))
    if named and not set(named) & set(tags):
        raise SettingError(
            f"closed_tags has {', '.join(named)}, but the training data has none of them. Its "
            f"tags are {', '.join(sorted(set(tags)))}. Leave it out to let the data decide."
        )
    return np.array([tag in named for tag in tags])


def _facts(kind: int, subjects: Array, labels: Array, chosen: Array) -> Array:
    pairs = np.unique((subjects << 16 | labels)[chosen])
    return _hash(kind, pairs >> 16, pairs & 0xFFFF)


def _hash(kind: int, subjects: Array, labels: Array) -> Array:
    return extend(subjects, labels * _FACTS + kind)  # type: ignore[arg-type, return-value]


@kernel
def _recall(pruning: Pruning, kind: int, subject: int, label: int) -> int:
    return look_up(pruning.facts, extend(subject, label * _FACTS + kind))


@kernel
def can_start(pruning: Pruning, char: int, label: int) -> bool:
    """A word of a closed set starts as one of them did in training."""
    return not pruning.is_closed[label] or _recall(pruning, _INITIAL, char, label) != 0


@kernel
def can_have(pruning: Pruning, word: int, label: int) -> bool:
    """The tag dictionary, which binds frequent words and closed sets."""
    is_bound = pruning.is_closed[label] or _recall(pruning, _RESTRICTED, word, 0) != 0
    return not is_bound or _recall(pruning, _WORD, word, label) != 0


@entry
def categorise(pruning: Pruning, units: Array) -> None:
    for place in range(len(units)):
        units[place, CATEGORY] = _recall(pruning, _CATEGORY, units[place, CHAR], 0)
