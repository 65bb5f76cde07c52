"""A small task for the engine's tests, and the same search and learner in plain Python.

The task cuts a row of numbers into pieces of one to three, and paints each piece.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from spacy_beam.engine.features import extract, score_groups
from spacy_beam.engine.learning.perceptron import UNIT, credit
from spacy_beam.engine.learning.updates import note
from spacy_beam.engine.model import Problem
from spacy_beam.engine.search import Sentences, advance, begin, expand, offer
from spacy_beam.engine.templates import NO_WORD, Atom, Notation, TemplateGroup

HERE, END, PREVIOUS, LAST_MOVE, INSIDE, SLOTS = range(6)
COLOURS = 7  # Enough moves for sparse rows, and for more than one vector.
MOVES = 3 * COLOURS

NOTATION = Notation(
    {
        "x0": (Atom("x0", HERE, 0, 0),),
        "x1": (Atom("x1", HERE, 1, 0),),
        "x-1": (Atom("x-1", HERE, -1, 0),),
        "m": (Atom("m", LAST_MOVE),),
        "b": (Atom("b", INSIDE, 0, 0),),
    },
    groups=[
        TemplateGroup([HERE], shared=True),
        TemplateGroup([HERE, LAST_MOVE]),
        TemplateGroup([HERE, INSIDE], shared=True, sweep=(INSIDE, PREVIOUS, HERE)),
    ],
    sets={"default": ["x0", "x0 x1", "x-1", "m", "m x0", "b x0"]},
    guide="An atom is x and an offset.",
)


class Pieces(NamedTuple):
    starts: np.ndarray
    gold: np.ndarray  # The right move at each place: -1 inside a piece, -2 if it is not known.
    merge: bool


@begin.register(Pieces)
def _begin(task, state, sentence):
    state[HERE], state[END] = task.starts[sentence], task.starts[sentence + 1]
    state[PREVIOUS] = state[INSIDE] = NO_WORD
    state[LAST_MOVE] = -1


@advance.register(Pieces)
def _advance(task, states, parent, move, item):
    state = states[item]
    state[PREVIOUS], state[LAST_MOVE] = state[HERE], move
    state[HERE] += move // COLOURS + 1


@expand.register(Pieces)
def _expand(task, scorer, state, options):
    score_groups(scorer, 0, 3, state, MOVES)
    count, gold = 0, task.gold[state[HERE]]
    for move in range(min(MOVES, COLOURS * (state[END] - state[HERE]))):
        cost = np.int64(gold != -2 and gold != move)
        stride, signature = move // COLOURS + 1, (move + 1) * task.merge
        count = offer(options, count, move, scorer.sums[move], cost, stride, signature)
    return count


@credit.register(Pieces)
def _credit(task, scorer, update, state, move, delta):
    for group in range(3):
        note(update, scorer, extract(scorer, group, state), move, MOVES, delta)


def pose(rows, paths=None, merge=False):
    starts = np.cumsum([0, *map(len, rows)])
    gold = np.full(starts[-1], -1 if paths else -2)
    for start, path in zip(starts, paths or [], strict=False):
        for place, move in zip(places(path), path, strict=False):
            gold[start + place] = move
    tokens = np.array([number for row in rows for number in row], np.int32).reshape(-1, 1)
    task = Pieces(starts, gold, merge)
    return Problem(task, tokens, Sentences(starts, starts), SLOTS, MOVES, MOVES)


def places(path):
    """Where each move of a path starts, and where the last ends."""
    return np.cumsum([0, *(move // COLOURS + 1 for move in path)]).tolist()


def features(row, path):
    *earlier, here = places(path)
    x = {
        offset: row[here + offset] if 0 <= here + offset < len(row) else 0 for offset in (-1, 0, 1)
    }
    last = path[-1] if path else -1
    inside = row[earlier[-1] + 1 : here] if path else []
    plain = [("x0", x[0]), ("x0 x1", x[0], x[1]), ("x-1", x[-1]), ("m", last), ("m x0", last, x[0])]
    return plain + [("b x0", number, x[0]) for number in inside]


def vector(row, path):
    steps = range(len(path))
    return Counter((feature, path[n]) for n in steps for feature in features(row, path[:n]))


def score(weights, row, path):
    return sum(weights[key] * count for key, count in vector(row, path).items())


def search(weights, row, width, gold=None, margin=0):
    """Each step's agenda of (score, loss, path), best first."""
    right = dict(zip(places(gold), gold, strict=False)) if gold else None
    agendas = [[(0, 0, ())]] + [[] for _ in row]
    for step in range(len(row) + 1):
        agendas[step] = sorted(agendas[step], key=lambda item: -item[0])[:width]
        for total, loss, path in agendas[step]:
            active = features(row, path)
            for move in range(min(MOVES, COLOURS * (len(row) - step))):
                cost = right is not None and right.get(step) != move
                gain = sum(weights[feature, move] for feature in active) + margin * cost
                item = total + gain, loss + cost, (*path, move)
                agendas[step + move // COLOURS + 1].append(item)
    return agendas


def train(corpus, width, rule, margin):
    """The averaged weights after one pass over (row, gold path) pairs."""
    weights, totals = Counter(), Counter()
    for row, gold in corpus:
        agendas = search(weights, row, width, gold, margin * UNIT)
        prefixes = {place: tuple(gold[:n]) for n, place in enumerate(places(gold))}
        wrong = [step for step in prefixes if agendas[step][0][1]]
        leads = {step: agendas[step][0][0] - score(weights, row, prefixes[step]) for step in wrong}
        fallen = [step for step in wrong if all(loss for _, loss, _ in agendas[step])]
        at_end = wrong[-1:] if len(row) in wrong else []
        worst = [step for step in wrong if leads[step] == max(0, *leads.values())]
        for step in {"early": fallen + at_end, "max_violation": worst, "full": at_end}[rule][:1]:
            for path, delta in (prefixes[step], UNIT), (agendas[step][0][2], -UNIT):
                for key, count in vector(row, path).items():
                    weights[key] += delta * count
        totals.update(weights)
    steps = len(corpus)
    return Counter({key: -((steps - 2 * total) // (2 * steps)) for key, total in totals.items()})
