"""The moves of Yamada and Matsumoto 2003, with a model that gives each its probability.

Two neighbouring phrases are in focus: S0, and N0 to its right. SHIFT moves the focus on. The papers
name an arc for where its head is: LEFT makes N0 a child of S0. A *policy* says where the focus goes
after an arc (Chang, Do and Roth 2006, section 2):

- `step_back`: one phrase to the left. One pass builds the tree, in 2n - 1 moves for n words.
- `stay`: to the new phrase and the next. These are Yamada and Matsumoto's own passes.
- `start_over`: to the first two phrases.

The last two take several passes, whose number depends on the tree. A pass meets phrases that
earlier ones built, so their states also hold two cells for each word of the sentence.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ....engine.features import Scorer, score_groups
from ....engine.hashing import mix
from ....engine.jit.compiler import Array, entry, kernel, routine
from ....engine.learning.local import log_total
from ....engine.learning.perceptron import credit
from ....engine.learning.updates import SparseUpdate, note_groups
from ....engine.model import Problem
from ....engine.search import NO_MOVE, Sentences, advance, begin, expand, offer
from ....engine.templates import NO_WORD
from ...lexical.labels import UNKNOWN, unknown
from ..arc_eager import band

SHIFT, LEFT, RIGHT, WAIT_LEFT, MOVES = range(5)
POLICIES = ("step_back", "stay", "start_over")
STEP_BACK, STAY, START_OVER = range(3)
IMPOSSIBLE = -(1 << 30)
MOVES_PER_WORD = 16  # For all passes together. As they run out, a last pass steps back.

# A phrase: its head; that word's outermost two children on each side, and their numbers; its first
# word; and the last state of the search from before that word was shifted.
WORD, LC, LC2, RC, RC2, LEFTS, RIGHTS, EDGE, BEFORE, PHRASE = range(10)
N0, S0, S1, S2 = range(0, 4 * PHRASE, PHRASE)  # A state holds four phrases, from right to left.
# The heads of the next four phrases; the distance from S0 to N0; the last move; a hash of the arcs.
N1, N2, N3, N4, DISTANCE, LAST_MOVE, ARCS = range(S2 + PHRASE, S2 + PHRASE + 7)
# The sentence, and the first word after N0; how many phrases there are, and how many moves may yet
# be made; the policy of this pass, and whether it has built an arc.
START, END, NEXT, PHRASES, SPARE, POLICY, HAS_BUILT, ODDS = range(ARCS + 1, ARCS + 9)
SLOTS = ODDS + MOVES  # From ODDS on: each move's log probability, once `judge` has seen the state.
_HEAD, _OTHER_END, _CELLS = range(3)  # _OTHER_END is kept for a phrase's first and last words.


class Yamada(NamedTuple):
    sentences: Sentences
    heads: Array  # (words,) known heads, or UNKNOWN.
    children: Array  # (words,) how many each has, by the known heads.
    waits: bool  # Whether WAIT_LEFT is a move. It shifts, but says that the arc is only put off.
    temperature: float  # What scores are divided by before they become probabilities.
    policy: int
    slots: int  # Of a state, with its words' cells.


def pose(
    tokens: Array,
    starts: Array,
    heads: Array | None,
    waits: bool,
    temperature: float,
    policy: int = STEP_BACK,
) -> Problem:
    """The problem of parsing these sentences, whose projective trees may be known."""
    heads = unknown(len(tokens)) if heads is None else heads
    is_child = (heads != UNKNOWN) & (heads != np.arange(len(heads)))
    children = np.bincount(heads[is_child], minlength=len(heads))
    if policy == STEP_BACK:
        steps, slots = 2 * starts - np.arange(len(starts)), SLOTS
    else:
        steps, slots = MOVES_PER_WORD * starts, SLOTS + _CELLS * int(np.diff(starts).max(initial=0))
    task = Yamada(Sentences(starts, steps), heads, children, waits, temperature, policy, slots)
    return Problem(task, tokens, task.sentences, slots, options=MOVES, columns=MOVES)


@kernel
def _cell(state: Array, word: int, cell: int) -> int:
    return SLOTS + _CELLS * (word - state[START]) + cell


@kernel
def _phrase_at(parse: Yamada, state: Array, end: Any) -> tuple[int, int]:
    """The head and the other end of the phrase that starts or ends with the word `end`."""
    head: Any = np.int64(end)
    other = head
    if parse.policy != STEP_BACK and end < state[END]:
        other = state[_cell(state, end, _OTHER_END)]
        while state[_cell(state, head, _HEAD)] != head:
            head = state[_cell(state, head, _HEAD)]
    return head, other


@kernel
def _set_bare(phrase: Array, word: int, before: int) -> None:
    phrase[WORD] = phrase[EDGE] = word
    phrase[LC] = phrase[LC2] = phrase[RC] = phrase[RC2] = NO_WORD
    phrase[LEFTS], phrase[RIGHTS], phrase[BEFORE] = 0, 0, before


@kernel
def _adopt(phrase: Array, child: int) -> None:
    """Children come from the inside out."""
    if child < phrase[WORD]:
        phrase[LC], phrase[LC2] = child, phrase[LC]
        phrase[LEFTS] += 1
    else:
        phrase[RC], phrase[RC2] = child, phrase[RC]
        phrase[RIGHTS] += 1


@routine
def _recall(parse: Yamada, state: Array, phrase: Array, end: Any, before: Any) -> int:
    """Fill in the phrase that starts or ends with the word `end`. Returns its last word."""
    head, other = _phrase_at(parse, state, end)
    first, last = min(end, other), max(end, other)
    _set_bare(phrase, head, before)
    phrase[EDGE] = first
    for stop, step in ((first - 1, -1), (last + 1, 1)):
        for word in range(head + step, stop, step):
            if state[_cell(state, word, _HEAD)] == head:
                _adopt(phrase, word)
    return last


@routine
def _push(parse: Yamada, state: Array, before: Any) -> None:
    """Bring the next phrase into focus."""
    for slot in range(N1 - 1, S0 - 1, -1):
        state[slot] = state[slot - PHRASE]
    state[NEXT] = word = _recall(parse, state, state, np.int64(state[NEXT]), before) + 1
    for slot in range(N1, N4 + 1):
        state[slot], last = _phrase_at(parse, state, word)
        word = last + 1


@kernel
def _rewind(state: Array) -> None:
    for phrase in range(N0, N1, PHRASE):
        _set_bare(state[phrase:], NO_WORD, 0)
    state[NEXT], state[HAS_BUILT] = state[START], 0


@kernel
def _start_pass(parse: Yamada, state: Array) -> None:
    """A pass takes up to one move a phrase, and one that steps back takes two."""
    _rewind(state)
    if state[SPARE] < 3 * state[PHRASES]:
        state[POLICY] = STEP_BACK
    for _ in range(2):
        _push(parse, state, np.int64(0))


@begin.register(Yamada)
def _begin(parse: Yamada, state: Array, sentence: int) -> None:
    words, steps = parse.sentences
    state[START], state[END] = words[sentence], words[sentence + 1]
    state[PHRASES], state[SPARE] = state[END] - state[START], steps[sentence + 1] - steps[sentence]
    state[DISTANCE], state[LAST_MOVE], state[ARCS], state[POLICY] = 0, 0, 0, parse.policy
    _rewind(state)
    if parse.policy != STEP_BACK:
        for word in range(state[START], state[END]):
            state[_cell(state, word, _HEAD)] = state[_cell(state, word, _OTHER_END)] = word


@kernel
def shift(parse: Yamada, state: Array, move: int, parent: int) -> None:
    state[SPARE] -= 1
    if state[NEXT] < state[END]:
        _push(parse, state, np.int64(parent))
    else:
        _start_pass(parse, state)
    state[DISTANCE], state[LAST_MOVE] = band(state[S0], state[N0]), move


@kernel
def is_arc(move: int) -> bool:
    return move == LEFT or move == RIGHT  # noqa: SIM109


@kernel
def finishes(state: Array, move: int) -> bool:
    """Whether the move completes the tree."""
    return state[PHRASES] - is_arc(move) == 1


@kernel
def _arcs_after(state: Array, move: int) -> Any:
    """The hash of the arcs once `move` is made."""
    if not is_arc(move):
        return state[ARCS]
    arc = (np.int64(state[S0] - state[START]) << 32) + (state[N0] - state[START] << 2) + move
    return np.int32(state[ARCS] + np.int32(mix(np.uint64(arc))))


@kernel
def signature(parse: Yamada, state: Array, move: int) -> int:
    """Two orders of moves can lead to the same arcs and focus. A beam needs only the likelier."""
    focus = 2 * (state[NEXT] - state[START] + 1) + is_arc(move)
    restarts = is_arc(move) and state[POLICY] == START_OVER
    if parse.policy == STEP_BACK or restarts or finishes(state, move):
        focus = 0
    return (focus << 33) + 2 * _arcs_after(state, move) + 1


@kernel
def attach(parse: Yamada, states: Array, move: int, item: int) -> None:
    state = states[item]
    state[ARCS] = _arcs_after(state, move)
    left, right = state[S0:], state[N0:]
    head, child = (left, right) if move == LEFT else (right, left)
    _adopt(head, child[WORD])
    head[EDGE], head[BEFORE] = left[EDGE], left[BEFORE]
    if parse.policy != STEP_BACK:
        state[_cell(state, child[WORD], _HEAD)] = head[WORD]
        state[_cell(state, head[EDGE], _OTHER_END)] = state[NEXT] - 1
        state[_cell(state, state[NEXT] - 1, _OTHER_END)] = head[EDGE]
    for slot in range(N0 if move == LEFT else S0, S2):
        state[slot] = state[slot + PHRASE]
    if state[S1] != NO_WORD:  # The phrase to its left comes back into view.
        edge, before = state[S1 + EDGE], state[S1 + BEFORE]
        if edge == state[START]:
            _set_bare(state[S2:], NO_WORD, 0)
        elif parse.policy == STEP_BACK and states[before, NEXT] == edge:
            for slot in range(PHRASE):
                state[S2 + slot] = states[before, N0 + slot]
        else:  # With STEP_BACK, it was shifted in the same step of the search, and so is one word.
            _recall(parse, state, state[S2:], np.int64(edge - 1), np.int64(before))
    state[PHRASES], state[SPARE], state[HAS_BUILT] = state[PHRASES] - 1, state[SPARE] - 1, 1
    if state[POLICY] != STEP_BACK and state[PHRASES] > 1:
        if state[POLICY] == STAY and state[NEXT] < state[END]:
            _push(parse, state, np.int64(0))
        else:
            _start_pass(parse, state)
    state[DISTANCE], state[LAST_MOVE] = band(state[S0], state[N0]), move


@advance.register(Yamada)
def _advance(parse: Yamada, states: Array, parent: int, move: int, item: int) -> None:
    """A move is `shifts * MOVES + move`: so many shifts, and then that move."""
    for _ in range(move // MOVES):
        shift(parse, states[item], SHIFT, parent)
    if is_arc(move % MOVES):
        attach(parse, states, move % MOVES, item)
    else:
        shift(parse, states[item], move % MOVES, parent)


@routine
def judge(parse: Yamada, scorer: Scorer, state: Array) -> None:
    """Fill in the state's ODDS. A pass cannot end without an arc, so every chain ends in a tree."""
    odds, is_pair = state[ODDS:SLOTS], state[S0] != NO_WORD
    may_shift = state[NEXT] < state[END] or (state[POLICY] == STAY and state[HAS_BUILT] == 1)
    if is_pair:
        score_groups(scorer, 0, len(scorer.plan.groups), state, MOVES)
    legal = may_shift, is_pair, is_pair, may_shift and is_pair and parse.waits
    for move in range(MOVES):
        score = int(scorer.sums[move] / parse.temperature) if is_pair else 0
        odds[move] = score if legal[move] else IMPOSSIBLE
    total = log_total(odds)
    for move in range(MOVES):
        odds[move] -= total * legal[move]


