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


class Cache(NullCache):
    """The code of one function, good while these files and all that they import stay the same."""

    def __init__(self, function: Callable[..., Any], sources: Iterable[Path]) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"
        self._home = Path(inspect.getfile(function)).parent
        self._stamp = repr([numba.__version__, *_digests(sources)]).encode()

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # numba would first import all that it can compile, which takes longer than the rest of
        # our start-up. Finished code needs only the run-time library.
        rtsys.initialize(target_context)
        for file in self._files(sig, target_context.codegen()):
            with contextlib.suppress(OSError):
                data = file.read_bytes()
                seal, code = data[:_SEAL_BYTES], data[_SEAL_BYTES:]
                if seal == self._seal(file, code):
                    return CompileResult._rebuild(target_context, *pickle.loads(code))
        _say("compiling kernels for this machine. It takes some seconds, and the result is cached.")
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.library.has_dynamic_globals:  # It holds addresses in this process.
            return
        code = dumps(cres._reduce())
        for file in self._files(sig, cres.codegen):
            with contextlib.suppress(OSError):
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_bytes(self._seal(file, code) + code)
                return
        _say("no folder for the cache is writable, so each run compiles. Set NUMBA_CACHE_DIR.")

    def _seal(self, file: Path, code: bytes) -> bytes:
        return hashlib.sha256(self._stamp + file.name.encode() + code).digest()

    def _files(self, sig: Any, codegen: Any) -> list[Path]:
        """Where the code may be. A folder that cannot be written to is still read."""
        key = str(sig), codegen.magic_tuple(), sys.implementation.cache_tag, _CONFIG.BOUNDSCHECK
        name = f"{self._name}-{_short_hash(key)}.nbc"
        version = f"spacy_beam_{_short_hash(self._stamp)}"  # Installs of one version share it.
        if _CONFIG.CACHE_DIR:
            return [Path(_CONFIG.CACHE_DIR, version, name)]
        users = AppDirs("numba", appauthor=False).user_cache_dir
        return [self._home / "__pycache__" / name, Path(users, version, name)]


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
