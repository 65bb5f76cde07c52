"""The `._.` attributes: benepar's, and `Span._.head`, `tree` and `trees` beside them."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from spacy.tokens import Span, Token

from ..errors import InputError
from .index import Constituent, Index, get_index
from .loading import follow_loaded_trees
from .n_best import ScoredTree, get_n_best
from .spans import has_trees
from .tree import Tree

_Getter = Callable[[Any], Any]


def register_extensions() -> None:
    """Give Span and Token the attributes that read trees. Calling it again changes nothing."""
    for getter in (labels, parse_string, constituents, children, parent, head, tree, trees):
        _register(Span, getter)
    for getter in (labels, parse_string, parent):
        _register(Token, getter)
    follow_loaded_trees()


def labels(span: Span) -> tuple[str, ...]:
    """The labels of a unary chain from the top down: none for a word that is no phrase."""
    _, node = _locate(span)
    return node.labels if node else ()


def parse_string(span: Span) -> str:
    index, node = _locate(span, _subtree)
    return index.brackets(span.doc, node) if node else "()"


def constituents(span: Span) -> Iterator[Span]:
    """The span and everything below it, words included, in pre-order."""
    return _spans(span, _subtree)


def children(span: Span) -> Iterator[Span]:
    return _spans(span, lambda index, node: [index.constituents[i] for i in node.children])


def parent(span: Span) -> Span | None:
    return next(_spans(span, _parent), None)


def head(span: Span) -> Token | None:
    """The lexical head."""
    _, node = _locate(span)
    if node:
        _, node = _locate(span, also=(node.head, node.head + 1))
    return span.doc[node.head] if node else None


def tree(span: Span) -> Tree | None:
    """The phrase as a Tree, which draws itself in a notebook."""
    index, node = _locate(span, _subtree)
    return index.tree(span.doc, node) if node else None


def trees(span: Span) -> list[ScoredTree]:
    """A sentence's n best trees, best first."""
    index, node = _locate(span, _subtree)
    if node is None:
        return []
    best = index.tree(span.doc, node)
    if best is None or node.parent is not None:
        raise InputError(
            f"{span.text[:60]!r} is only a part of a sentence. Ask `span.sent` for its trees."
        )
    return get_n_best(span.doc[node.start : node.end], best)


_Relatives = Callable[[Index, Constituent], list[Constituent]]


def _subtree(index: Index, node: Constituent) -> list[Constituent]:
    return list(index.within(node))


def _parent(index: Index, node: Constituent) -> list[Constituent]:
    return [] if node.parent is None else [index.constituents[node.parent]]


def _spans(span: Span, relatives: _Relatives) -> Iterator[Span]:
    index, node = _locate(span, relatives)
    return (span.doc[c.start : c.end] for c in (relatives(index, node) if node else ()))


def _locate(
    span: Span, relatives: _Relatives | None = None, also: tuple[int, ...] = ()
) -> tuple[Index, Constituent | None]:
    """The span's constituent, in an index that is up to date for it and for its relatives."""
    index = get_index(span.doc, span.start, span.end, *also)
    node = index.find(span)
    if node is None:
        return index, None
    near = [node, *relatives(index, node)] if relatives else [node]
    checked = get_index(span.doc, *(edge for c in near for edge in (c.start, c.end)))
    return (index, node) if checked is index else (checked, checked.find(span))


def _register(owner: type[Span] | type[Token], getter: _Getter) -> None:
    name = getter.__name__
    earlier: _Getter | None = None
    if owner.has_extension(name):
        _, _, earlier, setter = owner.get_extension(name)
        if getattr(earlier, "func", None) is _get:
            return
        if earlier is None or setter is not None:
            warnings.warn(
                f"{owner.__name__}._.{name} already holds other data, so it will not read trees. "
                "Rename that extension to have both.",
                stacklevel=3,
            )
            return
    owner.set_extension(name, getter=partial(_get, getter, earlier), force=True)


def _get(getter: _Getter, earlier: _Getter | None, item: Span | Token) -> Any:
    # Docs that benepar parsed in the same process keep their answers.
    if earlier is not None and not has_trees(item.doc):
        return earlier(item)
    return getter(item.doc[item.i : item.i + 1] if isinstance(item, Token) else item)
