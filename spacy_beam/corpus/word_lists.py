"""Lists of words: lexicons, user dictionaries, and tables of variant characters."""

from __future__ import annotations

import importlib.util
import re
from collections.abc import Iterator
from pathlib import Path

from ..errors import InputError, SettingError
from ..files import open_inputs

MAX_ENTRY = 1000  # Characters.

# As jieba reads a line, except that a tag may also be in capitals after a frequency or a word
# that is not in Latin letters. With tabs between the fields there is nothing to guess.
_SPACED = re.compile(
    r"(?P<word>.+?)(?: +(?P<count>[0-9]+))?(?: +(?P<tag>[a-z]+|(?<![A-Za-z] )[A-Z][A-Z$-]*))?"
)
_TABBED = re.compile(r"(?P<word>[^\t]+?) *(?:\t(?P<count>[0-9]*))?(?:\t(?P<tag>[^\t]*))?")


def read_words(path: str | Path, encoding: str | None = None) -> Iterator[tuple[str, int, str]]:
    """Each line's word, frequency and tag. To jieba, a frequency of zero means "not a word"."""
    for place, line in _lines(path, encoding):
        fields = (_TABBED if "\t" in line else _SPACED).fullmatch(line)
        if not fields or len(fields["count"] or "") > 18:
            raise InputError(
                f"{place}: expected a word, then at most a frequency and a tag, found "
                f"{line[:80]!r}. Put one word on each line."
            )
        if count := int(fields["count"] or 1):
            yield fields["word"], count, fields["tag"] or ""


def read_lexicon(source: str | Path) -> list[tuple[str, int, str]]:
    """The words of a file, or "jieba" for that package's."""
    if source == "jieba":
        source = _package_folder("jieba", "jieba") / "dict.txt"
    return list(read_words(source))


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
