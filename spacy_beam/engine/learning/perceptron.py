"""The averaged perceptron (Zhang and Clark 2011, figure 2).

Each sentence is searched twice: once freely, and once guided by the answer, which gives the right
path. Where the free search does better, the two paths' features are pushed apart. The rules
differ in the step at which they are compared:

- `early`: where the right path falls off the beam (Collins and Roark 2004), as in the paper;
- `max_violation`: where it trails by most (Huang, Fayong and Guo 2012);
- `full`: at the end, as in figure 2 itself.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from ..features import Scorer, enter
from ..jit.compiler import Array, entry, hook, kernel
from ..search import LOSS, MOVE, PARENT, SCORE, Beam, Sentences, search
from ..weights.averaged import CLOCK
from .updates import SparseUpdate, apply, overflowed

RULES = ("early", "max_violation", "full")
_EARLY, _MAX_VIOLATION, _FULL = range(3)
UNIT = 16  # The size of one update. Averages keep this much finer a grain, as whole numbers.
DONE, MISTAKES = range(2)


@hook
def credit(
    task: Any, scorer: Scorer, update: SparseUpdate, state: Array, move: int, delta: int
) -> None:
    """`note` `delta` for each weight that `expand` counted in the gain of `move`."""


@hook
def note_update(
    training: Any, task: Any, scorer: Scorer, update: SparseUpdate, sentence: int, steps: int
) -> int:
    """`credit` all that a sentence teaches by this kind of training, and count its mistakes."""
    raise NotImplementedError


class GlobalTraining(NamedTuple):
    """Whole analyses are compared."""

    gold: Beam
    free: Beam
    rule: int  # Its place in RULES.


@kernel
def _ever_wrong(free: Beam, steps: int) -> bool:
    """Whether the best item of any step has a loss."""
    loss = 0
    for step in range(steps + 1):
        loss |= free.items[step * free.width, LOSS] if free.sizes[step] else 0
    return loss != 0


@kernel
def _violation(gold: Beam, free: Beam, steps: int, rule: int) -> int:
    """The item on the right path at which to update, or 0 for no update."""
    chosen, worst = 0, 0
    item = steps * gold.width
    while item > 0:
        step = item // gold.width
        best, size = step * free.width, free.sizes[step]
        if size > 0 and free.items[best, LOSS] > gold.items[item, LOSS]:
            lead = free.items[best, SCORE] - gold.items[item, SCORE]
            if rule == _MAX_VIOLATION:
                if lead >= worst:
                    chosen, worst = item, lead
            elif step == steps:
                chosen = item
            elif rule == _EARLY:
                fallen = True
                for rival in range(best, best + size):
                    fallen &= free.items[rival, LOSS] > gold.items[item, LOSS]
                if fallen:
                    chosen = item
        item = gold.items[item, PARENT]
    return chosen


@kernel
def _shared_steps(gold: Beam, free: Beam, right: int, wrong: int) -> int:
    """The step at which two paths part. What comes before it would cancel out."""
    parted = right // gold.width
    while right > 0 or wrong > 0:
        right_step = gold.items[right, PARENT] // gold.width if right > 0 else -1
        wrong_step = free.items[wrong, PARENT] // free.width if wrong > 0 else -1
        if right_step != wrong_step or gold.items[right, MOVE] != free.items[wrong, MOVE]:
            parted = max(min(right_step, wrong_step), 0)
        if right_step >= wrong_step:
            right = gold.items[right, PARENT]
        if wrong_step >= right_step:
            wrong = free.items[wrong, PARENT]
    return parted


@note_update.register(GlobalTraining)
def _note_violation(
    training: GlobalTraining,
    task: Any,
    scorer: Scorer,
    update: SparseUpdate,
    sentence: int,
    steps: int,
) -> int:
    gold, free, rule = training
    for beam in (free, gold):
        search(task, scorer, beam, sentence, steps)
        if not _ever_wrong(free, steps):  # Then there is no need for the right path.
            return 0
    right = _violation(gold, free, steps, rule)
    wrong = right // gold.width * free.width
    parted = _shared_steps(gold, free, right, wrong)
    for beam, item, delta in ((gold, right, UNIT), (free, wrong, -UNIT)):
        while item // beam.width > parted:
            parent = beam.items[item, PARENT]
            credit(task, scorer, update, beam.states[parent], beam.items[item, MOVE], delta)
            item = parent
    return free.items[steps * free.width, LOSS]


@entry
def learn(
    task: Any,
    scorer: Scorer,
    training: Any,
    update: SparseUpdate,
    sentences: Sentences,
    order: Array,
    admitted: int,
    progress: Array,
) -> bool:
    """Learn from `order[progress[DONE]:]`. False if room ran out: make more, and call again."""
    averaged, (words, steps) = scorer.weights, sentences
    for sentence in order[progress[DONE] :]:
        enter(scorer, words[sentence], words[sentence + 1], averaged.counts[CLOCK])
        length = steps[sentence + 1] - steps[sentence]
        mistakes = note_update(training, task, scorer, update, sentence, length)
        if overflowed(update):
            return False
        progress[DONE] += 1
        progress[MISTAKES] += mistakes
        averaged.counts[CLOCK] += 1
        if not apply(averaged, update, admitted):
            return False
    return True
