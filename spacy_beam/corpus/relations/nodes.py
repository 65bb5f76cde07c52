"""A dependency tree that is easy to redraw."""

from __future__ import annotations

from bisect import insort
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..sentence import Word


class Node:
    """A word with its parent, and its children in their order. Nodes compare by their places."""

    def __init__(self, word: Word, place: int) -> None:
        self.word, self.place = word, place
        self.text, self.tag, self.pos = word.form.lower(), word.xpos, word.upos
        self.lemma, self.relation = word.lemma, word.deprel
        self.parent = self  # As a root's is.
        self.children: list[Node] = []

    def __lt__(self, other: Node) -> bool:
        return self.place < other.place

    @property
    def kind(self) -> str:
        """The relation without its subtype."""
        return self.relation.partition(":")[0]

    @property
    def is_root(self) -> bool:
        return self.parent is self

    def having(self, *relations: str) -> list[Node]:
        """The children with one of these relations, or with a subtype of one."""
        return [c for c in self.children if c.relation in relations or c.kind in relations]

    def attach(self, parent: Node, relation: str | None = None) -> None:
        if not self.is_root:
            self.parent.children.remove(self)
        self.parent, self.relation = parent, relation or self.relation
        if not self.is_root:
            insort(parent.children, self)

    def adopt(self, children: Iterable[Node]) -> None:
        for child in list(children):
            if child is not self:
                child.attach(self)

    def promote(self, relation: str) -> None:
        """Take the parent's place. The parent becomes a child, with this relation."""
        old = self.parent
        self.attach(self if old.is_root else old.parent, old.relation)
        old.attach(self, relation)


def to_nodes(words: Sequence[Word]) -> list[Node]:
    nodes = [Node(word, place) for place, word in enumerate(words)]
    for node in nodes:
        if head := node.word.head:
            node.attach(nodes[head - 1])
    return nodes


def to_words(nodes: Iterable[Node]) -> list[Word]:
    return [
        replace(
            node.word,
            lemma=node.lemma,
            upos=node.pos,
            head=0 if node.is_root else node.parent.place + 1,
            deprel=node.relation,
            deps="_",
        )
        for node in nodes
    ]
