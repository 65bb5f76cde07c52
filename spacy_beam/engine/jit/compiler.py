"""How Python functions become compiled kernels.

There are three kinds of function. A `kernel` is inlined into whatever calls it. A `hook` is a
kernel that each task supplies for itself. An `entry` is what Python calls. None of them allocates:
callers pass in every array, so that numba need count no references.
"""

from __future__ import annotations

import contextlib
import functools
import inspect
import signal
import threading
import types
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy.typing as npt
from numba.core import event
from numba.extending import overload, register_jitable

from ...garbage import collecting_seldom
from .cache import Cache
from .linking import EntryCompiler, KernelCompiler

Array = npt.NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: Any = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_LINKED: Any = {**_OPTIONS, "pipeline_class": KernelCompiler}
_INLINED: Any = {**_LINKED, "forceinline": True}
_ENGINE = Path(__file__).parents[1]
_classes: dict[str, type] = {}


def kernel(function: Function) -> Function:
    """Let compiled code call `function`. From Python it still runs as written."""
    return register_jitable(**_INLINED)(function)


def routine(function: Function) -> Function:
    """A kernel that is large and called seldom, and so is not worth inlining."""
    return register_jitable(**_LINKED)(function)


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
            compiled.setdefault(owner, _dispatcher(function, owner))
        return compiled[owner](*arguments)

    return call  # type: ignore[return-value]


def _dispatcher(function: Callable[..., Any], owner: type) -> Any:
    copy = types.FunctionType(function.__code__, function.__globals__, function.__name__)
    sources = {*_ENGINE.rglob("*.py"), Path(inspect.getfile(function))}
    if issubclass(owner, tuple):
        copy.__qualname__ = f"{function.__name__}_{owner.__name__}"
        sources.update(Path(inspect.getfile(owner)).parent.glob("*.py"))  # Its hooks are there.
    dispatcher: Any = numba.njit(nogil=True, pipeline_class=EntryCompiler, **_OPTIONS)(copy)
    dispatcher._cache = Cache(copy, sources)
    dispatcher.compile = _interruptible()(collecting_seldom()(dispatcher.compile))
    return dispatcher


@contextlib.contextmanager
def _interruptible() -> Iterator[None]:
    """Take Ctrl-C between the compiler's passes. Inside one, LLVM's callbacks would swallow it."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    watch = _Watch()
    signal.signal(signal.SIGINT, watch.note)
    try:
        with event.install_listener("numba:run_pass", watch):
            yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    watch.on_start(None)


class _Watch(event.Listener):
    is_interrupted = False

    def note(self, *_: Any) -> None:
        self.is_interrupted = True

    def on_start(self, event: Any) -> None:
        if self.is_interrupted and threading.current_thread() is threading.main_thread():
            raise KeyboardInterrupt

    on_end = on_start
