"""The templates of the parsers that have graph features alone.

The defaults are table 14 of Zhang and Clark 2011, and what the combined parser gets from its
stack and queue: coarse tags, morphology, clusters, and the function words of a phrase.
"""

from itertools import combinations

from .. import templates

ARCS = [
    *templates.FIRST_ORDER,
    *("Pt d", "Ct d", "Pw d", "Cw d", "Pt Ct d", "Pw Ct d", "Pt Cw d", "Pp Cp d"),
    *("Pp Bp Cp d", "Pp PRp Cp CLp d", "Pp PLp Cp CRp d", "Pshape Cshape d"),
    *("Pt Ct CLw", "Pt Ct CRw", "Pw CLw Cp", "Cw CRw Pp", "Cw CLw Pp"),
    *("Pc", "Cc", "Pc Cc", "Pc Ct", "Pc6 Cc6 d"),
    *("Pp Pm", "Cp Cm", "Pp Pm Cp Cm", "Pp Pg Cp Cg", "Psuf3 Cp", "Pp Csuf3"),
]
# Exact search weighs a template that reads P, C and S for every three words, so those are few.
SIBLINGS = [*templates.SIBLINGS, "Pt Ct St ds", "Cp Sp ds", "Cw Sp ds", "Cp Sw ds"]
# Out of the reach of exact search, or too slow in it.
PHRASES = [
    *templates.GRANDCHILDREN,
    *templates.ARITY,
    *("Pt Ct CLCw", "Pw Cp CLCw", "Pw Cw CLCw", "Pc Cp CLCw", "Pp Cc CLCw", "Pp Cp CLCw d"),
    *("Pp Cp Sp CLCp", "Pp Cp Sp CLCw", "Pp Cp CRCw", "Pp Cp CLCp CRCp", "Ct CLCt CRCt"),
    *("Pt Ct la", "Pt Ct ra", "Pp Cp Sp ds", "Pp Cp Sw", "Pp Cw Sp"),
]


def _backed_off(text: str, least: int) -> list[str]:
    """A template, and each choice of at least `least` of its atoms."""
    atoms = text.split()
    sizes = range(len(atoms), least - 1, -1)
    return [" ".join(chosen) for size in sizes for chosen in combinations(atoms, size)]


# McDonald and Nivre 2011, table 3. A word's morphology is read whole (m), and as agreement (g).
_HEAD_MODIFIER = [f"P{each} Pt C{each} Ct" for each in ("w", "pre3", "suf3", "m", "g")]
_CONTEXTS = [f"{p}X PX {c}X CX" for p in ("PL", "PR") for c in ("CL", "CR")]
_CONTEXTS = ["PX BX CX", *(text for whole in _CONTEXTS for text in _backed_off(whole, 3))]
_UNLABELLED_ARC = [
    *(text for whole in _HEAD_MODIFIER for text in _backed_off(whole, 1)),
    *(text.replace("X", tag) for tag in "tp" for text in _CONTEXTS),
]
MSTPARSER = [
    *_UNLABELLED_ARC,
    *(f"{text} d" for text in _UNLABELLED_ARC),
    *templates.SIBLINGS,
    *(f"{text} ds" for text in templates.SIBLINGS),
]
