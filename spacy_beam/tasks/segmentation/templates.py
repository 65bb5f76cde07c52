"""What the segmenters' states hold, and the features that are read from them.

As in the paper, c0 is the character to be placed and w-1 the word before it. A template that
names a word fires when c0 is separated from w-1, and so sees whole words only. One that is marked
`appended` fires when c0 joins the partial word w0. One of characters alone fires either way.
"""

from __future__ import annotations

from ...engine.templates import Atom, Notation, Template, TemplateGroup
from . import lexicon, units

# The next unit, and the end of the piece.
HERE, END = range(2)
# The word under way: its first and last units, its length, its hash as features see it and as it
# is; what the two lists say of it; and its label, with that label's part of speech.
FIRST, LAST, LENGTH, WORD, DIGEST, SEEN_AS, LISTED_AS, BAND, LABEL, POS = range(END + 1, END + 11)
# The word before that.
FIRST_2, LENGTH_2, WORD_2, LABEL_2 = range(POS + 1, POS + 5)
# A sweep from BEFORE_SINGLE to HERE has one step if the word has one unit, and otherwise none.
# The rest hold nothing: their atoms only steer a template to its group.
BEFORE_SINGLE, SINGLE, INNER, APPENDED, NEW_LABEL, SLOTS = range(LABEL_2 + 1, LABEL_2 + 7)

_WORD = (HERE, FIRST, LAST, LENGTH, WORD, SEEN_AS, LISTED_AS, BAND)
_TAGGED = (*_WORD, LABEL, POS)
GROUPS = {
    "characters": TemplateGroup([HERE], shared=True),
    "word": TemplateGroup(_WORD, shared=True),
    "words": TemplateGroup((*_TAGGED, FIRST_2, LENGTH_2, WORD_2, LABEL_2)),
    "single": TemplateGroup((*_TAGGED, SINGLE), sweep=(SINGLE, BEFORE_SINGLE, HERE)),
    "inner": TemplateGroup((*_TAGGED, INNER), sweep=(INNER, FIRST, HERE)),
    "appended": TemplateGroup((*_TAGGED, APPENDED)),
    # These have weights for each tag that a new word may take.
    "window": TemplateGroup([HERE, NEW_LABEL]),
    "history": TemplateGroup((*_TAGGED, LABEL_2, NEW_LABEL)),
}
CHARACTERS, WHOLE, _, _, _, PARTIAL, WINDOW, HISTORY = range(len(GROUPS))

# Zhang and Clark 2011, table 1.
TABLE_1 = [
    *("w-1", "w-1 w-2", "w-1 single", "start(w-1) len(w-1)", "end(w-1) len(w-1)", "end(w-1) c0"),
    *("c-1 c0 appended", "start(w-1) end(w-1)", "w-1 c0", "end(w-2) w-1", "start(w-1) c0"),
    *("end(w-2) end(w-1)", "w-2 len(w-1)", "len(w-2) w-1"),
]
# Table 2.
TABLE_2 = ["c-1 s0", "c0 s0", "c+1 s0", "c-1 c0 s0", "c0 c+1 s0", "c-1 c0 c+1 s0"]
# Table 7. Rows 9 and 11 are the same when c0 is separated.
TABLE_7 = [
    *("w-1 t-1", "t-1 t0", "t-2 t-1 t0", "w-1 t0", "t-2 w-1", "w-1 t-1 end(w-2)", "w-1 t-1 c0"),
    *("c-2 c-1 c0 t-1 single", "c0 t0", "t-1 start(w-1)", "t0 c0 appended"),
    *("c0 t0 start(w0) appended", "inner t-1 end(w-1)", "c0 t0 cat0", "inner t-1 cat(end(w-1))"),
    *("c0 t0 c-1 t-1", "c0 t0 c-1 appended"),
]

WINDOWS = ["c-2", "c-1", "c0", "c+1", "c-2 c-1", "c-1 c0", "c0 c+1"]
KINDS = ["k-2 k-1 k0 k+1", "k-1 c0", "c-1 k0"]
SEEN = ["se-1 sx0 sb0", "c-1 se-1 sx0", "c0 sb0 sx0", "st0 sb0 sx0"]
SEEN += ["sb-1 sb0 sb+1", "se-2 se-1 se0", "se-1 sx0 c0", "c-1 sb0 sx0"]
LISTED = ["le-1 lx0 lb0", "f-2 f-1 f0", "r-1 r0 rt-1", "r0 rt0 sx0", "r-1 c-1", "r0 c0"]
WORDS = [
    *("w-1", "w-1 w-2", "w-1 c0", "end(w-2) w-1", "start(w-1) end(w-1)", "start(w-1) len(w-1)"),
    *("band(w-1) len(w-1) end(w-1)", "seen(w-1) band(w-1) len(w-1)", "seen(w-1) len(w-1) c0"),
    *("listed(w-1) len(w-1)", "listed(w-1) len(w-1) len(w-2)", "listed(w-1) len(w-1) c0"),
    *("seen(w-1) len(w-1) sb0", "w0 appended", "start(w0) c0 appended"),
]
TAG_WINDOWS = [
    *("c0 t0", "c-1 t0", "c+1 t0", "c0 c+1 t0", "c-1 c0 t0", "k-1 k0 k+1 t0", "cat0 t0"),
    *("st0 sb0 t0", "lt0 lb0 t0", "r0 rt0 t0", "r0 rt0 c0 t0", "c+2 t0", "c-2 c-1 t0"),
    *("rt-1 r-1 t0", "rt+1 r+1 r0 t0", "rt+2 r+2 r0 t0"),
]
TAG_HISTORY = ["t-1 t0", "t-2 t-1 t0", "w-1 t0", "t-1 c0 t0", "t-1 st0 t0", "end(w-1) t0"]
TAGGED_WORDS = [
    *("w-1 t-1", "end(w-1) len(w-1) t-1", "start(w-1) len(w-1) t-1", "t-1 c0", "t-1 c0 c+1"),
    *("w-1 t-1 c0", "t-2 w-1 t-1", "seen(w-1) len(w-1) t-1", "listed(w-1) len(w-1) t-1"),
    *("end(w-1) t-1", "start(w-1) t-1", "inner t-1", "t-1 rt0 r0", "listed(w-1) band(w-1) t-1"),
    *("t-2 t-1 len(w-1) seen(w-1)", "end(w-2) w-1 t-1", "c0 t0 appended", "c-1 c0 t0 appended"),
]

