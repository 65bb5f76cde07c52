"""Rules that turn a written token into its words, by editing the two ends of a stem.

Spanish *dándole* is *dando le*: the stem *dándo* loses its accent, and the ending *le* becomes a
word. Hebrew *בבית* is *ב ה_ בית*: the beginning *ב* becomes two words.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

BREAK = "\t"  # Between words, which may have spaces inside.
SHORTEST_STEM = 2


class Edit(NamedTuple):
    old: str = ""
    new: str = ""  # With a BREAK wherever a word ends.
    accent: str = ""  # A combining mark that the stem loses.


class Rule(NamedTuple):
    before: Edit = Edit()
    after: Edit = Edit()

    def stem(self, token: str) -> str:
        middle = token[len(self.before.old) : len(token) - len(self.after.old)]
        return _without(middle, self.after.accent)

    def apply(self, token: str) -> str:
        """The words, with BREAKs between them, in the token's case."""
        before = _recased(self.before, token[: len(self.before.old)])
        after = _recased(self.after, token[len(token) - len(self.after.old) :])
        words = before + self.stem(token) + after
        if token.isupper() and len(token) > 1:
            return words.upper()
        return words[0].upper() + words[1:] if token[0].isupper() else words


WHOLE = Rule()  # The token is one word.


def fold_case(token: str) -> str:
    """Lower case, of the same length, and with plain apostrophes."""
    return token.replace("İ", "i").replace("’", "'").lower()


def accents(text: str) -> str:
    if text.isascii():
        return ""
    marks = filter(unicodedata.combining, unicodedata.normalize("NFD", text))
    return "".join(sorted(set(marks)))


def find_rule(token: str, words: str, frequency: Callable[[str], int]) -> Rule:
    """The rule that gives these words. Its stem is in the rarest: the others are the clitics."""
    if words == token:
        return WHOLE
    found = []
    start = 0
    for word in words.split(BREAK):
        for accent in ("", *accents(token)):
            bare = _without(token, accent)
            if len(bare) == len(token):
                here, there, size = SequenceMatcher(None, bare, word, False).find_longest_match()
                before = Edit(token[:here], words[: start + there])
                after = Edit(token[here + size :], words[start + there + size :], accent)
                if Rule(before, after).apply(token) == words:
                    rank = size < SHORTEST_STEM, frequency(word), -size, accent
                    found.append((rank, Rule(before, after)))
        start += len(word) + 1
    return min(found)[1] if found else Rule(Edit(token, words))


class Affixes:
    """The edits that are worth trying on tokens that training did not see."""

    def __init__(self, befores: Iterable[Edit], afters: Iterable[Edit]) -> None:
        self.befores, self.afters = sorted({*befores, Edit()}), sorted({*afters, Edit()})
        self._befores, self._afters = _by_spelling(self.befores), _by_spelling(self.afters)
        self._sizes = [sorted(set(map(len, edits))) for edits in (self._befores, self._afters)]

    @classmethod
    def of(cls, examples: Iterable[tuple[str, Rule]]) -> Affixes:
        """From tokens and their rules: edits that come with two stems, or are long."""
        sides: tuple[dict[Edit, set[str]], ...] = {}, {}
        for token, rule in examples:
            if len(stem := rule.stem(token)) >= SHORTEST_STEM:
                for stems, edit in zip(sides, rule, strict=True):
                    stems.setdefault(edit, set()).add(stem)
        return cls(*([e for e in stems if len(stems[e]) > 1 or len(e.old) > 2] for stems in sides))

    def matching(self, token: str) -> Iterator[Rule]:
        """The rules that turn this token into several words."""
        room = len(token) - SHORTEST_STEM
        heads, tails = self._sizes
        befores = [e for n in heads if n <= room for e in self._befores.get(token[:n], ())]
        afters = [e for n in tails if n <= room for e in self._afters.get(token[-n:] * (n > 0), ())]
        for before in befores:
            for after in afters:
                is_several = BREAK in before.new or BREAK in after.new
                if is_several and len(before.old) + len(after.old) <= room:
                    middle = token[len(before.old) : len(token) - len(after.old)]
                    if not after.accent or after.accent in accents(middle):
                        yield Rule(before, after)


def _by_spelling(edits: Sequence[Edit]) -> dict[str, list[Edit]]:
    grouped: dict[str, list[Edit]] = {}
    for edit in edits:
        grouped.setdefault(edit.old, []).append(edit)
    return grouped


def _without(text: str, accent: str) -> str:
    """The text without its last accent of this kind."""
    for place in range(len(text) - 1, -1, -1) if accent else ():
        if accent in (parts := unicodedata.normalize("NFD", text[place])):
            bare = unicodedata.normalize("NFC", parts.replace(accent, ""))
            return text[:place] + bare + text[place + 1 :]
    return text


def _recased(edit: Edit, written: str) -> str:
    """An edit that only cuts keeps the characters as they are written."""
    if written == edit.old or edit.new.replace(BREAK, "") != edit.old:
        return edit.new
    characters = iter(written)
    return "".join(each if each == BREAK else next(characters) for each in edit.new)
