"""How Python functions become compiled kernels, and how those are cached on disk.

There are three kinds of function. A `kernel` is inlined into whatever calls it. A `hook` is a
kernel that each task supplies for itself. An `entry` is what Python calls. None of them allocates:
callers pass in every array, so that numba need count no references.
"""

from __future__ import annotations

import contextlib
import functools
import hashlib
import inspect
import sys
import threading
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy.typing as npt
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import overload, register_jitable

Array = npt.NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: Any = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_INLINED: Any = {**_OPTIONS, "forceinline": True}
_ENGINE = Path(__file__).parent
_classes: dict[str, type] = {}


def kernel(function: Function) -> Function:
    """Let compiled code call `function`. From Python it still runs as written."""
    return register_jitable(**_INLINED)(function)


def routine(function: Function) -> Function:
    """A kernel that is large and called seldom, and so is not worth inlining."""
    return register_jitable(**_OPTIONS)(function)


def hook(declaration: Callable[..., Any]) -> Any:
    """A kernel chosen by the class of its first argument, a NamedTuple, while compiling.

    Supply one with `@the_hook.register(TheTuple)`.
    """
    dispatcher: Any = functools.singledispatch(declaration)
    register = dispatcher.register

    def register_unique(cls: type) -> Any:
        # numba names machine code after the class's bare name, so namesakes would swap code.
        if _classes.setdefault(cls.__name__, cls).__module__ != cls.__module__:
            raise TypeError(f"Two kernel classes are named {cls.__name__}. Rename one of them.")
        return register(cls)

    @overload(dispatcher, jit_options=_INLINED, strict=False)
    def choose(*arguments: Any) -> Any:
        return dispatcher.dispatch(arguments[0].instance_class)

    dispatcher.register = register_unique
    return dispatcher


def entry(function: Function) -> Function:
    """Compile `function` at its first call, or load it from the cache. It releases the GIL.

    If its first argument is a NamedTuple, each class of that has its own cached code.
    """
    compiled: dict[type, Any] = {}

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        owner = type(arguments[0])
        if owner not in compiled:
            compiled[owner] = _dispatcher(function, owner)
        return compiled[owner](*arguments)

    return call  # type: ignore[return-value]


def _dispatcher(function: Callable[..., Any], owner: type) -> Any:
    copy = types.FunctionType(function.__code__, function.__globals__, function.__name__)
    folders = {_ENGINE, _ENGINE.parent / "tasks", *_folders(function)}
    if issubclass(owner, tuple):
        copy.__qualname__ = f"{function.__name__}_{owner.__name__}"
        folders.update(_folders(owner))
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(copy)
    try:
        dispatcher._cache = _Cache(copy, [_digest(folder) for folder in sorted(folders)])
    except RuntimeError:
        _announce("No folder for the cache is writable, so each run does this: set NUMBA_CACHE_DIR")
    return dispatcher


def _folders(definition: Any) -> list[Path]:
    """The folder of a definition and, in this package, those above, whose kernels it may call."""
    own, *above = Path(inspect.getfile(definition)).parents
    return [own, *(folder for folder in above if _ENGINE.parent in folder.parents)]


@functools.cache
def _digest(folder: Path) -> str:
    sources = (source.read_bytes() for source in sorted(folder.glob("*.py")))
    return hashlib.sha256(b"".join(sources)).hexdigest()


class _Cache(FunctionCache):
    """numba's cache, made to see every source file that went into the code, and to bear damage."""

    def __init__(self, function: Callable[..., Any], digests: list[str]) -> None:
        super().__init__(function)
        checks_bounds = numba.config.BOUNDSCHECK  # type: ignore[attr-defined]
        self._cache_file._source_stamp = (digests, checks_bounds)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # numba would first import all that it can compile, which takes longer than the rest of
        # our start-up. Finished code needs only the run-time library.
        rtsys.initialize(target_context)
        try:
            code = self._load_overload(sig, target_context)
        except Exception:  # A damaged file can fail to unpickle in any way.
            code = None
            with contextlib.suppress(OSError):
                self.flush()
        if code is None:
            _announce("It takes some seconds, and later runs use the cached result")
        return code

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError):  # A full disk costs only the next run's time.
            super().save_overload(sig, data)


_announced = threading.Event()


def _announce(outlook: str) -> None:
    if not _announced.is_set():
        _announced.set()
        print(f"spacy_beam: compiling kernels for this machine. {outlook}.", file=sys.stderr)
