"""A Doc's syntactic words as rows of a table, where one token may be several: *do* is *de o*.

Such a token has the analysis of its *head word*, the highest in the tree. The rest is kept in
`doc.spans["syntactic_words"]`, which outlives every way to save or join Docs. That has a one-token
span for each word of the token, labelled with tab-separated fields:

    form  place                                                 for the head word
    form  place  distance  lemma  pos  tag  morph  relation     for any other

A word's head is in the token `distance` characters away, or in the token's head, and is that
token's word number `place`; if that is blank, its head word. A plain token that hangs from any
other word than a head word has such a span too, with no form.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from spacy.attrs import DEP, HEAD, IDX, LEMMA, MORPH, ORTH, POS, SENT_START, SPACY, TAG
from spacy.tokens import Doc, Span

from ..trees.spans import WORDS, TreeSpans, tree_spans

Table = np.ndarray[Any, Any]
ANALYSIS = [LEMMA, POS, TAG, MORPH, DEP]
_ALL = [ORTH, *ANALYSIS, HEAD, IDX, SPACY, SENT_START]
_ORTH, _DEP, _HEAD, _IDX, _SPACY, _SENT_START = 0, *range(len(ANALYSIS), len(_ALL))
_INSIDE = 2**64 - 1  # As spaCy gives a SENT_START of -1.


class Kept(NamedTuple):
    """What a span's label says of one word."""

    form: str
    place: int | None = None
    distance: int = 0
    analysis: Sequence[str] = ()  # Empty for the head word.

    @classmethod
    def parse(cls, label: str) -> "Kept":
        form, place, distance, *analysis = [*label.split("\t"), "", "0"][: 3 + len(ANALYSIS)]
        if len(analysis) < len(ANALYSIS):
            distance, analysis = "0", []
        return cls(form, int(place) if place.isdecimal() else None, int(distance), analysis)

    @property
    def label(self) -> str:
        more = [str(self.distance), *self.analysis] if self.analysis else []
        return "\t".join([self.form, "" if self.place is None else str(self.place), *more])


def has_multiwords(doc: Doc) -> bool:
    return WORDS in doc.spans


def kept_words(doc: Doc, near: int | None = None) -> dict[int, list[Kept]]:
    """By token, in order. With `near`, merges far from that token may go unnoticed."""
    if not has_multiwords(doc):
        return {}
    group = tree_spans(doc, WORDS)
    if near is None:
        group.refresh()
    else:
        group.refresh_near(near)
    if group.index is None:
        kept: dict[int, list[Kept]] = {}
        for span in group:
            if len(span) == 1:  # If not, the token has been split since.
                kept.setdefault(span.start, []).append(Kept.parse(span.label_))
        group.index = kept
    return group.index


def set_forms(doc: Doc, forms: Mapping[int, Sequence[str]]) -> None:
    """Say which words these tokens are. Until there is a tree, the longest is the head word."""
    blank = [""] * len(ANALYSIS)
    kept = {token: [Kept(form, analysis=blank) for form in own] for token, own in forms.items()}
    for token, own in forms.items():
        place = own.index(max(own, key=len))
        kept[token][place] = Kept(own[place])
    if kept:
        _keep(doc, kept)


def head_word(words: Sequence[Kept]) -> int:
    return next((place for place, word in enumerate(words) if not word.analysis), 0)


def word_tokens(doc: Doc) -> Table:
    """(words,) the token that each word is in. White space counts as a word."""
    sizes = np.ones(len(doc), int)
    kept = kept_words(doc)
    sizes[list(kept)] = list(map(len, kept.values()))
    return np.arange(len(doc)).repeat(sizes)


def token_rows(doc: Doc) -> tuple[Table, Table]:
    """(tokens + 1,) each token's first row, and the end of the last; (tokens,) its head word's."""
    firsts, kept = word_tokens(doc).searchsorted(np.arange(len(doc) + 1)), kept_words(doc)
    tops = firsts[:-1].copy()
    tops[list(kept)] += np.array(list(map(head_word, kept.values())), int)
    return firsts, tops


def unfolded(doc: Doc) -> Doc:
    """A Doc with a token for each word, and their annotation."""
    table = read_rows(doc, _ALL)
    forms = [doc.vocab.strings[key] for key in table[:, _ORTH].tolist()]
    words: Any = Doc(doc.vocab, forms, table[:, _SPACY].tolist())
    words.from_array([*ANALYSIS, HEAD], table[:, _ORTH + 1 : _HEAD + 1].copy())
    return words.from_array([SENT_START], table[:, _SENT_START].copy())


def read_rows(doc: Doc, attributes: list[Any]) -> Table:
    """`doc.to_array(attributes)` with a row for each word. Heads are offsets between rows."""
    if not has_multiwords(doc):
        return doc.to_array(attributes)
    names = [*_ALL, *(name for name in attributes if name not in _ALL)]
    return _unfold(doc, names)[0].take(list(map(names.index, attributes)), axis=1)


