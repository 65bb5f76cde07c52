"""Explains the constituent parser's search."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from spacy.tokens import Doc

from ...engine.hashing import hash_name
from ...engine.search import NO_GAP
from ...engine.templates import ITSELF, NO_WORD, Atom
from ...tasks.constituency import moves
from ...tasks.constituency.grammar import Grammar
from ...tasks.constituency.moves import HEAD, LEFT, N0, S0, S1, SHIFT, TOP_LABEL, UNNAMED
from ...tasks.lexical.attributes import MORPH, POS, TAG
from ...tasks.lexical.labels import tag_name
from .describer import Describer, RecordedSearch, State, recording, word_extents


class PhraseDescriber(Describer):
    def __init__(self, search: RecordedSearch, doc: Doc, grammar: Grammar, tags: list[str]) -> None:
        super().__init__("phrases", search, doc.text, word_extents(doc))
        self._chains = grammar.chains
        self.names[TAG] = {hash_name(tag, 31): tag for tag in tags}
        self.names[POS] = {ord(tag[0]): tag[0] for tag in tags if tag}
        self.names[MORPH] = {hash_name(tag[:2], 31): tag[:2] for tag in tags}
        self._categories = dict(enumerate(grammar.labels.values[TOP_LABEL], 1))
        self._categories |= self.names[TAG]
        self._unaries = dict(enumerate(grammar.labels.values[moves.NEXT_LABEL], 1))

    def move(self, state: State, move: int) -> str:
        build, chain = moves.split_move(move)
        if build == SHIFT:
            name = f"SHIFT {self.word(state[N0])}"
        else:
            left, right = self.word(state[S1 + HEAD]), self.word(state[S0 + HEAD])
            name = f"LEFT {left} <- {right}" if build == LEFT else f"RIGHT {left} -> {right}"
        return name if chain == UNNAMED else f"{name} as {'+'.join(self._chains[chain])}"

    def value(self, atom: Atom, state: State) -> str | None:
        value = state[atom.slot]
        if atom.column != ITSELF or atom.name in ("X", "U") or atom.name.endswith("rule"):
            return None
        if atom.name.endswith("uc"):
            return self._unaries.get(value) or "none"
        if value == NO_WORD:
            return "none"
        if atom.name.endswith("c"):  # A star marks a phrase that is not finished, as in the paper.
            return self._categories.get(max(value, ~value), "none") + "*" * (value < 0)
        return str(value)


def describe_phrases(pipe: Any, doc: Doc) -> Iterator[Describer]:
    parser, tags = pipe.task, list(map(tag_name, pipe.tagger.task.labels.items))
    recorded, searches = recording(pipe)
    recorded.predict([doc])
    for search in searches:
        if search.model is parser.model:
            task = search.problem.task._replace(reach=NO_GAP)  # Even a hopeless runner-up is shown.
            search = search._replace(problem=search.problem._replace(task=task))
            yield PhraseDescriber(search, doc, parser.grammar, tags)
