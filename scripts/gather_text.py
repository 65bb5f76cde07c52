"""Lays out a sample of one source's plain text, for a teacher to label.

English is written as CoNLL-U without labels, cut as the bundled tokenizer cuts it, so that the
teacher has no words to find. Chinese is a sentence a line, in simplified script, which is how the
bundle reads both scripts. No sentence is written twice.
"""

import json
import random
import re
import sys
import zipfile
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import spacy
from spacy.language import Language
from text_sources import READERS, Paragraph

import spacy_beam
from spacy_beam.cli import run_script
from spacy_beam.corpus import conllu
from spacy_beam.corpus.sentence import BLANK, NO_SPACE, Sentence, Word, is_unspaced
from spacy_beam.corpus.word_lists import read_variants
from spacy_beam.errors import InputError
from spacy_beam.files import open_output, write_text
from spacy_beam.tokenizers.english import make_tokenizer

_QUOTES = dict(zip("「」『』", "“”‘’", strict=True))
_CHINESE_SENTENCE = re.compile(r"[^。！？]+[。！？]*[」』”’）]*")
_SHORTEST_CHINESE = 5  # Characters. Shorter paragraphs are mostly items of lists.
# A paragraph with a user's name, an e-mail address or a character that was lost in decoding.
_UNFIT = re.compile("[@\ufffd]")


@cache
def _splitter() -> Language:
    return spacy_beam.load("en", enable=["beam_sent"])


def split_english(text: str) -> Paragraph:
    return [sentence.text for sentence in _splitter()(" ".join(text.split())).sents]


def split_chinese(text: str) -> Paragraph:
    return _CHINESE_SENTENCE.findall(text) if len(text) >= _SHORTEST_CHINESE else []


def write_english(paragraphs: Iterable[Paragraph], stem: Path) -> None:
    tokenizer = make_tokenizer(spacy.blank("en"))

    def sentences(paragraph: Paragraph) -> Iterator[Sentence]:
        for number, text in enumerate(paragraph):
            tokens = tokenizer(" ".join(text.split()) + " ")
            words = [Word(t.text, misc=BLANK if t.whitespace_ else NO_SPACE) for t in tokens]
            yield Sentence(words, ["# newpar"] * (number == 0))

    with open_output(stem.with_name(f"{stem.name}.conllu")) as stream:
        conllu.write((each for paragraph in paragraphs for each in sentences(paragraph)), stream)


def write_chinese(paragraphs: Iterable[Paragraph], stem: Path) -> None:
    text = "".join(f"{' '.join(each.split())}\n" for paragraph in paragraphs for each in paragraph)
    simplified = text.translate(str.maketrans(read_variants("opencc") | _QUOTES))
    write_text(simplified, stem.with_name(f"{stem.name}.txt"))


class Script(NamedTuple):
    split: Callable[[str], Paragraph]
    write: Callable[[Iterable[Paragraph], Path], None]
    longest: int  # Characters. Longer "sentences" are mostly lists, which cost much to label.


ENGLISH = Script(split_english, write_english, 400)
CHINESE = Script(split_chinese, write_chinese, 120)


def choose(found: list[Paragraph | str], script: Script, limit: int | None) -> Iterator[Paragraph]:
    """In a random order, so that any first part is a fair sample, up to `limit` characters."""
    seen, size = {""}, 0
    for each in random.Random(0).sample(found, len(found)):
        if _UNFIT.search("".join(each)):
            continue
        texts = dict.fromkeys(map(str.strip, script.split(each) if isinstance(each, str) else each))
        if new := [text for text in texts if text not in seen and len(text) <= script.longest]:
            seen.update(new)
            yield new
        size += sum(map(len, new))
        if limit and size >= limit:
            return


def gather(kind: str, source: Path, stem: Path, characters: int | None = None) -> None:
    try:
        found = [each for each in READERS[kind](source) if each]
    except (KeyError, TypeError, json.JSONDecodeError, zipfile.BadZipFile):
        found = []
    script = CHINESE if is_unspaced("".join("".join(each) for each in found[:100])) else ENGLISH
    if not (paragraphs := list(choose(found, script, characters))):
        raise InputError(f"{source}: there is no {kind} text in it. Fetch it anew.")
    script.write(paragraphs, stem)
    print(f"{stem}, sentences: {sum(map(len, paragraphs)):,}")


def run(options: Namespace) -> None:
    gather(options.kind, options.source, options.stem, options.characters)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=READERS)
    parser.add_argument("source", type=Path, help="as it is distributed")
    parser.add_argument("stem", type=Path, help="the file to write, without its extension")
    parser.add_argument("--characters", type=int, help="take a sample of about so many")
    return run_script(run, parser.parse_args(arguments))


if __name__ == "__main__":
    sys.exit(main())
