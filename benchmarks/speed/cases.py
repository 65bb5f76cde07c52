"""The benchmark's cases. Each takes the command's options, and yields rows of the table."""

import os
import re
import subprocess
import sys
import time
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path
from subprocess import DEVNULL
from tempfile import TemporaryDirectory
from typing import NamedTuple

from .race import Entrant, Variables, Worker, race

SYNTAX, WHOLE = "Sentences, tags and dependencies", 'All of `load("en")`'
YARDSTICK, SMALL, BASELINE = "the yardstick", "en_core_web_sm", "the baseline"
SEGMENTER, CHINESE, FIRST_USE = "`beam_seg`", 'All of `load("zh")`', "First use, with compiling"
ONLY_SYNTAX = {"name": "en", "exclude": ["beam_lemma", "beam_con"]}
SHORT = range(5, 16)  # Words.


class Row(NamedTuple):
    """Our figure, and that of a peer in the same run."""

    what: str
    unit: str
    ours: float
    peer: str = ""
    theirs: float = 0

    @property
    def ratio(self) -> float:
        """How many times as fast we are; for memory, how many times as large."""
        return self.theirs / self.ours if self.unit in ("s", "ms") else self.ours / self.theirs


def words(text: str) -> int:
    return len(text.split())


def read(path: Path, scale: float, separator: str = "\n") -> list[str]:
    """The first share `scale` of a file's lines, or of the parts between other separators."""
    parts = [part for part in path.read_text("utf-8-sig").split(separator) if part.strip()]
    if not parts:
        raise SystemExit(f"{path} is empty.")
    return parts[: max(1, round(len(parts) * scale))]


def spacy_peer(options: Namespace, model: object, trial: Sequence[str], share: int = 1) -> Entrant:
    return Entrant(options.ours, "spacy_at_its_best", {"model": str(model), "trial": trial}, share)


