"""Files at URLs, through fsspec: object stores, web servers and the insides of archives."""

import io
import posixpath
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from ..errors import BeamError, InputError

_URL = re.compile(r"(\w+::)*[A-Za-z][\w+.-]+://")


def is_url(path: str) -> bool:
    return bool(_URL.match(path))


class Location(NamedTuple):
    """A path in one of fsspec's file systems."""

    system: Any
    path: str
    archive: str = ""  # What holds that system: `2024.zip`, in `zip://news.txt::2024.zip`.

    @classmethod
    def of(cls, url: str) -> "Location":
        import fsspec  # Slow to import, and local input does without it.

        try:
            system, path = fsspec.url_to_fs(url)
        except Exception as error:  # Each protocol's package has errors of its own.
            raise InputError(
                f"{url}: fsspec cannot open this. Check it, or install the package for its "
                f"protocol.\n{error}"
            ) from None
        inner, _, archive = url.partition("::")
        is_inside = is_url(inner) and "[" not in inner  # An IPv6 address has colons too.
        return cls(system, path.rstrip("/") or path, archive if is_inside else "")

    def speaks(self, *protocols: str) -> bool:
        own = self.system.protocol
        return not set(protocols).isdisjoint([own] if isinstance(own, str) else own)

    def __str__(self) -> str:
        if self.speaks("file"):
            return self.path
        return self.system.unstrip_protocol(self.path) + (self.archive and f"::{self.archive}")

    def __truediv__(self, name: str) -> "Location":
        return self._replace(path=posixpath.join(self.path, name))

    def open(self) -> io.RawIOBase:
        """To be read once from start to end, which asks no web server for a range."""
        with reaching(str(self)):
            options = {"block_size": 0} if self.speaks("http") else {}
            return _Download(str(self), self.system.open(self.path, "rb", **options))


class _Download(io.RawIOBase):
    def __init__(self, url: str, stream: Any) -> None:
        self._url, self._stream = url, stream

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        with reaching(self._url):
            data = self._stream.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)

    def close(self) -> None:
        self._stream.close()
        super().close()


@contextmanager
def reaching(url: str) -> Iterator[None]:
    """Turns any failure of a protocol's package into an OSError that names the URL."""
    try:
        yield
    except (BeamError, MemoryError):
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise OSError(
            f"{url}: this cannot be reached ({cause}). Check it, and try again."
        ) from error
