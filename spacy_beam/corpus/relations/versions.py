"""UD v1's names in UD v2, where the name alone changed.

`nmod`, which v2 parted into `nmod` and `obl`, and `remnant`, which it redrew, stay as they are.
"""

from collections.abc import Iterable
from dataclasses import replace

from ..sentence import Sentence, Word

_RENAMED = {
    "dobj": "obj",
    "nsubjpass": "nsubj:pass",
    "csubjpass": "csubj:pass",
    "auxpass": "aux:pass",
    "mwe": "fixed",
    "name": "flat",
    "foreign": "flat:foreign",
    "neg": "advmod",
}
_ONLY_IN_V2 = frozenset(_RENAMED.values()) - {"advmod"} | {"obl"}


def to_ud2(sentence: Sentence) -> Sentence:
    return replace(sentence, words=[_rename(word) for word in sentence.words])


def _rename(word: Word) -> Word:
    base, colon, subtype = word.deprel.partition(":")
    if base in _RENAMED:
        name = "det" if (base, word.upos) == ("neg", "DET") else _RENAMED[base]
        word = replace(word, deprel=name if ":" in name else name + colon + subtype)
    return replace(word, upos="CCONJ") if word.upos == "CONJ" else word


def version(sentences: Iterable[Sentence]) -> int | None:
    """1 or 2, if the relations include names of that version alone, and none of the other's."""
    names = {word.deprel for sentence in sentences for word in sentence.words}
    is_v1 = any(name.partition(":")[0] in _RENAMED for name in names)
    is_v2 = not _ONLY_IN_V2.isdisjoint(names)
    return None if is_v1 == is_v2 else 1 if is_v1 else 2
