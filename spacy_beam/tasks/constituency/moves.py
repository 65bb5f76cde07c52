"""The shift-reduce moves (Zhang and Clark 2011, section 6.1), and the states that they lead to.

A move *builds* a node: SHIFT from the next word, LEFT and RIGHT from the top two nodes, of which
the left or the right one is the dependent. It may also *name* the node with a chain of labels,
which takes in the paper's unary reductions. An unnamed SHIFT leaves a bare word, and an unnamed
reduction a temporary node. So every parse of n words takes 2n - 1 moves, items in one agenda are
always comparable (section 6.1.1), and the last move is TERMINATE as well.

A state holds the top four nodes of the stack, and points to the state that had the second on top.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...engine.hashing import mix
from ...engine.jit.compiler import Array, kernel
from ...engine.templates import NO_WORD
from ...engine.weights.rows import MAX_COLUMNS
from ..lexical.attributes import SHAPE, TAG, WORD
from .survey import DEPTH, NEXT_NOUN, NEXT_VERB, NEXT_WORD, PARTNER, separators_between

SHIFT, LEFT, RIGHT, BUILDS = range(4)
UNNAMED = -1
TOP_LABEL, NEXT_LABEL, CHAIN = range(3)  # The fields of a chain of labels.

# A node: its head word, category and first word, and a hash of the stack from it down. A word's
# category is its tag; a temporary node's is the complement of its head child's, and so negative.
HEAD, CATEGORY, START, STACK, BRIEF = range(5)
# For the top two also: the head and category of each binary child; the category below a unary
# label; a hash of all the children's categories; the category of the dependent before the last;
# the head of the right child's right child; the length; and how many brackets are left open.
(LEFT_HEAD, LEFT_CATEGORY, RIGHT_HEAD, RIGHT_CATEGORY, UNARY) = range(BRIEF, BRIEF + 5)
RULE, SIBLING, GRANDCHILD, LENGTH, BALANCE, NODE = range(UNARY + 1, UNARY + 7)

S0, S1, S2, S3 = 0, NODE, 2 * NODE, 2 * NODE + BRIEF
# The front of the queue; and from there on, the next word and verb outside brackets, and noun.
N0, AHEAD, VERB, NOUN = range(S3 + BRIEF, S3 + BRIEF + 4)
# Between the heads of S0 and S1: the distance, the separators and their number, and what is alike.
DISTANCE, SEPARATORS, SEPARATOR_COUNT, ALIKE = range(NOUN + 1, NOUN + 5)
# The last opening bracket that heads an unfinished node, and whether it has been closed.
OPENER, BRACKET, BELOW, END = range(ALIKE + 1, ALIKE + 5)
DIGEST = END + 1  # A hash of the labelled phrases so far, without their heads.
# These two are constant. A template that has one weighs labels, of a reduction or of a shift.
PHRASE_LABEL, WORD_LABEL, SLOTS = range(DIGEST + 1, DIGEST + 4)
_NO_BRACKET, _OPEN, _CLOSED_ON_TOP, _CLOSED = range(4)


class Scene(NamedTuple):
    """What moves need to know of a batch and of the labels."""

    starts: Array
    tokens: Array
    survey: Array
    chains: Array  # The fields of each chain of labels.


@kernel
def make_move(build: int, chain: int) -> int:
    return build + BUILDS * (chain + 1)


@kernel
def split_move(move: Any) -> tuple[Any, Any]:
    """What a move builds, and its chain of labels. It works on arrays too."""
    return move % BUILDS, move // BUILDS - 1


@kernel
def blend(digest: int, value: int) -> int:
    """A hash of 31 bits, which fits a slot."""
    return int(np.int64(mix(np.uint64((digest << 32) + value + 1)) >> np.uint64(33)))


@kernel
def _band(length: int) -> int:
    """1 to 5, then one value each for up to 8, 12, 20 and more."""
    return min(length, 6) + (length > 8) + (length > 12) + (length > 20)


@kernel
def start(scene: Scene, state: Array, sentence: int) -> None:
    for slot in range(SLOTS):
        state[slot] = NO_WORD
    for node in (S0, S1, S2, S3):
        state[node + CATEGORY] = 0
    state[BRACKET], state[DIGEST] = _NO_BRACKET, 0
    state[END] = scene.starts[sentence + 1]
    _turn_to(scene, state, scene.starts[sentence])


@kernel
def _turn_to(scene: Scene, state: Array, word: int) -> None:
    state[N0], row = word, scene.survey[word]
    if word < state[END]:
        state[AHEAD], state[VERB], state[NOUN] = row[NEXT_WORD], row[NEXT_VERB], row[NEXT_NOUN]
    else:
        state[AHEAD] = state[VERB] = state[NOUN] = NO_WORD


@kernel
def is_last(state: Array, build: int) -> bool:
    """Whether the move builds the root."""
    if build == SHIFT:
        return state[N0] + 1 == state[END] and state[S0 + HEAD] == NO_WORD
    return state[N0] == state[END] and state[S2 + HEAD] == NO_WORD


@kernel
def is_legal(state: Array, build: int, named: bool, first: int, end: int) -> bool:
    """Each tree has one derivation, and no move leads to a dead end.

    A head takes its left dependents first. A temporary node is never a dependent, so it is built
    only if something is left for it to take. The words from `first` to `end` must become one
    phrase, so nothing outside them is there to be taken.
    """
    queued = state[N0] < min(end, state[END])
    if build == SHIFT:
        return queued and (named or not is_last(state, build))
    if state[S1 + START] < first:
        return False
    if build == RIGHT:
        return state[S0 + CATEGORY] >= 0 and (named or queued)
    turned_right = state[S0 + CATEGORY] < 0 and state[S0 + HEAD] == state[S0 + LEFT_HEAD]
    more_on_left = state[S2 + START] >= first and state[S2 + CATEGORY] >= 0
    return state[S1 + CATEGORY] >= 0 and not turned_right and (named or queued or more_on_left)


@kernel
def children(scene: Scene, state: Array, build: int) -> tuple[int, int]:
    """The categories of the head and the dependent that a move joins."""
    if build == SHIFT:
        return scene.tokens[state[N0], TAG], 0
    left, right = state[S1 + CATEGORY], state[S0 + CATEGORY]
    return (right, left) if build == LEFT else (left, right)


@kernel
def outcome(scene: Scene, state: Array, build: int, chain: int) -> tuple[int, int, int, int]:
    """The HEAD, CATEGORY, START and STACK of the node that a move builds."""
    category = children(scene, state, build)[0]
    if build == SHIFT:
        head, first, below = state[N0], state[N0], state[S0 + STACK]
    else:
        head = state[S0 + HEAD] if build == LEFT else state[S1 + HEAD]
        first, below = state[S1 + START], state[S2 + STACK]
        category = min(category, ~category)
    if chain != UNNAMED:
        category = scene.chains[chain, TOP_LABEL] + 1
    # The direction counts for a temporary node, as it decides what the node may still take.
    place = (first * 8191 + head) * 2 + (category < 0 and build == RIGHT)
    return head, category, first, blend(below + place, category)


@kernel
def digest_after(state: Array, build: int, chain: int) -> int:
    """Phrases are finished in the same order, however their tree was binarised."""
    if chain == UNNAMED:
        return state[DIGEST]
    first, last = (state[N0], state[N0]) if build == SHIFT else (state[S1 + START], state[N0] - 1)
    return blend(state[DIGEST] ^ first, last * MAX_COLUMNS + chain)


@kernel
def play(scene: Scene, states: Array, parent: int, move: int, item: int) -> None:
    """Turn `states[item]`, a copy of `states[parent]`, into the state after the move."""
    old, new = states[parent], states[item]
    build, chain = split_move(move)
    new[HEAD], new[CATEGORY], new[START], new[STACK] = outcome(scene, old, build, chain)
    new[DIGEST] = digest_after(old, build, chain)
    head_category, dependent = children(scene, old, build)
    new[UNARY] = 0 if chain == UNNAMED else scene.chains[chain, NEXT_LABEL] + 1
    if build == SHIFT:
        _turn_to(scene, new, old[N0] + 1)
        new[BELOW] = parent
        new[LEFT_HEAD] = new[RIGHT_HEAD] = new[GRANDCHILD] = NO_WORD
        new[LEFT_CATEGORY] = new[RIGHT_CATEGORY] = new[SIBLING] = 0
        new[RULE] = head_category
    else:
        new[BELOW] = states[old[BELOW], BELOW]
        new[LEFT_HEAD], new[LEFT_CATEGORY] = old[S1 + HEAD], old[S1 + CATEGORY]
        new[RIGHT_HEAD], new[RIGHT_CATEGORY] = old[S0 + HEAD], old[S0 + CATEGORY]
        new[GRANDCHILD] = old[S0 + RIGHT_HEAD]
        rule, new[SIBLING] = head_category, 0
        if head_category < 0:
            node = S0 if build == LEFT else S1
            turned_right = old[node + HEAD] == old[node + LEFT_HEAD]
            new[SIBLING] = old[node + (RIGHT_CATEGORY if turned_right else LEFT_CATEGORY)]
            rule = old[node + RULE]
        new[RULE] = blend(rule + build, dependent)
    below = states[new[BELOW]]
    for field in range(NODE):
        new[S1 + field] = below[S0 + field]
    for field in range(BRIEF):
        new[S2 + field], new[S3 + field] = below[S1 + field], below[S2 + field]
    new[LENGTH] = _band(new[N0] - new[START])
    _compare_heads(scene, new)
    _match_brackets(scene, new, below[OPENER], chain != UNNAMED)


@kernel
def _compare_heads(scene: Scene, state: Array) -> None:
    left, right, tokens = state[S1 + HEAD], state[S0 + HEAD], scene.tokens
    if left == NO_WORD:
        state[DISTANCE] = state[SEPARATORS] = state[SEPARATOR_COUNT] = state[ALIKE] = NO_WORD
        return
    state[DISTANCE] = _band(right - left)
    state[SEPARATORS], state[SEPARATOR_COUNT] = separators_between(scene.survey, left, right)
    same_start = tokens[state[S1 + START], WORD] == tokens[state[S0 + START], WORD]
    same_word = tokens[left, WORD] == tokens[right, WORD]
    same_shape = tokens[left, SHAPE] == tokens[right, SHAPE]
    state[ALIKE] = 4 * same_start + 2 * same_word + same_shape


@kernel
def _match_brackets(scene: Scene, state: Array, opener: int, named: bool) -> None:
    survey, head = scene.survey, state[S0 + HEAD]
    opened = survey[state[N0], DEPTH] - survey[state[S0 + START], DEPTH]
    state[S0 + BALANCE] = max(-1, min(opened, 1))
    if not named and survey[head, PARTNER] > head:
        opener = head
    state[OPENER] = opener
    if opener == NO_WORD:
        state[BRACKET] = _NO_BRACKET
    elif survey[opener, PARTNER] >= state[N0]:
        state[BRACKET] = _OPEN
    else:
        state[BRACKET] = _CLOSED_ON_TOP if survey[opener, PARTNER] == head else _CLOSED
