"""Repairs to spaCy's rule-based tokenizer."""

import re
from typing import Any

from spacy.tokenizer import Tokenizer

LONGEST_RUN = 500
_LONG_RUN = rf"\S{{{LONGEST_RUN + 1}}}"
_ACCENTS = "\u0300-\u036f"
_AFTER_A_LETTER = re.compile(rf"\(\?<=\[(?!{re.escape(_ACCENTS)})(?=[^\]]*a-z)")
_ENGLISH_GUARDS = [
    ("suffix_search", "search", "(?!(?<![0-9])[A-Za-z])"),  # Only a unit starts with a letter.
    ("infix_finditer", "finditer", "(?![A-Za-z])"),
    ("url_match", "match", r"(?=[^.]*\.)"),
]


def keep_long_runs(tokenizer: Any) -> None:
    """Make one token of very long text with no space in it. Cutting it takes quadratic time."""
    if not isinstance(tokenizer, Tokenizer):
        return
    rules: Any = tokenizer
    own = getattr(rules.token_match, "__self__", None)
    if rules.token_match is None:
        rules.token_match = re.compile(_LONG_RUN).match
    elif isinstance(own, re.Pattern) and _LONG_RUN not in own.pattern:
        rules.token_match = re.compile(f"{own.pattern}|{_LONG_RUN}", own.flags).match


def accept_decomposed_accents(tokenizer: Any) -> None:
    """Let the rules that cut after a letter, as in `café.`, cut after a combining accent too."""
    for rule, method in ("suffix_search", "search"), ("infix_finditer", "finditer"):
        own = getattr(getattr(tokenizer, rule, None), "__self__", None)
        if isinstance(own, re.Pattern):
            pattern = _AFTER_A_LETTER.sub(f"(?<=[{_ACCENTS}", own.pattern)
            setattr(tokenizer, rule, getattr(re.compile(pattern, own.flags), method))


def hasten_english(tokenizer: Any) -> None:
    """Let English's rules give up early where they cannot match. The tokens stay the same."""
    for rule, method, guard in _ENGLISH_GUARDS:
        own = getattr(tokenizer, rule).__self__
        if not own.pattern.startswith(guard):
            pattern = f"{guard}(?:{own.pattern.removeprefix('(?u)')})"
            setattr(tokenizer, rule, getattr(re.compile(pattern, own.flags), method))
