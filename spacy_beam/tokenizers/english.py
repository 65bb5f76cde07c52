"""`spacy_beam.EnglishTokenizer.v1`: spaCy's tokenizer, cutting words as UD's English treebanks do.

spaCy applies the patterns to each stretch of text without white space that it has not cached. They
are written to fail early on letters, which is most of what they meet.
"""

import re
from collections.abc import Callable
from typing import Any

from spacy.attrs import NORM, ORTH
from spacy.lang import char_classes
from spacy.lang.en.tokenizer_exceptions import TOKENIZER_EXCEPTIONS
from spacy.lang.tokenizer_exceptions import BASE_EXCEPTIONS, URL_PATTERN
from spacy.language import Language
from spacy.tokenizer import Tokenizer
from spacy.util import registry

from . import abbreviations
from .lexemes import hasten_lexemes
from .repairs import LONG_RUN

_CACHED = 100_000  # A million words have about as many distinct stretches. spaCy keeps 10,000.

_LETTER = r"[^\W\d_]"
_AFTER_LETTER = rf"(?:(?<={_LETTER})|(?<=[\u0300-\u036f]))"  # An accent may be a character.
_LOWER, _UPPER = r"a-zß-öø-ÿ\u0300-\u036f", "A-ZÀ-ÖØ-Þ"
_QUOTES = "'\"”“`‘´’‚„»«‹›「」『』"
_BRACKETS = r"()\[\]{}（）〔〕【】《》〈〉\u2329\u232a⟦⟧"
_PUNCTUATION = rf"{_QUOTES}{_BRACKETS},:;!?¿؟¡<>_#*&。？！，、；：～·।،۔؛٪—–―"
_CURRENCY = r"(?:US|[CA])?\$|[£¥฿﷼\u20a0-\u20bf]"
# Zero-width spaces, marks of direction and the like. Joiners and soft hyphens belong in words.
_INVISIBLE = r"\u200b\u200e\u200f\u202a-\u202e\u2060-\u2064\u2066-\u2069\ufeff"
_STRAY = rf"[{_INVISIBLE}\u200c\u200d\xad]+"
_ONE_ICON = rf"[{char_classes.ICONS}\U0001f900-\U0001faff][\ufe0f\U0001f3fb-\U0001f3ff]*"
_ICON = rf"[\U0001f1e6-\U0001f1ff]{{2}}|{_ONE_ICON}(?:\u200d{_ONE_ICON})*"
_BULLETS = "•‣⁃◦"

# `!!!`, `?!` and `=====` are one word each.
_RUN = r"[!?][!?.]+|(?<!\.)\.[!?]+|\.\.+|…+|==+|__+|\*\*+|<<+|>>+|\$\$+|##+|\+\++"
# These stay on their word, with their hyphen: `e-mail`, `non-profit`.
_BOUND = "anti bi co counter de e ex inter mid mis multi neo non post pre pro re semi sub un"
_AFTER_BOUND = "|".join(rf"(?<=\b{each}-)" for each in _BOUND.split())
# Telephone numbers, postcodes and dates. A range, such as `1990-95` or `500-1000`, is three words.
_NUMBER = r"\d+(?:-\d+){2,}|(?:\d{3}/)?(?:\d{3}|\d{5}|x\d)-(?!\d\d00)\d{4}"
_INITIALS = r"(?:[A-Za-z]\.){2,}"

