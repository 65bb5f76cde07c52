"""The table of file formats, and how to tell which one a file has. A new format is a new row."""

from collections.abc import Callable, Iterable, Iterator
from typing import BinaryIO, NamedTuple

from ..errors import InputError
from ..files import Input, extension
from . import conllu, docbin, phrases, segmented, text
from .sentence import Sentence


class Format(NamedTuple):
    """A format gives sentences of words, or passages that are yet to be tokenized, or neither."""

    extensions: tuple[str, ...]
    write: Callable[[Iterable[Sentence], BinaryIO], None]
    read: Callable[[Input, bool], Iterator[Sentence]] | None = None
    read_passages: Callable[[Input], Iterator[text.Passage]] | None = None
    holds_arcs: bool = False
    holds_trees: bool = False


def _read_brackets(source: Input, skip_invalid: bool) -> Iterator[Sentence]:
    from . import brackets  # It imports spaCy, which takes a second.

    return brackets.read_sentences(source, skip_invalid)


FORMATS = {
    "conllu": Format((".conllu", ".conll"), conllu.write, conllu.read, holds_arcs=True),
    "spacy": Format((".spacy",), docbin.write, docbin.read, holds_arcs=True, holds_trees=True),
    "brackets": Format(phrases.EXTENSIONS, phrases.write, _read_brackets, holds_trees=True),
    "text": Format((".txt",), text.write_paragraphs, read_passages=text.read_paragraphs),
    "lines": Format((".txt",), text.write_lines, read_passages=text.read_lines),
    "words": Format((".seg", ".txt", ".utf8"), segmented.write, segmented.read),
    "tagged": Format((".pos", ".txt", ".utf8"), segmented.write_tagged, segmented.read_tagged),
    "svg": Format((".svg",), phrases.write_svg, holds_trees=True),
    "html": Format((".html",), phrases.write_html, holds_trees=True),
}
TREEBANKS = ("conllu", "spacy", "brackets")
ANNOTATED = (*TREEBANKS, "words", "tagged")
READABLE = (*ANNOTATED, "text", "lines")


def extensions(names: Iterable[str]) -> list[str]:
    """What the files of these formats end in."""
    return list(dict.fromkeys(suffix for name in names for suffix in FORMATS[name].extensions))


def by_extension(path: str, names: Iterable[str] = FORMATS) -> str | None:
    """The first of the formats whose files are named like this one."""
    return next((name for name in names if extension(path) in FORMATS[name].extensions), None)


def detect(source: Input, *, annotated: bool = False) -> str:
    """The name of a file's format. Unless it must be `annotated`, any doubt means raw text."""
    if source.starts_with(docbin.MARK) or by_extension(source.name, ["spacy"]):
        return "spacy"
    if conllu.looks_like(source):
        return "conllu"
    if phrases.looks_like(source):
        return "brackets"
    if name := by_extension(source.name, TREEBANKS):
        return name  # Its reader will say what is wrong with it.
    if segmented.looks_tagged(source, beyond_doubt=not annotated):
        return "tagged"
    if segmented.looks_segmented(source, beyond_doubt=not annotated):
        return "words"
    if not annotated:
        return "text"
    if not source.sample() or extension(source.name) == ".seg":
        return "words"
    raise InputError(
        f"{source.name}: this looks like raw text, not CoNLL-U, brackets, word/TAG or segmented "
        f"text. If it is annotated, name its format ({', '.join(ANNOTATED)}) with --input-format; "
        "in training, with --corpora.train.format or --corpora.dev.format."
    )
