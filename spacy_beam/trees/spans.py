"""How trees are kept on a Doc, and kept right when its tokens change.

`doc.spans["constituents"]` holds every phrase in pre-order, sentence after sentence. A span's
`kb_id_` is the number of characters from its start to its lexical head: unlike a group's `attrs`
or the Doc's `user_data`, that outlives every way to save or join Docs. Words that have another
tag in the tree than on the Doc are one-token spans in `doc.spans["constituent_tags"]`.
"""

import struct
import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import accumulate, groupby, islice
from typing import Any, NamedTuple

import numpy as np
import srsly
from spacy.attrs import IDX, LENGTH
from spacy.tokens import Doc, Span, SpanGroup

from ..errors import InputError
from .tree import TOP, Tree

PHRASES = "constituents"
TAGS = "constituent_tags"
WORDS = "syntactic_words"  # Of multiword tokens. These spans follow merges in the same way.
KEYS = (PHRASES, TAGS, WORDS)

_SAVED_SPAN = struct.Struct(">QQQllll")


def set_phrases(
    docs: Sequence[Doc], labels: Sequence[str], phrases: np.ndarray, tags: Mapping[int, str]
) -> None:
    """Replace the Docs' trees. This is the parser's way in: it is fast, and checks little.

    Tokens are counted through all the Docs. `phrases` has a row (position in `labels`, start, end,
    head) for each phrase, in pre-order, and none starts or ends with a whitespace token. `tags`
    gives, in order, the tree's tag for each token whose `tag_` is another.
    """
    if not docs:
        return
    places = [doc.to_array([IDX, LENGTH]) for doc in docs]
    firsts = np.array([0, *accumulate(map(len, places))])
    label, start, end, head = phrases.reshape(-1, 4).T
    cuts = start.searchsorted(firsts)
    counts = cuts[1:] - cuts[:-1]
    first = firsts[:-1].repeat(counts)
    offsets, lengths = np.concatenate(places).view(np.int64).T
    start_chars, end_chars = offsets[start], (offsets + lengths)[end - 1]
    columns = [c.tolist() for c in (start - first, end - first, start_chars, end_chars)]
    columns.append(_intern(docs, label.tolist(), labels.__getitem__))
    columns.append(_intern(docs, (offsets[head] - start_chars).tolist(), str))
    rows = zip(*columns, strict=True)
    for doc, own_places, count in zip(docs, places, counts.tolist(), strict=True):
        group = TreeSpans(doc, PHRASES, [], own_places[:, 0])
        if count:
            _fill(group, Span(doc, 0, 0), islice(rows, count))
        doc.spans[PHRASES] = group
        doc.spans.data.pop(TAGS, None)
    for number, tokens in groupby(tags, lambda token: firsts.searchsorted(token, "right") - 1):
        doc, shift = docs[number], int(firsts[number])
        spans = [Span(doc, i - shift, i - shift + 1, tags[i]) for i in tokens]
        doc.spans[TAGS] = TreeSpans(doc, TAGS, spans)


def _intern(docs: Sequence[Doc], numbers: list[int], name: Callable[[int], str]) -> list[int]:
    """The key of each number's name, which is added to the Docs' vocab."""
    for vocab in {doc.vocab for doc in docs}:
        keys = {number: vocab.strings.add(name(number)) for number in set(numbers)}
    return list(map(keys.__getitem__, numbers))


def _fill(group: SpanGroup, span: Any, rows: Iterable[tuple[int, ...]]) -> None:
    """A group keeps copies, so one Span does for all. Making each would cost thrice as much."""
    append = group.append
    for row in rows:
        span.start, span.end, span.start_char, span.end_char, span.label, span.kb_id = row
        append(span)


def set_trees(doc: Doc, trees: Sequence[Tree]) -> None:
    """Replace the Doc's trees. Their words, in order, are its tokens that are not whitespace."""
    leaves = [token for token in doc if not token.text.isspace()]
    tree_tags = [tag for tree in trees for tag in tree.tags]
    if len(leaves) != len(tree_tags):
        raise InputError(
            f"The trees have {len(tree_tags)} words, but the Doc has {len(leaves)}. "
            "Give one tree for each of its sentences, with no leaves for whitespace."
        )
    at = [token.i for token in leaves]
    labels: list[str] = []
    rows = []
    first = 0
    for tree in trees:
        for label, start, end, head in tree.phrases:
            rows.append((len(labels), at[first + start], at[first + end - 1] + 1, at[first + head]))
            labels.append(label)
        first += len(tree.words)
    tags = {token.i: tag for token, tag in zip(leaves, tree_tags, strict=True) if tag != token.tag_}
    set_phrases([doc], labels, np.array(rows, dtype=np.int64), tags)


def has_trees(doc: Doc) -> bool:
    return PHRASES in doc.spans


def repair_trees(doc: Doc) -> Doc:
    """Fit the trees to the Doc's tokens, now and whenever they change.

    Reading a tree does this. It is needed by hand only before saving a merged Doc that was loaded
    earlier than the extensions were registered.
    """
    for key in KEYS:
        if key in doc.spans:
            tree_spans(doc, key).refresh()
    return doc


def tree_spans(doc: Doc, key: str) -> "TreeSpans":
    """The Doc's group of that name, which from now on looks after itself."""
    group = doc.spans[key]
    if not (isinstance(group, TreeSpans) and group.is_fitted):
        group = doc.spans[key] = TreeSpans(doc, key, _refit(doc, key, group))
    return group


