"""spaCy components for syntax, by beam search and the averaged perceptron."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .bundled import path

if TYPE_CHECKING:
    from spacy.language import Language

__all__ = ["load", "path", "register_extensions"]


def load(name: str, **overrides: Any) -> Language:
    """A bundled pipeline. Takes `config`, `exclude` and the rest as `spacy.load` does."""
    import spacy  # Here, so that importing the package does not import spaCy.

    from .pipeline.head_start import compile_ahead

    nlp = spacy.load(path(name), **overrides)
    compile_ahead(nlp)
    return nlp


def register_extensions() -> None:
    """Give the `._.` names, and noun chunks, to a process that only reads saved Docs."""
    from . import trees
    from .corpus import token_words
    from .pipeline import chunks
    from .pipeline.docs import parses, segmentations

    trees.register_extensions()
    token_words.register_extensions()
    parses.register_extensions()
    segmentations.register_extensions()
    chunks.use_universal_chunks_everywhere()
