"""The text that a tree's words most likely came from. Treebanks record no spaces."""

import re
from collections.abc import Sequence
from itertools import pairwise

from .tree import Tree

_PENN_QUOTES = {"``": '"', "''": '"', "`": "'"}
_QUOTE_TAGS = ("``", "''")
_HAN_OR_KANA = re.compile("[\u3040-\u30ff\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003ffff]")
_OPENING = re.compile(r"[(\[{“‘«¿¡$£€¥]")
_CLOSING = re.compile(r"[)\]}”’»,;:%®™′]|[.!?…]+|n['’]t|['’](s|m|d|ll|re|ve)", re.IGNORECASE)
_SPLIT_WORDS = {("can", "not"), ("gon", "na"), ("got", "ta")}


def is_unspaced(trees: Sequence[Tree]) -> bool:
    """Whether the trees are in a script that puts no spaces between words."""
    words = [word for tree in trees for word in tree.words if word[:1].isalpha()]
    return 3 * sum(bool(_HAN_OR_KANA.search(word)) for word in words) > len(words)


def natural_words(tree: Tree) -> list[str]:
    """The words, with the quotation marks that people type in place of Penn's."""
    return [
        _PENN_QUOTES.get(word, word) if tag in _QUOTE_TAGS else word
        for word, tag in zip(tree.words, tree.tags, strict=True)
    ]


def natural_spaces(words: Sequence[str], tags: Sequence[str], unspaced: bool) -> list[bool]:
    """Whether a space follows each word. None follows the last."""
    if unspaced:
        spaces = [_is_latin(left[-1:]) and _is_latin(right[:1]) for left, right in pairwise(words)]
    else:
        spaces = [not _touch(*a, *b) for a, b in pairwise(zip(words, tags, strict=True))]
    return [*spaces, False] if words else []


def as_typed(words: Sequence[str], hyphen: str | None = None) -> str:
    """The text of words that have no tags. Quotation marks open and close in turn."""
    quotes = [i for i, word in enumerate(words) if word in ('"', "''")]
    marks = {i: _QUOTE_TAGS[n % 2 or i == len(words) - 1] for n, i in enumerate(quotes)}
    tags = [marks.get(i, "HYPH" if word == hyphen else "") for i, word in enumerate(words)]
    forms = ['"' if i in marks else word for i, word in enumerate(words)]
    spaces = natural_spaces(forms, tags, unspaced=False)
    return "".join(form + " " * space for form, space in zip(forms, spaces, strict=True))


def _is_latin(char: str) -> bool:
    return char.isascii() and char.isalpha()


def _touch(left: str, left_tag: str, right: str, right_tag: str) -> bool:
    if "HYPH" in (left_tag, right_tag):
        return True
    if left_tag == "``" or _OPENING.fullmatch(left):
        return True
    if right_tag in ("''", "POS") or _CLOSING.fullmatch(right):
        return True
    return (left.lower(), right) in _SPLIT_WORDS
