"""The one place that opens files: input as people save it, and output whole or not at all."""

import codecs
import gzip
import io
import os
import shutil
import sys
import zlib
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import Any, BinaryIO, cast

from ..errors import InputError
from . import encodings

STANDARD_STREAM = "-"

_GZIP_MARK = b"\x1f\x8b"
# How much of a file tells its encoding, and its format.
_SAMPLE_BYTES, _SAMPLE_LINES = 2**16, 50
_PAPERWORK = ("readme", "license", "licence", "copying", "changelog")
_NAME_THE_ENCODING = (
    "Save the file as UTF-8, or name its encoding (cp1252, gb18030, big5, utf-16-le...) with "
    "--encoding; in training, with --corpora.train.encoding or --corpora.dev.encoding."
)

# Python decodes a block at a time, so its own error cannot name the line. Bad bytes become a
# lone surrogate instead, which no real text holds, and are reported when their line is reached.
_UNDECODABLE = "\udfff"
codecs.register_error("spacy_beam.mark", lambda error: (_UNDECODABLE, cast(Any, error).end))


class Input:
    """One open file, or standard input. It can be read once, as lines or as bytes."""

    def __init__(self, name: str, stream: io.BufferedReader, encoding: str | None = None) -> None:
        self.name = name
        self._stream = stream
        self._lines = self._decode(encoding)
        self._seen: list[tuple[int, str]] = []

    def lines(self) -> Iterator[tuple[int, str]]:
        """The lines without their ends, numbered from 1. Only LF, CRLF and CR end a line."""
        return chain(self._seen, self._lines)

    def peek(self, wanted: Callable[[str], object]) -> str:
        """The first wanted line, or "". It and those before it are still there to be read."""
        return next((line for _, line in self._look_ahead() if wanted(line)), "")

    def sample(self) -> list[tuple[int, str]]:
        """The first few lines that are not blank. They too are still there to be read."""
        return list(islice((row for row in self._look_ahead() if row[1].strip()), _SAMPLE_LINES))

    def _look_ahead(self) -> Iterator[tuple[int, str]]:
        yield from self._seen
        for row in self._lines:
            self._seen.append(row)
            yield row

    def starts_with(self, mark: bytes) -> bool:
        """Ask this before any line is looked at."""
        return self._stream.peek(len(mark)).startswith(mark)

    def read_bytes(self) -> bytes:
        with self._unpacked() as stream:
            return stream.read()

    @contextmanager
    def _unpacked(self) -> Iterator[Any]:
        if not self.starts_with(_GZIP_MARK):
            yield self._stream
            return
        try:
            with gzip.open(self._stream) as stream:
                yield stream
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            raise InputError(
                f"{self.name}: this gzip file is damaged or cut off ({error}). Get a new copy."
            ) from None

    def _decode(self, encoding: str | None) -> Iterator[tuple[int, str]]:
        with self._unpacked() as stream:
            encoding = self._choose_encoding(stream.peek(_SAMPLE_BYTES), encoding)
            text = io.TextIOWrapper(stream, encoding, errors="spacy_beam.mark")
            number = 0
            try:
                for number, line in enumerate(text, 1):
                    if _UNDECODABLE in line:
                        raise UnicodeError
                    # Files that were joined with `cat` have byte-order marks in the middle.
                    yield number, line.rstrip("\n").lstrip("\ufeff")
            except UnicodeError:
                raise InputError(
                    f"{self.name}:{number or 1}: this line is not {encoding.upper()} text. "
                    + _NAME_THE_ENCODING
                ) from None
            finally:
                # Otherwise the wrapper would close a stream that is not ours, such as stdin.
                if not stream.closed:
                    text.detach()

    def _choose_encoding(self, start: bytes, given: str | None) -> str:
        if encoding := encodings.by_mark(start) or (given and encodings.check(given)):
            return encoding
        if start.count(0) > max(1, len(start) // 10):
            raise InputError(
                f"{self.name}:1: this file is full of zero bytes, so it is binary, or UTF-16 "
                f"with no byte-order mark. {_NAME_THE_ENCODING}"
            )
        return encodings.by_content(start)


def extension(path: str | Path) -> str:
    """The extension in lower case, looking through `.gz`."""
    return Path(str(path).lower().removesuffix(".gz")).suffix


def find(path: str | Path, extensions: Collection[str]) -> list[str]:
    """A file itself, or the files at any depth of a folder that have one of the extensions."""
    if str(path) == STANDARD_STREAM:
        return [STANDARD_STREAM]
    path = Path(path)
    if not path.exists():
        raise InputError(f"{path}: there is no such file or folder. Check the path.")
    if not path.is_dir():
        return [str(path)]
    found = [
        str(file)
        for file in sorted(path.rglob("*"))
        if extension(file) in extensions
        and file.is_file()
        and not file.name.lower().startswith(_PAPERWORK)
        and not any(part.startswith(".") for part in file.relative_to(path).parts)
    ]
    if not found:
        raise InputError(
            f"{path}: no file in this folder ends in {' or '.join(extensions)}. "
            "Name the file itself, or another folder."
        )
    return found


def open_inputs(
    paths: Iterable[str | Path], extensions: Collection[str], encoding: str | None = None
) -> Iterator[Input]:
    """Each file in turn, open until the next is asked for. A wrong path is refused at once."""
    names = [name for path in paths for name in find(path, extensions)]

    def open_each() -> Iterator[Input]:
        for name in names:
            if name == STANDARD_STREAM:
                yield Input("<stdin>", cast(io.BufferedReader, sys.stdin.buffer), encoding)
            else:
                with open(name, "rb", buffering=_SAMPLE_BYTES) as stream:
                    yield Input(name, cast(io.BufferedReader, stream), encoding)

    return open_each()


@contextmanager
def open_output(path: str | Path) -> Iterator[BinaryIO]:
    """A stream to standard output, or to a file that appears only if the block succeeds."""
    if str(path) == STANDARD_STREAM:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    path = Path(path)
    if path.is_dir():
        raise InputError(f"{path}: this is a folder. Name a file to write.")
    with ExitStack() as stack:
        # A device or a pipe must be written to, never replaced.
        is_special = path.exists() and not path.is_file()
        stream = stack.enter_context(path.open("wb") if is_special else open_whole(path))
        if path.suffix.lower() == ".gz":
            stream = cast(BinaryIO, stack.enter_context(gzip.GzipFile("", "wb", 6, stream, 0)))
        yield stream


def write_text(text: str, path: str | Path) -> None:
    with open_output(path) as stream:
        stream.write(text.encode("utf-8", "replace"))


@contextmanager
def open_whole(path: Path) -> Iterator[BinaryIO]:
    """A draft beside the file, which takes its place when the block ends well."""
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with draft.open("wb") as stream:
            yield stream
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
