"""The marks that shape a paragraph: stops, brackets, quotation marks, and the marks of lists.

These only give features. What ends a sentence is learned, so a script whose marks are not here
is split by its own words and shapes.
"""

from __future__ import annotations

from functools import cache
from string import ascii_letters

from ...engine.jit.compiler import Array, kernel
from ..lexical.attributes import FORM, SUFFIX, spell
from ..lexical.lookup import Lookup, find

# Kinds of words. DOTTED is a word with a stop of its own, such as `Inc.`.
PLAIN, NUMBER, DOTTED, STOP, ELLIPSIS, COLON, COMMA, BULLET, INVISIBLE = range(9)
OPENER, CLOSER, OPEN_QUOTE, CLOSE_QUOTE, QUOTE = range(9, 14)
KIND_BITS = 4

BULLETS = "•‣⁃◦▪●○■·*-–—+>"
_MARKS = {
    STOP: [*".!?。｡।॥۔؟።։။។", "?!", "!?", "!!", "??", "!!!", "???", "!!!!", "????"],
    ELLIPSIS: ["." * length for length in range(2, 8)],
    COLON: ":",
    COMMA: ",、;",
    BULLET: BULLETS,
    INVISIBLE: "\u200b\u200c\u200d\u200e\u200f\u202a\u202c\u2060\ufeff\xad",
    OPENER: "([{【〔",
    CLOSER: ")]}】〕",
    OPEN_QUOTE: "「『《〈",
    CLOSE_QUOTE: "」』》〉",
    QUOTE: "\"'«»‹›",  # Spacing tells which end these are.
}
ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x")


@cache
def known_marks() -> Lookup:
    """From a word's form to its kind and, in the bits above that, its place in a count.

    Each way of counting has a range of its own, so that only `2` follows `1`, and `b` follows `a`.
    """
    kinds = {mark: kind for kind, marks in _MARKS.items() for mark in marks}
    counts = [[*map(str, range(100))], ascii_letters[:26], ascii_letters[26:], ROMAN[1:4]]
    for number, count in enumerate(counts):
        for place, word in enumerate(count, 128 * number + 1):
            kinds[word] = place << KIND_BITS | (PLAIN if number else NUMBER)
            kinds[word + "."] = place << KIND_BITS | DOTTED
    return Lookup.of(spell(list(kinds))[:, FORM], list(kinds.values()))


@cache
def full_stop() -> int:
    """What the column of a word's last character holds for a full stop."""
    return int(spell(["."])[0, SUFFIX])


@kernel
def classify(marks: Lookup, stop: int, word: Array) -> int:
    """The value in `known_marks` of a row of attributes, or else DOTTED or PLAIN."""
    return find(marks, word[FORM], DOTTED if word[SUFFIX] == stop else PLAIN)
