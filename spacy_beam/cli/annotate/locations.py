"""Finds and opens the input files, wherever fsspec can reach."""

import hashlib
import io
import posixpath
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import Any, NamedTuple

import fsspec
from fsspec.implementations.local import LocalFileSystem

from ...errors import InputError
from ...files import STANDARD_STREAM, is_data
from .records import Source

_BLOCK_BYTES = 2**16


class Location(NamedTuple):
    """A path in a file system."""

    system: Any
    path: str

    @classmethod
    def of(cls, url: str) -> "Location":
        try:
            system, path = fsspec.url_to_fs(url)
        except (ImportError, ValueError) as error:
            raise InputError(
                f"{url}: fsspec cannot open this. Check it, or install the package for its "
                f"protocol.\n{error}"
            ) from None
        return cls(system, path.rstrip("/") or path)

    def __str__(self) -> str:
        is_local = isinstance(self.system, LocalFileSystem)
        return self.path if is_local else self.system.unstrip_protocol(self.path)

    def __truediv__(self, name: str) -> "Location":
        return Location(self.system, posixpath.join(self.path, name))

    def holds(self, other: "Location") -> bool:
        return str(other).startswith(f"{self}/")


class Metered(io.RawIOBase):
    """A file that counts and digests the bytes that are read from it."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream
        self.position = 0
        self.digest = hashlib.sha256()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._stream.read(len(buffer))
        buffer[: len(data)] = data
        self.position += len(data)
        self.digest.update(data)
        return len(data)


class File(NamedTuple):
    """An input file, as it was when the run began."""

    location: Location
    source: Source
    size: int
    digest: str

    @contextmanager
    def open(self) -> Iterator[tuple[io.BufferedReader, Metered]]:
        """A stream of the file, and its meter. A file that has changed is refused at the end."""
        with _metered(self.location) as meter:
            yield io.BufferedReader(meter, _BLOCK_BYTES), meter
            if _finish(meter) != (self.size, self.digest):
                raise InputError(
                    f"{self.location}: this file changed while it was being annotated. "
                    "Once it is complete, run again with a new OUTPUT."
                )


def find(urls: Sequence[str], extensions: Collection[str], output: Location) -> list[File]:
    """The files that the inputs stand for, each once. All are read, to tell a rerun's input."""
    found = {str(each): each for url in urls for each in _expand(url, extensions, output)}
    if len(urls) == 1 and list(found) == [str(Location.of(urls[0]))]:
        names = [""]
    else:
        shared = posixpath.commonprefix([path[: path.rfind("/") + 1] for path in found])
        names = [path[shared.rfind("/") + 1 :] for path in found]
    files = []
    for (path, location), name in zip(found.items(), names, strict=True):
        with _metered(location) as meter:
            files.append(File(location, Source(path, name), *_finish(meter)))
    return files


def _expand(url: str, extensions: Collection[str], output: Location) -> list[Location]:
    """A name that exists is never a glob. The output may lie in the input's folder."""
    if url == STANDARD_STREAM:
        raise InputError("annotate cannot read standard input twice. Name a file, or use `parse`.")
    system, pattern = Location.of(url)
    matches = [pattern] if system.exists(pattern) else sorted(system.glob(pattern))
    if not matches:
        raise InputError(f"{url}: there is no such file or folder. Check the path.")
    paths = []
    for match in matches:
        if system.isdir(match):
            paths += _inside(Location(system, match), extensions)
        elif system.isfile(match):
            paths.append(match)
        else:
            raise InputError(f"{match}: annotate reads its input twice, so it must be a real file.")
    locations = [Location(system, path) for path in paths]
    if not (locations := [each for each in locations if not output.holds(each)]):
        raise InputError(
            f"{url}: outside OUTPUT, no file here ends in {' or '.join(extensions)}. "
            "Name the files themselves, or by a glob, and give OUTPUT a folder of its own."
        )
    return locations


def _inside(folder: Location, extensions: Collection[str]) -> list[str]:
    """As for every command. `gzip --keep` leaves the same text there twice."""
    paths = set(folder.system.find(folder.path))
    return [
        path
        for path in sorted(paths)
        if is_data(PurePosixPath(path[len(folder.path) :].lstrip("/")), extensions)
        and not (path[-3:].lower() == ".gz" and path[:-3] in paths)
    ]


@contextmanager
def _metered(location: Location) -> Iterator[Metered]:
    with location.system.open(location.path, "rb") as stream:
        yield Metered(stream)


def _finish(meter: Metered) -> tuple[int, str]:
    """The size and the digest of the whole file."""
    while meter.read(_BLOCK_BYTES):
        pass
    return meter.position, meter.digest.hexdigest()
