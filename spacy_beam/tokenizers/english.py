"""Makes spaCy's English tokenizer cut words as Universal Dependencies' English treebanks do."""

import re
from typing import Any

from spacy.attrs import ORTH

# `!!!`, `?!` and `=====` are one word each.
_RUN = r"[!?][!?.]+|(?<!\.)\.[!?]+|==+|__+|\*\*+|<<+|>>+|\$\$+|##+|\+\++"
# These stay on their word, with their hyphen: `e-mail`, `non-profit`.
_BOUND = "anti bi co counter de e ex inter mid mis multi neo non post pre pro re semi sub un"
_AFTER_BOUND = "|".join(rf"(?<=\b{each}-)" for each in _BOUND.split())
# Telephone numbers, postcodes and dates. A range, such as `1990-95` or `500-1000`, is three words.
_NUMBER = r"(?:\d+(?:-\d+){2,}|(?:\d{3}/)?(?:\d{3}|\d{5}|x\d)-(?!\d\d00)\d{4})$"
_RULES = {
    "prefix_search": ("search", rf"^(?:{_RUN}|--?(?=[A-Za-z]{{2}}))|{{own}}"),
    "suffix_search": (
        "search",
        rf"(?:{_RUN}|(?<=[A-Za-z]{{4}})--?|(?<=[0-9])(?:[ap]m|[AP]M|k))$|{{own}}",
    ),
    "infix_finditer": (
        "finditer",
        rf"(?!-(?=[A-Za-z])(?i:{_AFTER_BOUND}))(?:(?<=[A-Za-z])(?:[!?]+|[;(])(?=[A-Za-z])|{{own}})",
    ),
}
_WHOLE = "etc. Mon. Tue. Tues. Wed. Thu. Thur. Thurs. Fri. Ft. ft. Ave. Blvd. Rd. ext. approx. id"
_IN_PARTS = ("and / or", "wan na", "Wan na")


def cut_as_treebanks_do(tokenizer: Any) -> None:
    """For a new English tokenizer, before any other change to its rules."""
    for rule, (method, frame) in _RULES.items():
        own = getattr(tokenizer, rule).__self__
        pattern = re.compile(frame.replace("{own}", own.pattern), own.flags)
        setattr(tokenizer, rule, getattr(pattern, method))
    tokenizer.token_match = re.compile(_NUMBER).match
    cases = [*([word] for word in _WHOLE.split()), *map(str.split, _IN_PARTS)]
    tokenizer.rules |= {"".join(words): [{ORTH: word} for word in words] for words in cases}
