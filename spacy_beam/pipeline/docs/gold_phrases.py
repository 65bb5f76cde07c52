"""The phrase-structure trees of training's Docs, as the arrays that the parser learns from."""

from __future__ import annotations

import hashlib
from collections.abc import Hashable, Mapping
from itertools import compress, groupby
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from spacy.tokens import Doc

from ...engine.jit.compiler import Array
from ...errors import InputError
from ...tasks.constituency.derivations import START, Phrases
from ...tasks.lexical.attributes import Words
from ...tasks.sequence.tagger import Tags
from ...trees import get_trees, has_trees, load_rules
from ...trees.spans import PHRASES
from .batch import Batch

if TYPE_CHECKING:
    from ...training.silver import Paragraph


def is_parsed(doc: Doc | Paragraph) -> bool:
    if not isinstance(doc, Doc):
        return doc.has_trees
    return has_trees(doc) and len(doc.spans[PHRASES]) > 0


class GoldPhrases:
    """Gold trees as arrays. Reading them costs as much as an epoch, so each Doc's are kept."""

    def __init__(self, head_rules: str | Path | None) -> None:
        self._head_rules = head_rules
        self._names: dict[str, int] = {}
        self._seen: dict[Hashable, tuple[Array, Array]] = {}

    def read(self, gold: Batch) -> tuple[Words, Tags, Phrases]:
        """The words, tags and trees of the Docs that have trees."""
        parsed = np.array(list(map(is_parsed, gold.docs)))
        docs = list(compress(gold.docs, parsed))
        keys = list(map(_fingerprint, docs))
        if new := {key: doc for key, doc in zip(keys, docs, strict=True) if key not in self._seen}:
            self._add(new)
        lengths, rows = zip(*map(self._seen.__getitem__, keys), strict=True)
        doc_starts = np.searchsorted(gold.word_tokens, gold.doc_starts)
        words, chosen = gold.sentences()._replace(starts=doc_starts).select(parsed)
        joined = np.concatenate(rows).astype(np.int64)
        joined[:, START:] += np.repeat(words.starts[:-1], list(map(len, rows)))[:, None]
        starts = np.concatenate([[0], *lengths]).cumsum()
        phrases = Phrases(list(self._names), joined)
        return words._replace(starts=starts), gold.tags().select(chosen), phrases

    def _add(self, docs: Mapping[Hashable, Doc | Paragraph]) -> None:
        # Only training needs the file, so a trained pipeline loads without it.
        rules = load_rules(self._head_rules) if self._head_rules else None
        for key, doc in docs.items():
            given = get_trees(doc) if isinstance(doc, Doc) else doc.trees()
            trees = [rules.apply(tree) if rules else tree for tree in given]
            rows, first = [], 0
            for tree in trees:
                # X over X is learned as one X (Zhang and Clark 2011, section 6.2).
                for (label, start, end, head), _ in groupby(tree.phrases):
                    number = self._names.setdefault(label, len(self._names))
                    rows.append((number, first + start, first + end, first + head))
                first += len(tree.words)
            if isinstance(doc, Doc) and first != sum(not token.text.isspace() for token in doc):
                raise InputError(
                    f"The training Doc that starts {doc.text[:40]!r} has words outside its trees. "
                    "Give each of its sentences a tree, or move those without to another Doc."
                )
            self._seen[key] = np.array([len(t.words) for t in trees]), np.array(rows, np.int32)


def _fingerprint(doc: Doc | Paragraph) -> Hashable:
    if not isinstance(doc, Doc):
        return doc
    words = doc.to_array(["ORTH", "TAG"]).tobytes()
    return hashlib.blake2b(words + doc.spans[PHRASES].to_bytes(), digest_size=16).digest()
