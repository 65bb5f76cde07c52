"""Reads files as people save them: packed or not, in any encoding, with any line ends."""

import codecs
import io
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any, cast

from ..errors import InputError
from . import archives, encodings
from .finding import locate

MAX_LINE = 50_000_000  # Characters.

# How much of a file tells its encoding, and its format.
_SAMPLE_BYTES, _SAMPLE_LINES, _PEEKED_LINES = 2**16, 50, 100_000
_LONGEST_MARK = 4
# What an editor shows as nothing: white space, zero-width characters, and the Ctrl-Z of DOS.
_UNSEEN = "".join(filter(str.isspace, map(chr, range(0x3001)))) + "\u200b\u200c\u200d\u200e\u200f"
_UNSEEN += "\u2060\ufeff\x1a"
_NAME_THE_ENCODING = (
    "Save the file as UTF-8, or name its encoding (cp1252, gb18030, big5, utf-16-le...) with "
    "--encoding; in training, with --corpora.train.encoding or --corpora.dev.encoding."
)

# Python decodes a block at a time, so its own error cannot name the line. Bad bytes become a
# lone surrogate instead, which no real text holds, and are reported when their line is reached.
_UNDECODABLE = "\udfff"
codecs.register_error("spacy_beam.mark", lambda error: (_UNDECODABLE, cast(Any, error).end))


class BadLine(str):
    """The start of a line that cannot be read, and why."""

    cause: str

    @classmethod
    def of(cls, start: str, cause: str) -> "BadLine":
        line = cls(start)
        line.cause = cause
        return line


class Input:
    """One open file, or standard input. It can be read once, as lines or as bytes.

    A `lenient` one gives a BadLine where another would raise, and goes on.
    """

    def __init__(
        self,
        name: str,
        stream: io.BufferedReader,
        encoding: str | None = None,
        *,
        lenient: bool = False,
    ) -> None:
        self.name = name
        self._lenient = lenient
        self._stream = _with_sample(iter(partial(stream.read1, _SAMPLE_BYTES), b""))
        if self.starts_with(archives.GZIP_MARK):
            self._stream = _with_sample(archives.unpack(name, self._stream))
        self._lines = self._decode(encoding)
        self._seen: list[tuple[int, str]] = []  # Lines that were looked at, but for blank ones.
        self._passed = 0

    def lines(self) -> Iterator[tuple[int, str]]:
        """The lines without their ends, numbered from 1. One that looks blank is empty.

        Only LF, CRLF and CR end a line.
        """
        seen = dict(self._seen)
        return chain(((n, seen.get(n, "")) for n in range(1, self._passed + 1)), self._lines)

    def composed_lines(self) -> Iterator[tuple[int, str]]:
        """The lines in Unicode's form NFC, in which a letter and its accent are one character."""
        for number, line in self.lines():
            yield number, line if isinstance(line, BadLine) else unicodedata.normalize("NFC", line)

    def peek(self, wanted: Callable[[str], object]) -> str:
        """The first wanted line among the first few, or "". It is still there to be read."""
        rows = islice(self._look_ahead(), _PEEKED_LINES)
        return next((line for _, line in rows if wanted(line)), "")

    def sample(self, lines: int = _SAMPLE_LINES) -> list[tuple[int, str]]:
        """The first few lines that are not blank. They too are still there to be read."""
        return list(islice(self._look_ahead(), lines))

    def _look_ahead(self) -> Iterator[tuple[int, str]]:
        yield from self._seen
        for number, line in self._lines:
            self._passed = number
            if line:
                self._seen.append((number, line))
                yield number, line

    def stop_at_bad_lines(self) -> None:
        """Be lenient no longer, for a format in which one line cannot be rejected alone."""
        self._lenient = False
        for number, line in self._seen:
            if isinstance(line, BadLine):
                raise InputError(f"{self.name}:{number}: {line.cause}.")

    def starts_with(self, mark: bytes) -> bool:
        """Ask this before any line is looked at."""
        return self._stream.peek(len(mark)).startswith(mark)

    def read_bytes(self) -> bytes:
        return self._stream.read()

    def _decode(self, encoding: str | None) -> Iterator[tuple[int, str]]:
        start = self._stream.peek(_SAMPLE_BYTES)
        archives.refuse_other_kinds(self.name, start)
        encoding = self._choose_encoding(start, encoding)
        text = io.TextIOWrapper(self._stream, encoding, errors="spacy_beam.mark")
        read_line = partial(text.readline, MAX_LINE + 1)
        try:
            for number, whole in enumerate(iter(read_line, ""), 1):
                line = whole.rstrip("\n")
                if len(line) > MAX_LINE or _UNDECODABLE in line or "\0" in line:
                    line = self._judge(number, line, encoding)
                    while whole and whole[-1] != "\n":
                        whole = read_line()
                if not isinstance(line, BadLine):
                    # Files that were joined with `cat` have byte-order marks in the middle.
                    line = line.lstrip("\ufeff").rstrip("\x1a")
                yield number, line if line[:1] not in _UNSEEN or line.strip(_UNSEEN) else ""
        except UnicodeError:  # Some codecs raise whatever the error handler.
            raise InputError(
                f"{self.name}:1: this file is not {encoding.upper()} text. {_NAME_THE_ENCODING}"
            ) from None

    def _judge(self, number: int, line: str, encoding: str) -> str:
        cause, fix = f"this line is not {encoding.upper()} text", _NAME_THE_ENCODING
        if len(line) > MAX_LINE:
            cause = f"this line is longer than the limit of {MAX_LINE:,} characters"
            fix = "Break it into lines."
        elif line.count("\0") > max(3, len(line) // 4):
            cause = "this line is full of zero bytes: the file is damaged, or goes on in UTF-16"
        elif _UNDECODABLE not in line:
            return line
        if not self._lenient:
            raise InputError(f"{self.name}:{number}: {cause}. {fix}")
        start = line[:1000].replace(_UNDECODABLE, "\ufffd").strip(_UNSEEN)
        return BadLine.of(start or "\ufffd", cause)

    def _choose_encoding(self, start: bytes, given: str | None) -> str:
        if encoding := encodings.by_mark(start) or (given and encodings.check(given)):
            return encoding
        if start.count(0) > max(1, len(start) // 10):
            raise InputError(
                f"{self.name}:1: this file is full of zero bytes, so it is binary, or UTF-16 "
                f"with no byte-order mark. {_NAME_THE_ENCODING}"
            )
        return encodings.by_content(start)


def _with_sample(pieces: Iterator[bytes]) -> io.BufferedReader:
    """A stream whose first `peek` shows any mark whole, though a pipe may give a byte at a time."""
    start = b""
    for piece in pieces:
        if len(start := start + piece) >= _LONGEST_MARK:
            break
    return io.BufferedReader(archives.Pieces(chain([start], pieces)), _SAMPLE_BYTES)


def open_inputs(
    paths: Iterable[str | Path], extensions: Collection[str], encoding: str | None = None
) -> Iterator[Input]:
    """Each file in turn, open until the next is asked for. A wrong path is refused at once."""
    files = [file for path in paths for file in locate(path, extensions)]

    def open_each() -> Iterator[Input]:
        for file in files:
            with file.open() as stream:
                yield Input(file.path, stream, encoding)

    return open_each()


def read_text(path: str | Path) -> str:
    """All of one small file."""
    return "\n".join(line for source in open_inputs([path], ()) for _, line in source.lines())
