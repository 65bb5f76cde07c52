"""Quicker ways to the attributes that spaCy works out for each new word. The values are the same.

On text that a pipeline has not seen, new words are half of the tokenizer's time. spaCy calls two
dozen Python functions for each, and most can give way to a built-in method or an early answer.
"""

import string
from operator import itemgetter
from typing import Any

from spacy.lang import lex_attrs
from spacy.lang.en import lex_attrs as english
from spacy.lang.zh import lex_attrs as chinese
from spacy.vocab import Vocab

_NUMBER_WORDS = frozenset(english._num_words + english._ordinal_words)
_NUMERALS = frozenset("".join(chinese._single_num_words + chinese._count_num_words))


def _shape(word: str) -> str:
    if len(word) < 100 and word.isalpha():
        if (word + "x").islower():  # Also in a script that has no case.
            return "xxxx"[: len(word)]
        if word.isascii() and word.istitle():
            return "Xxxxx"[: len(word)]
    return lex_attrs.word_shape(word)


def _like_number(word: str) -> bool:
    return word.lower() in _NUMBER_WORDS if word.isalpha() else english.like_num(word)


def _like_chinese_number(word: str) -> bool:
    return (word[:1] in _NUMERALS or not word.isalpha()) and chinese.like_num(word)


def _like_url(word: str) -> bool:
    return not word.isalnum() and lex_attrs.like_url(word)


def _like_email(word: str) -> bool:
    return "@" in word and lex_attrs.like_email(word)


def _is_punctuation(word: str) -> bool:
    return not word.isalnum() and lex_attrs.is_punct(word)


def _is_currency(word: str) -> bool:
    return not word.isalnum() and lex_attrs.is_currency(word)


def _member_test(test: Any) -> Any:
    """For a test that holds only of some marks of punctuation."""
    marks = [*string.punctuation, *"«»‘’‚‛“”„‟‹›❮❯", "''", "``"]
    return frozenset(filter(test, marks)).__contains__


_QUICKER: dict[Any, Any] = {
    lex_attrs.lower: str.lower,
    lex_attrs.prefix: itemgetter(0),
    lex_attrs.suffix: itemgetter(slice(-3, None)),
    lex_attrs.is_alpha: str.isalpha,
    lex_attrs.is_ascii: str.isascii,
    lex_attrs.is_digit: str.isdigit,
    lex_attrs.is_lower: str.islower,
    lex_attrs.is_space: str.isspace,
    lex_attrs.is_title: str.istitle,
    lex_attrs.is_upper: str.isupper,
    lex_attrs.is_punct: _is_punctuation,
    lex_attrs.is_currency: _is_currency,
    lex_attrs.is_bracket: _member_test(lex_attrs.is_bracket),
    lex_attrs.is_quote: _member_test(lex_attrs.is_quote),
    lex_attrs.is_left_punct: _member_test(lex_attrs.is_left_punct),
    lex_attrs.is_right_punct: _member_test(lex_attrs.is_right_punct),
    lex_attrs.like_email: _like_email,
    lex_attrs.like_url: _like_url,
    lex_attrs.word_shape: _shape,
    english.like_num: _like_number,
    chinese.like_num: _like_chinese_number,
}


def hasten_lexemes(vocab: Vocab) -> None:
    """Replace those of the vocab's functions that are spaCy's own. A user's are left alone."""
    getters = vocab.lex_attr_getters  # type: ignore[attr-defined]
    getters.update({name: _QUICKER.get(getter, getter) for name, getter in getters.items()})
