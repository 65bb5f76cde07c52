"""The dependency parser's feature templates, and the atoms that they are written in."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from ...engine.templates import Atom, Notation, Template, TemplateGroup
from ..lexical.attributes import AMBIGUITY, GRAMMAR, SPELLING, word_atoms
from . import arc_eager as slots
from . import graph_model as arc
from . import labelled

# Zhang and Clark 2011, table 13, row by row. ST, the top of the stack, is written S0.
TRANSITION = [
    *("S0wt", "S0w", "S0t"),
    *("N0wt", "N0w", "N0t"),
    *("N1wt", "N1w", "N1t"),
    *("S0wt N0wt", "S0wt N0w", "S0w N0wt", "S0wt N0t", "S0t N0wt", "S0w N0w", "S0t N0t"),
    "N0t N1t",
    *("N0t N1t N2t", "S0t N0t N1t", "S0Pt S0t N0t"),
    *("S0t S0LCt N0t", "S0t S0RCt N0t", "S0t N0t N0LCt"),
    *("N0w N1t N2t", "S0t N0w N1t", "S0Pt S0t N0w"),
    *("S0t S0LCt N0w", "S0t S0RCt N0w", "S0t N0w N0LCt"),
]

# Zhang and Clark 2011, table 14: P is a parent, C its child, and S the child's sibling.
FIRST_ORDER = [
    *("Pw", "Pt", "Pwt"),
    *("Cw", "Ct", "Cwt"),
    *("Pwt Cwt", "Pwt Cw", "Pw Cwt", "Pwt Ct", "Pt Cwt", "Pw Cw", "Pt Ct"),
    "Pt Bt Ct",
    *("Pt PLt Ct CLt", "Pt PLt Ct CRt", "Pt PRt Ct CLt", "Pt PRt Ct CRt"),
    *("Pt PLt CLt", "Pt PLt CRt", "Pt PRt CLt", "Pt PRt CRt"),
    *("PLt Ct CLt", "PLt Ct CRt", "PRt Ct CLt", "PRt Ct CRt"),
    *("Pt Ct CLt", "Pt Ct CRt", "Pt PLt Ct", "Pt PRt Ct"),
]
SIBLINGS = ["Cw Sw", "Ct St", "Cw St", "Ct Sw", "Pt Ct St"]
GRANDCHILDREN = ["Pt Ct CLCt", "Pt Ct CRCt"]
ARITY = ["Pt la", "Pt ra", "Pwt la", "Pwt ra"]
GRAPH = FIRST_ORDER + SIBLINGS + GRANDCHILDREN + ARITY
# The same as a graph model of its own, in the two parts of Zhang and Clark 2008: MSTParser's
# templates, alone and with direction and distance; and the additional ones.
_DISTANCES = [f"{text} dist" for text in FIRST_ORDER] + [f"{text} sdist" for text in SIBLINGS]
M = [f"arc {text}" for text in FIRST_ORDER + SIBLINGS + _DISTANCES]
A = [f"arc {text}" for text in GRANDCHILDREN + ARITY]

# After Zhang and Nivre 2011, without the templates that read labels.
RICH = [
    *("N2wt", "N2w", "N2t"),
    *("S0w d", "S0t d", "N0w d", "N0t d", "S0w N0w d", "S0t N0t d"),
    *("S0w S0ra", "S0t S0ra", "S0w S0la", "S0t S0la", "N0w N0la", "N0t N0la"),
    *("S0Pw", "S0Pt", "S0LCw", "S0LCt", "S0RCw", "S0RCt", "N0LCw", "N0LCt"),
    *("S0PPw", "S0PPt", "S0LC2w", "S0LC2t", "S0RC2w", "S0RC2t", "N0LC2w", "N0LC2t"),
    *("S0t S0LCt S0LC2t", "S0t S0RCt S0RC2t", "S0t S0Pt S0PPt", "N0t N0LCt N0LC2t"),
]
CLUSTERS = [
    *("S0c", "N0c", "N1c", "S0c N0c", "S0c N0t", "S0t N0c", "S0c6 N0c6", "S0c6 N0c6 N1c6"),
    *("S0c6 S0t N0c6 N0t", "N0c6 N1c6 N2c6"),
]
MORPHOLOGY = [
    "S0p S0m",
    "N0p N0m",
    "S0p S0m N0p N0m",
    "S0p S0g N0p N0g",
    "S0suf3 N0p",
    "S0p N0suf3",
]
CONTEXTS = [
    *("S0t N0t N1w", "S0w N0t N1t", "S0t N0t N1t N2t", "S0t N0w N1w", "N0w N1w", "N0t N1w"),
    *("N0t N1t N2t N3t", "S0t N0t N-1w", "S0t S0+1w N0t", "S0shape N0shape d"),
    *("S0Pw S0t N0t", "S0Pw N0w", "S1t S0t N0t", "S1w S0t N0t", "S1t S0w N0t"),
    *("S0t S0RCw N0t", "S0t S0la S0ra N0t"),
]
# Function words are children in Universal Dependencies, and say much about their phrase.
PHRASES = [
    *("S0t N0t N0LCw", "S0w N0t N0LCw", "S0t S0LCw N0t", "S0LCw N0LCw S0p N0p"),
    *("S0Pw N0LCw N0p", "S0Pt N0t N0LCw", "S0Pp S0p N0p N0LCw", "S0w N0LCw N0w"),
    *("S0t N0t N0LCt N0LC2t", "S0t S0LCt N0t N0LCt", "S0p S0LCp S0LC2p N0p"),
    *("S0c N0LCw N0p", "S0p N0LCw N0c"),
    *("S0p N0p N0Ew", "S0p S0Ew N0p", "S1p S0p S0LCp N0p N0LCp"),
]

LEMMA = AMBIGUITY  # Only taggers read that column, so parsers keep lemmas in it.
ATTRIBUTES = {**SPELLING, **GRAMMAR, "lem": LEMMA}
_WORDS = {
    "S0": (slots.S0, 0),
    "S0-1": (slots.S0, -1),
    "S0+1": (slots.S0, 1),
    "S0P": (slots.S0P, 0),
    "S0PP": (slots.S0PP, 0),
    "S0LC": (slots.S0LC, 0),
    "S0LC2": (slots.S0LC2, 0),
    "S0RC": (slots.S0RC, 0),
    "S0RC2": (slots.S0RC2, 0),
    "S0E": (slots.S0_EDGE, 0),
    "S1": (slots.S1, 0),
    **{f"N{offset}": (slots.N0, offset) for offset in range(-1, 4)},
    "N0LC": (slots.N0LC, 0),
    "N0LC2": (slots.N0LC2, 0),
    "N0E": (slots.N0_EDGE, 0),
    "B": (slots.BETWEEN, 0),
}
_NUMBERS = {
    "d": slots.DISTANCE,
    "dl": slots.LEFT_GAP,
    "dr": slots.RIGHT_GAP,
    "S0la": slots.S0_LEFTS,
    "S0ra": slots.S0_RIGHTS,
    "N0la": slots.N0_LEFTS,
    "S0rel": labelled.S0_REL,
    "S0LCrel": labelled.S0LC_REL,
    "S0RCrel": labelled.S0RC_REL,
    "N0LCrel": labelled.N0LC_REL,
    "label": labelled.LABEL,
}

# What the graph atoms of a template with `arc` read: the arc that `graph_model` weighs.
_ARC_WORDS = {
    **{f"P{side}": (arc.PARENT, offset) for side, offset in (("", 0), ("L", -1), ("R", 1))},
    **{f"C{side}": (arc.CHILD, offset) for side, offset in (("", 0), ("L", -1), ("R", 1))},
    "B": (arc.BETWEEN, 0),
    "S": (arc.SIBLING, 0),
    "CLC": (arc.LEFTMOST, 0),
    "CRC": (arc.RIGHTMOST, 0),
}
_ARC_NUMBERS = {"dir": arc.DIRECTION, "dist": arc.DISTANCE, "sdist": arc.GAP}
_ARC_NUMBERS |= {"la": arc.LEFTS, "ra": arc.RIGHTS}

# Any other graph template weighs all four moves, in each state that could complete its subgraph.
# These say what its words and numbers are there.
_LEFT_ARC = {"P": "N0", "PL": "N-1", "PR": "N1", "C": "S0", "CL": "S0-1", "CR": "S0+1", "B": "B"}
_LEFT_ARC |= {"S": "N0LC", "CLC": "S0LC", "CRC": "S0RC", "d": "d", "ds": "dl", "la": "N0la"}
_RIGHT_ARC = {"P": "S0", "PL": "S0-1", "PR": "S0+1", "C": "N0", "CL": "N-1", "CR": "N1", "B": "B"}
_RIGHT_ARC |= {"S": "S0RC", "CLC": "N0LC", "d": "d", "ds": "dr", "ra": "S0ra"}
_REDUCE = {"P": "S0P", "C": "S0", "CRC": "S0RC"}
_ABSTRACT = -1  # The slot of an atom that a state does not hold as such.


def _atoms(words: Mapping[str, tuple[int, int]], numbers: Mapping[str, int]) -> dict[str, Template]:
    atoms: dict[str, Template] = {name: (Atom(name, slot),) for name, slot in numbers.items()}
    for name, (slot, offset) in words.items():
        atoms |= word_atoms(name, slot, offset, ATTRIBUTES)
    return atoms


_ATOMS = _atoms(
    dict.fromkeys(_ARC_WORDS, (_ABSTRACT, 0)) | _WORDS,
    dict.fromkeys([*_ARC_NUMBERS, "ds", "arc"], _ABSTRACT) | _NUMBERS,
)
_ATOMS |= {f"ST{name[2:]}": atom for name, atom in _ATOMS.items() if name.startswith("S0")}
_OF_ARC = {name: atoms[0] for name, atoms in _atoms(_ARC_WORDS, _ARC_NUMBERS).items()}


def _spellings(roles: Mapping[str, str]) -> dict[str, Atom]:
    """For each graph atom that has a role here, the state's atom."""
    return {
        name + letters: _ATOMS[own + letters][0]
        for name, own in roles.items()
        for letters in (ATTRIBUTES if own in _WORDS else [""])
    }


