"""`Doc.noun_chunks` for trees with Universal Dependencies labels."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from spacy.errors import Errors
from spacy.language import BaseDefaults
from spacy.tokens import Doc, Span, Token
from spacy.util import get_lang_class
from spacy.vocab import Vocab

Chunks = Iterator[tuple[int, int, int]]
Chunker = Callable[[Doc | Span], Chunks]

# spaCy's own rules for these languages expect the labels of other treebanks.
_OTHER_SCHEMES = ("en", "de")
_THEIR_LABELS = {"dobj", "pobj", "prep", "attr", "nsubjpass", "poss", "acomp", "relcl", "sb", "nk"}
_THEIR_LABELS |= {"dative", "intj", "npadvmod", "oprd", "prt", "quantmod"}
_NOMINAL = {"NOUN", "PROPN", "PRON"}
_CONTINUATIONS = {"flat", "fixed", "goeswith", "case:suff"}
_AFFIXES = {"case:pref", "case:suff"}
_MODIFIERS = {"det", "amod", "nummod", "compound", "clf", "nmod:poss", *_CONTINUATIONS, *_AFFIXES}
_OF_CLAUSES = {"cop", "nsubj", "csubj"}
_LONGEST_ASIDE = 4  # Words, in brackets inside a chunk.


def use_universal_chunks_everywhere() -> None:
    """For the vocabs and Docs that this process has, and for those that it will make.

    Saved Docs do not say how to find their chunks, and a Doc asks its vocab only when it is made.
    spaCy keeps no list of either, so they are found through the garbage collector.
    """
    if isinstance(BaseDefaults.syntax_iterators.get("noun_chunks"), _Chunker):
        return  # It has been done, and the search takes a while.
    for defaults in BaseDefaults, *(get_lang_class(lang).Defaults for lang in _OTHER_SCHEMES):
        own = defaults.syntax_iterators.get("noun_chunks")
        if not isinstance(own, _Chunker):
            defaults.syntax_iterators = {**defaults.syntax_iterators, "noun_chunks": _Chunker(own)}
    for item in gc.get_objects():
        if type(item) is Vocab:
            use_universal_chunks(item)
        elif type(item) is Doc:
            doc: Any = item  # spaCy's stubs lack the attribute.
            if doc.noun_chunks_iterator in _replaced(doc.vocab):
                doc.noun_chunks_iterator = use_universal_chunks(doc.vocab)


def _replaced(vocab: Vocab) -> tuple[Chunker | None, ...]:
    """What a Doc of this vocab has, unless its user gave it a chunker of their own."""
    return None, getattr(use_universal_chunks(vocab), "original", None)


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
    chunks: list[_Chunk] = []
    for word in filter(_heads_chunk, doclike):
        rest = (child for child in word.rights if _has_relation(child, _CONTINUATIONS))
        chunk = _Chunk(_start(word), max((child.i for child in rest), default=word.i) + 1, word)
        if chunks and chunks[-1].end > word.i:
            continue
        for earlier in chunks[-1 - _LONGEST_ASIDE :]:
            if _is_resumed(earlier, chunk):
                chunk = chunk._replace(start=earlier.start)
        while chunks and chunks[-1].end > chunk.start:  # It lies within this one.
            chunks.pop()
        chunks.append(chunk)
    label = doclike.doc.vocab.strings.add("NP")
    return ((chunk.start, chunk.end, label) for chunk in chunks)


class _Chunk(NamedTuple):
    start: int
    end: int
    head: Token


def _heads_chunk(word: Token) -> bool:
    """Chinese treebanks make a noun's suffix, such as the 家 of 科学家, its head and a particle."""
    if word.pos_ == "PART":
        stems = [child for child in word.lefts if _has_relation(child, {"compound", *_AFFIXES})]
        is_nominal = bool(stems) and not _has_relation(word, {"advmod", "amod", "case", "mark"})
    else:
        is_nominal = word.pos_ in _NOMINAL
    return is_nominal and not _has_relation(word, _MODIFIERS)


def _start(noun: Token) -> int:
    start = noun.i
    for child in reversed(list(noun.lefts)):
        if _has_relation(child, _OF_CLAUSES):
            break
        # A title, or a numeral with its classifier; but not `of these` in `of these, the first`.
        is_bare = _has_relation(child, {"nmod"}) and all(c.dep_ != "case" for c in child.lefts)
        if is_bare or _has_relation(child, _MODIFIERS):
            start = child.left_edge.i
    return start


def _is_resumed(first: _Chunk, second: _Chunk) -> bool:
    """Whether only an aside parts two halves of a phrase: `the blood pressure (BP) monitor`."""
    doc, noun = first.head.doc, second.head
    if first.end > second.start or doc[first.end].text != "(":
        return False
    aside = [word.text for word in doc[first.end : min(first.end + _LONGEST_ASIDE + 2, noun.i)]]
    after = first.end + aside.index(")") + 1 if ")" in aside else -1
    if after < second.start or noun.pos_ == "PRON" or doc[after].pos_ in ("DET", "PRON"):
        return False
    is_sister = (noun.head, noun.dep) == (first.head.head, first.head.dep)
    is_below = noun.head != noun and first.start <= noun.head.i < after
    return is_sister or is_below or first.head.head == noun


def _has_relation(word: Token, relations: set[str]) -> bool:
    return word.dep_ in relations or word.dep_.partition(":")[0] in relations
