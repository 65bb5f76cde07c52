"""The spans that a user wants a parser to keep whole: the setting `keep_spans`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from spacy.tokens import Doc, Span

from ...corpus.word_rows import token_rows, word_tokens
from ...engine.jit.compiler import Array
from ...errors import InputError, SettingError
from .batch import Batch
from .layers import SENT_START

_ENTITIES = "ents"
_MOST_QUOTED = 12


def span_sources(keep_spans: Any) -> tuple[str, ...]:
    """The names that the setting gives; none if it is off."""
    if keep_spans is None:
        return ()
    names = keep_spans if isinstance(keep_spans, list | tuple) else [keep_spans]
    if not all(isinstance(name, str) and name for name in names):
        raise SettingError(
            f'keep_spans is {keep_spans!r}. Give "ents", a key of doc.spans, or a list of these.'
        )
    return tuple(names)


def kept_spans(batch: Batch, sources: Sequence[str]) -> Array:
    """The first and end word of each span of several words, outer spans before inner ones.

    Call it before sentences are found: no sentence will then start inside a span.
    """
    edges = [
        (first + rows[span.start], first + rows[span.end])
        for doc, first in zip(batch.docs, batch.doc_starts.tolist(), strict=False)
        for rows in token_rows(doc)[:1]
        for source in sources
        for span in _spans(doc, source)
    ]
    spans: Array = np.searchsorted(batch.word_tokens, np.array(edges, np.int64).reshape(-1, 2))
    spans = np.unique(spans[spans[:, 1] - spans[:, 0] > 1] * [1, -1], axis=0) * [1, -1]
    around: list[list[int]] = []
    for span in spans.tolist():
        while around and around[-1][1] <= span[0]:
            around.pop()
        if around and around[-1][1] < span[1]:
            raise InputError(
                f"The spans {quote(batch, *around[-1])} and {quote(batch, *span)} overlap, so "
                "they cannot both be kept whole. Drop one, or put one inside the other."
            )
        around.append(span)
    keep_in_one_sentence(batch, spans, "span")
    return spans


def keep_in_one_sentence(batch: Batch, spans: Array, noun: str) -> None:
    """Close the open boundaries within these ranges of words."""
    if not len(spans):
        return
    firsts, lasts = batch.word_tokens[spans[:, 0]], batch.word_tokens[spans[:, 1] - 1]
    sentence = np.cumsum(batch.boundaries == 1)
    for first, end in spans[sentence[firsts] != sentence[lasts]].tolist():
        raise InputError(
            f"A sentence starts inside the {noun} {quote(batch, first, end)}. Drop the {noun}, or "
            "the boundary. If a component such as beam_sent set it, leave that component out: the "
            f"parser then finds the sentences itself, and cuts no {noun}."
        )
    size = len(batch.table) + 1
    depth = np.bincount(firsts + 1, minlength=size) - np.bincount(lasts + 1, minlength=size)
    batch.boundaries[np.cumsum(depth)[:-1] > 0] = -1
    batch.changed.add(SENT_START)


def quote(batch: Batch, first: int, end: int) -> str:
    """A range of words, with its place in its Doc."""
    number = int(np.searchsorted(batch.doc_starts, batch.word_tokens[first], "right")) - 1
    rows = batch.word_tokens[[first, end - 1]] - batch.doc_starts[number]
    start, last = word_tokens(batch.docs[number])[rows].tolist()
    span = batch.docs[number][start : last + 1]
    text = span.text if len(span) <= _MOST_QUOTED else f"{span[:4].text} ... {span[-4:].text}"
    place = f"token {start}" if start == last else f"tokens {start} to {last}"
    return f'"{" ".join(text.split())}" ({place})'


def _spans(doc: Doc, source: str) -> Iterable[Span]:
    return doc.ents if source == _ENTITIES else doc.spans.get(source, ())
