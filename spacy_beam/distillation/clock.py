"""Tells how far a long job is, and how long it has left."""

import sys
import time
from datetime import timedelta

_SECONDS_BETWEEN_LINES = 30


def say(line: str) -> None:
    print(line, file=sys.stderr, flush=True)


class Clock:
    """`left` is the work that this run has to do, out of a `total` that earlier runs began."""

    def __init__(self, total: int, left: int) -> None:
        self._total, self._left, self._done = total, left, 0
        self._start, self._said = time.monotonic(), -float("inf")

    def advance(self, work: int, news: str) -> bool:
        """Count some work, and print a line if one is due. Returns whether it was."""
        self._done, self._left, now = self._done + work, self._left - work, time.monotonic()
        if self._left and now < self._said + _SECONDS_BETWEEN_LINES:
            return False
        self._said = now
        wait = timedelta(seconds=round((now - self._start) * self._left / self._done))
        say(f"{1 - self._left / self._total:4.0%}  {news}; {wait} left")
        return True
