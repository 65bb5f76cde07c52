"""A sentence a line, cut into words: bare, as the SIGHAN bakeoffs ship them, or as word/TAG."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import BinaryIO

from ..errors import InputError
from ..files import Input
from .faults import Fault, parse_each
from .sentence import BLANK, UNSPACED_SCRIPT, Sentence, Word, is_unspaced, with_spacing

# The word is greedy, so that `1/2/CD` and `//PU` come apart rightly.
_TAGGED = {separator: re.compile(f"(.+){separator}(.+)") for separator in "/_"}
_TAG = re.compile(r"[!-~]{1,20}")
_MOSTLY = 0.8
# The Chinese Treebank's SGML, as in `<S ID=1>` and `<DATE>2001-02-03</DATE>`.
_MARKUP = re.compile(r"\s*<(/?[A-Z]+|/\w+|\w+\s+\w+=[^<>]*)>([^<>]*</\w+>)?\s*")
# People's Daily numbers its lines, and brackets names: `[中央/n 电视台/n]nt`.
_LINE_NUMBER = re.compile(r"^\s*\d{8}-\d\d-\d{3}-\d{3}/m")
_NAME = re.compile(r"(?<!\S)\[((?:[^\s\[\]]+/\w+\s+)*[^\s\[\]]+/\w+)\]/?[a-z]+(?!\S)")
# Mean characters to a word. Phrases that are parted by spaces are longer, even in verse.
_LONGEST_HAN, _LONGEST_SPELT = 3, 8
_HAN = re.compile("[\u3400-\u9fff]")
_ENOUGH_WORDS = 20


def looks_tagged(source: Input, *, beyond_doubt: bool = False) -> bool:
    """Whether the file starts as word/TAG. Raw text has `and/or`, and `snake_case` too."""
    tokens = _sample(source)
    pairs = _pairs(tokens, _separator(tokens))
    if len(pairs) <= _MOSTLY * len(tokens):
        return False
    capitals = sum(tag == tag.upper() and not tag.isdigit() for _, tag in pairs)
    is_plain = capitals > _MOSTLY * len(pairs) or is_unspaced(word for word, _ in pairs)
    return not beyond_doubt or (is_plain and len(pairs) > 2)


def looks_segmented(source: Input, *, beyond_doubt: bool = False) -> bool:
    """Whether the file starts with short words parted by spaces, in a script that has none."""
    tokens = _sample(source)
    if not is_unspaced(tokens) or (beyond_doubt and len(tokens) < _ENOUGH_WORDS):
        return False
    words = list(filter(UNSPACED_SCRIPT.match, tokens))
    longest = _LONGEST_HAN if any(map(_HAN.match, words)) else _LONGEST_SPELT
    # A column of headlines or of names is raw text, however short they are.
    is_cut = len(tokens) > 2 * len(source.sample())
    return sum(map(len, words)) <= longest * len(words) and (is_cut or not beyond_doubt)


def read(source: Input, skip_invalid: bool = False) -> Iterator[Sentence]:
    """Any white space parts the words, ideographic spaces included."""
    return with_spacing(
        Sentence([Word(form) for form in tokens], place=f"{source.name}:{number}")
        for number, tokens in _rows(source.composed_lines())
    )


def read_tagged(source: Input, skip_invalid: bool = False) -> Iterator[Sentence]:
    """The tags go into XPOS. A file keeps to one separator."""
    separator = _separator(_sample(source))

    def parse(row: tuple[int, list[str]]) -> Sentence:
        number, tokens = row
        words = []
        for token in tokens:
            if not (match := _TAGGED[separator].fullmatch(token)):
                raise Fault(number, f"{token[:40]!r} has no tag", f"Write it as word{separator}TAG")
            words.append(Word(match[1], xpos=match[2]))
        return Sentence(words, place=f"{source.name}:{number}")

    lines = (
        (n, _NAME.sub(r"\1", _LINE_NUMBER.sub("", line))) for n, line in source.composed_lines()
    )
    return with_spacing(parse_each(source.name, _rows(lines), parse, skip_invalid))


def _rows(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, list[str]]]:
    for number, line in lines:
        if (tokens := line.split()) and not _MARKUP.fullmatch(line):
            yield number, tokens


def _sample(source: Input) -> list[str]:
    return list(chain.from_iterable(tokens[:100] for _, tokens in _rows(source.sample())))


def _separator(tokens: list[str]) -> str:
    return max(_TAGGED, key=lambda separator: len(_pairs(tokens, separator)))


def _pairs(tokens: list[str], separator: str) -> list[tuple[str, str]]:
    matches = (_TAGGED[separator].fullmatch(token[:1000]) for token in tokens)
    return [(match[1], match[2]) for match in matches if match and _TAG.fullmatch(match[2])]


def write(sentences: Iterable[Sentence], stream: BinaryIO) -> None:
    for sentence in sentences:
        stream.write(f"{' '.join(map(_whole, sentence.words))}\n".encode())


def write_tagged(sentences: Iterable[Sentence], stream: BinaryIO) -> None:
    """Each word with its XPOS, or else its UPOS."""
    for sentence in sentences:
        tags = [word.upos if word.xpos == BLANK else word.xpos for word in sentence.words]
        if BLANK in tags:
            raise InputError(
                f"{sentence.place or sentence.text[:40]}: a word here has no tag. Use a tagged "
                "file or a pipeline with a tagger, or write --format words."
            )
        line = " ".join(f"{_whole(w)}/{tag}" for w, tag in zip(sentence.words, tags, strict=True))
        stream.write(f"{line}\n".encode())


def _whole(word: Word) -> str:
    """A space inside a word is written as `_`, so that the word stays one."""
    return "_".join(word.form.split())
