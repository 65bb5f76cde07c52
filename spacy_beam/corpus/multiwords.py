"""Fused tokens: those, like *du* for *de le*, that no tokenizer can cut into their words."""

from dataclasses import replace

from .sentence import Multiword, Sentence, Token, Word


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
