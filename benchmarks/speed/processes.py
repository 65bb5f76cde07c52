"""The cases that need new processes: start-up, memory, training and `annotate`."""

import hashlib
import json
import os
import re
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from statistics import median
from string import ascii_lowercase
from tempfile import TemporaryDirectory
from typing import NamedTuple

import psutil

from spacy_beam import bundled
from spacy_beam.files import write_text

from . import peer_models
from .bench import Bench, Text
from .in_process import Result, gold_of, scores
from .systems import DEPENDENCIES, LIMIT, OURS, SPACY, UDPIPE, Contender

_ROOT = Path(__file__).parents[2]
_COPIES = 10
_LONG_ROUNDS = 2
# Paragraphs for a slow peer: a whole batch of spaCy's.
_MEMORY_SAMPLE = {SPACY: 1000, UDPIPE: 200}
_WORD = re.compile(r"[A-Za-z]{4,}")
_SECONDS_BETWEEN_LOOKS = 0.25


class Mark(NamedTuple):
    """Where a process stands."""

    seconds: float
    megabytes: float


def _probe(contender: Contender, files: Iterable[Path] = (), **variables: str) -> list[Mark]:
    path = os.pathsep.join(filter(None, [str(_ROOT), os.environ.get("PYTHONPATH")]))
    command = [sys.executable, "-m", f"{__package__}.probe", contender.loader]
    command += [json.dumps(contender.options), *map(str, files)]
    environment = os.environ | variables | {"PYTHONPATH": path}
    lines = subprocess.check_output(command, env=environment, text=True).splitlines()
    return [Mark(*map(float, line.split())) for line in lines]


def start_up(bench: Bench) -> Result:
    """Cold is with an empty cache of compiled kernels, as just after installation."""
    contenders = OURS | {name: bench.english_peers[name] for name in (SPACY, UDPIPE)} | LIMIT
    marks: dict[str, list[Mark]] = {name: [] for name in contenders}
    for _ in range(bench.rounds):
        for name, contender in contenders.items():
            marks[name] += _probe(contender)
    rows = {
        name: Mark(*map(median, zip(*each, strict=True)))._asdict() for name, each in marks.items()
    }
    # The larger pipeline needs all the kernels of the smaller, so it need compile only the rest.
    with TemporaryDirectory() as cache:
        compiling = 0.0
        for name, contender in OURS.items():
            seconds = _probe(contender, NUMBA_CACHE_DIR=cache)[0].seconds
            rows[name]["cold"] = seconds + compiling
            compiling += seconds - rows[name]["seconds"]
    return {"rows": rows}


def memory(bench: Bench) -> Result:
    words, rows = sum(text.words for text in bench.unseen), []
    with TemporaryDirectory() as folder:
        files = [Path(folder, f"{number}.txt") for number in range(_COPIES)]
        for file, texts in zip(files, _copies(bench.unseen, _COPIES), strict=True):
            write_text("".join(f"{text}\n" for text in texts), file)
        start, *marks = _probe(OURS[DEPENDENCIES], files)
        rows += [_memory_row(DEPENDENCIES, n * words, start, marks[n - 1]) for n in (1, _COPIES)]
        for name, count in _MEMORY_SAMPLE.items():
            sample = bench.unseen[:count]
            write_text("".join(f"{each.text}\n" for each in sample), files[0])
            marks = _probe(bench.english_peers[name], files[:1])
            rows.append(_memory_row(name, sum(each.words for each in sample), *marks))
    return {"rows": rows}


def _memory_row(name: str, words: int, start: Mark, end: Mark) -> Result:
    return {"name": name, "words": words, **end._asdict(), "seconds": end.seconds - start.seconds}


