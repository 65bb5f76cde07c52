"""Have a teacher label plain text, as silver data to train on.

With --train, a Hugging Face encoder is first fine-tuned on that treebank, and kept in the folder
TEACHER. After an interruption, the same command goes on from where it was.
"""

import hashlib
import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..corpus import formats
from ..corpus.sentence import BLANK, Sentence
from ..corpus.treebank import Reader
from ..distillation import teachers
from ..distillation.clock import Clock, say
from ..distillation.home import Home
from ..errors import InputError, SettingError
from ..files import STANDARD_STREAM, write_text
from ..files.remote import Location
from .annotate.folder import Folder
from .annotate.shards import Result
from .options import add_reading, make_reader, whole_number

# The options that shape a neural teacher, and their defaults.
_RECIPE = {
    "encoder": "FacebookAI/xlm-roberta-base",
    "layers": None,
    "epochs": None,
    "learning_rate": 1.2e-4,
    "seed": 0,
}
_EXTRA = ("torch", "transformers", "safetensors")


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("teacher", metavar="TEACHER", help="a neural teacher's folder, or any spaCy pipeline")
    add("files", nargs="*", default=[], metavar="TEXT", help="files or folders to label")
    add("-o", "--output", metavar="DIR", help="the folder for the silver data")
    add(
        "-f",
        "--format",
        choices=("conllu", "brackets"),
        help="(default: brackets from a teacher trained on them; otherwise conllu)",
    )
    add("--dev", metavar="FILE", help="a treebank to score the teacher on")
    add("--threads", type=whole_number(1), metavar="N", help="threads to work with")
    add("--int8", action="store_true", help="label and score faster, and a little less exactly")
    add_reading(parser, formats.READABLE)
    add = parser.add_argument_group("training a neural teacher").add_argument
    add("--train", action="append", metavar="FILE", help="a treebank; repeat it to join several")
    add(
        "--encoder", metavar="NAME", help=f"on the hub, or a folder (default: {_RECIPE['encoder']})"
    )
    add("--layers", type=whole_number(1), metavar="N", help="use only its first N layers")
    add("--epochs", type=whole_number(1), metavar="N", help="(default: 3; more on small treebanks)")
    add(
        "--learning-rate",
        type=_rate,
        metavar="X",
        help=f"the encoder's (default: {_RECIPE['learning_rate']})",
    )
    add("--seed", type=whole_number(0), metavar="N", help=f"(default: {_RECIPE['seed']})")


def run(options: Namespace) -> None:
    """Whatever can be refused is refused first, rather than after hours of training."""
    _check(options)
    home = Home(options.teacher)
    is_neural = bool(options.train or home.card)
    if is_neural:
        _require_extra()
    dev = _treebank([options.dev], options) if options.dev else []
    job = _Job(options) if options.files else None
    if is_neural:
        if options.train:
            _train(home, options, dev)
        teacher, format, digest = _kept(home, options)
    else:
        teacher, format, digest = _pipeline(options)
    scores = teacher.score(dev) if dev and not options.train else home.card.get("scores")
    write_text(f"Teacher: {teacher.name}\n{teachers.describe(scores or {})}".strip() + "\n", "-")
    if job:
        job.run(teacher, format, digest)


def _check(options: Namespace) -> None:
    if bool(options.files) != bool(options.output) or options.output == STANDARD_STREAM:
        raise SettingError("Give TEXT to label and, with -o, a folder for the silver data.")
    if not (options.files or options.dev or options.train):
        raise SettingError("There is nothing to do. Give TEXT to label, --train or --dev.")
    if options.train and not options.dev:
        raise SettingError("--train needs --dev. Name a part of the treebank that is not in it.")
    for name in _RECIPE:
        if getattr(options, name) is not None and not options.train:
            flag = "--" + name.replace("_", "-")
            raise SettingError(f"{flag} is for training. Leave it out, or give --train.")
    for name in options.files:
        path = Path(name)
        if name == STANDARD_STREAM or (path.exists() and not (path.is_file() or path.is_dir())):
            raise InputError(
                f"{name}: TEXT is read twice, and a pipe cannot be. Save it to a file."
            )
    if options.output:
        output = Path(options.output).resolve()
        for name in options.teacher, *options.files:
            if Path(name).exists() and output.is_relative_to(Path(name).resolve()):
                raise SettingError(
                    f"{options.output}: this is in {name}. Name a folder outside it."
                )
        if options.train and Path(options.teacher).resolve().is_relative_to(output):
            raise SettingError(f"{options.teacher}: this is in {options.output}. Keep them apart.")


def _require_extra() -> None:
    if missing := [name for name in _EXTRA if not find_spec(name)]:
        raise SettingError(
            f"A neural teacher needs {', '.join(missing)}. In a clone of spacy_beam, run "
            'pip install ".[teach]". Or leave out --train, and name a spaCy pipeline as TEACHER.'
        )


