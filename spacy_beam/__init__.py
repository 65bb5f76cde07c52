"""spaCy components for syntax, by beam search and the averaged perceptron."""

from .bundled import load, path

__all__ = ["load", "path", "register_extensions"]


def register_extensions() -> None:
    """Give the `._.` names, and noun chunks, to a process that only reads saved Docs."""
    from . import trees  # Here, so that importing the package does not import spaCy.
    from .corpus import token_words
    from .pipeline import chunks
    from .pipeline.docs import parses, segmentations

    trees.register_extensions()
    token_words.register_extensions()
    parses.register_extensions()
    segmentations.register_extensions()
    chunks.use_universal_chunks_everywhere()
