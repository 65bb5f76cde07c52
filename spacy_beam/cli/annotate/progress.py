"""How far a run is: a line that is redrawn on a terminal, or now and then repeated in a log."""

import sys
import time
from datetime import timedelta

from .shards import Result, Shard

_SECONDS_BETWEEN_LOG_LINES = 10


class Progress:
    """The share that is done is measured in bytes of input, which are known beforehand."""

    def __init__(self, total: int) -> None:
        self.words = self.made = self.kept = self.rejects = 0
        self._left, self._total, self._done = total, total, 0
        self._is_terminal = sys.stderr.isatty()
        self._start, self._shown = time.monotonic(), -float("inf")

    def skip(self, shard: Shard) -> None:
        self.kept += 1
        self._left -= shard.weight
        if not self.made:
            self._start = time.monotonic()
        self._show()

    def add(self, weight: int, result: Result) -> None:
        self.made += 1
        self.words += result.words
        self.rejects += len(result.rejects)
        self._left -= weight
        self._done += weight
        self._show()

    def summary(self) -> str:
        parts = [f"{self.made:,} shards written" if self.made != 1 else "1 shard written"]
        if self.kept:
            parts.append(f"{self.kept:,} kept from before")
        if self.made:
            parts.append(f"{self.words:,} words, {self.words / self._seconds():,.0f} a second")
        if self.rejects:
            parts.append(f"{self.rejects:,} rejected")
        return ", ".join(parts)

    def close(self) -> None:
        if self._is_terminal:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)

    def _seconds(self) -> float:
        return max(time.monotonic() - self._start, 1e-3)

    def _show(self) -> None:
        if not self._is_terminal and time.monotonic() < self._shown + _SECONDS_BETWEEN_LOG_LINES:
            return
        self._shown = time.monotonic()
        line = f"{1 - self._left / self._total:.0%}: {self.summary()}"
        if self._done and self._left:
            line += f"; {timedelta(seconds=round(self._seconds() * self._left / self._done))} left"
        self.close()
        print(line, end="" if self._is_terminal else "\n", file=sys.stderr, flush=True)
