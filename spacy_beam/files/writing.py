"""Writes files and folders whole or not at all."""

import errno
import gzip
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO, cast

from ..errors import InputError
from .finding import STANDARD_STREAM

_WRITE_FAULTS = (errno.EACCES, errno.EROFS, errno.ENOSPC, errno.EFBIG)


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
    with _draft(path) as (draft, path):
        with draft.open("wb") as stream:
            yield stream
            if not stream.closed:
                stream.flush()
                os.fsync(stream.fileno())  # Or a power cut could leave the name on an empty file.
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)


@contextmanager
def whole_folder(path: Path) -> Iterator[Path]:
    """An empty folder beside this one, which takes its place when the block ends well."""
    with _draft(path) as (draft, path), _draft(path) as (old, _):
        draft.mkdir()
        yield draft
        try:
            if path.exists():
                path.rename(old)
            draft.rename(path)
        finally:
            if old.exists() and not path.exists():
                old.rename(path)


@contextmanager
def _draft(path: Path) -> Iterator[tuple[Path, Path]]:
    """A name that no other thread, process or machine has, and the real path that it is beside."""
    path = Path(os.path.realpath(path))
    draft = path.with_name(f".{path.name[:40]}.{os.urandom(6).hex()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft, path
    except OSError as error:
        if error.errno in _WRITE_FAULTS and error.filename in (None, str(draft)):
            error.filename = str(path)
        raise
    finally:
        if draft.is_dir():
            shutil.rmtree(draft, ignore_errors=True)
        elif draft.exists():
            draft.unlink()
