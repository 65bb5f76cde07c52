"""Sentences as a text with marks on its characters, and back again."""

import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise

import numpy as np

from ..corpus.multiwords import is_fused
from ..corpus.sentence import BLANK, NO_SPACE, Multiword, Sentence, Word, join_text
from ..engine.jit.compiler import Array

# The columns of the marks: what starts at a character. A fused token is one like French *du*.
WORD, SENTENCE, FUSED = MARKS = range(3)

_JOINER = "\u200d"
_SKIN_TONES = "".join(map(chr, range(0x1F3FB, 0x1F400)))


def to_marks(sentences: Sequence[Sentence]) -> tuple[str, Array]:
    text = join_text(sentences)
    marks = np.zeros((len(text), len(MARKS)), bool)
    offset = 0
    for sentence in sentences:
        marks[offset, SENTENCE] = True
        for token in sentence.tokens():
            marks[offset, FUSED] = fused = is_fused(token, sentence)
            inner = [] if fused else sentence.words[token.start : token.end - 1]
            marks[list(accumulate((len(word.form) for word in inner), initial=offset)), WORD] = True
            offset += len(token.form) + token.space
    return text, marks


def fused_tokens(sentences: Sequence[Sentence]) -> dict[str, list[str]]:
    """The words that each fused token most often stands for."""
    counts = Counter(
        (token.form, *(word.form for word in sentence.words[token.start : token.end]))
        for sentence in sentences
        for token in sentence.multiwords
        if is_fused(token, sentence)
    )
    return {form: words for (form, *words), _ in reversed(counts.most_common())}


def from_marks(
    text: str, marks: Array, fused: Mapping[str, list[str]], inner_spaces: bool
) -> list[Sentence]:
    """Every character but white space ends up in one word, whatever the marks say."""
    starts = [
        i
        for i, (before, character) in enumerate(pairwise(" " + text))
        if not character.isspace()
        and (
            (marks[i, WORD] and not _clings(before, character))
            or (before.isspace() and not inner_spaces)
        )
    ]
    if text.strip():
        starts = sorted({len(text) - len(text.lstrip()), *starts})
    sentences: list[Sentence] = []
    for start, end in pairwise([*starts, len(text)]):
        if not sentences or marks[start, SENTENCE]:
            sentences.append(Sentence([]))
        words, form = sentences[-1].words, " ".join(text[start:end].split())
        misc = BLANK if end == len(text) or text[end - 1].isspace() else NO_SPACE
        if marks[start, FUSED] and (parts := fused.get(form) or fused.get(form.lower())):
            token = Multiword(len(words), len(words) + len(parts), form, misc)
            sentences[-1].multiwords.append(token)
            words += map(Word, parts)
        else:
            words.append(Word(form, misc=misc))
    return sentences


def _clings(before: str, character: str) -> bool:
    """Whether the two are drawn as one: a letter and its accent, or the parts of an emoji."""
    is_modifier = unicodedata.category(character)[0] == "M" or character in _SKIN_TONES
    return is_modifier or _JOINER in (before, character)
