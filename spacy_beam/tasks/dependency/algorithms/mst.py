"""MSTParser's way (McDonald and Nivre 2011, section 3.2): score every factor, then decode.

To the engine, a sentence is one step with two moves: take the decoder's tree, or the known one.
So the one perceptron trains it.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ....checks import check_choice, check_number
from ....engine.features import Scorer, extract, score_groups
from ....engine.jit.compiler import Array, kernel, routine
from ....engine.learning.perceptron import UNIT, credit
from ....engine.learning.updates import SparseUpdate, note
from ....engine.model import LinearModel, Problem
from ....engine.search import Sentences, advance, begin, expand, offer
from ....engine.settings import Settings
from ....engine.templates import MAX_SWEEP, NO_WORD, Atom, Notation, Template, TemplateGroup
from ....engine.weights.rows import locate, sum_rows
from ....errors import SettingError
from ...lexical.attributes import word_atoms
from ...lexical.labels import UNKNOWN
from .. import templates
from ..arc_eager import band
from ..combined import Algorithm, Candidates
from . import arc_templates, guidance
from .exact import chu_liu_edmonds, climb, eisner, inner_sibling, work_shape

MAX_WORDS = (
    400  # A longer sentence is parsed in pieces: time and memory grow with the cube of this.
)
DECODERS = ("chu_liu_edmonds", "eisner", "hill_climbing")
_CHU_LIU_EDMONDS, _EISNER, _HILL_CLIMBING = range(3)
_ORDERS = ((1,), (2, 1), (2,))  # That each decoder can handle, its default first.

# A factor. An arc's two words go by their order, so that one look-up scores both directions.
FIRST, SECOND, DISTANCE, LINK, BETWEEN, CHILD, SIBLING, GAP, PARENT, _SLOTS = range(10)
_PAIR_GROUPS, _SIBLING_GROUP, _TRIPLE_GROUP, _GROUPS = 0, 4, 5, 6
_LEFTWARD, _RIGHTWARD, _DIRECTIONS = range(3)
_START, _END, _STATE_SLOTS = range(3)
_FOUND, _KNOWN, _MOVES = range(3)


class Spanning(NamedTuple):
    """Heads are counted from the start of their sentence."""

    starts: Array
    known: Array
    found: Array  # Where the decoder leaves its trees.
    decoder: int
    order: int
    margin: int


@kernel
def _set_pair(scorer: Scorer, factor: Array, left: int, right: int) -> None:
    """The root's arc comes from no word, on the left."""
    factor[FIRST], factor[SECOND] = left if left < right else NO_WORD, right
    factor[DISTANCE] = band(factor[FIRST], right)
    factor[LINK] = guidance.link(scorer.tokens, factor[FIRST], right)


@kernel
def _set_sibling(factor: Array, sibling: int, child: int) -> None:
    factor[CHILD], factor[SIBLING] = child, sibling
    factor[GAP] = band(min(sibling, child), max(sibling, child))


@routine
def _score_arcs(task: Spanning, scorer: Scorer, start: int, arcs: Array) -> None:
    factor, known = scorer.notes[1:].view(np.int32), task.known[start:]
    for right in range(len(arcs)):
        for left in range(right + 1):
            _set_pair(scorer, factor, start + left, start + right)
            score_groups(scorer, _PAIR_GROUPS, _SIBLING_GROUP, factor, _DIRECTIONS)
            arcs[right, left] = scorer.sums[_LEFTWARD] + task.margin * (known[left] != right)
            arcs[left, right] = scorer.sums[_RIGHTWARD] + task.margin * (known[right] != left)


@routine
def _score_siblings(scorer: Scorer, start: int, siblings: Array) -> None:
    factor, size = scorer.notes[1:].view(np.int32), len(siblings)
    for child in range(size):
        for side, step, stop in ((_LEFTWARD, 1, size), (_RIGHTWARD, -1, -1)):
            for inner in range(child, stop - step, step):  # The child itself stands for no sibling.
                _set_sibling(factor, NO_WORD if inner == child else start + inner, start + child)
                score_groups(scorer, _SIBLING_GROUP, _TRIPLE_GROUP, factor, _DIRECTIONS)
                pair, scores = scorer.sums[side], siblings[:, inner, child]
                for first in range(inner + step, stop, step * MAX_SWEEP):
                    heads = range(first, first + step * min(MAX_SWEEP, abs(stop - first)), step)
                    _score_heads(scorer, factor, start, heads, side, pair, scores)


@kernel
def _score_heads(
    scorer: Scorer, factor: Array, start: int, heads: range, side: int, pair: int, scores: Array
) -> None:
    """Two siblings under each of some heads. Most time goes here, so all are fetched together."""
    first = count = 0
    for head in heads:
        factor[PARENT] = start + head
        scores[head] = count = extract(scorer, _TRIPLE_GROUP, factor, count)
    locate(scorer.weights, scorer.keys, scorer.rows, 0, count, _DIRECTIONS)
    for head in heads:
        end = scores[head]
        sum_rows(scorer.weights, scorer.keys, scorer.rows, first, end, scorer.sums, _DIRECTIONS)
        scores[head], first = pair + scorer.sums[side], end


