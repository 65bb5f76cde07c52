"""The table of file formats, and how to tell which one a file has. A new format is a new row."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import BinaryIO, NamedTuple

from ..errors import InputError
from ..files import Input, extension
from . import conllu, conllx, docbin, phrases, pictures, segmented
from .records import TEXT, Record, objects, tables, text
from .sentence import Sentence


class Format(NamedTuple):
    """A format gives sentences of words, the lines of such sentences, records of text, or none."""

    extensions: tuple[str, ...]
    write: Callable[[Iterable[Sentence], BinaryIO], None]
    read: Callable[[Input, bool], Iterator[Sentence]] | None = None
    read_blocks: Callable[[Input], Iterator[conllu.Block]] | None = None
    read_records: Callable[[Input, str], Iterator[Record]] | None = None
    holds_arcs: bool = False
    holds_trees: bool = False


def _read_brackets(source: Input, skip_invalid: bool) -> Iterator[Sentence]:
    from . import brackets  # It imports spaCy, which takes a second.

    return brackets.read_sentences(source, skip_invalid)


_with_arcs = partial(Format, holds_arcs=True)
_with_trees = partial(Format, holds_trees=True)
_with_both = partial(Format, holds_arcs=True, holds_trees=True)

FORMATS = {
    "conllu": _with_arcs(
        (".conllu", ".conll", ".conllup", ".cupt"),
        conllu.write,
        read_blocks=lambda source: conllu.blocks(source.lines()),
    ),
    "conllx": _with_arcs((".conllx", ".conll"), conllx.write, read_blocks=conllx.blocks),
    "spacy": _with_both((".spacy",), docbin.write, docbin.read),
    "brackets": _with_trees(phrases.EXTENSIONS, phrases.write, _read_brackets),
    "text": Format((".txt",), text.write_paragraphs, read_records=text.read_paragraphs),
    "lines": Format((".txt",), text.write_lines, read_records=text.read_lines),
    "words": Format((".seg", ".txt", ".utf8"), segmented.write, segmented.read),
    "tagged": Format((".pos", ".txt", ".utf8"), segmented.write_tagged, segmented.read_tagged),
    "csv": _with_arcs((".csv",), tables.write, read_records=tables.read),
    "tsv": _with_arcs((".tsv",), partial(tables.write, delimiter="\t"), read_records=tables.read),
    "jsonl": _with_both((".jsonl", ".ndjson"), objects.write, read_records=objects.read_jsonl),
    "json": _with_both(
        (".json",), partial(objects.write, as_array=True), read_records=objects.read_json
    ),
    "svg": _with_trees((".svg",), pictures.write_svg),
    "html": _with_both((".html", ".htm"), pictures.write_html),
    "displacy": _with_arcs((".html",), partial(pictures.write_html, trees=False)),
}
TREEBANKS = ("conllu", "conllx", "spacy", "brackets")
ANNOTATED = (*TREEBANKS, "words", "tagged")
WITH_FIELDS = ("csv", "tsv", "jsonl", "json")
READABLE = (*ANNOTATED, "text", "lines", *WITH_FIELDS)


def extensions(names: Iterable[str]) -> list[str]:
    """What the files of these formats end in."""
    return list(dict.fromkeys(suffix for name in names for suffix in FORMATS[name].extensions))


def by_extension(path: str, names: Iterable[str] = FORMATS) -> str | None:
    """The first of the formats whose files are named like this one."""
    return next((name for name in names if extension(path) in FORMATS[name].extensions), None)


def detect(source: Input, *, annotated: bool = False, text_field: str = TEXT) -> str:
    """The name of a file's format. Unless it must be `annotated`, any doubt means raw text."""
    if source.starts_with(docbin.MARK) or by_extension(source.name, ["spacy"]):
        return "spacy"
    if not annotated and (name := objects.detect(source)):
        return name
    if conllu.looks_like(source):
        return "conllx" if conllx.looks_like(source) else "conllu"
    if not annotated and by_extension(source.name, ["csv", "tsv"]):
        return "csv"
    if phrases.looks_like(source):
        return "brackets"
    if name := by_extension(source.name, TREEBANKS):
        return name  # Its reader will say what is wrong with it.
    if not annotated and tables.looks_like(source, text_field):
        return "csv"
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
