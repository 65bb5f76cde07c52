"""The output folder: shards that are whole or absent, their rejects, and whose they are."""

import json
import os
import posixpath
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any
from uuid import uuid4

from ...errors import InputError
from ...files.finding import BOOKKEEPING
from ...files.remote import Location, reaching
from .shards import Result

_JOB, _WORK, _FINISHED = BOOKKEEPING  # _WORK holds drafts, and each shard's own rejects.
_REJECTS = "rejects.log"
_DRAFT = ".draft"
_OBJECT_STORES = ("s3", "gs", "gcs", "abfs", "az", "oss", "oci")
_ANEW = "Name a new or empty folder, or delete this one to start anew."


class Folder:
    """A shard's file is the only record that it is done, so a kill can leave nothing half true."""

    def __init__(self, location: Location, format: str) -> None:
        self.location = location
        self.rejects = location / _REJECTS
        self._system = location.system
        self._format = format
        self._work = location / _WORK
        self.first_reject = ""
        with reaching(str(location)):
            _check_place(location)
            self._present = set(self._list(location))
        self._job: dict[str, Any] = {}
        if _JOB in self._present:
            with suppress(ValueError, TypeError):
                self._job = dict(json.loads(self._system.cat_file((location / _JOB).path)))
        if not self._job and any(name == _JOB or name[0] != "." for name in self._present):
            raise InputError(f"{location}: this folder holds other files. {_ANEW}")

    def check(self, job: dict[str, Any]) -> None:
        """Refuse to mix these settings with others."""
        for key, value in job.items():
            if self._job and (old := self._job.get(key)) != value:
                other = _contrast(key, old, value)
                raise InputError(f"{self.location}: its shards were made with {other}. {_ANEW}")

    def claim(self, job: dict[str, Any]) -> None:
        self.check(job)
        self._system.makedirs(self._work.path, exist_ok=True)
        for name in self._list(self._work):
            if name.endswith(_DRAFT):
                self._system.rm_file((self._work / name).path)
        if not self._job:
            self._write(self.location / _JOB, [json.dumps(job, indent=1).encode()])

    def has(self, number: int) -> bool:
        return self._name(number) in self._present

    def save(self, number: int, result: Result) -> None:
        """The rejects go first: once the shard is there, it will not be made again."""
        if _FINISHED in self._present:
            self._present.remove(_FINISHED)
            self._system.rm_file((self.location / _FINISHED).path)
        rejects = self._work / f"{self._name(number)}.log"
        if result.rejects:
            lines = "".join(f"{line}\n" for line in result.rejects)
            self._write(rejects, [lines.encode("utf-8", "backslashreplace")])
        elif self._system.exists(rejects.path):
            self._system.rm_file(rejects.path)
        self._write(self.location / self._name(number), [result.data])

    def finish(self) -> int:
        """Gather the rejects of this run and earlier ones, and count them."""
        logs = sorted(name for name in self._list(self._work) if name.endswith(".log"))
        count = 0

        def contents() -> Iterable[bytes]:
            nonlocal count
            for name in logs:
                data = self._system.cat_file((self._work / name).path)
                self.first_reject = self.first_reject or data.partition(b"\n")[0].decode()
                count += data.count(b"\n")
                yield data

        if logs:
            self._write(self.rejects, contents())
        elif _REJECTS in self._present:
            self._system.rm_file(self.rejects.path)
        self._write(self.location / _FINISHED, [])
        return count

    def _name(self, number: int) -> str:
        return f"part-{number:06}.{self._format}"

    def _list(self, folder: Location) -> list[str]:
        self._system.invalidate_cache(folder.path)
        with suppress(FileNotFoundError):
            paths = [path.rstrip("/") for path in self._system.ls(folder.path, detail=False)]
            # An object store lists the folder's own marker among its contents.
            return [posixpath.basename(path) for path in paths if path != folder.path]
        return []

    def _write(self, target: Location, parts: Iterable[bytes]) -> None:
        draft = self._work / f"{uuid4().hex}{_DRAFT}"
        with self._system.open(draft.path, "wb") as stream:
            for part in parts:
                stream.write(part)
            with suppress(OSError):  # Only a local file has a number.
                stream.flush()
                os.fsync(stream.fileno())
        self._system.mv(draft.path, target.path)


def _check_place(location: Location) -> None:
    """To make a folder in a bucket that is not there, fsspec would make the bucket."""
    system = location.system
    bucket = location._replace(path=re.sub(r"(?<=[^/])/.*", "", location.path))
    if location.speaks(*_OBJECT_STORES) and not system.exists(bucket.path):
        raise InputError(f"{bucket}: there is no such bucket. Check its name, or make it first.")
    if system.isfile(location.path) and not system.isdir(location.path):
        raise InputError(f"{location}: this is a file. Name a folder for the shards.")


def _contrast(key: str, old: Any, new: Any) -> str:
    if key == "model":
        return "another model"
    if key == "input":
        old = old if isinstance(old, dict) else {}
        name = min(old.keys() ^ new.keys() or {name for name in new if old[name] != new[name]})
        change = "was not in it" if name not in old else "differs" if name in new else "is missing"
        return f"another input{f' ({name} {change})' if name else ''}"
    old, new = ("unset" if value in (None, False) else value for value in (old, new))
    return f"other options ({key} was {old}, and is now {new})"
