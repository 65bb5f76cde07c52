"""A progress bar, for a person who is watching and for nobody else."""

import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from ..files import STANDARD_STREAM

_Item = TypeVar("_Item")


def count_words(
    items: Iterable[_Item],
    label: str,
    *,
    total: int | None = None,
    output: str = "",
    size: Callable[[Any], int] = lambda sentence: len(sentence.words),
) -> Iterator[_Item]:
    """Pass the items on. The bar stays off where it would mix with them on the screen."""
    if not sys.stderr.isatty() or (output == STANDARD_STREAM and sys.stdout.isatty()):
        yield from items
        return
    from tqdm import tqdm

    with tqdm(desc=label, total=total, unit=" words", unit_scale=True, leave=False) as bar:
        for item in items:
            yield item
            bar.update(size(item))
