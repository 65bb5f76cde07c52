"""The constituent parser's feature templates, and the atoms that they are written in."""

from __future__ import annotations

from ...engine.templates import Atom, Notation, Template, TemplateGroup
from ..lexical.attributes import MORPH, POS, SPELLING, TAG, word_atoms
from . import moves as slots
from .moves import N0, S0, S1, S2, S3

# Zhang and Clark 2011, table 20, row by row.
UNIGRAMS = [
    *("S0tc", "S0wc", "S1tc", "S1wc", "S2tc", "S2wc", "S3tc", "S3wc"),
    *("N0wt", "N1wt", "N2wt", "N3wt"),
    *("S0lwc", "S0rwc", "S0uwc", "S1lwc", "S1rwc", "S1uwc"),
]
BIGRAMS = [
    *("S0w S1w", "S0w S1c", "S0c S1w", "S0c S1c"),
    *("S0w N0w", "S0w N0t", "S0c N0w", "S0c N0t"),
    *("N0w N1w", "N0w N1t", "N0t N1w", "N0t N1t"),
    *("S1w N0w", "S1w N0t", "S1c N0w", "S1c N0t"),
]
TRIGRAMS = [
    *("S0c S1c S2c", "S0w S1c S2c", "S0c S1w S2c", "S0c S1c S2w"),
    *("S0c S1c N0t", "S0w S1c N0t", "S0c S1w N0t", "S0c S1c N0w"),
]
BRACKETS = [
    *("S0w b", "S0c b"),
    *("S0w S1c b", "S0c S1w b", "S0c S1c b", "S0w N0t b", "S0c N0w b", "S0c N0t b"),
]
SEPARATORS = [
    *("S0w p", "S0wc p", "S0w q", "S0wc q", "S1w p", "S1wc p", "S1w q", "S1wc q"),
    *("S0c S1c p", "S0c S1c q"),
]
TABLE_20 = UNIGRAMS + BIGRAMS + TRIGRAMS + BRACKETS + SEPARATORS

# The default set has most of the table's first three rows, and these.
STATUS = [
    *("S0c b", "S0c S1c b", "S0c N0t b", "S0c S1c N0t b", "S0c S1c p", "S0c S1c q"),
]
TAGS = [
    *("N0t", "N0t N1t N2t", "N0t N1t N2t N3t", "N0w N1t N2t", "S0c N0t N1t", "S0c N0t N1t N2t"),
    *("S0tc N0t", "S0tc S1tc", "S0tc S1tc N0t", "S0c S1c N0t N1t", "S0c S1c S2c N0t"),
    *("S0c S1c S2c S3c", "S0c N0w N1t", "S0c N0t N1w", "S0tc S1w", "S0w S1tc", "S0t2 S1t2 N0t2"),
    *("S0c S1c N0t1 N1t1", "S0w N0t2", "S0t2 N0w"),
]
# The children that a node has so far.
RULES = [
    *("S0c S0rule", "S1c S1rule", "S0c S0rule N0t", "S0c S0rule S1c", "S1c S1rule S0c"),
    *("S1c S1rule S0c N0t", "S0c S0lc S0rc S1c N0t", "S0c S1c S1lc S1rc", "S0rule S1rule"),
    *("S0c S0uc S1c N0t", "S1c S1rw S0c N0t", "S1c S1rc S1sc S0c", "S1w S1rule S0c"),
]
# The first and last words of a node, and those around it.
EDGES = [
    *("S0c S0Fw", "S0c S0Ew", "S0c S0Ft S0Et", "S0c S1Ew", "S0c S1Et S0Ft", "S0c S0Et N0t"),
    *("S0c S0Ew N0w", "S1c S1Fw", "S1c S1Ew", "S1c S2Ew", "S1c S0c S0Fw", "S1c S0c S1Fw"),
    *("S1c S0c S1Ft S0Ft", "S1c S0c S1Et S0Et", "S1c S0c S2Et N0t", "S1c S0c S2Ew N0t"),
    *("S0c S1Et N0t", "S0c S1Ew N0w", "S1Ew S0Fw", "S0c S0Ft S0F+1t S1c"),
    *("S0c S0Fshape S0Eshape N0shape", "S1c S0c S1Ft N0t"),
]
SIZES = [
    *("S0c S0n N0t", "S0c S1c d", "S0c S1c S0n S1n", "S0c S1c alike", "S0c S1c S1rc alike N0t"),
    *("S0c S0b S1b N0t", "S0c S1c S0b S1b", "S1w S0c d", "S0w S1c d"),
]
WORDS = [
    *("S1w S0w S0rw", "S0w S0rw S1c", "S1w S0w S0rk6", "S2w S0w", "S2w S0c S1c N0w"),
    *("S2c S1c S0w N0t", "S1rw S0w S1c", "S0rw N0w S0c", "S0Ew N0w S1c", "S1shape S0shape S0c S1c"),
    *("S1suf3 S0suf3 S0c", "S0suf3 S0c N0t", "S0shape N0shape N1shape"),
]
CLUSTERS = [
    *("S0k S0c", "S1k S1c", "N0k", "N1k", "S0k N0w", "S0k6 N0k6 S0c", "S0k S1c S0c", "S1k S0c S1c"),
    *("S1k S0w", "S1k10 S0k10", "S0c N0k", "S1k N0w S0c"),
]
# A phrase must be closed before what follows it is parsed. These give a glimpse of that.
LOOKAHEAD = [
    *("S0c N0t Vt", "S0c S1c N0t Vt", "S0c At A+1t", "S0c S1c Aw", "S0c N0w Hw", "S0w N0w Hw"),
    *("S0c N0t H+1t", "S0c N0w H+1w", "S0t N0t Ht H+1t", "S0shape N0w Hshape", "S0c N0t V-1t Vt"),
    "S1w N0w Hw",
]
PHRASE_LABELS = [
    *("X S0c S1c", "X S0wc", "X S1wc", "X S0c S1c N0t", "X S0c S1c S2c", "X S0c S1c S2w"),
    *("X S0c S1c N0w", "X S0rule S1rule", "X S1Fw S0c", "X S2Et S1Ft S0Et N0t", "X S0tc S1tc"),
    *("X S2c N0t N1t", "X S1c S1Ft S2c"),
]
WORD_LABELS = [
    *("U N0wt", "U N0t N1t", "U N0t N1w", "U N0t S0c", "U N0t S0w", "U N0t S0c N1t", "U N0t S0Ew"),
    *("U N0w S0c", "U N0suf3 N1t", "U N0t N1t N2t"),
]
_SPARSE = ("S3wc", "N3wt", "S0uwc", "S1uwc")
DEFAULT = (
    [template for template in UNIGRAMS if template not in _SPARSE] + BIGRAMS + TRIGRAMS + STATUS
)
DEFAULT += TAGS + RULES + EDGES + SIZES + WORDS + CLUSTERS + LOOKAHEAD + PHRASE_LABELS + WORD_LABELS

