"""Runs systems in short turns on the same text, so that a host that drifts slows them all alike.

Each system has a process of its own: it pays for no other's garbage, its peak memory is its own,
and it may come from another checkout of the package.
"""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

ROOT = Path(__file__).parents[2]
TURNS = 20
Variables = Mapping[str, str]


@contextmanager
def checkout(folder: Path) -> Iterator[Variables]:
    """The environment in which Python runs that folder's spacy_beam, on one thread."""
    with TemporaryDirectory() as metadata:
        # spaCy finds the factories by entry points, which differ between versions.
        setup = [sys.executable, "-c", "import setuptools; setuptools.setup()", "-q", "egg_info"]
        subprocess.run([*setup, "-e", metadata], cwd=folder, check=True, capture_output=True)
        path = os.pathsep.join([metadata, str(folder.resolve())])
        yield os.environ | {"PYTHONPATH": path, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


@dataclass
class Entrant:
    """A loader of worker.py with its options. A slow system gets one text in every `share`."""

    variables: Variables
    loader: str
    options: dict[str, Any] = field(default_factory=dict)
    share: int = 1


@dataclass
class Record:
    """What an entrant did: the words or characters that it read, and its reply for each turn."""

    size: int = 0
    turns: list[dict[str, Any]] = field(default_factory=list)

    def speed(self, clock: str = "cpu") -> float:
        return self.size / sum(self.each(clock))

    def each(self, key: str) -> list[Any]:
        return [turn[key] for turn in self.turns]


def keep_to_one_core(process: subprocess.Popen) -> None:
    """The cores of a virtual machine can differ by half, so rivals take turns on the same one."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(process.pid, {min(os.sched_getaffinity(0))})


class Worker(subprocess.Popen):
    """A running worker.py. Its first reply says that it has loaded its system."""

    def __init__(self, entrant: Entrant) -> None:
        command = [sys.executable, str(Path(__file__).with_name("worker.py"))]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        super().__init__(command, env=entrant.variables, text=True, **pipes)
        if "threads" not in entrant.options:
            keep_to_one_core(self)
        self.loader = entrant.loader
        self.send([entrant.loader, entrant.options])

    def send(self, message: Any) -> None:
        print(json.dumps(message), file=self.stdin, flush=True)

    def reply(self) -> dict[str, Any]:
        if line := self.stdout.readline():
            return json.loads(line)
        raise SystemExit(f"The worker for {self.loader} failed, with the error above.")


def race(
    entrants: Mapping[str, Entrant], texts: Sequence[str], size: Callable[[str], int], **how: bool
) -> dict[str, Record]:
    """One pass over the texts by fresh systems. `how` goes to the worker's `measure`."""
    records = {name: Record() for name in entrants}
    step = -(-len(texts) // TURNS)
    with ExitStack() as stack:
        workers = {}
        for name, entrant in entrants.items():
            workers[name] = stack.enter_context(Worker(entrant))
            workers[name].reply()
        for start in range(0, len(texts), step):
            turn = texts[start : start + step]
            for name, entrant in entrants.items():
                workers[name].send({"texts": turn, "share": entrant.share, **how})
                records[name].turns.append(workers[name].reply())
                records[name].size += sum(map(size, turn[:: entrant.share]))
    return records
