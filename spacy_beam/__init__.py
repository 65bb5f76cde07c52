"""spaCy components for syntax, by beam search and the averaged perceptron."""

from .bundled import load, path

__all__ = ["load", "path"]
