"""Keeps Python's garbage collector from looking, again and again, at objects that are in use."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS = 100_000  # Python's own limit is some hundreds.


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """For work that makes many objects and keeps them until it ends, such as a batch of Docs.

    Each collection would count them as older, and old ones bring on a search of all memory.
    """
    usual = gc.get_threshold()
    if not 0 < usual[0] < _OBJECTS:  # The user or another thread has seen to it.
        yield
        return
    gc.set_threshold(_OBJECTS)
    try:
        yield
    finally:
        gc.set_threshold(usual[0])
