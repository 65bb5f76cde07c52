"""Which Docs still need their words found, and the Docs that take their place."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from spacy.attrs import IDX, SENT_START
from spacy.tokens import Doc, Span, SpanGroup
from spacy.util import filter_spans
from spacy.vocab import Vocab

from ...tasks.segmentation.tokens import Tokens
from ...tasks.segmentation.units import STARTS, Text

# spaCy hands a component nothing but the Doc, so the tokenizer leaves a note in its `user_data`:
# which state of the weights cut it. A training script's Examples are copies of such Docs, and must
# not keep their old words. The key is like those of token extensions, which spaCy copies quietly.
EDITION: Any = ("._.", "spacy_beam.edition", 0, None)
_FINAL = "final"  # The note that stays on words that could be taken for bare characters.


def settle(doc: Doc) -> None:
    """Take the tokenizer's note off a Doc whose words are now to be kept."""
    if doc.user_data.pop(EDITION, None) and is_characters(doc):
        doc.user_data[EDITION] = _FINAL


def lacks_words(doc: Doc, edition: str) -> bool:
    """Whether the tokens are bare characters, or were found by another edition of the weights."""
    if EDITION in doc.user_data:
        return doc.user_data[EDITION] not in (edition, _FINAL)
    return is_characters(doc)


def is_characters(doc: Doc) -> bool:
    """Whether the Doc is what a tokenizer of characters makes."""
    for token in doc:
        if len(token) > 1 and not token.is_space:
            return False
    is_given = doc.has_unknown_spaces or any(map(doc.has_annotation, ("TAG", "POS", "DEP")))
    return len(doc) > 0 and not is_given


def text_of(docs: Sequence[Doc]) -> Text:
    """A line for each Doc. A word must start wherever a sentence or a span starts or ends."""
    text = Text.of([doc.text for doc in docs])
    for doc, first in zip(docs, [0, *(text.ends + 1).tolist()], strict=False):
        offsets, boundaries = doc.to_array([IDX, SENT_START]).reshape(-1, 2).T
        edges = offsets[1:][boundaries[1:] == 1].tolist()
        for spans in doc.ents, *doc.spans.values():
            edges += [edge for span in spans for edge in (span.start_char, span.end_char)]
        text.given[first:][edges] = STARTS
    return text


def make_docs(vocab: Vocab, text: Text, tokens: Tokens) -> list[Doc]:
    """A Doc for each line. They are made from keys, so only each distinct word is spelled out."""
    _, firsts, types = np.unique(tokens.keys, return_index=True, return_inverse=True)
    extents = map(slice, tokens.froms[firsts].tolist(), tokens.tos[firsts].tolist())
    distinct = list(map(vocab.strings.add, map(text.string.__getitem__, extents)))
    keys, spaces = np.array(distinct, np.uint64)[types].tolist(), tokens.spaces.tolist()
    return [Doc(vocab, keys[a:b], spaces[a:b]) for a, b in pairwise(tokens.lines.tolist())]


def make_final_docs(vocab: Vocab, text: Text, tokens: Tokens) -> list[Doc]:
    """Docs whose words no component will find again."""
    docs = make_docs(vocab, text, tokens)
    for doc in filter(is_characters, docs):
        doc.user_data[EDITION] = _FINAL
    return docs


def carry_over(old: Any, new: Any) -> None:
    """Give a Doc of words what was known of the same text, in other tokens."""
    for name in "cats", "user_hooks", "user_token_hooks", "user_span_hooks", "_context":
        setattr(new, name, getattr(old, name))
    new.user_data = old.user_data | new.user_data
    if old.has_annotation("SENT_START") and len(old):
        offsets, boundaries = old.to_array([IDX, SENT_START]).T
        wanted = new.to_array([IDX]).ravel()
        places = np.searchsorted(offsets, wanted, "right") - 1
        new.from_array([SENT_START], boundaries[places] * (offsets[places] == wanted))
    if old.ents:
        new.set_ents(filter_spans([_move(span, new) for span in old.ents]), default="unmodified")
    for key, group in old.spans.items():
        spans = [_move(span, new) for span in group]
        new.spans[key] = SpanGroup(new, name=group.name, attrs=group.attrs, spans=spans)


def _move(span: Any, doc: Any) -> Span:
    names = {"label": span.label, "kb_id": span.kb_id, "span_id": span.id}
    return doc.char_span(span.start_char, span.end_char, alignment_mode="expand", **names)