_NO_WORD_PART = "(?:(?=[^A-Za-z0-9])|(?<=[0-9])(?=[A-Za-z]))"  # But for a unit, as in `5km`.
_WHOLE = rf"(?:[A-Za-z]+|{_NUMBER}|{_INITIALS})$|{LONG_RUN}"
_PREFIXES = [
    _RUN,
    rf"[{_PUNCTUATION}{_BULLETS}§%=]",
    r"--?(?=[A-Za-z]{2})|\+(?![0-9])",
    _CURRENCY,
    _ICON,
    _STRAY,
]
_SUFFIXES = [
    _RUN,
    rf"[{_PUNCTUATION}]",
    r"(?<![A-Z])\.|(?<=[\w°][A-Z])\.",  # An initial keeps its stop.
    rf"['’][sS]|(?<={_LETTER})['’](?:ll|re|ve|LL|RE|VE)",
    r"(?<=[A-Za-z]{4})--?",
    rf"(?<=[0-9])(?:\+|[ap]m|[AP]M|k|{_CURRENCY}|{char_classes.UNITS})",
    _ICON,
    _STRAY,
]
_INFIXES = [
    r"\.\.+|…+|[—―]+|--+",
    rf"[{_BULLETS}]|\u200b+|(?<=\W)[{_INVISIBLE}]+|[{_INVISIBLE}]+(?=\W)",
    _ICON,
    r"(?<=[0-9])[-+*^](?=[0-9-])",
    # A space is missing: `left.Then`, `in 1962.Many`, `true?"she`.
    rf"(?<=[{_LOWER}{_QUOTES})\]])\.(?=[{_UPPER}{_QUOTES}])|(?<=[0-9])\.(?=[A-Z][a-z])",
    rf"(?<=[\w{_QUOTES})\]])[!?]+(?=[A-Za-z{_QUOTES}(\[—―–]|--)",
    rf"{_AFTER_LETTER}[,;(](?={_LETTER})",
    # Marks that a note or a dash would hide from the suffixes: `1962.[3]`, `"no,"—and`.
    rf"(?:(?<![A-Z])(?<!\.[a-z])\.|[,;:!?\"”’)])(?=[.,;:!?\"”’)]*(?:[\[—―{_INVISIBLE}]|--))",
    r"[\[\]]|(?<=[—―])[\"“‘(]|(?<=--)[\"“‘(]|(?<=[.,!?])[\"”]",
    rf"(?:{_AFTER_LETTER}|(?<=[0-9]))(?:-(?!(?i:{_AFTER_BOUND})[A-Za-z])|[–~:<>=/])(?={_LETTER})",
]
_OTHERWISE = ("and / or", "wan na", "Wan na", "id")  # Than spaCy cuts them.


@registry.tokenizers("spacy_beam.EnglishTokenizer.v1")
def create_tokenizer() -> Callable[[Language], Tokenizer]:
    """For `[nlp.tokenizer]`. The result is a plain `Tokenizer`, whose rules users may change."""
    return make_tokenizer


def make_tokenizer(nlp: Language) -> Tokenizer:
    hasten_lexemes(nlp.vocab)
    return Tokenizer(  # type: ignore[call-arg]
        nlp.vocab,
        rules=_special_cases(),
        prefix_search=re.compile(f"^(?:{'|'.join(_PREFIXES)})").search,
        suffix_search=re.compile(f"{_NO_WORD_PART}(?:{'|'.join(_SUFFIXES)})$").search,
        infix_finditer=re.compile(f"(?=[^A-Za-z0-9])(?:{'|'.join(_INFIXES)})").finditer,
        token_match=re.compile(_WHOLE).match,
        url_match=re.compile(rf"(?=[^.]*\.)(?![^/]*[—―\[{_INVISIBLE}]){URL_PATTERN}").match,
        max_cache_size=_CACHED,
    )


def _special_cases() -> dict[str, list[dict[int, Any]]]:
    """spaCy's, with its contractions in capitals too, and more abbreviations."""
    cases: dict[str, Any] = {**BASE_EXCEPTIONS, **TOKENIZER_EXCEPTIONS}
    for text, words in list(cases.items()):
        if len(words) > 1 and ("'" in text or "’" in text or text in ("cannot", "gonna", "gotta")):
            capitals = [{ORTH: w[ORTH].upper(), NORM: w.get(NORM, w[ORTH].lower())} for w in words]
            cases.setdefault(text.upper(), capitals)
    for word in abbreviations.UNMISTAKABLE:
        cases.setdefault(word, [{ORTH: word}])
    for words in map(str.split, _OTHERWISE):
        cases["".join(words)] = [{ORTH: word} for word in words]
    return cases
