"""Lays out the plain text that the bundled pipelines' teachers label, a file for each source.

English is written as CoNLL-U without labels, cut as the bundled tokenizer cuts it, so that the
teacher has no words to find. Chinese is a sentence a line. No sentence is written twice.
"""

import json
import random
import re
import sys
import zipfile
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import takewhile
from pathlib import Path

import spacy
from spacy.util import minibatch

from spacy_beam.cli import run_script
from spacy_beam.corpus import conllu, phrases
from spacy_beam.corpus.sentence import BLANK, NO_SPACE, Sentence, Word
from spacy_beam.corpus.treebank import Reader
from spacy_beam.errors import InputError
from spacy_beam.files import find, open_output, read_text, write_text
from spacy_beam.tokenizers.english import make_tokenizer
from spacy_beam.trees.spacing import as_typed

Paragraph = list[str]  # Its sentences.

# Characters. Longer "sentences" are mostly lists, which cost a teacher much and teach little.
LONGEST_ENGLISH, LONGEST_CHINESE = 400, 120
_PARAGRAPH = 5  # Sentences, where a source marks no paragraphs.
_CHINESE_SENTENCE = re.compile(r"[^。！？\n]+[。！？]+[」』”’）]*")
_CLOSING = frozenset(")]”.!?")
# MASC's tokenizer parted these.
_MASC_SLIPS = re.compile(r"(?<=\b[A-Za-z]-) |(?<=\d) (?=- \d)|(?<=\d -) (?=\d)")


def masc(path: Path) -> Iterator[Paragraph]:
    """But for the Wall Street Journal's texts, which are the Penn Treebank's."""
    with zipfile.ZipFile(path) as archive:
        names = [name for name in sorted(archive.namelist()) if re.search(r"/.+/(?!wsj_).", name)]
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
    for file in find(path, [".tsv"]):
        rows = (line.partition("\t")[0].split() for line in read_text(file).split("\n"))
        yield from minibatch((as_typed(words, hyphen="-") for words in rows), _PARAGRAPH)


def trees(path: Path) -> Iterator[Paragraph]:
    for file in find(path, phrases.EXTENSIONS):
        texts = (each.text for part in Reader().read([file]) for each in part.sentences)
        yield from minibatch(texts, _PARAGRAPH)


def squad(path: Path) -> Iterator[Paragraph]:
    """The passages of question-answering data."""
    for file in find(path, [".json"]):
        for article in json.loads(read_text(file))["data"]:
            yield from (_CHINESE_SENTENCE.findall(p["context"]) for p in article["paragraphs"])


def write_english(paragraphs: Iterable[Paragraph], stem: Path) -> None:
    tokenizer = make_tokenizer(spacy.blank("en"))

    def sentences(paragraph: Paragraph) -> Iterator[Sentence]:
        for number, text in enumerate(paragraph):
            tokens = tokenizer(" ".join(text.split()) + " ")
            words = [Word(t.text, misc=BLANK if t.whitespace_ else NO_SPACE) for t in tokens]
            yield Sentence(words, ["# newpar"] * (number == 0))

    with open_output(stem.with_suffix(".conllu")) as stream:
        conllu.write((each for paragraph in paragraphs for each in sentences(paragraph)), stream)


def write_chinese(paragraphs: Iterable[Paragraph], stem: Path) -> None:
    lines = (f"{text.strip()}\n" for paragraph in paragraphs for text in paragraph)
    write_text("".join(lines), stem.with_suffix(".txt"))


_English = write_english, LONGEST_ENGLISH
SOURCES: dict[str, tuple[Callable[[Path], Iterable[Paragraph]], Callable[..., None], int]] = {
    "masc": (masc, *_English),
    "wiki-split": (wiki_split, *_English),
    "trees": (trees, *_English),
    "squad": (squad, write_chinese, LONGEST_CHINESE),
}


def choose(paragraphs: Iterable[Paragraph], longest: int, limit: int | None) -> Iterator[Paragraph]:
    """In a random order, so that any first part is a fair sample, up to `limit` characters."""
    shuffled, seen, size = list(paragraphs), {""}, 0
    random.Random(0).shuffle(shuffled)
    for paragraph in shuffled:
        texts = dict.fromkeys(map(str.strip, paragraph))
        if new := [text for text in texts if text not in seen and len(text) <= longest]:
            seen.update(new)
            yield new
        size += sum(map(len, new))
        if limit and size >= limit:
            return


def run(options: Namespace) -> None:
    read, write, longest = SOURCES[options.kind]
    try:
        paragraphs = list(choose(read(options.source), longest, options.characters))
    except (KeyError, TypeError, json.JSONDecodeError, zipfile.BadZipFile):
        paragraphs = []
    if not paragraphs:
        raise InputError(f"{options.source}: there is no {options.kind} text in it. Fetch it anew.")
    write(paragraphs, options.stem)
    print(f"{options.stem}, sentences: {sum(map(len, paragraphs)):,}")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=SOURCES)
    parser.add_argument("source", type=Path, help="as it is distributed")
    parser.add_argument("stem", type=Path, help="the file to write, without its extension")
    parser.add_argument("--characters", type=int, help="take a sample of about so many")
    return run_script(run, parser.parse_args(arguments))


if __name__ == "__main__":
    sys.exit(main())