def _copies(texts: Sequence[Text], count: int) -> Iterator[list[str]]:
    """Each copy respells the words that occur once, so that new words keep coming."""
    counts = Counter(word for each in texts for word in _WORD.findall(each.text))
    for shift in range(count):
        table = str.maketrans(ascii_lowercase, ascii_lowercase[shift:] + ascii_lowercase[:shift])
        spellings = {word: word.translate(table) if n == 1 else word for word, n in counts.items()}
        yield [_WORD.sub(lambda m, s=spellings: s[m[0]], each.text) for each in texts]  # type: ignore[misc]


def training(bench: Bench) -> Result:
    """The peers' times are those of the training that made their models."""
    texts = bench.english("test")

    def row(seconds: float | None, contender: Contender) -> Result:
        system = contender.load()
        answers = system.pipe(text.text for text in texts)
        return {"seconds": seconds, "scores": scores(system, answers, gold_of(texts))}

    with TemporaryDirectory() as folder:
        command = ["train", bundled.CONFIGS / "en.cfg", "--output", folder]
        command += ["--paths.train", bench.ewt("train"), "--paths.dev", bench.ewt("dev")]
        # The kernels are compiled once for a machine, and not for each training.
        trial = ["--corpora.train.limit=20", "--corpora.dev.limit=5"]
        peer_models.run_spacy(*command, *trial, "--training.max_steps=2")
        start = peer_models.cpu_seconds()
        peer_models.run_spacy(*command, *(trial if bench.options.scale < 1 else ()))
        seconds = peer_models.cpu_seconds() - start
        trained = Contender("spacy", {"path": f"{folder}/model-best", "use_blis": False})
        rows = {DEPENDENCIES: row(seconds, trained)}
    for name, peer in (SPACY, bench.spacy), (UDPIPE, bench.udpipe):
        rows[name] = row(peer.seconds, bench.english_peers[name])
    return {"rows": rows}


def annotate(bench: Bench) -> Result:
    """One JSONL file to CoNLL-U. A run on a single record gives the cost of starting."""
    with TemporaryDirectory() as folder:
        lines = [json.dumps({"id": n, "text": t.text}) + "\n" for n, t in enumerate(bench.unseen)]
        write_text("".join(lines), corpus := Path(folder, "corpus.jsonl"))
        write_text(lines[0], record := Path(folder, "record.jsonl"))
        jobs = {"start": (record, 1), "1": (corpus, 1), "2": (corpus, 2)}
        rounds = [
            {name: _annotate(*job) for name, job in jobs.items()}
            for _ in range(min(bench.rounds, _LONG_ROUNDS))
        ]
    rows = {
        name: {key: median(each[name][0][key] for each in rounds) for key in rounds[0][name][0]}
        for name in jobs
    }
    digests = {each[name][1] for each in rounds for name in ("1", "2")}
    size = sum(text.words for text in bench.unseen)
    return {"size": size, "start": rows.pop("start"), "rows": rows, "identical": len(digests) == 1}


def _annotate(corpus: Path, workers: int) -> tuple[Result, str]:
    """The costs of one run, and the digest of its shards."""
    with TemporaryDirectory() as output:
        command = [sys.executable, "-m", "spacy_beam", "annotate", "en", str(corpus), output]
        start, cpu, peak = time.perf_counter(), peer_models.cpu_seconds(), 0
        with psutil.Popen([*command, f"--workers={workers}"], stderr=subprocess.PIPE) as process:
            while process.returncode is None:
                with suppress(psutil.NoSuchProcess):
                    family = [process, *process.children(recursive=True)]
                    peak = max(peak, sum(each.memory_info().rss for each in family))
                with suppress(subprocess.TimeoutExpired):
                    _, messages = process.communicate(timeout=_SECONDS_BETWEEN_LOOKS)
        costs = {"seconds": time.perf_counter() - start, "cpu": peer_models.cpu_seconds() - cpu}
        if process.returncode:
            raise RuntimeError(messages.decode())
        data = b"".join(shard.read_bytes() for shard in sorted(Path(output).glob("part-*")))
    costs |= {"megabytes": peak / 2**20, "bytes": len(data)}
    return costs, hashlib.sha256(data).hexdigest()