# Here c is a category, so the word clusters are k, k6 and so on.
_CLUSTERS = {"c": "k", "lc": "lk", "tc": "tk", "c4": "k4", "c6": "k6", "c10": "k10"}
_ATTRIBUTES = {_CLUSTERS.get(name, name): column for name, column in SPELLING.items()}
_ATTRIBUTES |= {"t": TAG, "t1": POS, "t2": MORPH}


def _atoms() -> dict[str, Template]:
    words = {f"N{offset}": (N0, offset) for offset in range(4)}
    words |= {"S0E": (N0, -1), "S0E-1": (N0, -2)}
    words |= {"S1E": (S0 + slots.START, -1), "S1E-1": (S0 + slots.START, -2)}
    words |= {"S2E": (S1 + slots.START, -1), "S2E-1": (S1 + slots.START, -2)}
    for name, slot in {"A": slots.AHEAD, "V": slots.VERB, "H": slots.NOUN}.items():
        words |= {name: (slot, 0), f"{name}-1": (slot, -1), f"{name}+1": (slot, 1)}
    numbers = {"b": slots.BRACKET, "p": slots.SEPARATORS, "q": slots.SEPARATOR_COUNT}
    numbers |= {"d": slots.DISTANCE, "alike": slots.ALIKE}
    numbers |= {"X": slots.PHRASE_LABEL, "U": slots.WORD_LABEL}
    for name, node in {"S0": S0, "S1": S1, "S2": S2, "S3": S3}.items():
        words |= {name: (node + slots.HEAD, 0), f"{name}F": (node + slots.START, 0)}
        words |= {f"{name}F+1": (node + slots.START, 1)}
        words |= {f"{name}{offset:+}": (node + slots.HEAD, offset) for offset in (-1, 1)}
        numbers[f"{name}c"] = node + slots.CATEGORY
    for name, node in {"S0": S0, "S1": S1}.items():
        relatives = {"l": slots.LEFT_HEAD, "r": slots.RIGHT_HEAD, "u": slots.HEAD}
        relatives["rr"] = slots.GRANDCHILD
        words |= {name + letters: (node + slot, 0) for letters, slot in relatives.items()}
        fields = {"lc": slots.LEFT_CATEGORY, "rc": slots.RIGHT_CATEGORY, "uc": slots.UNARY}
        fields |= {"sc": slots.SIBLING, "rule": slots.RULE, "n": slots.LENGTH, "b": slots.BALANCE}
        numbers |= {name + letters: node + slot for letters, slot in fields.items()}
    atoms: dict[str, Template] = {name: (Atom(name, slot),) for name, slot in numbers.items()}
    for name, (slot, offset) in words.items():
        atoms |= word_atoms(name, slot, offset, _ATTRIBUTES)
        if f"{name}c" in numbers:
            atoms |= {f"{name}{a}c": atoms[name + a] + atoms[f"{name}c"] for a in "wt"}
    return atoms


_QUEUE = range(N0, slots.NOUN + 1)
_TOP = [*range(S0, S1), *_QUEUE]
_SECOND = [*range(S1, S2), S0 + slots.START]
_PAIR = [*range(S0, S2), *range(N0, slots.ALIKE + 1)]
_ALL = range(slots.BRACKET + 1)

NOTATION = Notation(
    _atoms(),
    groups=[
        TemplateGroup(_QUEUE, shared=True),
        TemplateGroup(_TOP, shared=True),
        TemplateGroup(_SECOND, shared=True),
        TemplateGroup(_PAIR, shared=True),
        TemplateGroup(_ALL),
        TemplateGroup([*_PAIR, slots.PHRASE_LABEL], shared=True),
        TemplateGroup([*_ALL, slots.PHRASE_LABEL]),
        TemplateGroup([*_QUEUE, slots.WORD_LABEL], shared=True),
        TemplateGroup([*_ALL, slots.WORD_LABEL], shared=True),
    ],
    sets={
        "default": DEFAULT,
        "paper": [label + template for label in ("", "X ", "U ") for template in TABLE_20],
    },
    guide="An atom is a node or a word and an attribute, such as S0c, S1lw or N1t, or a number "
    "such as b. X or U, but not both, makes a template weigh labels.",
)
