"""The default templates of the parsers that have graph features alone.

They are table 14 of Zhang and Clark 2011, and what the combined parser gets from its stack and
queue: coarse tags, morphology, clusters, and the function words of a phrase.
"""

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