@kernel
def _layout(size: int, order: int) -> tuple[int, int, int, int]:
    """Where in the notes the arcs, the siblings and the decoder's work begin, and the end."""
    planes, rows, columns = work_shape(size)
    siblings = 1 + _SLOTS + size * size
    work = siblings + (order - 1) * size * size * size
    return 1 + _SLOTS, siblings, work, work + planes * rows * columns


@routine
def _decode(task: Spanning, scorer: Scorer, start: Any, end: Any) -> None:
    notes, heads, size = scorer.notes, task.found[start:end], end - start
    at_arcs, at_siblings, at_work, used = _layout(size, task.order)
    arcs = notes[at_arcs:at_siblings].reshape(size, size)
    siblings = notes[at_siblings:at_work].reshape((task.order - 1) * size, size, size)
    work = notes[at_work:used].reshape(work_shape(size))
    _score_arcs(task, scorer, start, arcs)
    _score_siblings(scorer, start, siblings)
    if task.decoder == _CHU_LIU_EDMONDS:
        chu_liu_edmonds(arcs, work, heads)
    else:
        eisner(arcs, siblings, work, heads)
    if task.decoder == _HILL_CLIMBING:
        climb(arcs, siblings, heads)


@begin.register(Spanning)
def _begin(task: Spanning, state: Array, sentence: int) -> None:
    state[_START], state[_END] = task.starts[sentence], task.starts[sentence + 1]


@advance.register(Spanning)
def _advance(task: Spanning, states: Array, parent: int, move: int, item: int) -> None:
    """No state follows the first."""


@expand.register(Spanning)
def _expand(task: Spanning, scorer: Scorer, state: Array, options: Array) -> int:
    if scorer.notes[0] == 0:  # Training searches each sentence twice.
        _decode(task, scorer, np.int64(state[_START]), np.int64(state[_END]))
        scorer.notes[0] = 1
    mistakes = 0
    for word in range(state[_START], state[_END]):
        mistakes += task.known[word] != UNKNOWN and task.known[word] != task.found[word]
    # Of equal gains the first wins, as the decoder has decided.
    return offer(options, offer(options, 0, _FOUND, 0, mistakes, 1, 0), _KNOWN, 0, 0, 1, 0)


@credit.register(Spanning)
def _credit(
    task: Spanning, scorer: Scorer, update: SparseUpdate, state: Array, move: int, delta: int
) -> None:
    start, factor = state[_START], scorer.notes[1:].view(np.int32)
    heads = (task.found if move == _FOUND else task.known)[start : state[_END]]
    for child in range(len(heads)):
        head, end_group = heads[child], _SIBLING_GROUP
        _set_pair(scorer, factor, start + min(head, child), start + max(head, child))
        if task.order == 2 and head != child:
            inner, end_group = inner_sibling(heads, head, child), _GROUPS
            _set_sibling(factor, NO_WORD if inner == child else start + inner, start + child)
            factor[PARENT] = start + head
        cancels = task.found[start + child] == task.known[start + child]
        side = _LEFTWARD if child < head else _RIGHTWARD
        for group in range(_SIBLING_GROUP if cancels else _PAIR_GROUPS, end_group):
            note(update, scorer, extract(scorer, group, factor), side, _DIRECTIONS, delta)


def _has_sibling(template: Template) -> bool:
    return any(atom.slot in (SIBLING, GAP) for atom in template)


def _in_factor(template: Template) -> Iterator[Template]:
    if _has_sibling(template):
        yield template
        return
    for parent, child in ((FIRST, SECOND), (SECOND, FIRST)):
        slots = [{PARENT: parent, CHILD: child}.get(atom.slot, atom.slot) for atom in template]
        yield tuple(
            Atom(f"{slot} {atom.offset} {atom.column}", slot, atom.offset, atom.column)
            for slot, atom in zip(slots, template, strict=True)
        )


def make_notation(
    attributes: Mapping[str, int], numbers: Mapping[str, int], more: Sequence[str] = ()
) -> Notation:
    """The notation of table 14, with further atoms, and with `more` templates in each set."""
    words = {"P": (PARENT, 0), "PL": (PARENT, -1), "PR": (PARENT, 1), "B": (BETWEEN, 0)}
    words |= {"C": (CHILD, 0), "CL": (CHILD, -1), "CR": (CHILD, 1), "S": (SIBLING, 0)}
    atoms: dict[str, Template] = {
        name: (Atom(name, slot),) for name, slot in {"d": DISTANCE, "ds": GAP, **numbers}.items()
    }
    for name, (slot, offset) in words.items():
        atoms |= word_atoms(name, slot, offset, {**templates.ATTRIBUTES, **attributes})
    return Notation(
        atoms,
        groups=[
            TemplateGroup([FIRST], shared=True),
            TemplateGroup([SECOND], shared=True),
            TemplateGroup(range(BETWEEN)),
            TemplateGroup(range(BETWEEN + 1), sweep=(BETWEEN, FIRST, SECOND)),
            TemplateGroup([CHILD, SIBLING, GAP]),
            TemplateGroup([CHILD, SIBLING, GAP, PARENT]),
        ],
        sets={
            "default": [*arc_templates.ARCS, *arc_templates.SIBLINGS, *more],
            "paper": [*arc_templates.MSTPARSER, *more],
        },
        guide="An atom is a word (P, C, S, B, PL, PR, CL, CR) and an attribute, such as Pw or Ct, "
        "or a distance (d, ds). S and ds cannot share a template with B or d.",
        rewrite=_in_factor,
    )


