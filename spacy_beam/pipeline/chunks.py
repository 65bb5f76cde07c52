"""`Doc.noun_chunks` for trees with Universal Dependencies labels."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from spacy.errors import Errors
from spacy.tokens import Doc, Span, Token
from spacy.vocab import Vocab

Chunks = Iterator[tuple[int, int, int]]
Chunker = Callable[[Doc | Span], Chunks]

# spaCy's own rules for these languages expect the labels of other treebanks.
_OTHER_SCHEMES = ("en", "de")
_THEIR_LABELS = {"dobj", "pobj", "prep", "attr", "nsubjpass", "poss", "acomp", "relcl", "sb", "nk"}
_NOMINAL = {"NOUN", "PROPN", "PRON"}
_MODIFIERS = {"det", "amod", "nummod", "compound", "flat", "fixed", "goeswith", "clf", "nmod:poss"}
_CONTINUATIONS = {"flat", "fixed", "goeswith"}


def use_universal_chunks(vocab: Vocab) -> Chunker:
    """Make Docs of this vocab find chunks under UD labels, unless they can already."""
    chunker: Any = vocab.get_noun_chunks
    if chunker is None or (vocab.lang in _OTHER_SCHEMES and not isinstance(chunker, _Chunker)):
        chunker = _Chunker(chunker)
        vocab.get_noun_chunks = chunker
    return chunker


@dataclass(frozen=True)
class _Chunker:
    original: Chunker | None  # For Docs that one of spaCy's own parsers labelled.

    def __call__(self, doclike: Doc | Span) -> Chunks:
        if not doclike.doc.has_annotation("DEP"):
            raise ValueError(Errors.E029)
        if self.original and any(token.dep_ in _THEIR_LABELS for token in doclike):
            return self.original(doclike)
        return _universal_chunks(doclike)


def _universal_chunks(doclike: Doc | Span) -> Chunks:
    """A noun with the modifiers before it and the rest of its name after it. None overlap."""
    label = doclike.doc.vocab.strings.add("NP")
    chunks: list[tuple[int, int, int]] = []
    for word in doclike:
        if word.pos_ not in _NOMINAL or _has_relation(word, _MODIFIERS):
            continue
        modifiers = (child for child in word.lefts if _has_relation(child, _MODIFIERS))
        start = min((child.left_edge.i for child in modifiers), default=word.i)
        rest = (child for child in word.rights if _has_relation(child, _CONTINUATIONS))
        end = max((child.i for child in rest), default=word.i) + 1
        if chunks and chunks[-1][1] > word.i:
            continue
        while chunks and chunks[-1][1] > start:  # It lies within a modifier of this noun.
            chunks.pop()
        chunks.append((start, end, label))
    return iter(chunks)


def _has_relation(word: Token, relations: set[str]) -> bool:
    return word.dep_ in relations or word.dep_.partition(":")[0] in relations
