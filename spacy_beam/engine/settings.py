"""How to search and how to learn, and the checks on what users choose."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from ..checks import check_choice, check_number
from ..errors import InputError
from .learning.perceptron import RULES

MAX_BEAM_WIDTH = 1024
MAX_N_BEST = 1024
MAX_THREADS = 256
MAX_SEARCH_BYTES = 2 << 30


@dataclass(frozen=True)
class Settings:
    """Scores are in units of one perceptron update."""

    beam_width: int = 1
    threads: int = 1
    n_best: int = 1
    gap: float = 0.0  # In prediction, items this far behind the best are dropped; 0 for never.
    update_rule: str = "max_violation"
    margin: float = 0.0  # How clearly the right analysis must win, for each mistake of a rival.
    dropout: float = 0.0  # For the task: the share of words to hide in training.
    feature_dropout: float = 0.0  # The share of features that each sentence trains without.
    admission: float = 1.0  # The chance that an update gives weights to a feature that has none.
    max_weights: int = 1_000_000  # How many to keep for prediction.
    table_megabytes: int = 0  # Training forgets weak features to stay within this; 0 for never.
    source_share: float = 0.0  # That of loaded weights, in those that further training gives.
    recorder: Callable[..., None] | None = None  # Is given each search's model, problem and result.

    @property
    def training_gap(self) -> float:
        """Wider than `gap`, as the margin favours wrong items. The papers' rules have none."""
        is_pruned = self.gap and self.update_rule == "max_violation"
        return self.gap + 2 * self.margin if is_pruned else 0.0

    def __post_init__(self) -> None:
        check_number("beam_width", self.beam_width, 1, MAX_BEAM_WIDTH)
        check_number("threads", self.threads, 1, MAX_THREADS)
        check_number("n_best", self.n_best, 1, MAX_N_BEST)
        check_number("gap", self.gap, 0.0, 100_000.0)
        check_choice("update_rule", self.update_rule, RULES)
        check_number("margin", self.margin, 0.0, 100_000.0)
        check_number("dropout", self.dropout, 0.0, 1.0)
        check_number("feature_dropout", self.feature_dropout, 0.0, 0.9)
        check_number("admission", self.admission, 0.01, 1.0)
        check_number("source_share", self.source_share, 0.0, 1.0)
        check_number("max_weights", self.max_weights, 1, 100_000_000)


def check_search(size: int, length: int, width: int) -> None:
    """Refuse a search whose workspace, for a sentence of this length, would be `size` bytes."""
    if size > MAX_SEARCH_BYTES:
        raise InputError(
            f"A sentence of {length:,} tokens needs {size / 2**30:,.1f} GB to search with a beam "
            f"of {width:,}, and the limit is {MAX_SEARCH_BYTES >> 30} GB. Lower beam_width and "
            "n_best, or cut the text into sentences."
        )
