"""Templates for the moves of Yamada and Matsumoto, in the atoms of the default parser.

S0 and N0 are the two phrases in focus. Unlike the front of an arc-eager queue, N0 may have right
children, so N1 is the head of the next phrase, and N0+1 the word after N0's head.
"""

from __future__ import annotations

from ....engine.templates import Atom, Notation, Template, TemplateGroup
from ...lexical.attributes import word_atoms
from .. import templates
from . import yamada as slots
from .yamada import N0, PHRASE, S0, S1, S2

# Duan, Zhao and Xu 2007, section 4.1: a window of two phrases on each side of the focus. Each gives
# its head and children, as in Yamada and Matsumoto 2003; pairs of tags stand in for their kernel.
_WINDOW = ["S2", "S1", "S0", "N0", "N1", "N2"]
_WINDOW += [phrase + child for phrase in _WINDOW[:4] for child in ("LC", "RC")]
WINDOW = [
    *(f"{word}{attribute}" for word in _WINDOW for attribute in "wt"),
    *(f"S0{left} N0{right}" for left in "wt" for right in "wt"),
    *(f"S0t N0t {word}{attribute}" for word in _WINDOW[:2] + _WINDOW[4:] for attribute in "wt"),
]
LAST_MOVE = ["a", "a S0t N0t", "a S1t S0t N0t"]

# The head of the arc-eager stack's top is, here, the phrase that may yet become its head.
_SHARED = templates.TRANSITION + templates.RICH + templates.CLUSTERS + templates.MORPHOLOGY
_SHARED += templates.CONTEXTS + templates.PHRASES
SHARED = [text.replace("S0PP", "S2").replace("S0P", "S1") for text in _SHARED]
# Whether N0 is finished, or the words to come will depend on it.
UNFINISHED = [
    *("N0t N0ra", "N0w N0ra", "N0t N0RCt N0RC2t", "N0t N0RCt N1t", "N0t N0RCt N1w"),
    *("N0w N1t", "N0t N1w N2t", "N0w N1w N2t", "N0t N1w N2w", "N0t N0LCt N1t", "N0t N0LCw N1w"),
    *("S0w N0t N1w", "S0p N0p N1w N2p", "N0c N1w", "N0p N0g N1p N1g", "N0p N1p N1m"),
    *("S0t S0-1t N0t N0-1t", "S0t S0+1t N0t N0+1t", "S0t S0+1t N0t N0-1t"),
    *("S0t S0-1t N0t N0+1t", "S1p S1RCp S0p N0p", "S1p S1LCp S0p N0p", "S2p S1p S0p N0p"),
]


def _atoms() -> dict[str, Template]:
    words = {f"N{ahead + 1}": (slots.N1 + ahead, 0) for ahead in range(4)} | {"N-1": (N0, -1)}
    numbers = {"d": slots.DISTANCE, "a": slots.LAST_MOVE}
    parts = {"LC": slots.LC, "LC2": slots.LC2, "RC": slots.RC, "RC2": slots.RC2, "E": slots.EDGE}
    for name, phrase in {"N0": N0, "S0": S0, "S1": S1, "S2": S2}.items():
        words |= {name: (phrase, 0), f"{name}-1": (phrase, -1), f"{name}+1": (phrase, 1)}
        words |= {name + part: (phrase + slot, 0) for part, slot in parts.items()}
        numbers |= {f"{name}la": phrase + slots.LEFTS, f"{name}ra": phrase + slots.RIGHTS}
    atoms: dict[str, Template] = {name: (Atom(name, slot),) for name, slot in numbers.items()}
    for name, (slot, offset) in words.items():
        atoms |= word_atoms(name, slot, offset, templates.ATTRIBUTES)
    return atoms


_AHEAD = range(slots.N1, slots.N4 + 1)
NOTATION = Notation(
    _atoms(),
    groups=[
        TemplateGroup(_AHEAD, shared=True),
        TemplateGroup([*range(N0, N0 + PHRASE), *_AHEAD], shared=True),
        TemplateGroup(range(S0, S0 + PHRASE), shared=True),
        TemplateGroup([S0, N0, *_AHEAD, slots.DISTANCE], shared=True),
        TemplateGroup(range(slots.ARCS), shared=True),
    ],
    sets={"default": SHARED + WINDOW + UNFINISHED + LAST_MOVE, "paper": WINDOW + LAST_MOVE},
    guide="An atom is a word and an attribute, such as S0w, N1t or N0RCp, or a number such as d.",
)
