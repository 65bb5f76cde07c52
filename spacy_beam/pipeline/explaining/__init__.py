"""`explain`: a component predicts as ever, and its searches are then played again and described."""

from __future__ import annotations

from typing import Any

import spacy
from spacy.tokens import Doc, Span

from ...corpus.word_rows import has_multiwords, token_rows, unfolded
from ...errors import InputError
from .report import Explanation


def explain(pipe: Any, subject: str | Doc | Span) -> Explanation:
    if isinstance(subject, str):
        subject = _prepare(pipe, subject)
    if not isinstance(subject, Doc | Span):
        raise InputError(
            f"{pipe.name}.explain was given a {type(subject).__name__}. Give it a text, a Doc or "
            "a sentence."
        )
    span = subject[:] if isinstance(subject, Doc) else subject
    if has_multiwords(span.doc):
        first, end = token_rows(span.doc)[0][[span.start, span.end]].tolist()
        span = unfolded(span.doc)[first:end]
    doc = span.doc
    if pipe.has_weights() and pipe.segmenter not in (None, pipe):
        (doc,) = pipe.segmenter.find_words([doc])
    describers = pipe.describe(doc)
    extent = (span.start_char, span.end_char) if len(span) else (0, 0)
    return Explanation(each for own in describers for each in own.derivations(*extent))


def _prepare(pipe: Any, text: str) -> Doc:
    """The Doc as it would reach the component in its pipeline; or alone, if that is not known."""
    for nlp in list(pipe.pipelines):
        for place, (_, own) in enumerate(nlp.components):
            if own is pipe:
                doc = nlp.make_doc(text)  # By the segmenter, even if that is this component.
                return nlp(doc, disable=nlp.component_names[place:])
    return spacy.blank(pipe.vocab.lang, vocab=pipe.vocab).make_doc(text)