class Mst(Algorithm):
    NOTATION = make_notation({}, {})
    SETTINGS = replace(Algorithm.SETTINGS, beam_width=1, gap=0, max_weights=1_200_000)
    HAS_BEAM = TAKES_CONSTRAINTS = False

    def __init__(self, decoder: str | None = None, order: int | None = None) -> None:
        if order is not None:
            check_number("order", order, 1, 2)
        if decoder is None:
            decoder = DECODERS[_CHU_LIU_EDMONDS if order == 1 else _HILL_CLIMBING]
        check_choice("decoder", decoder, DECODERS)
        self.decoder = DECODERS.index(decoder)
        orders = _ORDERS[self.decoder]
        self.order = order or orders[0]
        if self.order not in orders:
            raise SettingError(
                f"order is {order}, but decoder = {decoder!r} is for order {orders[0]}. "
                'Leave one of the two out, or use decoder = "eisner".'
            )
        self.is_projective = self.decoder == _EISNER

    def design(self) -> dict[str, Any]:
        return {"decoder": DECODERS[self.decoder], "order": self.order}

    def resolve(self, setting: str | Sequence[str]) -> list[str]:
        texts = super().resolve(setting)
        if self.order == 1:
            texts = [text for text in texts if not _has_sibling(self.NOTATION.parse(text))]
        if not texts:
            raise SettingError(
                "All the templates read a sibling, which order = 1 leaves out. Add others, or use "
                "order = 2."
            )
        return texts

    def pose(
        self, tokens: Array, starts: Array, heads: Array | None, settings: Settings
    ) -> Problem:
        lengths = np.diff(starts)
        known, found = np.full((2, len(tokens)), UNKNOWN, np.int32)
        if heads is not None:
            known[:] = heads - np.repeat(starts[:-1], lengths)
        margin = 0 if heads is None else int(settings.margin * UNIT)
        task = Spanning(starts, known, found, self.decoder, self.order, margin)
        notes = _layout(min(int(lengths.max(initial=0)), MAX_WORDS), self.order)[-1]
        sentences = Sentences(starts, np.arange(len(starts)))
        return Problem(task, tokens, sentences, _STATE_SLOTS, _MOVES, _DIRECTIONS, notes)

    def read_heads(self, problem: Problem, moves: Array) -> Array:
        starts = problem.sentences.words
        return (problem.task.found + np.repeat(starts[:-1], np.diff(starts))).astype(np.int32)

    def search(
        self,
        model: LinearModel,
        tokens: Array,
        starts: Array,
        settings: Settings,
        n_best: int = 1,
        constraints: object = None,
        relations: object = None,
    ) -> Candidates:
        """The first piece of a long sentence has its root, and those of the others depend on it."""
        pieces = _cut(starts)
        (heads,), scores = super().search(model, tokens, pieces, settings)
        roots = np.flatnonzero(heads == np.arange(len(heads)))
        firsts = np.searchsorted(pieces, starts)
        heads[roots] = np.repeat(roots[firsts[:-1]], np.diff(firsts))
        return Candidates(heads[None], scores[:, firsts[:-1]])

    def learn(
        self,
        model: LinearModel,
        tokens: Array,
        starts: Array,
        heads: Array,
        settings: Settings,
        order: Array,
        relations: object = None,
    ) -> int:
        fits = np.diff(starts)[order] <= MAX_WORDS
        if not fits.all():
            warnings.warn(
                f'algorithm = "mst" does not learn trees from sentences of over {MAX_WORDS} words, '
                'and passes them over. algorithm = "combined" learns from them.',
                stacklevel=1,
            )
        return super().learn(model, tokens, starts, heads, settings, order[fits])


def _cut(starts: Array) -> Array:
    """`starts`, with each long sentence in equal pieces of at most MAX_WORDS."""
    cuts = [starts]
    for sentence in np.flatnonzero(np.diff(starts) > MAX_WORDS):
        start, length = starts[sentence], starts[sentence + 1] - starts[sentence]
        pieces = math.ceil(length / MAX_WORDS)
        cuts.append(start + length * np.arange(1, pieces) // pieces)
    return np.sort(np.concatenate(cuts))