_ROLES = [_spellings(roles) for roles in (_LEFT_ARC, _RIGHT_ARC, _REDUCE)]


def is_graph(template: Template) -> bool:
    return any(atom.slot == _ABSTRACT for atom in template)


def _in_state(template: Template) -> Iterator[Template]:
    if not is_graph(template):
        yield template
        return
    names = [atom.name for atom in template if atom.name != "arc"]
    # Only a rightmost grandchild has to wait for REDUCE.
    waits = any(name.startswith("CRC") for name in names)
    for role in [_OF_ARC] if len(names) < len(template) else _ROLES[: 3 if waits else 2]:
        if all(name in role for name in names):
            yield tuple(role[name] for name in names)


class Needs(NamedTuple):
    """What some templates ask for, beyond plain moves over tagged words."""

    graph_model: bool
    labelled_moves: bool
    lemmas: bool


@lru_cache(16)
def needs(texts: tuple[str, ...]) -> Needs:
    """Of the templates of any dependency parser."""
    return Needs(
        *(any(map(re.compile(atom).search, texts)) for atom in ("arc", "rel|label", "lem"))
    )


_TOP = range(slots.S0, slots.BELOW)
_FRONT = range(slots.N0, slots.N0_EDGE + 1)
_PAIR = (slots.S0, slots.N0, slots.DISTANCE)
STATE = (*range(slots.HEADLESS), *range(labelled.S0_REL, labelled.LABEL))
_ARC = range(arc.PARENT, arc.BETWEEN)