def stream(options: Namespace) -> Iterator[Row]:
    texts = read(options.english, options.scale)
    entrants = {
        SYNTAX: Entrant(options.ours, "bundle", ONLY_SYNTAX),
        WHOLE: Entrant(options.ours, "bundle", {"name": "en"}),
        YARDSTICK: spacy_peer(options, options.yardstick, texts[:150], share=10),
        "the Doc limit": Entrant(options.ours, "doc_limit"),
    }
    if find_spec(SMALL):
        entrants[SMALL] = spacy_peer(options, SMALL, texts[:150], share=20)
    else:
        print(f"{SMALL} is not installed, so its rows are left out.", file=sys.stderr)
    if options.theirs:
        entrants[BASELINE] = Entrant(options.theirs, "bundle", ONLY_SYNTAX)
    records = race(entrants, texts, words)
    pairs = [(SYNTAX, peer) for peer in (YARDSTICK, SMALL, BASELINE, "the Doc limit")]
    for what, peer in [*pairs, (WHOLE, YARDSTICK), (WHOLE, SMALL)]:
        if peer in records:
            yield Row(what, "words/s", records[what].speed(), peer, records[peer].speed())
    peaks = records[SYNTAX].each("megabytes")
    yield Row("Peak memory", "MB", peaks[-1], "a tenth of the text", peaks[(len(peaks) - 1) // 10])
    if options.theirs:
        yield Row("Peak memory", "MB", peaks[-1], BASELINE, records[BASELINE].each("megabytes")[-1])


def calls(options: Namespace) -> Iterator[Row]:
    lines = read(options.english, options.scale)
    texts = [line for line in lines if words(line) in SHORT][:2000]
    if not texts:
        raise SystemExit(f"{options.english} has no lines of 5 to 15 words to time.")
    entrants = {
        SYNTAX: Entrant(options.ours, "bundle", ONLY_SYNTAX),
        YARDSTICK: spacy_peer(options, options.yardstick, lines[-50:]),
    }
    ours, theirs = race(entrants, texts, lambda text: 1, singly=True).values()
    yield Row(
        "One short sentence a call", "ms", 1e3 / ours.speed(), YARDSTICK, 1e3 / theirs.speed()
    )


def threads(options: Namespace) -> Iterator[Row]:
    texts = read(options.english, options.scale)  # A turn needs several batches, to overlap them.
    entrants = {
        str(count): Entrant(options.ours, "bundle", ONLY_SYNTAX | {"threads": count})
        for count in (1, 2)
    }
    one, two = race(entrants, texts, words, digest=True).values()
    if one.each("digest") != two.each("digest"):
        raise SystemExit("Two threads gave other Docs than one. That is a bug.")
    yield Row("`threads = 2`", "words/s", two.speed("wall"), "one thread", one.speed("wall"))


def chinese(options: Namespace) -> Iterator[Row]:
    entrants = {
        SEGMENTER: Entrant(options.ours, "segmenter"),
        "`jieba.lcut`": Entrant(options.ours, "jieba"),
        CHINESE: Entrant(options.ours, "bundle", {"name": "zh"}, share=4),
    }
    if find_spec("rjieba"):
        entrants["`rjieba.cut`"] = Entrant(options.ours, "rjieba")
    if options.theirs:
        entrants[BASELINE] = Entrant(options.theirs, "bundle", {"name": "zh"}, share=4)
    records = race(entrants, read(options.chinese, options.scale), len)
    pairs = [(SEGMENTER, "`jieba.lcut`"), (SEGMENTER, "`rjieba.cut`"), (CHINESE, "`jieba.lcut`")]
    for what, peer in [*pairs, (CHINESE, BASELINE)]:
        if peer in records:
            yield Row(what, "characters/s", records[what].speed(), peer, records[peer].speed())


def first_use(options: Namespace) -> Iterator[Row]:
    """From a new process to the first parse of `load("en")`, with an empty cache and a full one."""

    def seconds(variables: Variables) -> float:
        start = time.perf_counter()
        # Naming the threads leaves it free to use all cores, as a user's process is.
        with Worker(Entrant(variables, "bundle", {"name": "en", "threads": 1})) as worker:
            worker.reply()
            return time.perf_counter() - start

    def cold_and_warm(variables: Variables) -> list[float]:
        with TemporaryDirectory() as cache:
            return [seconds({**variables, "NUMBA_CACHE_DIR": cache}) for _ in range(2)]

    times = [cold_and_warm(each) for each in (options.ours, options.theirs) if each]
    for what, *both in zip((FIRST_USE, "A later start"), *times, strict=True):
        yield _beside_baseline(what, both)


def training(options: Namespace) -> Iterator[Row]:
    """CPU seconds of `spacy train` with each checkout's own en.cfg. The two run side by side."""
    train, dev = (read(path, options.scale, "\n\n") for path in (options.train, options.dev))

    def seconds(train: list[str], dev: list[str], *overrides: str) -> list[float]:
        with ExitStack() as stack:
            runs = []
            for variables in filter(None, (options.ours, options.theirs)):
                folder = Path(stack.enter_context(TemporaryDirectory()))
                for part, sentences in ("train", train), ("dev", dev):
                    (folder / part).write_text("\n\n".join([*sentences, ""]), encoding="utf-8")
                config = Path(variables["PYTHONPATH"].split(os.pathsep)[-1], "configs", "en.cfg")
                command = [sys.executable, "-m", "spacy", "train", config, "--output=model"]
                command += ["--paths.train=train", "--paths.dev=dev", *overrides]
                runs.append(subprocess.Popen(command, cwd=folder, env=variables, stdout=DEVNULL))
            return [_cpu_seconds(run) for run in runs]

    seconds(train[:120], dev[:10], "--training.max_steps=1")  # To compile, off the clock.
    size = len(re.findall(r"(?m)^\d+\t", "\n".join(train)))
    yield _beside_baseline(f"Training `en.cfg` on {size:,} words", seconds(train, dev))


def _beside_baseline(what: str, seconds: Sequence[float]) -> Row:
    return Row(what, "s", seconds[0], *([BASELINE, seconds[1]] if seconds[1:] else []))


def _cpu_seconds(process: subprocess.Popen) -> float:
    _, process.returncode, usage = os.wait4(process.pid, 0)
    if process.returncode:
        raise SystemExit("Training failed, with the error above.")
    return usage.ru_utime + usage.ru_stime


# Each case, and the options that it cannot do without.
CASES = {
    "stream": (stream, ["english", "yardstick"]),
    "calls": (calls, ["english", "yardstick"]),
    "threads": (threads, ["english"]),
    "chinese": (chinese, ["chinese"]),
    "training": (training, ["train", "dev"]),
    "first-use": (first_use, []),
}
