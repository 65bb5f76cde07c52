"""Recognises the sentences that training must not see, however they are written."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ..corpus import formats
from ..corpus.records.text import passages
from ..corpus.sentence import Sentence
from ..corpus.treebank import Reader
from ..errors import InputError
from ..files import find, open_inputs

# Bytes of UTF-8: about seven English words, or ten Chinese characters. Less may match by chance.
_TELLING = 30
_EXTENSIONS = formats.extensions(formats.READABLE)
_BRACKET_NAME = re.compile(r"-[lr][rsc]b-")
_NO_LETTER = re.compile(r"[\W_]+")
_SENTENCE_END = re.compile(r"(?<=[.!?])[\"'”’)]*\s|(?<=[。！？])")


class KeptOut:
    """Sentences as their bare letters and digits."""

    def __init__(self, paths: Iterable[str | Path], reader: Reader) -> None:
        """`reader` is for the files whose format or encoding their content does not tell."""
        names = [name for path in paths for name in find(path, _EXTENSIONS)]
        self._whole = {_bare(text) for name in names for text in _read(name, reader)}
        self._by_start: defaultdict[bytes, list[bytes]] = defaultdict(list)
        self._by_end: defaultdict[bytes, list[bytes]] = defaultdict(list)
        for bare in self._whole:
            self._by_start[bare[:_TELLING]].append(bare)
            self._by_end[bare[-_TELLING:]].append(bare)

    def __contains__(self, sentence: Sentence) -> bool:
        return any(self._has(_bare(text)) for text in _spellings(sentence))

    def _has(self, bare: bytes) -> bool:
        """A teacher may have cut a sentence in two, or run it into its neighbour."""
        if bare in self._whole or len(bare) < _TELLING:
            return bare in self._whole
        starting, ending = (
            self._by_start.get(bare[:_TELLING], ()),
            self._by_end.get(bare[-_TELLING:], ()),
        )
        return any(bare.startswith(other) or other.startswith(bare) for other in starting) or any(
            bare.endswith(other) or other.endswith(bare) for other in ending
        )


def _bare(text: str) -> bytes:
    text = _BRACKET_NAME.sub("", unicodedata.normalize("NFKD", text).casefold())
    return (_NO_LETTER.sub("", text) or "".join(text.split())).encode("utf-8", "replace")


def _spellings(sentence: Sentence) -> Iterator[str]:
    """One corpus may have *de le* where another has *du*."""
    yield "".join([word.form for word in sentence.words])
    if sentence.multiwords:
        yield sentence.text


def _read(name: str, reader: Reader) -> list[str]:
    """The texts of a file's sentences."""
    for each in Reader(skip_invalid=True), replace(reader, skip_invalid=True):
        with suppress(InputError):
            sentences = (sentence for part in each.read([name]) for sentence in part.sentences)
            if texts := [text for sentence in sentences for text in _spellings(sentence)]:
                return texts
    for source in open_inputs([name], ()):
        if formats.detect(source) in formats.TREEBANKS:
            reader.sentences(name)  # It says what is wrong with the file.
        rows = list(source.lines())
    # Raw text may have a sentence on each line, or paragraphs.
    cut = (text for passage in passages(rows) for text in _SENTENCE_END.split(passage.text))
    return [text for text in (*cut, *(line for _, line in rows)) if text.strip()]
