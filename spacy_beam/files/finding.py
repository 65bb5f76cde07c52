"""Finds the files that a path, a folder, a glob or a URL stands for, and says which it leaves."""

import glob
import io
import logging
import os
import posixpath
import re
import sys
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any, Literal, cast

from ..errors import InputError
from .remote import Location, is_url, reaching

STANDARD_STREAM = "-"
BLOCK_BYTES = 2**16

# What `annotate` and `teach` keep beside their output. It holds no text, so no notice is due.
BOOKKEEPING = ".job.json", ".work", "_SUCCESS"

_STDIN = "<stdin>"
_HIDDEN = (".", "~$", "__MACOSX")  # Office puts `~$NAME` beside a file that it has open.
_PAPERWORK = re.compile(r"(readme|licen[sc]e|copying|changelog)(\.|$)", re.IGNORECASE)
_PATTERN = re.compile(r"[*?\[]")
_NAMES_SHOWN = 3

logger = logging.getLogger(__name__)


@dataclass
class File:
    """An input file. Messages call it by its `path`."""

    path: str
    found_by: Literal["name", "glob", "folder"] = "name"
    remote: Location | None = None

    @contextmanager
    def open(self) -> Iterator[io.BufferedReader]:
        if self.path == _STDIN:
            yield cast(io.BufferedReader, sys.stdin.buffer)
            return
        raw: Any = self.remote.open() if self.remote else io.FileIO(self.path)
        with io.BufferedReader(raw, BLOCK_BYTES) as stream:
            yield stream

    @property
    def full_path(self) -> str:
        """From the top, with slashes. A file in an archive is below that archive."""
        if self.remote is None:
            return Path(os.path.abspath(self.path)).as_posix()
        archives = self.remote.archive.split("::") if self.remote.archive else []
        return "/".join([*reversed(archives), self.remote.path]) if archives else self.path


def extension(path: str | PurePath) -> str:
    """The extension in lower case, looking through `.gz` and a URL's query or archive."""
    name = re.split(r"\?|::", path)[0] if isinstance(path, str) and is_url(path) else str(path)
    return Path(name.lower().removesuffix(".gz")).suffix


def short_names(files: Sequence[File]) -> list[str]:
    """Each file's path below the folder that they all share, so the same wherever they are kept."""
    paths = [file.full_path for file in files]
    shared = posixpath.commonprefix([path[: path.rfind("/") + 1] for path in paths])
    return [path[shared.rfind("/") + 1 :] for path in paths]


def find(path: str | Path, extensions: Collection[str]) -> list[str]:
    """The paths of the files that `locate` finds."""
    return [file.path for file in locate(path, extensions)]


def locate(path: str | Path | File, extensions: Collection[str], output: str = "") -> list[File]:
    """A file itself, a glob's matches, or a folder's files that have one of the extensions.

    A name that exists is never a glob. Nothing in the folder `output` is taken from a folder or a
    glob.
    """
    if isinstance(path, File):
        return [path]
    if (path := str(path)) in (STANDARD_STREAM, _STDIN):
        return [File(_STDIN)]
    if not (matches := _at_url(path) if is_url(path) else _on_disk(path)):
        raise InputError(f"{path}: there is no such file or folder. Check the path.")
    files: list[File] = []
    left: defaultdict[str, list[str]] = defaultdict(list)
    for match, is_folder in matches:
        inside = dict(_inside(match)) if is_folder else {"": match}
        for name, file in inside.items():
            if output and f"{file.full_path}/".startswith(f"{output}/"):
                continue
            if name in BOOKKEEPING:
                continue
            if is_folder and (reason := _why_not(name, inside, extensions)):
                left[reason].append(name)
            elif is_folder and not file.remote and not os.path.isfile(file.path):
                left["a broken or circular link, or not a file"].append(name)
            else:
                files.append(file)
    if not files:
        raise InputError(
            f"{path}: {'outside OUTPUT, ' * bool(output)}no file in this folder ends in "
            f"{' or '.join(extensions)}. Name the files themselves, or by a glob."
        )
    for reason, names in left.items():
        shown = ", ".join(names[:_NAMES_SHOWN] + ["..."] * (len(names) > _NAMES_SHOWN))
        logger.warning("%s: %d skipped (%s): %s", path, len(names), reason, shown)
    # `folder/**` matches a folder, and its files too.
    return list({file.path: file for file in files}.values())


def _why_not(name: str, others: Collection[str], extensions: Collection[str]) -> str | None:
    """Why a folder does not stand for the file at this path below it."""
    if any(part.startswith(_HIDDEN) for part in name.split("/")):
        return "hidden"
    if _PAPERWORK.match(posixpath.basename(name)):
        return "a README, licence or change log"
    if name[-3:].lower() == ".gz" and name[:-3] in others:
        return "the packed copy of a file beside it"
    return None if extension(name) in extensions else "another kind of file"


def _on_disk(path: str) -> list[tuple[File, bool]]:
    """What a local path matches, and whether each is a folder."""
    for name in path, os.path.expanduser(path):
        if os.path.exists(name):
            return [(File(str(Path(name))), os.path.isdir(name))]
    matches = sorted(glob.glob(os.path.expanduser(path), recursive=True))
    return [(File(m, "glob"), os.path.isdir(m)) for m in matches if not _goes_round(m)]


def _at_url(url: str) -> list[tuple[File, bool]]:
    inner, _, archive = url.partition("::")
    if _PATTERN.search(archive) and not is_url(archive) and not os.path.exists(archive):
        return [m for file, _ in _on_disk(archive) for m in _at_url(f"{inner}::{file.path}")]
    place = Location.of(url)
    system = place.system
    if place.speaks("file") and not place.archive:
        return _on_disk(place.path)
    if place.speaks("http") and "*" not in url and not url.endswith("/"):
        return [(File(url, remote=place), False)]  # Any page with links would pass for a folder.
    with reaching(url):
        if not place.path or system.exists(place.path):
            return [(File(str(place), remote=place), system.isdir(place.path))]
        places = [place._replace(path=path) for path in sorted(system.glob(place.path))]
        return [(File(str(each), "glob", each), system.isdir(each.path)) for each in places]


def _inside(folder: File) -> list[tuple[str, File]]:
    """All that a folder holds at any depth, in order, each after its path below the folder."""
    if not (top := folder.remote):
        return [(name, File(str(Path(folder.path, name)), "folder")) for name in _walk(folder.path)]
    with reaching(folder.path):
        paths = sorted(top.system.find(top.path))
    # An object store lists the markers of its folders among the files.
    places = [top._replace(path=path) for path in paths if not path.endswith("/")]
    return [(p.path[len(top.path) :].lstrip("/"), File(str(p), "folder", p)) for p in places]


def _walk(folder: str, above: str = "") -> Iterator[str]:
    """Links are followed. A hidden folder, or a link that leads back, is given as one name."""
    for name in sorted(os.listdir(folder)):
        path = os.path.join(folder, name)
        if os.path.isdir(path) and not name.startswith(_HIDDEN) and not _goes_round(path):
            yield from _walk(path, f"{above}{name}/")
        else:
            yield above + name


def _goes_round(path: str) -> bool:
    """Whether links lead this path through one folder twice."""
    whole = Path(os.path.abspath(path))
    steps = [os.path.realpath(step) for step in (whole, *whole.parents)]
    return len(set(steps)) < len(steps)
