"""The dependency parser's feature templates, and the atoms that they are written in."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from ...engine.templates import Atom, Notation, Template, TemplateGroup
from ..lexical.attributes import GRAMMAR, SPELLING, word_atoms
from . import arc_eager as slots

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
GRAPH_DISTANCES = [f"{t} d" for t in FIRST_ORDER] + [f"{t} ds" for t in SIBLINGS]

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

ATTRIBUTES = {**SPELLING, **GRAMMAR}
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
}

# A graph template fires in the state that completes its subgraph. These say what its words and
# numbers are there. Weights are kept for each move, so an arc's direction is always part of it.
_LEFT_ARC = {"P": "N0", "PL": "N-1", "PR": "N1", "C": "S0", "CL": "S0-1", "CR": "S0+1", "B": "B"}
_LEFT_ARC |= {"S": "N0LC", "CLC": "S0LC", "CRC": "S0RC", "d": "d", "ds": "dl", "la": "N0la"}
_RIGHT_ARC = {"P": "S0", "PL": "S0-1", "PR": "S0+1", "C": "N0", "CL": "N-1", "CR": "N1", "B": "B"}
_RIGHT_ARC |= {"S": "S0RC", "CLC": "N0LC", "d": "d", "ds": "dr", "ra": "S0ra"}
_REDUCE = {"P": "S0P", "C": "S0", "CRC": "S0RC"}
_GRAPH_WORDS = ("P", "PL", "PR", "C", "CL", "CR", "S", "CLC", "CRC")
_ABSTRACT = -1  # The slot of an atom that a state does not hold as such.


def _atoms() -> dict[str, Template]:
    atoms: dict[str, Template] = {}
    words = {**_WORDS, **dict.fromkeys(_GRAPH_WORDS, (_ABSTRACT, 0))}
    for name, (slot, offset) in words.items():
        atoms |= word_atoms(name, slot, offset, ATTRIBUTES)
    for name, slot in {**_NUMBERS, **dict.fromkeys(("ds", "la", "ra"), _ABSTRACT)}.items():
        atoms[name] = (Atom(name, slot),)
    return atoms | {f"ST{name[2:]}": atoms[name] for name in atoms if name.startswith("S0")}


_ATOMS = _atoms()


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
    # Only a rightmost grandchild has to wait for REDUCE.
    waits = any(atom.name.startswith("CRC") for atom in template)
    for role in _ROLES[: 3 if waits else 2]:
        if all(atom.name in role for atom in template):
            yield tuple(role[atom.name] for atom in template)


_TOP = range(slots.S0, slots.BELOW)
_FRONT = range(slots.N0, slots.N0_EDGE + 1)
_PAIR = (slots.S0, slots.N0, slots.DISTANCE)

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
        TemplateGroup(
            range(slots.HEADLESS), shared=True
        ),  # Many states differ only in finished phrases.
    ],
    sets={
        "default": TRANSITION + GRAPH + RICH + CLUSTERS + MORPHOLOGY + CONTEXTS + PHRASES,
        "paper": TRANSITION + GRAPH + GRAPH_DISTANCES,
        # Its three parts, as Zhang and Clark 2008 name them: transition, MSTParser's, additional.
        "T": TRANSITION,
        "M": FIRST_ORDER + SIBLINGS + GRAPH_DISTANCES,
        "A": GRANDCHILDREN + ARITY,
    },
    guide="An atom is a word and an attribute, such as S0w, N1t or S0LCp, or a number such as d. "
    "Graph atoms (Pt, Cw, St) and those of the stack and queue cannot share a template.",
    rewrite=_in_state,
)
