"""The `._.` attributes of dependencies: alternatives and confidence out, and fixed arcs in.

All are kept in `doc.user_data` under the keys of spaCy's own token extensions, and count from their
own token, so they stay right in `Doc.from_docs` and `Span.as_doc`.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from spacy.tokens import Doc, Span, Token

from ...errors import InputError

PARSES, CONFIDENCE, FIXED_HEAD, FIXED_DEP = "parses", "head_confidence", "fixed_head", "fixed_dep"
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
    for name in PARSES, CONFIDENCE:
        for offset in stored(doc, name):
            del doc.user_data[key(name, offset)]


def _parses(sentence: Span) -> list[Parse]:
    entry = sentence.doc.user_data.get(key(PARSES, sentence.start_char))
    if entry is None and not stored(sentence.doc, PARSES):
        raise InputError(
            "This Doc has no alternative parses. Set n_best to 2 or more on beam_dep, and if the "
            "Doc goes through a DocBin, pass store_user_data=True."
        )
    characters, parses = entry or (None, [])
    if characters != sentence.end_char - sentence.start_char or len(parses[0][0]) != len(sentence):
        raise InputError(
            f"Tokens {sentence.start} to {sentence.end - 1} are not a sentence that beam_dep "
            "parsed. Take the span from doc.sents; after merging or splitting tokens, parse again."
        )
    return [
        Parse([sentence.start + head for head in heads], list(deps), score)
        for heads, deps, score in parses
    ]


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
