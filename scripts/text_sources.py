"""A reader for each kind of source of plain text, as it is distributed.

Each gives paragraphs: as text, or as lists of sentences where the source has cut them.
"""

import csv
import html
import json
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from itertools import takewhile
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from markdown_it import MarkdownIt
from spacy.util import minibatch
from split import MASC_HELD_OUT

from spacy_beam.corpus import phrases
from spacy_beam.corpus.treebank import Reader
from spacy_beam.files import read_text
from spacy_beam.trees.spacing import as_typed

Paragraph = list[str]  # Its sentences.

_PARAGRAPH = 5  # Sentences, where a source marks no paragraphs.
_CLOSING = frozenset(")]”.!?")
# MASC's tokenizer parted these.
_MASC_SLIPS = re.compile(r"(?<=\b[A-Za-z]-) |(?<=\d) (?=- \d)|(?<=\d -) (?=\d)")
# The Linguistic Data Consortium's texts, and those whose trees we choose and test on.
_MASC_LEFT_OUT = "|".join([r"wsj_|sw2|.*nyt|NYT|.*_apw_|A1\.", *MASC_HELD_OUT.values()])
_NOT_PROSE = re.compile(r"\A---\n.*?\n---\n|\{[%{].*?[%}]\}|^\* License:.*", re.DOTALL | re.M)
_CHINESE_SENTENCE = re.compile(r"[^。！？\n]+[。！？]+[」』”’）]*")
# The fields of JSON files that hold what people wrote.
_FIELDS = ("utterance", "message", "content", "original")


def masc(path: Path) -> Iterator[Paragraph]:
    with zipfile.ZipFile(path / "masc_tagged.zip" if path.is_dir() else path) as archive:
        wanted = re.compile(rf"/.+/(?!{_MASC_LEFT_OUT}).")
        names = filter(wanted.search, sorted(archive.namelist()))
        texts = [archive.read(name).decode("utf-8", "replace") for name in names]
    for block in (block for text in texts for block in re.split(r"\n\s*\n", text)):
        rows: list[list[str]] = []
        for line in block.splitlines():
            words = [word for token in line.split() if (word := token.rpartition("_")[0])]
            # Its splitter cuts right after a stop, and so cuts off whatever closes there.
            has_letters = any(map(str.isalnum, "".join(words)))
            closing = list(takewhile(_CLOSING.__contains__, words)) if has_letters else words
            if rows:
                rows[-1] += closing
            if words := words[len(closing) :]:
                rows.append(words)
        yield [_MASC_SLIPS.sub("", as_typed(words)) for words in rows]


def wiki_split(path: Path) -> Iterator[Paragraph]:
    rows = (line.partition("\t")[0].split() for line in _lines(path, ".tsv"))
    return minibatch((as_typed(words, hyphen="-") for words in rows), _PARAGRAPH)


def trees(path: Path) -> Iterator[Paragraph]:
    for file in _files(path, ".conllu", *phrases.EXTENSIONS):
        texts = (each.text for part in Reader().read([file]) for each in part.sentences)
        yield from minibatch(texts, _PARAGRAPH)


def squad(path: Path) -> Iterator[Paragraph]:
    """The passages of question-answering data."""
    for text in _texts(path, ".json"):
        for article in json.loads(text)["data"]:
            yield from (_CHINESE_SENTENCE.findall(p["context"]) for p in article["paragraphs"])


def markdown(path: Path) -> Iterator[str]:
    """Headings, paragraphs and list items, without front matter, templates and blocks of code."""
    for text in _texts(path, ".md"):
        for block in MarkdownIt().parse(_NOT_PROSE.sub("", text)):
            spans = [span for span in block.children or () if span.type != "html_inline"]
            prose = "".join(" " if span.type.endswith("break") else span.content for span in spans)
            yield "" if "|" in prose else prose  # A table.


def books(path: Path) -> Iterator[str]:
    """Blank lines part the paragraphs, and underscores stand for italics."""
    for text in _texts(path, ".txt"):
        yield from re.split(r"\n\s*\n", text.replace("_", ""))


def lines(path: Path) -> Iterator[str]:
    """Without the labels that fastText's format puts before each."""
    return (re.sub(r"__label__\S+", "", line) for line in _lines(path, ".txt"))


def tatoeba(path: Path) -> Iterator[str]:
    return (line.split("\t")[1] for line in _lines(path, ".txt") if line)


def table(path: Path) -> Iterator[str]:
    for text in _texts(path, ".csv"):
        for row in csv.DictReader(text.splitlines(keepends=True)):
            yield from row["text"].splitlines()


def dialogues(path: Path) -> Iterator[str]:
    def said(node: Any) -> Iterator[str]:
        if isinstance(node, dict):
            own = [node[field] for field in _FIELDS if isinstance(node.get(field), str)]
            yield from own or said(list(node.values()))
        elif isinstance(node, list):
            yield from (text for item in node for text in said(item))

    return said([json.loads(text) for text in _texts(path, ".json")])


def intents(path: Path) -> Iterator[str]:
    """Requests, each paired with its intent."""
    for text in _texts(path, ".json"):
        yield from (request for part in json.loads(text).values() for request, _ in part)


def stack_exchange(path: Path) -> Iterator[str]:
    for file in _files(path, ".xml"):
        for row in ElementTree.parse(file).getroot():
            yield from (row.get(field, "") for field in ("Title", "Text"))
            body = re.sub(r"(?s)<pre.*?</pre>|<[^>]*>", "", row.get("Body", ""))
            yield from html.unescape(body).splitlines()


def translations(path: Path) -> Iterator[str]:
    """The second language of a translation memory."""
    for file in _files(path, ".tmx"):
        for unit in ElementTree.parse(file).iter("tu"):
            yield "".join(unit.findall("tuv")[1].itertext())


def _files(path: Path, *extensions: str) -> list[Path]:
    return sorted(file for file in (path, *path.rglob("*")) if file.suffix in extensions)


def _texts(path: Path, extension: str) -> Iterator[str]:
    """Those in zip archives too."""
    yield from map(read_text, _files(path, extension))
    for file in _files(path, ".zip"):
        with zipfile.ZipFile(file) as archive:
            names = [name for name in sorted(archive.namelist()) if name.endswith(extension)]
            yield from (archive.read(name).decode("utf-8", "replace") for name in names)


def _lines(path: Path, extension: str) -> Iterator[str]:
    return (line for text in _texts(path, extension) for line in text.split("\n"))


READERS: dict[str, Callable[[Path], Iterable[Paragraph | str]]] = {
    reader.__name__.replace("_", "-"): reader
    for reader in (
        *(masc, wiki_split, trees, squad, markdown, books, lines, tatoeba),
        *(table, dialogues, intents, stack_exchange, translations),
    )
}