NOTATION = Notation(
    _ATOMS,
    groups=[
        TemplateGroup([slots.N0], shared=True),
        TemplateGroup(_TOP, shared=True),
        TemplateGroup(_PAIR, shared=True),
        TemplateGroup(
            [*_PAIR, slots.BETWEEN], shared=True, sweep=(slots.BETWEEN, slots.S0, slots.N0)
        ),
        TemplateGroup(_FRONT, shared=True),
        TemplateGroup([*_PAIR, *_FRONT, slots.LEFT_GAP], shared=True),
        TemplateGroup(STATE, shared=True),  # Many states differ only in finished phrases.
        # The graph model's.
        TemplateGroup(_ARC, shared=True),
        TemplateGroup([*_ARC, arc.BETWEEN], shared=True, sweep=(arc.BETWEEN, slots.S0, slots.N0)),
        TemplateGroup([*_ARC, *range(arc.SIBLING, arc.RIGHTMOST)], shared=True),
        TemplateGroup([*_ARC, arc.LEFTMOST, arc.RIGHTMOST], shared=True),
        # The one that weighs the relations of labelled moves.
        TemplateGroup([*STATE, labelled.LABEL]),
    ],
    sets={
        "default": TRANSITION + GRAPH + RICH + CLUSTERS + MORPHOLOGY + CONTEXTS + PHRASES,
        "paper": TRANSITION + M + A,
        "T": TRANSITION,
        "M": M,
        "A": A,
    },
    guide="An atom is a word and an attribute, such as S0w, N1t or S0LCp, or a number such as d. "
    "Graph atoms (Pt, Cw, St) and those of the stack and queue cannot share a template. "
    "dir, dist and sdist need `arc` in theirs.",
    rewrite=_in_state,
)