class TreeSpans(SpanGroup):
    """A SpanGroup that follows merges and splits.

    spaCy's retokenizer leaves a group's token indices as they were, so its spans then cover the
    wrong words, or run off the Doc and make saving fail. Their character offsets stay right.
    """

    def __init__(self, doc: Doc, name: str, spans: list[Span], offsets: Any = None) -> None:
        super().__init__(doc, name=name, spans=spans)
        self._owner = weakref.ref(doc)
        self._offsets = doc.to_array(IDX) if offsets is None else offsets
        self.is_fitted = True  # False for spans from elsewhere, which may be stale already.
        self.index: Any = None  # Whatever a reader has worked out from these spans.

    @classmethod
    def like(cls, group: SpanGroup, is_fitted: bool = False) -> "TreeSpans":
        spans = cls(group.doc, group.name, [])
        spans.extend(group)
        spans.is_fitted = is_fitted
        return spans

    def refresh(self) -> None:
        """Repair the spans if any token has changed. This takes time linear in the Doc."""
        doc = self._owner()
        if doc is None:
            return
        offsets = doc.to_array(IDX)
        if not np.array_equal(offsets, self._offsets):
            spans = _refit(doc, self.name, self)
            # Loading is the one way to replace what a group holds.
            self.from_bytes(SpanGroup(doc, name=self.name, spans=spans).to_bytes())
            self._offsets, self.index = offsets, None

    def refresh_near(self, *tokens: int) -> None:
        """Repair the spans if the Doc's length has changed, or one of these tokens has moved."""
        doc = self._owner()
        if doc is not None and (
            len(doc) != len(self._offsets)
            or any(i < len(doc) and doc[i].idx != self._offsets[i] for i in tokens)
        ):
            self.refresh()

    def __len__(self) -> int:
        self.refresh_near()
        return super().__len__()

    def __getitem__(self, i: int) -> Span:
        self.refresh_near()
        span = super().__getitem__(i)
        self.refresh_near(span.start, span.end)
        return super().__getitem__(i)

    def __setitem__(self, i: int, span: Span) -> None:
        self.index = None
        super().__setitem__(i, span)  # type: ignore[misc]

    def __iter__(self) -> Iterator[Span]:
        self.refresh()
        return map(super().__getitem__, range(len(self)))

    def to_bytes(self) -> bytes:
        self.refresh()
        return super().to_bytes()

    def copy(self, doc: Doc | None = None) -> "TreeSpans":
        group = super().copy(doc)
        return TreeSpans.like(group, self.is_fitted)


class _Anchored(NamedTuple):
    """A span by its characters, which no retokenizer moves."""

    label: str
    start: int
    end: int
    head: int


def _refit(doc: Doc, key: str, group: SpanGroup) -> list[Span]:
    """The group's spans that still begin and end where tokens do, over the tokens of today."""
    # Count only the characters that are not white space, as a merge may have swallowed some.
    ink = np.cumsum([0, *(not char.isspace() for char in doc.text)]).tolist()
    leaves = [token for token in doc if not token.text.isspace()]
    starts = {ink[token.idx]: token.i for token in leaves}
    ends = {ink[token.idx + len(token)]: token.i + 1 for token in leaves}
    owners = [token.idx for token in leaves for char in token.text if not char.isspace()]

    anchored = list(_anchor(doc, group, ink))
    if key == PHRASES:
        anchored = list(_join_cut_sentences(anchored, ends))
    spans = []
    for label, start, end, head in anchored:
        if start in starts and end in ends:
            span = Span(doc, starts[start], ends[end], label)
            if key == PHRASES:
                span.kb_id_ = str(owners[head] - span.start_char)  # type: ignore[attr-defined]
            spans.append(span)
    return spans


def _by_characters(group: SpanGroup) -> list[tuple[int, ...]]:
    try:
        spans = map(partial(SpanGroup.__getitem__, group), range(SpanGroup.__len__(group)))
        return [(span.kb_id, span.label, span.start_char, span.end_char) for span in spans]
    except IndexError:  # Only the saved form shows a span whose tokens have run off the Doc.
        saved = map(_SAVED_SPAN.unpack, srsly.msgpack_loads(SpanGroup.to_bytes(group))["spans"])
        return [(kb_id, label, start, end) for _, kb_id, label, _, _, start, end in saved]


def _anchor(doc: Doc, group: SpanGroup, ink: list[int]) -> Iterator[_Anchored]:
    for kb_id, label, start, end in _by_characters(group):
        if ink[start] < ink[end]:
            distance = doc.vocab.strings[kb_id]
            # A span made by hand names no head, and gets its last word.
            head = min(start + int(distance), end) if distance.isdecimal() else end
            yield _Anchored(
                doc.vocab.strings[label], ink[start], ink[end], min(ink[head], ink[end] - 1)
            )


def _join_cut_sentences(phrases: Iterable[_Anchored], ends: dict[int, int]) -> Iterator[_Anchored]:
    """Give one root to the sentences that a merged token runs across."""
    waiting: list[_Anchored] = []
    end = 0
    for phrase in phrases:
        if phrase.start >= end and end in ends:
            yield from _under_one_root(waiting, end)
            waiting = []
        waiting.append(phrase)
        end = max(end, phrase.end)
    yield from _under_one_root(waiting, end)


def _under_one_root(phrases: list[_Anchored], end: int) -> list[_Anchored]:
    if phrases and phrases[0].end < end and phrases[-1].start >= phrases[0].end:
        return [phrases[0]._replace(label=TOP, end=end), *phrases]
    return phrases
