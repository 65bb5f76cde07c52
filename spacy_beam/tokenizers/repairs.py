"""A repair to spaCy's rule-based tokenizer, for any language."""

import re
from typing import Any

from spacy.tokenizer import Tokenizer

LONGEST_RUN = 500
LONG_RUN = rf"\S{{{LONGEST_RUN + 1}}}"


def keep_long_runs(tokenizer: Any) -> None:
    """Make one token of very long text with no space in it. Cutting it takes quadratic time."""
    if not isinstance(tokenizer, Tokenizer):
        return
    rules: Any = tokenizer
    own = getattr(rules.token_match, "__self__", None)
    if rules.token_match is None:
        rules.token_match = re.compile(LONG_RUN).match
    elif isinstance(own, re.Pattern) and LONG_RUN not in own.pattern:
        rules.token_match = re.compile(f"{own.pattern}|{LONG_RUN}", own.flags).match
