"""The feature templates of the tagger's two passes."""

from ...engine.templates import Atom
from ..lexical.attributes import AMBIGUITY, POS, SPELLING, TAG, WORD
from .clauses import LAST_WORD, VERBS_AHEAD
from .labelling import ANCHOR, OWN_WORD, make_notation, window_atoms

# Collins 2002, whose tagger feeds Zhang and Clark's parsers. The shape stands in for the tests for
# digits, capitals and hyphens.
COLLINS = [
    *("form0", "form-1", "form-2", "form+1", "form+2", "t-1 p-1", "t-2 p-2 t-1 p-1", "shape0"),
    *("pre1", "pre2", "pre3", "pre4", "suf1", "suf2", "suf3", "suf4"),
]

SPELLED = ["w0", "form0", "shape0", "pre1", "pre2", "pre3", "suf1", "suf2", "suf3", "suf4"]
NEIGHBOURS = ["w-2", "w-1", "w+1", "w+2", "w-1 w0", "suf3-1", "suf2+1", "shape-1 shape0 shape+1"]
AMBIGUITIES = ["a+1", "a+1 a+2", "w0 a+1", "w0 a+2", "lc0 a+1"]
CLUSTERS = [
    *("c0", "lc0", "c6", "c10", "tc0 shape0", "lc0 tc0", "c-1", "c+1", "c6+1 c6+2", "c0 c6+1"),
    *("caps0 freq0 shape0", "caps0 caps+1 shape0"),
]
HISTORY = [
    *("t-1 p-1", "t-2 p-2 t-1 p-1", "t-1 p-1 w0", "t-1 p-1 a+1", "t-1 p-1 c0"),
    "p-1 caps0 shape0",
]
CLAUSES = ["Vw Va-1 seen last", "seen p-1 ahead", "seen a0", "ahead lc0"]
_DEFAULT = SPELLED + NEIGHBOURS + AMBIGUITIES + CLUSTERS + HISTORY + CLAUSES

_OF_CLAUSE = [
    Atom("ahead", OWN_WORD, 0, VERBS_AHEAD),
    Atom("last", OWN_WORD, 0, LAST_WORD),
    Atom("Vw", ANCHOR, 0, WORD),
    Atom("Va-1", ANCHOR, -1, AMBIGUITY),
]
NOTATION = make_notation(
    window_atoms({**SPELLING, "a": AMBIGUITY}, reach=4) | {a.name: (a,) for a in _OF_CLAUSE},
    fields="tp",
    sets={"default": _DEFAULT, "paper": COLLINS},
    guide="An atom is an attribute and an offset from the word to tag, such as w0, suf3 or "
    "shape+1; t-1 and p-1 are the last word's tag and part of speech. Vw is the last verb, "
    "Va-1 the ambiguity class before that, and `seen` its tag and what has come since; `ahead` "
    "says how far off likely verbs are, and `last` is the sentence's last word.",
)

# T and P are the first pass's label and part of speech; m-1 is the last word's morphology.
MORPHOLOGY = [
    *("T0", "w0 T0", "suf1 P0", "suf2 P0", "suf3 P0", "suf4", "suf5", "suf2", "suf3", "pre3", "c0"),
    *("T-1 T0", "T0 T+1", "T-2 T-1 T0", "T0 T+1 T+2", "w-1 P0", "w+1 P0", "w-2 P0"),
    *("suf2+1 P+1 P0", "suf2+2 P+2 P0", "m-1 P0", "m-2 P0", "m-1 suf2 P0"),
]
# A compound tag describes the stem as well as the ending.
STEMS = ["w0", "pre1 P0", "pre2 P0", "pre2", "pre1 suf1", "suf1", "shape0 P0", "t-1 P0"]

MORPHOLOGY_NOTATION = make_notation(
    window_atoms({**SPELLING, "T": TAG, "P": POS}, reach=2),
    fields="tpm",
    sets={"default": MORPHOLOGY, "compound": MORPHOLOGY + STEMS},
    guide="An atom is an attribute and an offset from the word, such as w0 or T+1.",
)
