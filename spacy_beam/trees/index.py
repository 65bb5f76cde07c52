"""Reading trees back from a Doc: an index that answers for any constituent in constant time.

A constituent is what it is in benepar: a stretch of tokens that is a word or a phrase. A unary
chain is one constituent with several labels.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import accumulate

from spacy.tokens import Doc, Span

from ..errors import InputError
from .spans import PHRASES, TAGS, TreeSpans, has_trees, tree_spans
from .tree import Phrase, Tree, bracket_word

UNKNOWN_TAG = "XX"


class NonConstituentException(InputError):
    """A span that is neither a word nor a phrase of the Doc's trees. The name is benepar's."""


@dataclass(slots=True)
class Constituent:
    """Counted in tokens. `position` and `parent` are places in the index's pre-order list."""

    start: int
    end: int
    head: int
    position: int
    parent: int | None
    labels: tuple[str, ...] = ()
    children: list[int] = field(default_factory=list)


class Index:
    """Every constituent of a Doc. It holds no Doc, so it can be kept on one."""

    def __init__(self, doc: Doc, group: TreeSpans) -> None:
        spans = list(group)
        self.span_count = len(spans)
        self.constituents: list[Constituent] = []
        self._by_extent: dict[tuple[int, int], Constituent] = {}
        self._leaves = [token.i for token in doc if not token.text.isspace()]
        self._leaves_before = list(accumulate((not t.text.isspace() for t in doc), initial=0))
        self._own_tags = {}
        if TAGS in doc.spans:
            self._own_tags = {s.start: s.label_ for s in tree_spans(doc, TAGS) if len(s) == 1}

        token_at = {token.idx: token.i for token in doc}
        above: list[Constituent] = []
        opened = 0
        for leaf in self._leaves:
            while above and above[-1].end <= leaf:
                above.pop()
            while opened < len(spans) and spans[opened].start == leaf:
                span = spans[opened]
                if above and span.end > above[-1].end:
                    break
                distance = int(span.kb_id_) if span.kb_id_.isdecimal() else -1
                head = token_at[span.start_char + distance] if distance >= 0 else span.end - 1
                self._open(above, leaf, span.end, head).labels += (span.label_,)
                opened += 1
            if above:
                self._open(above, leaf, leaf + 1, leaf)
        if opened < len(spans):
            raise InputError(
                f'doc.spans["{PHRASES}"][{opened}] is out of place. The group must hold nested '
                "phrases in pre-order: sort it, or parse the Doc again."
            )

    def _open(self, above: list[Constituent], start: int, end: int, head: int) -> Constituent:
        if (start, end) not in self._by_extent:
            position = len(self.constituents)
            node = Constituent(start, end, head, position, above[-1].position if above else None)
            if above:
                above[-1].children.append(position)
            above.append(node)
            self.constituents.append(node)
            self._by_extent[start, end] = node
        return above[-1]

    def trim(self, start: int, end: int) -> tuple[int, int] | None:
        """The extent without the whitespace tokens at its edges, if anything is left."""
        first, last = self._leaves_before[start], self._leaves_before[end] - 1
        return (self._leaves[first], self._leaves[last] + 1) if first <= last else None

    def find(self, span: Span) -> Constituent | None:
        """The constituent that the span is, or None if it is only whitespace."""
        extent = self.trim(span.start, span.end)
        if extent is None:
            return None
        if extent not in self._by_extent:
            raise NonConstituentException(
                f"Span is not a constituent: tokens {span.start} to {span.end}, "
                f"{span.text[:60]!r}. Start from a sentence, with the boundaries that the parser "
                "saw, and go down by `._.children`."
            )
        return self._by_extent[extent]

    def within(self, top: Constituent) -> Iterator[Constituent]:
        """The constituent and all below it, in pre-order."""
        for position in range(top.position, len(self.constituents)):
            if self.constituents[position].start >= top.end:
                break
            yield self.constituents[position]

    def tree(self, doc: Doc, top: Constituent) -> Tree | None:
        """The tree below the constituent, or None for a word that is no phrase."""
        if not top.labels:
            return None
        before = self._leaves_before
        first = before[top.start]
        leaves = self._leaves[first : before[top.end]]
        phrases = (
            Phrase(label, before[c.start] - first, before[c.end] - first, before[c.head] - first)
            for c in self.within(top)
            for label in c.labels
        )
        words = tuple(doc[i].text for i in leaves)
        return Tree(words, tuple(self._tag(doc, i) for i in leaves), tuple(phrases))

    def brackets(self, doc: Doc, top: Constituent) -> str:
        if top.labels:
            return str(self.tree(doc, top))
        return bracket_word(doc[top.start].text, self._tag(doc, top.start))

    def _tag(self, doc: Doc, i: int) -> str:
        return self._own_tags.get(i) or doc[i].tag_ or UNKNOWN_TAG


def get_index(doc: Doc, *tokens: int) -> Index:
    """The Doc's index, built on first use and again if any of these tokens has moved.

    Merges and splits can cancel out and leave the Doc as long as it was. To look at every token
    on each call would be quadratic, so a caller names the boundaries that its answer rests on.
    """
    group = _phrases(doc)
    group.refresh_near(*tokens)
    if group.index is None or group.index.span_count != len(group):
        group.index = Index(doc, group)
    return group.index


def get_trees(doc: Doc) -> list[Tree]:
    """The tree of each sentence that has words."""
    index = Index(doc, _phrases(doc))  # Not kept: on a whole corpus, indices take much memory.
    roots = (index.tree(doc, node) for node in index.constituents if node.parent is None)
    return [tree for tree in roots if tree is not None]


def _phrases(doc: Doc) -> TreeSpans:
    if not has_trees(doc):
        raise InputError(
            "This Doc has no trees. Run it through a pipeline with beam_con. (Span.as_doc "
            "drops them: read them from the Doc that was parsed.)"
        )
    return tree_spans(doc, PHRASES)
