"""CoNLL-X, the format of the 2006 and 2007 shared tasks, as CoNLL-U and back.

What CoNLL-U has no column for is kept in MISC: a coarse tag that is not universal, the projective
head, and the relation of a root. A sentence's further roots hang from its main one.
"""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import BinaryIO

from ..files import BadLine, Input, extension
from . import conllu
from .sentence import BLANK, Sentence

_COARSE, _FEATURES, _HEAD, _RELATION, _PROJECTIVE_HEAD, _MISC = 3, 5, 6, 7, 8, 9
_OF_ARCS = ("RootDeprel=", "PHead=", "PDeprel=")
_TRUE = "=Yes"
_ENOUGH_WORDS = 10

logger = logging.getLogger(__name__)


def looks_like(source: Input) -> bool:
    """Whether a file that starts as CoNLL-U does is CoNLL-X, which has no comments or ranges."""
    suffix, rows = extension(source.name), _sample(source)
    if suffix == ".conllx" or not all(row[0].isdecimal() and len(row) >= 8 for row in rows):
        return suffix == ".conllx"
    own = [_has_own_tag(row) or "".join(row[8:9]).isdecimal() for row in rows]
    if suffix == ".conllu":  # Here an odd tag is more likely a mistake.
        return len(rows) >= _ENOUGH_WORDS and 2 * sum(own) > len(rows)
    return suffix == ".conll" or any(own) or any(len(row) == 8 for row in rows)


def blocks(source: Input) -> Iterator[conllu.Block]:
    """The lines of each sentence, rewritten as CoNLL-U."""
    own_tags, count = any(map(_has_own_tag, _sample(source))), 0
    for block in conllu.blocks(source.lines()):
        rows = {
            number: _standard([cell.strip() for cell in line.split("\t")], own_tags)
            for number, line in block
            if line.count("\t") in (7, 9) and line[0] != "#" and not isinstance(line, BadLine)
        }
        count += _with_one_root(list(rows.values()))
        yield [(n, "\t".join(rows[n]) if n in rows else line) for n, line in block]
    if count:
        message = (
            "%s: sentences with several roots: %d. In each, the others hang from the main one."
        )
        logger.warning(message, source.name, count)


def _sample(source: Input) -> list[list[str]]:
    return [line.strip().split("\t") for _, line in source.sample()]


def _has_own_tag(row: list[str]) -> bool:
    return len(row) > _COARSE and row[_COARSE] not in (*conllu.UNIVERSAL_TAGS, BLANK)


def _standard(row: list[str], own_tags: bool) -> list[str]:
    row += [BLANK] * (len(conllu.COLUMNS) - len(row))
    if row[_PROJECTIVE_HEAD].isdecimal():
        head, relation, row[_PROJECTIVE_HEAD:] = *row[_PROJECTIVE_HEAD:], [BLANK, BLANK]
        _keep(row, PHead=head, PDeprel=relation)
    if own_tags or _has_own_tag(row):
        coarse, fine = row[_COARSE : _COARSE + 2]
        row[_COARSE : _COARSE + 2] = BLANK, coarse if fine == BLANK else fine
        _keep(row, CPosTag=coarse)
    if row[_FEATURES] != BLANK:
        row[_FEATURES] = "|".join(map(_feature, filter(None, row[_FEATURES].split("|")))) or BLANK
    return row


def _feature(feature: str) -> str:
    """A bare value, such as `sg`, becomes `sg=Yes`."""
    parts = feature.split("=")
    return feature if len(parts) == 2 and all(parts) else ":".join(parts) + _TRUE


def _with_one_root(rows: list[list[str]]) -> bool:
    """Hang the roots from the one with most dependents. Returns whether there were several."""
    roots = [row for row in rows if row[_HEAD] == "0"]
    dependents = Counter(row[_HEAD] for row in rows)
    main = max(roots, key=lambda row: dependents[row[0]], default=[])
    main_relation = main and main[_RELATION]
    for row in roots:
        relation = row[_RELATION]
        if row is not main or relation != "root":
            _keep(row, RootDeprel=relation)
        if row is main:
            row[_RELATION] = "root"
        else:
            is_telling = relation not in (main_relation, "root", "ROOT")
            row[_HEAD], row[_RELATION] = main[0], relation if is_telling else "dep"
    return len(roots) > 1


def _keep(row: list[str], **values: str) -> None:
    row[_MISC] = conllu.with_misc(row[_MISC], values)


def forget_arcs(sentence: Sentence) -> None:
    """Drop what MISC says of the file's own arcs, once a parser has replaced them."""
    for word in sentence.words:
        if "Deprel=" in word.misc or "PHead=" in word.misc:
            kept = (item for item in word.misc.split("|") if not item.startswith(_OF_ARCS))
            word.misc = "|".join(kept) or BLANK


def write(sentences: Iterable[Sentence], stream: BinaryIO) -> None:
    """Only the words. Those that came from CoNLL-X get their own columns and roots back."""
    for sentence in sentences:
        for number, word in enumerate(sentence.words, 1):
            misc = conllu.read_misc(word.misc)
            coarse = misc.get("CPosTag", word.xpos if word.upos == BLANK else word.upos)
            feats = word.feats.replace(_TRUE, "") if "CPosTag" in misc else word.feats
            arc = BLANK if word.head is None else str(word.head), word.deprel
            if "RootDeprel" in misc:
                arc = "0", misc["RootDeprel"]
            projective = misc.get("PHead", BLANK), misc.get("PDeprel", BLANK)
            row = str(number), word.form, word.lemma, coarse, word.xpos, feats, *arc, *projective
            stream.write(f"{conllu.join_cells(row)}\n".encode("utf-8", "replace"))
        stream.write(b"\n")
