"""A sentence's n best trees, as the Doc keeps them.

They are plain values in `doc.user_data`, under the sentence's characters. The key has the form of
an extension's, so that `Doc.from_docs` moves it along. The value has the length of each word; and
for each tree its score, its labels, and the first and end word of each phrase.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from spacy.tokens import Doc, Span

from ..errors import InputError
from .tree import Tree, bracket_tree

_KEY = ("._.", "beam_trees")


class ScoredTree(NamedTuple):
    parse_string: str
    score: float


class RankedTree(NamedTuple):
    score: float
    labels: list[str]
    starts: list[int]
    ends: list[int]


def forget_n_best(doc: Doc) -> None:
    for key in [key for key in doc.user_data if isinstance(key, tuple) and key[:2] == _KEY]:
        del doc.user_data[key]


def set_n_best(sentence: Span, trees: Sequence[RankedTree]) -> None:
    """The span goes from the sentence's first word to its last."""
    lengths = [len(token) for token in sentence if not token.text.isspace()]
    sentence.doc.user_data[_key(sentence)] = [lengths, list(map(list, trees))]


def get_n_best(sentence: Span, tree: Tree) -> list[ScoredTree]:
    """Scores cannot be repaired as trees are, so the list is refused once the sentence changes."""
    if _key(sentence) not in sentence.doc.user_data:
        raise InputError(
            f"There is no list of trees for {sentence.text[:60]!r}. Set beam_con's n_best above 1; "
            "give a DocBin store_user_data=True; and ask before merging tokens across sentences."
        )
    lengths, stored = sentence.doc.user_data[_key(sentence)]
    trees = [(list(zip(*fields, strict=True)), score) for score, *fields in stored]
    is_current = trees[0][0] == [phrase[:3] for phrase in tree.phrases]
    if not is_current or list(lengths) != list(map(len, tree.words)):
        raise InputError(
            f"The tokens or the tree of {sentence.text[:60]!r} have changed since it was parsed, "
            "so its list of trees no longer fits. Read the list first, or parse the Doc again."
        )
    return [ScoredTree(bracket_tree(tree.words, tree.tags, own), score) for own, score in trees]


def _key(sentence: Span) -> Any:
    return (*_KEY, sentence.start_char, sentence.end_char)
