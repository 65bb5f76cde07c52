"""Conversions between schemes of relations, which the setting `relations` chooses among."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice

from ..sentence import Sentence
from .spacy_scheme import is_spacy_scheme, is_universal_scheme, to_spacy
from .versions import to_ud2, version

__all__ = [
    "CHOICES",
    "convert",
    "is_spacy_scheme",
    "is_universal_scheme",
    "to_spacy",
    "to_ud2",
    "version",
]

CHOICES = ("keep", "ud2", "spacy")
_SAMPLE = 200  # Sentences, by which a file's scheme is told.


def convert(sentences: Iterable[Sentence], choice: str) -> Iterable[Sentence]:
    """One file's sentences in the chosen scheme."""
    if choice == "spacy":
        return _in_spacy_scheme(iter(sentences))
    return map(to_ud2, sentences) if choice == "ud2" else sentences


def _in_spacy_scheme(sentences: Iterator[Sentence]) -> Iterator[Sentence]:
    sample = list(islice(sentences, _SAMPLE))
    whole = chain(sample, sentences)
    names = {word.deprel for sentence in sample for word in sentence.words}
    yield from whole if is_spacy_scheme(names) else map(to_spacy, map(to_ud2, whole))