@kernel
def _is_complete(parse: Yamada, phrase: Array) -> bool:
    return phrase[LEFTS] + phrase[RIGHTS] == parse.children[phrase[WORD]]


@kernel
def _oracle(parse: Yamada, state: Array) -> int:
    left, right = state[S0], state[N0]
    if left != NO_WORD and parse.heads[left] == right and _is_complete(parse, state[S0:]):
        return RIGHT
    if left == NO_WORD or parse.heads[right] != left:
        return SHIFT
    if _is_complete(parse, state[N0:]):
        return LEFT
    return WAIT_LEFT if parse.waits else SHIFT


@kernel
def stride(state: Array, move: int) -> int:
    """A finished chain passes over the steps that it had to spare."""
    return state[SPARE] if finishes(state, move) else 1


@expand.register(Yamada)
def _expand(parse: Yamada, scorer: Scorer, state: Array, options: Array) -> int:
    judge(parse, scorer, state)
    count, right = 0, _oracle(parse, state)
    for move in range(MOVES):
        if state[ODDS + move] != IMPOSSIBLE:
            cost = move != right and parse.heads[state[START]] != UNKNOWN
            gain, same = state[ODDS + move], signature(parse, state, move)
            count = offer(options, count, move, gain, cost, stride(state, move), same)
    return count


