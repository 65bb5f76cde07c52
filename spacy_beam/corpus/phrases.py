"""Phrase-structure trees as sentences: how to tell brackets, head them and write them.

Trees bring in spaCy, which takes a second to import, so they are imported only once one is met.
"""

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, BinaryIO

from ..errors import InputError
from ..files import Input
from .sentence import Sentence

if TYPE_CHECKING:
    from ..trees import HeadRules, Tree

# The second row is the Chinese Treebank's, whose later releases name a file after its genre.
EXTENSIONS = (
    *(".mrg", ".ptb", ".tree", ".trees", ".penn", ".brackets"),
    *(".fid", ".nw", ".mz", ".bn", ".bc", ".wb", ".df", ".sc", ".cs"),
)
# SGML, and the comments that treebanks put between their trees.
MARKUP = r"<[^<>\n]*> [^()<\n]* | ^(?:\#|%%|\*x\*).*"

_MARKUP = re.compile(MARKUP, re.VERBOSE)
_PHRASE, _LEAF = r"(?:\(\s*(?:[^\s()]+\s*)?)", r"\(\s*[^\s()]+\s+[^\s()]+\s*\)"
_OPENING = re.compile(rf"{_PHRASE}{{4}}|{_PHRASE}+{_LEAF}\s*(?:[()]|$)")


def looks_like(source: Input) -> bool:
    """Whether the file, after any markup and comments, begins as a tree does and prose does not."""
    first = source.peek(lambda line: _MARKUP.sub("", line).strip())
    start = " ".join(_MARKUP.sub("", line[:1000]) for _, line in source.sample())
    return bool(_OPENING.match(start.strip() or _MARKUP.sub("", first[:1000]).strip()))


def set_heads(sentence: Sentence, rules: "HeadRules | None" = None) -> Sentence:
    """Give the words their tree's tags and dependencies, by `rules` or by the tree's own heads."""
    from ..trees import to_dependencies

    tree = sentence.tree = rules.apply(tree_of(sentence)) if rules else tree_of(sentence)
    rows = zip(sentence.words, tree.tags, *to_dependencies(tree), strict=True)
    for i, (word, tag, head, relation) in enumerate(rows):
        word.xpos = tag
        word.head, word.deprel = (0, "root") if head == i else (head + 1, relation)
    return sentence


def write(sentences: Iterable[Sentence], stream: BinaryIO) -> None:
    """One tree a line."""
    for sentence in sentences:
        stream.write(f"{tree_of(sentence)}\n".encode())


def tree_of(sentence: Sentence) -> "Tree":
    if sentence.tree is None:
        raise InputError(
            f"{sentence.place or repr(sentence.text[:40])}: this sentence has no phrase-structure "
            "tree. Trees come from a bracket file, or from `parse` with a pipeline that has "
            "beam_con, such as en."
        )
    return sentence.tree
