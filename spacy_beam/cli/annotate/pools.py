"""Where the work runs. This machine's cores and a Dask cluster are both Executors."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import (
    BrokenExecutor,
    CancelledError,
    Executor,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)
from contextlib import contextmanager
from importlib import import_module
from typing import Any, NamedTuple

from ...errors import BeamError, SettingError

_GO_ON = "The finished shards are kept: run the same command again to go on."
_CONNECT_SECONDS = 15


class Pool(NamedTuple):
    """An executor, and how many tasks it can run at once just now."""

    executor: Executor
    size: Callable[[], int]


def call_worker(function: str, *arguments: Any) -> Any:
    """By name, so that only the workers import spaCy."""
    return getattr(import_module(f"{__package__}.worker"), function)(*arguments)


@contextmanager
def local(workers: int) -> Iterator[Pool]:
    """One worker needs no process of its own."""
    executor: Executor = (
        ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _follow_parent)
        if workers > 1
        else ThreadPoolExecutor(1)
    )
    try:
        yield Pool(executor, lambda: workers)
    except BrokenExecutor:
        raise BeamError(
            f"A worker was killed, perhaps for want of memory; fewer --workers need less. {_GO_ON}"
        ) from None
    finally:
        # Shards that were begun run out: to kill a worker as it answers would hang the executor.
        executor.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """Ctrl-C is the parent's to handle. If it is killed, a worker would wait for work for ever."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def cluster(address: str) -> Iterator[Pool]:
    """Dask gives the task of a lost worker to another."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise SettingError("--scheduler needs Dask: pip install 'spacy_beam[cluster]'.") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SettingError(
            f"{address}: no Dask scheduler answers here ({error}). Start one with `dask "
            "scheduler`, and give the address that it prints."
        ) from None
    with client:
        if not client.nthreads():
            print(f"Waiting for a worker. Start one with `dask worker {address}`.", file=sys.stderr)
        try:
            yield Pool(client.get_executor(pure=False), lambda: len(client.nthreads()) or 1)
        except KilledWorker:
            raise BeamError(
                f"{address}: workers keep dying on a shard, perhaps for want of memory. {_GO_ON}"
            ) from None
        except CancelledError:
            raise BeamError(f"{address}: the scheduler was lost. {_GO_ON}") from None
