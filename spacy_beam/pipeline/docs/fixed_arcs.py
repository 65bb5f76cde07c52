"""From the arcs and spans that a user has fixed on Docs to the constraints of a search."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

import numpy as np
from spacy.tokens import Doc

from ...corpus.word_rows import token_rows
from ...engine.jit.compiler import Array
from ...errors import InputError
from ...tasks.dependency.constraints import Conflict, Constraints
from ...tasks.dependency.parser import ROOT
from ...tasks.lexical.labels import UNKNOWN
from .batch import Batch
from .kept_spans import keep_in_one_sentence, kept_spans, quote
from .parses import FIXED_DEP, FIXED_HEAD, stored


class UserConstraints:
    """Make it before sentences are found, so that none is made to start inside a constraint."""

    def __init__(self, batch: Batch, sources: Sequence[str], names: Collection[str]) -> None:
        self._batch = batch
        self._heads = np.full(len(batch.word_tokens), UNKNOWN, np.int32)
        self._relations: dict[int, str] = {}
        word_of = np.cumsum(batch.is_word) - 1
        for doc, first in zip(batch.docs, batch.doc_starts.tolist(), strict=False):
            words = word_of[first + token_rows(doc)[1]]  # Each token's head word.
            for child, head, relation in _arcs(doc, names):
                self._heads[words[child]] = words[head]
                if relation and head != child:
                    self._relations[int(words[child])] = relation
        children = np.flatnonzero(self._heads != UNKNOWN)
        ends = np.sort(np.column_stack([children, self._heads[children]]))
        keep_in_one_sentence(batch, ends + [0, 1], "fixed arc")
        self._spans = kept_spans(batch, sources)

    def checked(self, starts: Array) -> Constraints | None:
        """The constraints on sentences that start at these words; None if there are none."""
        if not len(self._spans) and (self._heads == UNKNOWN).all():
            return None
        try:
            return Constraints.checked(starts, self._heads, self._relations, self._spans)
        except Conflict as conflict:
            cause = conflict.text.format(*(quote(self._batch, *each) for each in conflict.ranges))
            raise InputError(
                f"The search can reach no tree that honours the constraints: {cause}. Drop or "
                "change one of them."
            ) from None


def _arcs(doc: Doc, names: Collection[str]) -> Iterator[tuple[int, int, str | None]]:
    """Each fixed arc's child, head and relation."""
    distances, relations = stored(doc, FIXED_HEAD), stored(doc, FIXED_DEP)
    if not (distances or relations):
        return
    words = {token.idx: token.i for token in doc if not token.is_space}
    text = doc.text
    for offset in sorted(distances.keys() | relations.keys()):
        if not 0 <= offset < len(text):  # `Span.as_doc` copies the data of other tokens too.
            continue
        distance, relation = distances.get(offset), relations.get(offset)
        if offset not in words:
            raise InputError(
                f"An arc is fixed at character {offset} ({text[offset : offset + 20]!r}), where no "
                "word starts. Fix arcs after any merging of tokens, and not on white space."
            )
        word = f'"{doc[words[offset]].text}" (token {words[offset]})'
        if distance is None:
            raise InputError(f"{word} has a fixed_dep and no fixed_head. Fix its head too.")
        if offset + distance not in words:
            raise InputError(
                f"The fixed head of {word} is not a word of this Doc. Fix arcs after any merging "
                "of tokens, and not to white space."
            )
        if relation is not None and relation not in names:
            raise InputError(
                f"The fixed_dep of {word} is {relation!r}, which the parser does not know. Choose "
                f"from: {', '.join(sorted(set(names)))}."
            )
        if relation is not None and (relation == ROOT) != (distance == 0):
            raise InputError(
                f"The fixed_dep of {word} is {relation!r}, but a word has {ROOT!r} exactly if it "
                "is its own head. Change its fixed_head or its fixed_dep."
            )
        yield words[offset], words[offset + distance], relation
