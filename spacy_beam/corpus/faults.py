"""What every reader does about an invalid sentence: refuse the file, or leave it out and say so."""

import logging
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from ..errors import InputError

_Raw = TypeVar("_Raw")
_Parsed = TypeVar("_Parsed")

_IN_TRAINING = " (in training, --corpora.train.skip_invalid or --corpora.dev.skip_invalid)"

logger = logging.getLogger(__name__)


class Fault(Exception):
    """What is wrong with a sentence, on which line, and what to do about it."""

    def __init__(self, line: int, cause: str, fix: str = "Fix the line") -> None:
        super().__init__(line, cause, fix)  # So that it can be sent to a worker.
        self.line = line
        self.cause = cause
        self.fix = fix


def parse_each(
    name: str,
    blocks: Iterable[_Raw],
    parse: Callable[[_Raw], _Parsed],
    skip_invalid: bool,
    kind: str = "sentences",
) -> Iterator[_Parsed]:
    """Parse each block of the file of this name. `parse` raises a Fault at a bad one."""
    skipped, first = 0, ""
    for block in blocks:
        try:
            parsed = parse(block)
        except Fault as fault:
            message = f"{name}:{fault.line}: {fault.cause}."
            if not skip_invalid:
                raise InputError(
                    f"{message} {fault.fix}, or pass --skip-invalid to leave such {kind} out"
                    f"{_IN_TRAINING * (kind == 'sentences')}."
                ) from None
            skipped, first = skipped + 1, first or message
        else:
            yield parsed
    if skipped:
        logger.warning("Invalid %s left out: %d. The first is at %s", kind, skipped, first)
