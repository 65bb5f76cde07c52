"""The `._.` attributes of dependencies: alternatives and confidence out, and fixed arcs in.

All are kept in `doc.user_data` under the keys of spaCy's own token extensions, and count from their
own token, so they stay right in `Doc.from_docs` and `Span.as_doc`.
"""

from __future__ import annotations

from collections import Counter
from itertools import accumulate
from typing import Any, NamedTuple

from spacy.tokens import Doc, Span, Token

from ...corpus.word_rows import head_rows, kept_words
from ...errors import InputError

PARSES, CONFIDENCE, FIXED_HEAD, FIXED_DEP = "parses", "head_confidence", "fixed_head", "fixed_dep"
WORD_CONFIDENCES = "word_confidences"  # Of a multiword token.
_EXTENSION = "._."


class Parse(NamedTuple):
    """One tree of a sentence, with an entry for each of its tokens."""

    heads: list[int]  # Indices in the Doc. The root is its own head.
    deps: list[str]
    score: float


def register_extensions() -> None:
    """A name that another package has taken is left to it."""
    extensions: list[tuple[Any, str, dict[str, Any]]] = [
        (Span, PARSES, {"getter": _parses}),
        (Token, CONFIDENCE, {"default": None}),
        (Token, FIXED_HEAD, {"getter": _fixed_head, "setter": _fix_head}),
        (Token, FIXED_DEP, {"default": None}),
    ]
    for owner, name, definition in extensions:
        if not owner.has_extension(name):
            owner.set_extension(name, **definition)


def key(name: str, offset: int) -> Any:
    """Where an attribute of the token at this character is kept."""
    return _EXTENSION, name, offset, None


def stored(doc: Doc, name: str) -> dict[int, Any]:
    """The values of an attribute, by their tokens' first characters."""
    data: dict[Any, Any] = doc.user_data
    return {
        place[2]: value
        for place, value in data.items()
        if isinstance(place, tuple) and place[:2] == (_EXTENSION, name) and value is not None
    }


def has_fixed_arcs(doc: Doc) -> bool:
    return bool(doc.user_data and (stored(doc, FIXED_HEAD) or stored(doc, FIXED_DEP)))


def forget_results(doc: Doc) -> None:
    """Remove what an earlier parse left."""
    for name in PARSES, CONFIDENCE, WORD_CONFIDENCES:
        for offset in stored(doc, name):
            del doc.user_data[key(name, offset)]


def word_confidences(token: Token) -> list[float]:
    """For each of the token's words."""
    own = token.doc.user_data.get(key(WORD_CONFIDENCES, token.idx))
    return list(own or [token._.head_confidence])


def tokens_of_words(sentence: Span) -> list[int]:
    """The token that each of the sentence's words is in. White space counts as a word."""
    kept = kept_words(sentence.doc, near=sentence.start)
    return [i for i in range(sentence.start, sentence.end) for _ in kept.get(i, [None])]


def word_parses(sentence: Span) -> list[Parse]:
    """The parses with an entry for each of `tokens_of_words`, among which the heads count too."""
    entry = sentence.doc.user_data.get(key(PARSES, sentence.start_char))
    if entry is None and not stored(sentence.doc, PARSES):
        raise InputError(
            "This Doc has no alternative parses. Set n_best to 2 or more on beam_dep, and if the "
            "Doc goes through a DocBin, pass store_user_data=True."
        )
    characters, parses = entry or (None, [])
    is_whole = characters == sentence.end_char - sentence.start_char
    if not is_whole or len(parses[0][0]) != len(tokens_of_words(sentence)):
        raise InputError(
            f"Tokens {sentence.start} to {sentence.end - 1} are not a sentence that beam_dep "
            "parsed. Take the span from doc.sents; after merging or splitting tokens, parse again."
        )
    return [Parse(list(heads), list(deps), score) for heads, deps, score in parses]


def _parses(sentence: Span) -> list[Parse]:
    tokens, parses = tokens_of_words(sentence), []
    sizes = Counter(tokens).values()
    firsts = dict(zip(accumulate(sizes, initial=0), sizes, strict=False))
    for heads, deps, score in word_parses(sentence):
        rows = head_rows(heads, firsts).values()
        parses.append(Parse([tokens[heads[n]] for n in rows], [deps[n] for n in rows], score))
    return parses


def _fixed_head(token: Token) -> Token | None:
    distance = token.doc.user_data.get(key(FIXED_HEAD, token.idx))
    if distance is None:
        return None
    head = token.doc.char_span(
        token.idx + distance, token.idx + distance + 1, "", 0, None, "expand"
    )
    return head[0] if head else None


def _fix_head(token: Token, head: Token | None) -> None:
    if not (head is None or (isinstance(head, Token) and head.doc is token.doc)):
        raise InputError(
            f"The fixed head of {token.text!r} is set to {head!r}. Give a Token of the same Doc: "
            "the token itself to make it the root, or None to free it."
        )
    distance = None if head is None else head.idx - token.idx
    token.doc.user_data[key(FIXED_HEAD, token.idx)] = distance
