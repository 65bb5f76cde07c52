"""The steps from a Universal Dependencies treebank's name to a package that pip can install.

Its files' names, such as pt_bosque-ud-train.conllu, give the prefix and the language.
"""

import json
import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path

import fetch
from experiment import CONFIGS, METRICS, MODELS, python

from spacy_beam.cli import run_script, unquoted
from spacy_beam.corpus import conllu
from spacy_beam.corpus.treebank import Reader
from spacy_beam.errors import InputError
from spacy_beam.files import open_whole

_FILES = "https://raw.githubusercontent.com/UniversalDependencies/{treebank}/{tag}"
_LISTING = "https://api.github.com/repos/UniversalDependencies/{treebank}/contents?ref={tag}"
# The largest treebanks have several training files.
_NAME = re.compile(r"\b([a-z]{2,3}(?:_\w+)?)-ud-(train|dev|test)[\w-]*\.conllu\b")
_HELD_OUT = 10


def fetch_files(options: Namespace) -> None:
    folder, checksums = _folder(options), fetch.read_checksums(options.checksums)
    source = options.source or _FILES.format_map(vars(options))
    if not fetch.is_url(source):
        if (local := Path(source).expanduser() / options.treebank).is_dir():  # A whole release.
            source = str(local)
        listing = " ".join(path.name for path in Path(source).expanduser().glob("*.conllu"))
    elif options.prefix:
        listing = " ".join(f"{options.prefix}-ud-{p}.conllu" for p in ("train", "dev", "test"))
    elif pinned := [path.name for path in checksums if path.parent == folder]:
        listing = " ".join(pinned)
    else:
        page = options.source or _LISTING.format_map(vars(options))
        listing = fetch.read_url(page).decode(errors="replace")
    names = {match[0] for match in _NAME.finditer(listing) if options.prefix in ("", match[1])}
    if not names:
        raise InputError(
            f"{source}: no file is named like xx_name-ud-train.conllu. Check the treebank's name, "
            "its tag and the source."
        )
    for name in sorted(names):
        print(fetch.fetch(source, folder, name, checksums))


def train(options: Namespace) -> None:
    files, dev = _files(options, "train"), _files(options, "dev", required=False)
    if not dev:
        files, dev = _hold_out(files, MODELS / _prefix(options))
    settings = {
        "--nlp.lang": options.lang or _prefix(options).partition("_")[0],
        "--paths.train": json.dumps(list(map(str, files))),
        "--paths.dev": dev[0],
        "--output": _model(options).parent,
    }
    flags = (each for pair in settings.items() for each in pair)
    python("spacy", "train", CONFIGS / f"{options.config}.cfg", *flags)


def evaluate(options: Namespace) -> None:
    output = METRICS / _prefix(options) / f"{options.config}.json"
    python("spacy_beam", "evaluate", _model(options), _files(options, "test")[0], "-o", output)


def package(options: Namespace) -> None:
    flags = "--name", options.name, "--version", options.version, "--build", options.build
    python("spacy", "package", _model(options), "packages", *flags, "--force")


def _folder(options: Namespace) -> Path:
    return Path("treebanks", f"{options.treebank}-{options.tag}")


def _files(options: Namespace, part: str, required: bool = True) -> list[Path]:
    files = sorted(_folder(options).glob(f"{options.prefix or '*'}-ud-{part}*.conllu"))
    if required and not files:
        raise InputError(
            f"{_folder(options)}: there is no {part} file. Run `fetch` first. A treebank that has "
            "only a test file is too small to train on."
        )
    return files


def _prefix(options: Namespace) -> str:
    return _files(options, "train")[0].name.partition("-ud-")[0]


def _model(options: Namespace) -> Path:
    return MODELS / _prefix(options) / options.config / "model-best"


def _hold_out(files: list[Path], folder: Path) -> tuple[list[Path], list[Path]]:
    """Training and dev files, for a treebank that has no dev file."""
    print("There is no dev file, so the last tenth of the training data is held out.")
    sentences = [sentence for part in Reader().read(files) for sentence in part.sentences]
    cut = len(sentences) - max(len(sentences) // _HELD_OUT, 1)
    for name, part in ("train", sentences[:cut]), ("dev", sentences[cut:]):
        with open_whole(folder / f"{name}.conllu") as stream:
            conllu.write(part, stream)
    return [folder / "train.conllu"], [folder / "dev.conllu"]


STEPS = {"fetch": fetch_files, "train": train, "evaluate": evaluate, "package": package}


def main(arguments: Sequence[str] | None = None) -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("step", choices=STEPS)
    parser.add_argument("treebank", help="such as UD_Portuguese-Bosque")
    parser.add_argument("tag", help="the release, such as r2.16")
    parser.add_argument("--source", default="", help="a URL or folder to take for GitHub")
    parser.add_argument("--prefix", default="", help="(default: that of the treebank's files)")
    parser.add_argument("--lang", default="", help="(default: the start of the prefix)")
    parser.add_argument("--config", default="ud", help="a file in configs/, without .cfg")
    parser.add_argument("--checksums", default="assets/checksums.txt")
    for name, default in ("name", "beam"), ("version", "0.1.0"), ("build", "none"):
        parser.add_argument(f"--{name}", default=default, help="as for `spacy package`")
    options = parser.parse_args(unquoted(arguments))
    return run_script(STEPS[options.step], options)


if __name__ == "__main__":
    sys.exit(main())