@credit.register(Yamada)
def _credit(
    parse: Yamada, scorer: Scorer, update: SparseUpdate, state: Array, move: int, delta: int
) -> None:
    note_groups(update, scorer, 0, len(scorer.plan.groups), state, move, MOVES, delta)


def read_heads(parse: Yamada, steps: Array, moves: Array) -> Array:
    """The (words,) heads that `moves` build. `steps` says where each sentence's moves start."""
    heads = np.arange(len(parse.heads), dtype=np.int32)
    states = np.empty((np.diff(steps).max(initial=0) + 1, parse.slots), np.int32)
    _replay(parse, steps, moves, states, heads)
    return heads


@entry
def _replay(parse: Yamada, steps: Array, moves: Array, states: Array, heads: Array) -> None:
    for sentence in range(len(steps) - 1):
        begin(parse, states[0], sentence)
        for step, code in enumerate(moves[steps[sentence] : steps[sentence + 1]]):
            if code == NO_MOVE:
                break
            state, (shifts, move) = states[step + 1], divmod(code, MOVES)
            for slot in range(parse.slots):
                state[slot] = states[step, slot]
            for _ in range(shifts):
                shift(parse, state, SHIFT, step)
            if is_arc(move):
                head, child = (S0, N0) if move == LEFT else (N0, S0)
                heads[state[child]] = state[head]
            advance(parse, states, step, move, step + 1)
