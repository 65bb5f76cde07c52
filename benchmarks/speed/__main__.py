"""Times spacy_beam and its peers in turn on the same text, and writes docs/speed.md's figures.

    python -m benchmarks.speed [--only CASE...]

`spacy project run benchmark` fetches the corpora and runs this. It needs the extra `benchmark`.
"""

import argparse
import json
import platform
import re
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from spacy_beam.cli import run_script
from spacy_beam.cli.annotate.pools import cores
from spacy_beam.errors import SettingError
from spacy_beam.files import write_text

from . import in_process, page, processes
from .bench import Bench

CASES = {
    "english": in_process.english,
    "calls": in_process.calls,
    "threads": in_process.threads,
    "chinese": in_process.chinese,
    "million": in_process.million,
    "annotate": processes.annotate,
    "widths": in_process.widths,
    "start-up": processes.start_up,
    "memory": processes.memory,
    "training": processes.training,
}
_PACKAGES = ("spacy", "numba", "ufal.udpipe", "jieba", "rjieba", "spacy-pkuseg")


def run(options: argparse.Namespace) -> None:
    files = {name: options.results / f"{name}.json" for name in CASES}
    names = [] if options.tables else options.only or list(CASES)
    if unknown := set(names) - set(CASES):
        raise SettingError(f"There is no case {min(unknown)!r}. Choose from: {', '.join(CASES)}.")
    if not options.resume:
        for name in names:
            files[name].unlink(missing_ok=True)
    bench = Bench(options)
    for name in names:
        if not files[name].is_file():
            machine, start = _machine(), time.monotonic()
            result = {"machine": machine, **CASES[name](bench)}
            write_text(json.dumps(result, indent=1) + "\n", files[name])
            print(f"{name}: {time.monotonic() - start:.0f} s", file=sys.stderr)
    results = {name: json.loads(file.read_bytes()) for name, file in files.items() if file.exists()}
    page.write(options.page, results)


def _machine() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    versions = [f"Python {platform.python_version()}"]
    for package in _PACKAGES:
        try:
            versions.append(f"{package} {metadata.version(package)}")
        except metadata.PackageNotFoundError:
            raise SettingError(f"{package} is missing: pip install -e '.[benchmark]'.") from None
    return f"{processor}, {cores()} cores, {platform.system()}; {', '.join(versions)}"


def _optional(kind: Callable[[str], object]) -> Callable[[str], object]:
    """A project's variable that is not set arrives as an empty string."""
    return lambda value: kind(value) if value else None


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.speed", description=__doc__)
    add = parser.add_argument
    add("--only", nargs="*", default=[], metavar="CASE", help=f"of: {', '.join(CASES)}")
    add("--resume", action="store_true", help="keep the cases that have results")
    add("--tables", action="store_true", help="measure nothing: write the page from the results")
    add("--treebanks", type=Path, default="treebanks", help="where the corpora were fetched to")
    add("--work", type=Path, default="training/speed", help="keeps the peers' models, and texts")
    add("--results", type=Path, default="metrics/speed", help="a JSON file for each case")
    add("--page", type=Path, default="docs/speed.md", help="its plots go in a folder of its name")
    add("--spacy-model", type=_optional(Path), help="a trained yardstick, in place of training one")
    add("--spacy-minutes", type=_optional(float), help="the CPU minutes that its training took")
    add("--rounds", type=int, default=3, help="how often each short piece is timed")
    add("--scale", type=float, default=1.0, help="this share of every text, for a trial")
    return run_script(run, parser.parse_args(arguments))


if __name__ == "__main__":
    sys.exit(main())
