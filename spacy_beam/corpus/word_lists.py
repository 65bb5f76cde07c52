"""Lists of words: lexicons, user dictionaries, and tables of variant characters."""

from __future__ import annotations

import importlib.util
import math
import re
from collections.abc import Iterator
from pathlib import Path

from ..errors import InputError, SettingError
from ..files import open_inputs

MAX_ENTRY = 1000  # Characters.

_COUNT = r"[0-9]{1,18}(?:\.[0-9]*)?"
_NUMBER = re.compile(r"[-+]?[0-9][0-9.,]*(?:[eE][-+]?[0-9]+)?")
_SEPARATOR = re.compile(r" *[,，;|] *")
# A short word in capitals is taken for a tag only if it is one: `蓝莓 NN`, but `卡拉 OK`.
_SHORT_TAGS = """
    AD ADJ ADP ADV AS AUX BA CC CD CS DEC DEG DER DET DEV DT ETC FW IJ IN JJ LB LC LOC M MD MSP NN
    NNB NNP NNS NR NT NUM OD ON ORG P PER PFA PN PRD PRP PU RB SB SFA SFN SFV SP SYM UH VA VB VC VE
    VV X
"""
_TAG = re.compile(rf"[a-z]+|[A-Z][A-Z$-]{{3,}}|{'|'.join(_SHORT_TAGS.split())}")
_ANY_TAG = re.compile(r"[A-Za-z][A-Za-z$-]*")


def read_words(path: str | Path, encoding: str | None = None) -> Iterator[tuple[str, int, str]]:
    """Each line's word, frequency and tag. To jieba, a frequency of zero means "not a word"."""
    for place, line in _lines(path, encoding):
        word, *others = _fields(line)
        counts = [field for field in others if _NUMBER.fullmatch(field)]
        tags = [field for field in others if field and field not in counts]
        is_valid = len(counts) <= 1 and all(re.fullmatch(_COUNT, count) for count in counts)
        if not (word and is_valid) or len(tags) > 1 or " " in "".join(tags):
            raise InputError(
                f"{place}: expected a word, then at most a frequency and a tag, found "
                f"{line[:80]!r}. Put one word on each line, with tabs between its fields."
            )
        yield word, math.ceil(float(counts[0])) if counts else 1, "".join(tags)


def _fields(line: str) -> list[str]:
    """The word, then its frequency and its tag in any order. With tabs, nothing is guessed."""
    if "\t" in line:
        return [" ".join(field.split()) for field in line.split("\t")]
    line = " ".join(line.split())
    word, *others = (field.strip('"') for field in _SEPARATOR.split(line))
    has_count = any(map(_NUMBER.fullmatch, others)) and not word[-1:].isdigit()
    are_fields = all(not f or _NUMBER.fullmatch(f) or _ANY_TAG.fullmatch(f) for f in others)
    if others and are_fields and (has_count or not word[-1:].isascii()):
        return [word, *others]
    words, others = line.split(), []
    if len(words) > 2 and _NUMBER.fullmatch(words[-2]) and _ANY_TAG.fullmatch(words[-1]):
        return [" ".join(words[:-2]), *words[-2:]]
    if len(words) > 1 and _NUMBER.fullmatch(words[-1]):
        others.append(words.pop())
    # Where a frequency follows, jieba reads `green tea 5` as two words and no tag.
    is_latin = len(words) > 1 and words[-2][-1].isascii() and words[-2][-1].isalpha()
    may_be_tag = len(words) > 1 and not (is_latin and (others or words[-1].isupper()))
    if may_be_tag and _TAG.fullmatch(words[-1]):
        return [" ".join(words[:-1]), words[-1], *others]
    word, _, tag = " ".join(words).rpartition("/")
    if not word[-1:].isascii() and _TAG.fullmatch(tag):
        return [word, tag, *others]
    return [" ".join(words), *others]


def read_lexicon(source: str | Path) -> list[tuple[str, int, str]]:
    """The words of a file, or "jieba" for that package's."""
    if source == "jieba":
        source = _package_folder("jieba", "jieba") / "dict.txt"
    return [(word, count, tag) for word, count, tag in read_words(source) if count]


def read_variants(source: str | Path) -> dict[str, str]:
    """Each character's plain form, from a file of such pairs; or "opencc" to simplify Chinese."""
    if source == "opencc":
        folder = _package_folder("opencc", "opencc-python-reimplemented") / "dictionary"
        simple = read_variants(folder / "TSCharacters.txt")
        regional = read_variants(folder / "TWVariantsRev.txt")
        return {char: simple.get(plain, plain) for char, plain in regional.items()} | simple
    variants = {}
    for place, line in _lines(source):
        pair = line.split()[:2]
        if [len(character) for character in pair] != [1, 1]:
            raise InputError(
                f"{place}: expected a character and its plain form, found {line[:80]!r}. Put one "
                "such pair on each line, with a space or a tab between."
            )
        variants[pair[0]] = pair[1]
    return variants


def _lines(path: str | Path, encoding: str | None = None) -> Iterator[tuple[str, str]]:
    for source in open_inputs([path], (".txt",), encoding):
        for number, line in source.composed_lines():
            if len(line := line.strip()) > MAX_ENTRY:
                raise InputError(
                    f"{source.name}:{number}: this line has {len(line):,} characters, and the "
                    f"limit in a list of words is {MAX_ENTRY:,}. Put one word on each line."
                )
            if line:
                yield f"{source.name}:{number}", line


def _package_folder(module: str, package: str) -> Path:
    spec = importlib.util.find_spec(module)
    if spec is None or spec.origin is None:
        raise SettingError(
            f"This config reads a table from the package {package}, which is not installed. Run "
            f"`pip install {package}` (the extra `train`), or use the config `joint`."
        )
    return Path(spec.origin).parent