_FULL = WINDOWS + KINDS + SEEN + LISTED + WORDS
# With a lexicon, the plain segmenter does as well with half of them.
_LEAN = [
    *("c-1", "c0", "c+1", "c-2 c-1", "c-1 c0", "c0 c+1", "k-2 k-1 k0 k+1"),
    *("se-1 sx0 sb0", "c-1 se-1 sx0", "c0 sb0 sx0"),
    *("le-1 lx0 lb0", "f-2 f-1 f0", "r-1 r0 rt-1", "r-1 c-1", "r0 c0"),
    *("w-1", "band(w-1) len(w-1) end(w-1)", "seen(w-1) band(w-1) len(w-1)"),
    *("listed(w-1) len(w-1) c0", "start(w-1) len(w-1)"),
]
_UNIT_COLUMNS = {
    "c": units.CHAR,
    "k": units.KIND,
    "f": lexicon.PAIR_BAND,
    "r": lexicon.ROUTE,
    "rt": lexicon.ROUTE_TAG,
    **{
        letter + field: source + column
        for letter, source in (("s", lexicon.SEEN), ("l", lexicon.LISTED))
        for column, field in enumerate("bext")
    },
}
_REACH = 4


def _window(letters: str, column: int) -> list[Atom]:
    return [_unit(letters, offset, column) for offset in range(-_REACH, _REACH + 1)]


def _unit(letters: str, offset: int, column: int) -> Atom:
    return Atom(f"{letters}{offset:+}" if offset else f"{letters}0", HERE, offset, column)


def _word(name: str) -> list[Atom]:
    return [
        Atom(name, WORD),
        Atom(f"start({name})", FIRST, 0, units.CHAR),
        Atom(f"end({name})", LAST, 0, units.CHAR),
        Atom(f"len({name})", LENGTH),
        Atom(f"seen({name})", SEEN_AS),
        Atom(f"listed({name})", LISTED_AS),
        Atom(f"band({name})", BAND),
    ]


_POSITION = Atom("s0", HERE)
_APPENDED = Atom("appended", APPENDED)
_NEW_LABEL = Atom("t0", NEW_LABEL)
_ATOMS = [
    *(atom for letters, column in _UNIT_COLUMNS.items() for atom in _window(letters, column)),
    *_word("w-1"),
    *_word("w0"),
    Atom("w-2", WORD_2),
    Atom("start(w-2)", FIRST_2, 0, units.CHAR),
    Atom("end(w-2)", FIRST, -1, units.CHAR),
    Atom("len(w-2)", LENGTH_2),
    Atom("single", SINGLE, 0, units.CHAR),
    Atom("inner", INNER, -1, units.CHAR),
    _POSITION,
    _APPENDED,
]
_TAG_ATOMS = [
    *_window("cat", units.CATEGORY),
    Atom("cat(end(w-1))", LAST, 0, units.CATEGORY),
    Atom("t-1", LABEL),
    Atom("p-1", POS),
    Atom("t-2", LABEL_2),
    _NEW_LABEL,
]


def _rewrite(template: Template) -> list[Template]:
    if _APPENDED in template:  # The word has its tag already.
        return [tuple(a._replace(slot=LABEL) if a == _NEW_LABEL else a for a in template)]
    if _POSITION not in template:
        return [template]
    # Whether a character is B, M, E or S is known one step later, when the next is placed.
    others = [atom for atom in template if atom != _POSITION]
    if any(atom.slot != HERE for atom in others):
        return []
    return [tuple(_unit(a.name.rstrip("+-01234"), a.offset - 1, a.column) for a in others)]


def _notation(atoms: list[Atom], sets: dict[str, list[str]], more: str = "") -> Notation:
    guide = (
        "Atoms are characters such as c0 or c-1, the words w-1 and w-2, and start(w-1), end(w-1) "
        f"and len(w-1){more}. docs/templates.md lists them all."
    )
    named: dict[str, Template] = {atom.name: (atom,) for atom in atoms}
    return Notation(named, list(GROUPS.values()), sets, guide, _rewrite)


SEGMENTER = _notation(
    _ATOMS, {"default": _LEAN, "full": _FULL, "pure": TABLE_1, "paper": TABLE_1 + TABLE_2}
)
JOINT = _notation(
    _ATOMS + _TAG_ATOMS,
    {"default": _FULL + TAG_WINDOWS + TAG_HISTORY + TAGGED_WORDS, "paper": TABLE_1 + TABLE_7},
    more="; t0, t-1 and t-2 are tags",
)
