"""`Token._.words`: the syntactic words of a written token, as CoNLL-U would give them."""

from typing import Any, NamedTuple

from spacy.attrs import IS_SPACE
from spacy.tokens import Token

from ..trees.loading import follow_loaded_trees
from .word_rows import Kept, head_word, kept_words


class SyntacticWord(NamedTuple):
    """What is not known is "", or None for a head.

    `id` counts the words of the sentence from 1. `head` is another word's id, or 0 for the root.
    """

    form: str
    lemma: str
    upos: str
    xpos: str
    feats: str
    head: int | None
    deprel: str
    id: int

    @property
    def text(self) -> str:
        return self.form


def register_extensions() -> None:
    """Give Token `._.words`, unless another package has taken that name."""
    if not Token.has_extension("words"):
        Token.set_extension("words", getter=words)
    follow_loaded_trees()


def words(token: Token) -> list[SyntacticWord]:
    """One word for most tokens, several for a multiword token, and none for white space."""
    if token.is_space:
        return []
    doc = token.doc
    kept = kept_words(doc, near=token.i)
    sentence: Any = token.sent if doc.has_annotation("SENT_START") else doc[:]
    is_space = sentence.to_array([IS_SPACE]).ravel()

    def number(i: int, place: int | None) -> int:
        own = kept.get(i, [])
        more = sum(len(kept[n]) - 1 for n in kept.keys() & range(sentence.start, i))
        place = head_word(own) if place is None or place >= len(own) else place
        return i - sentence.start - int(is_space[: i - sentence.start].sum()) + more + place + 1

    found = []
    first = number(token.i, 0)
    for word in kept.get(token.i, [Kept("")]):
        own = token.lemma_, token.pos_, token.tag_, str(token.morph), token.dep_
        lemma, upos, xpos, feats, relation = word.analysis or own
        head: int | None = 0 if relation else None
        if relation and (word.analysis or token.head != token):
            target = _token_at(token, word.distance) if word.analysis else token.head.i
            head = number(target, word.place)
        tags = upos, xpos, feats.removeprefix("_")
        deprel = "root" if head == 0 else relation
        found.append(SyntacticWord(word.form or token.text, lemma, *tags, head, deprel, first))
        first += 1
    return found


def _token_at(token: Token, distance: int) -> int:
    """The token that has the character so far from this one's start."""
    doc, i, offset = token.doc, token.i, token.idx + distance
    while i + 1 < len(doc) and doc[i + 1].idx <= offset:
        i += 1
    while i and doc[i].idx > offset:
        i -= 1
    return i
