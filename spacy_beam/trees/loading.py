"""Lets the trees of a Doc that was loaded or joined follow merges, as a parsed Doc's do.

spaCy gives such a Doc plain span groups, and tells no one that it loads, merges or saves. After a
merge they cover the wrong tokens, and saving raises E035. So two methods of the class behind
`doc.spans` are wrapped. They act on our keys alone, and only on groups that spaCy just made.
"""

from functools import cache, wraps
from typing import Any

from spacy.tokens import SpanGroup
from spacy.tokens._dict_proxies import SpanGroups

from .spans import KEYS, TreeSpans


@cache
def follow_loaded_trees() -> None:
    load, assign = SpanGroups.from_bytes, SpanGroups.__setitem__

    @wraps(load)
    def from_bytes(groups: SpanGroups, bytes_data: bytes) -> SpanGroups:
        load(groups, bytes_data)
        for key in groups.data.keys() & KEYS:
            assign(groups, key, TreeSpans.like(groups[key]))
        return groups

    @wraps(assign)
    def set_item(groups: SpanGroups, key: str, value: Any) -> None:
        assign(groups, key, value)
        if key in KEYS and not isinstance(value, SpanGroup):  # As in `Doc.from_docs`.
            assign(groups, key, TreeSpans.like(groups[key]))

    SpanGroups.from_bytes, SpanGroups.__setitem__ = from_bytes, set_item  # type: ignore[method-assign, assignment]
