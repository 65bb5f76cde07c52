"""Compiled kernels on disk.

numba's own cache sees one source file only, hands damaged machine code to the processor, and keeps
an index that two processes can mix up. Here each signature has one file that vouches for itself:
it starts with a hash of its code and of all the sources that went into it.
"""

from __future__ import annotations

import contextlib
import functools
import hashlib
import inspect
import pickle
import re
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from numba.misc.appdirs import AppDirs

_CONFIG: Any = numba.config
_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_SEAL_BYTES = hashlib.sha256().digest_size


class CodeFile:
    """One piece of machine code, good while its sources and all that they import stay the same."""

    def __init__(self, name: str, key: object, home: Path, sources: Iterable[Path]) -> None:
        self._name = f"{name}-{_short_hash(key)}.nbc"
        self._stamp = repr([numba.__version__, *_digests(sources)]).encode()
        version = f"spacy_beam_{_short_hash(self._stamp)}"  # Installs of one version share it.
        users = Path(AppDirs("numba", appauthor=False).user_cache_dir, version)
        chosen = _CONFIG.CACHE_DIR
        self._folders = [Path(chosen, version)] if chosen else [home / "__pycache__", users]

    def read(self) -> bytes | None:
        """A folder that cannot be written to is still read."""
        for folder in self._folders:
            with contextlib.suppress(OSError):
                data = (folder / self._name).read_bytes()
                if data[:_SEAL_BYTES] == self._seal(code := data[_SEAL_BYTES:]):
                    return code
        return None

    def write(self, code: bytes) -> None:
        for folder in self._folders:
            with contextlib.suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                (folder / self._name).write_bytes(self._seal(code) + code)
                return
        _say("no folder for the cache is writable, so each run compiles. Set NUMBA_CACHE_DIR.")

    def _seal(self, code: bytes) -> bytes:
        return hashlib.sha256(self._stamp + self._name.encode() + code).digest()


class Cache(NullCache):
    """Stands in for numba's cache of one function."""

    def __init__(self, function: Callable[..., Any], sources: Iterable[Path]) -> None:
        self._function = function
        self._sources = sources

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # numba would first import all that it can compile, which takes longer than the rest of
        # our start-up. Finished code needs only the run-time library.
        rtsys.initialize(target_context)
        if code := self._file(sig, target_context.codegen()).read():
            return CompileResult._rebuild(target_context, *pickle.loads(code))
        _say("compiling kernels for this machine. It takes some seconds, and the result is cached.")
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if not cres.library.has_dynamic_globals:  # Those are addresses in this process.
            self._file(sig, cres.codegen).write(dumps(cres._reduce()))

    def _file(self, sig: Any, codegen: Any) -> CodeFile:
        function = self._function
        key = str(sig), codegen.magic_tuple(), sys.implementation.cache_tag, _CONFIG.BOUNDSCHECK
        name, home = f"{function.__module__}.{function.__qualname__}", inspect.getfile(function)
        return CodeFile(name, key, Path(home).parent, self._sources)


def _short_hash(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:16]


def _digests(sources: Iterable[Path]) -> list[str]:
    """A hash of each of these files, and of each that they reach by relative imports."""
    digests: dict[Path, str] = {}
    waiting = list(sources)
    while waiting:
        if (source := waiting.pop()) not in digests:
            digests[source], imported = _read(source)
            waiting += imported
    return sorted(digests.values())


@functools.cache
def _read(source: Path) -> tuple[str, list[Path]]:
    """A file's hash, and the files that it imports."""
    code = source.read_bytes()
    imported: list[Path] = []
    for dots, module, names in _IMPORT.findall(code.decode("utf-8", "replace")):
        base = source.parents[len(dots) - 1].joinpath(*module.split("."))
        for path in base, *(base / name for name in re.findall(r"\w+", names) if base.is_dir()):
            imported += filter(Path.is_file, (path.with_suffix(".py"), path / "__init__.py"))
    return hashlib.sha256(code).hexdigest(), imported


@functools.cache  # Once is enough.
def _say(notice: str) -> None:
    print(f"spacy_beam: {notice}", file=sys.stderr)
