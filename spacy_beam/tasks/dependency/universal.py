"""What Universal Dependencies forbids, so that a parser which learned its trees keeps clear of it.

Punctuation loses its dependents before the labeller runs. Then each arc gets *traits*, and the
labeller passes over any relation that clashes with those, or with an earlier sibling's relation.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...engine.hashing import hash_name
from ...engine.jit.compiler import Array, entry, kernel
from ..lexical.attributes import POS
from ..lexical.labels import UNKNOWN, Label
from ..lexical.lookup import Lookup, find
from ..sequence.labelling import KEEP_ALL, Effect

_SLIPS = 0.005  # The share of its arcs in which a treebank may break the rules.
_PARTS = "ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X"
_RELATIONS = (
    "acl advcl advmod amod appos aux case cc ccomp clf compound conj cop csubj dep det discourse "
    "dislocated expl fixed flat goeswith iobj list mark nmod nsubj nummod obj obl orphan parataxis "
    "punct reparandum root vocative xcomp"
)
RELATIONS = frozenset(_RELATIONS.split())

# The bits of a state's memory: kinds of relation that an earlier sibling has, in any scheme.
_SUBJECT, _OBJECT, _RECIPIENT, _COPULA, _EXPLETIVE, _CLAUSE = (2 << bit for bit in range(6))
_REMEMBERED = {
    **dict.fromkeys(["nsubj", "csubj", "nsubjpass", "csubjpass"], _SUBJECT),
    **dict.fromkeys(["obj", "dobj"], _OBJECT),
    **dict.fromkeys(["iobj", "dative"], _RECIPIENT),
    **dict.fromkeys(["cop", "attr", "acomp"], _COPULA),
    **dict.fromkeys(["ccomp", "xcomp"], _CLAUSE),
    "expl": _EXPLETIVE,
}
# The bits of traits: the child stands left; it heads a phrase; and then its part of speech.
_LEFT, _PHRASE, _FIRST_PART = 1 << 7, 1 << 8, 9
_MAY_BE_FIXED = 1 << 30  # Only while they are worked out.
_BITS = {part: 1 << bit for bit, part in enumerate(_PARTS.split(), _FIRST_PART)}


def _any_of(parts: str) -> int:
    return sum(_BITS[part] for part in parts.split())


def _all_but(parts: str) -> int:
    return _any_of(_PARTS) - _any_of(parts)


_PUNCT = _BITS["PUNCT"]
_CONTENT = _any_of("ADJ DET NOUN NUM PRON PROPN VERB")
_RIGHTWARD = ("appos", "conj", "fixed", "flat", "goeswith")
_CLASHES = {
    "nsubj": _SUBJECT,
    "csubj": _SUBJECT,
    "obj": _OBJECT,
    "advmod": _all_but("ADJ ADV CCONJ DET PART SYM"),
    "aux": _all_but("AUX") | _PHRASE,
    "case": _any_of("ADJ AUX DET NUM PRON PROPN") | _PHRASE,
    "cc": _CONTENT | _any_of("AUX INTJ") | _PHRASE,
    "clf": _PHRASE,
    "cop": _all_but("AUX DET PRON SYM") | _PHRASE,
    "det": _all_but("DET PRON"),
    "expl": _all_but("DET PART PRON"),
    "fixed": _any_of("PROPN") | _PHRASE,
    "goeswith": _all_but("X") | _PHRASE,
    "mark": _any_of("ADJ AUX DET INTJ NOUN NUM PRON PROPN") | _PHRASE,
    "nummod": _all_but("NOUN NUM SYM"),
    "punct": _all_but("PUNCT") | _PHRASE,
}
PARTS = Lookup.of([hash_name(part, 31) for part in _BITS], list(_BITS.values()))


def effect(label: Label) -> Effect:
    relation, _, subtype = label[0].partition(":")
    if subtype == "outer":  # The subject of a clause whose predicate is a clause.
        return Effect(KEEP_ALL, 0, _PUNCT)
    clash = _CLASHES.get(relation, 0) | _LEFT * (relation in _RIGHTWARD)
    return Effect(KEEP_ALL, _REMEMBERED.get(relation, 0), clash | _PUNCT * (relation != "punct"))


def holds(heads: Array, names: Sequence[str], relations: Array, parts: Sequence[str]) -> bool:
    """Whether a treebank has the relations of version 2, and all but keeps to their rules.

    heads, relations: (words,) as in `Trees`. parts: each word's part of speech.
    """
    found = {names[n].partition(":")[0].lower() for n in set(relations.tolist()) - {UNKNOWN}}
    if "obl" not in found or not found <= RELATIONS:
        return False
    tokens = np.zeros((len(heads), POS + 1), np.int32)
    hashes = {part: hash_name(part, 31) for part in set(parts)}
    tokens[:, POS] = [hashes[part] for part in parts]
    own = np.arange(len(heads), dtype=np.int32)
    traits, room = np.empty((2, len(heads)), np.int32)
    heads = np.where(heads == UNKNOWN, own, heads)
    prepare(heads, tokens, np.zeros(len(heads), bool), PARTS, traits, room)
    clashes = np.array([*(effect((name,)).clash for name in names), 0])[relations]
    return bool(np.count_nonzero((traits & clashes)[heads != own]) <= _SLIPS * len(heads))


@entry
def prepare(
    heads: Array, tokens: Array, is_free: Array, parts: Lookup, traits: Array, heirs: Array
) -> None:
    """Mend the `heads` of words that are free to move, and give each word its arc's `traits`.

    parts: PARTS. All other arrays are (words,), and `heirs` is a workspace.
    """
    for word in range(len(heads)):
        traits[word] = find(parts, tokens[word, POS], 0)
    while _find_heirs(heads, traits, is_free, heirs):
        _promote_heirs(heads, heirs)
    for word, head in enumerate(heads):
        heirs[head] = word  # From here on, only whether a word has a child counts.
    joins = False
    for word, head in enumerate(heads):
        # Lone words right after their head may make one fixed word with it, as in "of course".
        joins = word == head + 1 or (joins and heads[word - 1] == head)
        joins &= heirs[word] < 0 and not (traits[word] | traits[head]) & _PUNCT
        if joins:
            traits[head] |= _MAY_BE_FIXED
        elif word != head and traits[word] & _CONTENT:
            traits[head] |= _PHRASE
    for word, head in enumerate(heads):
        kept = _PHRASE if traits[word] & _MAY_BE_FIXED else -1
        traits[word] = traits[word] & kept | _LEFT * (word < head)


@kernel
def _find_heirs(heads: Array, traits: Array, is_free: Array, heirs: Array) -> bool:
    """For each punctuation mark, its first child that is none; or -1. Returns if there are any."""
    found = False
    for word in range(len(heads)):
        heirs[word] = -1
    for word, head in enumerate(heads):
        if traits[head] == _PUNCT != traits[word] and heirs[head] < 0 and is_free[word]:
            heirs[head], found = word, True
    return found


@kernel
def _promote_heirs(heads: Array, heirs: Array) -> None:
    """Each heir takes its mark's place and its other children, which crosses no arcs."""
    for mark, heir in enumerate(heirs):
        if heir >= 0:
            heads[heir], heads[mark] = heir if heads[mark] == mark else heads[mark], heir
    for word, head in enumerate(heads):
        if heirs[head] >= 0:
            heads[word] = heirs[head]
