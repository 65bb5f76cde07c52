"""The one place that opens files: input as people save it, and output whole or not at all."""

from .finding import STANDARD_STREAM, File, extension, find, locate, short_names
from .reading import MAX_LINE, BadLine, Input, open_inputs, read_text
from .writing import open_output, open_whole, whole_folder, write_text

__all__ = [
    "MAX_LINE",
    "STANDARD_STREAM",
    "BadLine",
    "File",
    "Input",
    "extension",
    "find",
    "locate",
    "open_inputs",
    "open_output",
    "open_whole",
    "read_text",
    "short_names",
    "whole_folder",
    "write_text",
]
