"""A treebank's labels, and what they can say of labels from another source."""

from collections import defaultdict
from collections.abc import Sequence
from operator import mul

import numpy as np
from spacy.attrs import DEP, MORPH, POS, TAG
from spacy.tokens import Doc

from ..corpus import relations
from ..corpus.sentence import BLANK, Sentence, Word
from ..corpus.treebank import Reader
from ..corpus.word_rows import read_rows
from ..trees import Tree, get_trees, has_trees

Label = tuple[str, ...]  # A tag, a part of speech and morphology. Any may be empty.
NO_LABEL: Label = ("", "", "")
# Which of those to keep, in order of preference.
_PARTS = ((1, 1, 1), (1, 1, 0), (0, 1, 1), (1, 0, 1), (0, 1, 0), (1, 0, 0))


class Scheme:
    """If it `is_open`, it takes new labels as they come."""

    def __init__(self, gold: Sequence[Doc], reader: Reader, is_open: bool) -> None:
        self.is_open = is_open
        strings = gold[0].vocab.strings
        table = np.concatenate([read_rows(doc, [TAG, POS, MORPH, DEP]) for doc in gold])
        rows = {tuple(str(strings[key]) for key in row) for row in set(map(tuple, table.tolist()))}
        self._labels = {row[:3] for row in rows} - {NO_LABEL}
        self._relations = {row[3] for row in rows} - {""}
        self._completions: defaultdict[Label, set[Label]] = defaultdict(set)
        for label in self._labels:
            for part in _parts(label):
                self._completions[part].add(label)
        self._columns = [any(label[field] for label in self._labels) for field in range(3)]

        trees = [tree for doc in gold if has_trees(doc) for tree in get_trees(doc)]
        self._phrases = {phrase.label for tree in trees for phrase in tree.phrases}
        self.head_rules = reader.rules(trees) if trees else None

    @property
    def has_arcs(self) -> bool:
        return self.is_open or bool(self._relations)

    @property
    def partial_labels(self) -> set[Label]:
        return self._completions.keys() - self._labels

    def fit_label(self, label: Label) -> tuple[Label, bool]:
        """As much of the label as the treebank has; and whether that differs from it."""
        if self.is_open and label not in self._completions:
            return label, False
        label = tuple(map(mul, label, self._columns))
        part = next((part for part in _parts(label) if part in self._completions), NO_LABEL)
        whole = self._completions.get(part, ())
        return next(iter(whole)) if len(whole) == 1 else part, part != label

    def fit_relation(self, relation: str) -> str:
        """The relation, its name in UD v2, or either without its subtype. Failing those, BLANK."""
        if self.is_open:
            return relation
        renamed = relations.to_ud2(Sentence([Word("", deprel=relation)])).words[0].deprel
        names = relation, renamed, relation.partition(":")[0], renamed.partition(":")[0]
        return next((name for name in names if name in self._relations and name != "ROOT"), BLANK)

    def foreign_phrase(self, tree: Tree) -> str | None:
        """A label in the tree that the treebank lacks."""
        labels = () if self.is_open else (phrase.label for phrase in tree.phrases)
        return next((label for label in labels if label not in self._phrases), None)


def _parts(label: Label) -> list[Label]:
    return [part for kept in _PARTS if any(part := tuple(map(mul, label, kept)))]
