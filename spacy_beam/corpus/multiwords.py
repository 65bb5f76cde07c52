"""A sentence's multiword tokens: fused ones, like *du* for *de le*, and English contractions."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from .sentence import BLANK, NO_SPACE, Multiword, Sentence, Token, Word

# Between two words with no space: do|n't, U.S.|'s, y'|all, or letters on both sides, as can|not.
_CONTRACTION = re.compile(r"[\w.]\t['’](s|m|d|re|ve|ll|em)$|[a-z]\t[a-z]|^y['’]\t", re.IGNORECASE)


def join_words(words: Sequence[Word], start: int, end: int, form: str) -> Multiword:
    """The token of these words, which takes over what they say of the spacing."""
    multiword = Multiword(start, end, form, words[end - 1].misc)
    for word in words[start:end]:
        word.misc = BLANK
    return multiword


def english_contractions(words: Sequence[Word]) -> list[Multiword]:
    """The tokens that English treebanks make of *do n't* and *dogs '*."""
    attached = [n for n, word in enumerate(words[:-1], 1) if word.misc == NO_SPACE]
    clitics = [n for n in attached if _is_clitic(words[n - 1], words[n])]
    found = []
    for _, run in groupby(enumerate(clitics), lambda pair: pair[1] - pair[0]):
        places = [place for _, place in run]
        start, end = places[0] - 1, places[-1] + 1
        found.append(join_words(words, start, end, "".join(w.form for w in words[start:end])))
    return found


def _is_clitic(host: Word, word: Word) -> bool:
    if word.form in "'’":
        return host.form[-1].isalpha() and (word.xpos == "POS" or word.upos == "PART")
    return " " not in host.form and _CONTRACTION.search(f"{host.form}\t{word.form}") is not None


def is_fused(token: Token | Multiword, sentence: Sentence) -> bool:
    """True of *du*; false of *don't*, which is *do* and *n't* side by side."""
    return token.form != "".join(word.form for word in sentence.words[token.start : token.end])


def has_fused(sentence: Sentence) -> bool:
    return any(is_fused(multiword, sentence) for multiword in sentence.multiwords)


def merge_fused(sentence: Sentence) -> Sentence:
    """The sentence as a tokenizer sees it: a fused token is one word, annotated as its highest."""
    words: list[Word] = []
    multiwords = []
    numbers = [0]  # The new number of each old word, after that of the root.
    by_start = {multiword.start: multiword for multiword in sentence.multiwords}
    for token in sentence.tokens():
        parts = sentence.words[token.start : token.end]
        multiword = by_start.get(token.start)
        if multiword and is_fused(multiword, sentence):
            # Each merged word then hangs from a higher one, so the result is still a tree.
            highest = min(parts, key=lambda word: _depth(word, sentence))
            words.append(replace(highest, form=multiword.form, misc=multiword.misc))
            numbers += [len(words)] * len(parts)
            continue
        if multiword:
            multiwords.append(replace(multiword, start=len(words), end=len(words) + len(parts)))
        numbers += range(len(words) + 1, len(words) + 1 + len(parts))
        words += parts
    words = [
        replace(word, head=None if word.head is None else numbers[word.head]) for word in words
    ]
    return Sentence(words, sentence.comments, multiwords, spaced=sentence.spaced)


def _depth(word: Word, sentence: Sentence) -> int:
    depth = 0
    while word.head:
        word = sentence.words[word.head - 1]
        depth += 1
    return depth
