"""A progress bar, for a person who is watching and for nobody else."""

import sys
from collections.abc import Iterable, Iterator

from ..corpus.sentence import Sentence
from ..files import STANDARD_STREAM


def count_words(
    sentences: Iterable[Sentence], label: str, *, total: int | None = None, output: str = ""
) -> Iterator[Sentence]:
    """Pass the sentences on. The bar stays off where it would mix with them on the screen."""
    if not sys.stderr.isatty() or (output == STANDARD_STREAM and sys.stdout.isatty()):
        yield from sentences
        return
    from tqdm import tqdm

    with tqdm(desc=label, total=total, unit=" words", unit_scale=True, leave=False) as bar:
        for sentence in sentences:
            yield sentence
            bar.update(len(sentence.words))