def _treebank(paths: list[str], options: Namespace) -> list[Sentence]:
    """Brackets give dependencies only by named head rules; `# constituency` gives brackets."""
    from ..corpus import brackets

    reader = Reader(
        None, None, options.skip_invalid, options.relations or "keep", options.head_rules
    )
    sentences = []
    for part in reader.read(paths):
        for sentence in part.sentences:
            if part.format == "brackets" and not options.head_rules:
                for word in sentence.words:
                    word.head, word.deprel = None, BLANK
            sentence.tree = sentence.tree or brackets.from_comment(sentence).tree
            sentences.append(sentence)
    if not sentences:
        raise InputError(f"{', '.join(paths)}: there are no sentences in it. Name a treebank.")
    return sentences


def _train(home: Home, options: Namespace, dev: list[Sentence]) -> None:
    treebank = _treebank(options.train, options)
    digest = hashlib.sha256()
    for each in treebank:
        digest.update(ascii((each.words, each.multiwords, each.comments, each.tree)).encode())
    recipe = {name: getattr(options, name) or default for name, default in _RECIPE.items()}
    recipe["treebank"] = digest.hexdigest()
    home.check(recipe)
    _choose_format(options, trees=any(each.tree for each in treebank), prefer_trees=False)
    if not home.is_trained:
        from ..distillation.training import train

        _use_threads(options.threads)
        names = " and ".join(Path(path).resolve().name for path in options.train)
        train(home, recipe, treebank, names, dev)
    home.sweep()


def _kept(home: Home, options: Namespace) -> tuple[teachers.Teacher, str, str]:
    """A trained neural teacher, the format to write, and a digest of its weights."""
    if not home.is_trained:
        raise InputError(
            f"{home.folder}: this teacher's training is not finished. Run the command that began "
            "it again, with its --train."
        )
    from ..distillation.network import Network

    heads = home.card["heads"]
    format = _choose_format(options, trees="brackets" in heads, prefer_trees="arcs" not in heads)
    _use_threads(options.threads)
    network = Network.load(home)
    if options.int8:
        network.encoder.quantise()
    teacher = teachers.Teacher(home.card["name"], network.label_words, network.label_text)
    return teacher, format, home.digest() + " int8" * options.int8


def _choose_format(options: Namespace, trees: bool, prefer_trees: bool) -> str:
    if options.format == "brackets" and not trees:
        raise SettingError(
            f"{options.teacher}: this teacher's treebank has no brackets. Leave out --format."
        )
    return options.format or ("brackets" if trees and prefer_trees else "conllu")


def _use_threads(threads: int | None) -> None:
    import torch

    torch.set_num_threads(threads or torch.get_num_threads())


def _pipeline(options: Namespace) -> tuple[teachers.Teacher, str, str]:
    """A spaCy pipeline as the teacher, the format to write, and a digest of its weights."""
    from . import analysis, models

    trees = options.format == "brackets"
    nlp = models.load(options.teacher, threads=options.threads, arcs=not trees, trees=trees)
    name = "the spaCy pipeline {lang}_{name} {version}".format_map(nlp.meta)
    words, text = partial(analysis.analyse_words, nlp), partial(analysis.analyse_text, nlp)
    teacher = teachers.Teacher(f"{name} ({Path(options.teacher).resolve().name})", words, text)
    return teacher, options.format or "conllu", models.digest(nlp)


class _Job:
    """Labelling: the text is measured, and then each shard that the folder lacks is made."""

    def __init__(self, options: Namespace) -> None:
        self._options = options
        self._sizes, digest = [], ""
        for shard in self._shards():
            self._sizes.append(shard.size)
            digest = shard.digest
        if not self._sizes:
            raise InputError(f"{', '.join(options.files)}: there is no text in it. Name another.")
        self._settings: dict[str, Any] = {"input": {"": digest}}
        self._folder("conllu").check(self._settings)

    def run(self, teacher: teachers.Teacher, format: str, digest: str) -> None:
        folder = self._folder(format)
        settings = self._settings | {"model": digest, "--format": format}
        folder.check(settings)
        left = sum(size for number, size in enumerate(self._sizes) if not folder.has(number))
        clock, words, kept = Clock(sum(self._sizes), left), 0, 0
        for number, shard in enumerate(self._shards()):
            if folder.has(number):
                kept += 1
                continue
            sentences = list(teacher.label(shard.items))
            data = teachers.to_bytes(sentences, format, teacher.name, number)
            count = sum(len(sentence.words) for sentence in sentences)
            folder.claim(settings)  # Not before, or a teacher that fails would leave its name.
            folder.save(number, Result(data, [], count, digest))
            words += count
            clock.advance(shard.size, f"{words:,} words labelled")
        folder.finish()
        say(f"{folder.location}: shards written: {len(self._sizes) - kept:,}; kept: {kept:,}.")

    def _shards(self) -> Iterator[teachers.TextShard]:
        return teachers.shards(
            make_reader(self._options, annotated=False).read(self._options.files)
        )

    def _folder(self, format: str) -> Folder:
        return Folder(Location.of(self._options.output), format)


def _rate(value: str) -> float:
    try:
        if 0 < float(value) < math.inf:
            return float(value)
    except ValueError:
        pass
    raise ArgumentTypeError(f"{value!r} is not a number above 0, such as 5e-5")