def write_rows(doc: Doc, attributes: Sequence[int], values: Table) -> None:
    """`doc.from_array` for (words, attributes) values of the ANALYSIS, HEAD and SENT_START."""
    if has_multiwords(doc):
        table, tokens = _unfold(doc, _ALL)
        table[:, list(map(_ALL.index, attributes))] = values
        values = _fold(doc, table, tokens)
        # Another word may now be the head word, and bring all its analysis.
        attributes = list(dict.fromkeys([*attributes, *(ANALYSIS if HEAD in attributes else ())]))
        values = values.take(list(map(_ALL.index, attributes)), axis=1)
    doc.from_array(attributes, values)  # type: ignore[arg-type]


def head_rows(heads: Sequence[int], sizes: Mapping[int, int]) -> dict[int, int]:
    """For each token's first row and number of words, the row of its highest word."""

    def depth(row: int) -> int:
        steps = 0
        while heads[row] != row and steps < len(heads):
            row, steps = heads[row], steps + 1
        return steps

    found = {}
    for first, size in sizes.items():
        rows = range(first, first + size)
        outward = [row for row in rows if heads[row] == row or heads[row] not in rows] or [first]
        is_level = len({heads[row] for row in outward}) == 1 and heads[outward[0]] not in rows
        found[first] = outward[0] if is_level else min(outward, key=depth)
    return found


def _unfold(doc: Doc, names: list[Any]) -> tuple[Table, Table]:
    """(words, names), of which the first are _ALL; and each word's token."""
    own, kept, tokens = doc.to_array(names), kept_words(doc), word_tokens(doc)
    table, add = own[tokens], doc.vocab.strings.add
    firsts, tops = token_rows(doc)
    is_inner = np.append(False, tokens[1:] == tokens[:-1])
    table[is_inner, _SENT_START], table[:-1][is_inner[1:], _SPACY] = _INSIDE, True

    rows, forms, places, others, distances = [], [], [], [], []
    analyses: list[int] = []
    for token, words in kept.items():
        for row, (form, place, distance, analysis) in enumerate(words, firsts.item(token)):
            rows.append(row)
            forms.append(add(form) if form else own.item(token, _ORTH))
            places.append(-1 if place is None else place)
            if analysis:
                others.append(row)
                analyses += map(add, analysis)
                distances.append(distance)
    table[rows, _ORTH] = np.array(forms, np.uint64)
    table[others, _ORTH + 1 : _DEP + 1] = np.array(analyses, np.uint64).reshape(-1, len(ANALYSIS))

    signed, offsets = table.view(np.int64), own[:, _IDX].astype(np.int64)
    targets = tokens + signed[:, _HEAD]
    targets[others] = offsets[1:].searchsorted(signed[others, _IDX] + distances, "right")
    heads, aims = tops[targets], targets[rows]
    named = firsts[aims] + np.array(places, int)
    heads[rows] = np.where((firsts[aims] <= named) & (named < firsts[aims + 1]), named, heads[rows])
    signed[:, _HEAD] = (heads - np.arange(len(table))) * (table[:, _DEP] != 0)
    return table, tokens


def _fold(doc: Doc, table: Table, tokens: Table) -> Table:
    """Keep what the tokens cannot hold, and return (tokens, _ALL)."""
    signed, strings = table.view(np.int64), doc.vocab.strings
    firsts = tokens.searchsorted(np.arange(len(doc)))
    heads = np.arange(len(table)) + signed[:, _HEAD]
    several = {token: words for token, words in kept_words(doc).items() if len(words) > 1}
    tops, is_attached = firsts.copy(), (table[:, _DEP] != 0).tolist()
    sizes = {firsts.item(token): len(words) for token, words in several.items()}
    highest = head_rows(heads.tolist(), sizes)
    for (token, words), (first, size) in zip(several.items(), sizes.items(), strict=True):
        has_tree = all(is_attached[first : first + size])
        tops[token] = highest[first] if has_tree else first + head_word(words)

    targets = tokens[heads]
    places = np.where(heads == tops[targets], -1, heads - firsts[targets])
    places[table[:, _DEP] == 0] = -1
    is_shared = np.bincount(tokens)[tokens] > 1
    rows = (is_shared | (places >= 0)).nonzero()[0]
    distances = signed[heads[rows], _IDX] - signed[rows, _IDX]
    columns = tokens[rows], places[rows], distances, rows == tops[tokens[rows]], table[rows]
    kept: dict[int, list[Kept]] = {}
    for token, place, distance, is_top, row in zip(*(c.tolist() for c in columns), strict=True):
        analysis = [] if is_top else [strings[key] for key in row[_ORTH + 1 : _DEP + 1]]
        form = strings[row[_ORTH]] if token in several else ""
        word = Kept(form, None if place < 0 else place, distance, analysis)
        kept.setdefault(token, []).append(word)
    _keep(doc, kept)

    folded = table[tops]
    folded.view(np.int64)[:, _HEAD] = targets[tops] - np.arange(len(doc))
    folded[:, _SENT_START] = table[firsts, _SENT_START]
    return folded


def _keep(doc: Doc, kept: dict[int, list[Kept]]) -> None:
    spans = [Span(doc, i, i + 1, word.label) for i, words in kept.items() for word in words]
    doc.spans[WORDS] = group = TreeSpans(doc, WORDS, spans)
    group.index = kept
