"""The table of file formats, and how to tell which one a file has. A new format is a new row."""

from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

from . import conllu, docbin, text
from .files import Input, extension
from .sentence import Sentence

if TYPE_CHECKING:
    from spacy.tokens import Doc
    from spacy.vocab import Vocab


class Format(NamedTuple):
    """A format gives either sentences of words, or passages that are yet to be tokenized."""

    extensions: tuple[str, ...]
    write: Callable[[Iterable[Sentence], BinaryIO], None]
    read: Callable[[Input, bool], Iterator[Sentence]] | None = None
    read_passages: Callable[[Input], Iterator[text.Passage]] | None = None
    # For formats that hold more than sentences do, such as entities.
    read_docs: Callable[[Input, "Vocab"], Iterator["Doc"]] | None = None


FORMATS = {
    "conllu": Format((".conllu", ".conll"), conllu.write, conllu.read),
    "spacy": Format((".spacy",), docbin.write, docbin.read, read_docs=docbin.read_docs),
    "text": Format((".txt",), text.write_paragraphs, read_passages=text.read_paragraphs),
    "lines": Format((".txt",), text.write_lines, read_passages=text.read_lines),
    "words": Format((".txt",), text.write_words, text.read_words),
}
TREEBANKS = ("conllu", "spacy")


def extensions(names: Iterable[str]) -> list[str]:
    """What the files of these formats end in."""
    return list(dict.fromkeys(suffix for name in names for suffix in FORMATS[name].extensions))


def by_extension(path: str, names: Iterable[str] = FORMATS) -> str | None:
    """The first of the formats whose files are named like this one."""
    return next((name for name in names if extension(path) in FORMATS[name].extensions), None)


def detect(source: Input) -> Format:
    """The format of a file that may be a treebank or raw text."""
    name = by_extension(source.name, TREEBANKS)
    return FORMATS[name or ("conllu" if conllu.looks_like(source) else "text")]


def detect_treebank(source: Input) -> Format:
    """The format of a file that must be annotated."""
    return FORMATS[by_extension(source.name, TREEBANKS) or "conllu"]


def read_treebank(source: Input, skip_invalid: bool = False) -> Iterator[Sentence]:
    """The sentences of a file that must be annotated."""
    read = detect_treebank(source).read
    assert read is not None
    return read(source, skip_invalid)
