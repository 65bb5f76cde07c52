"""Trains the peers on the files that our bundled weights learned from. Each is trained once."""

import json
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import NamedTuple

from spacy_beam.corpus.treebank import Reader
from spacy_beam.errors import InputError
from spacy_beam.files import write_text

# Networks of the default sizes, and so of the default speed, with few passes. Like us, no lemmas.
UDPIPE_TOKENIZER = "epochs=4"
UDPIPE_TAGGER = "iterations=1;use_lemma=0;provide_lemma=0"
UDPIPE_PARSER = "iterations=1;structured_interval=0"
# The tagger's speed depends on its dictionary, so it learns from every sentence. The others' does
# not, and they learn from one in so many.
UDPIPE_SAMPLING = 4
PKUSEG_PASSES = 5

_MARKS = dict(zip(",.():;?!", "，。（）：；？！", strict=True))


class Trained(NamedTuple):
    """A model, and the CPU seconds that its training took, where they are known."""

    path: Path
    seconds: float | None


def cpu_seconds() -> float:
    """Of this process, and of its children that have ended."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def cached(folder: Path, train: Callable[[Path, Path, Path], Path], *files: Path) -> Trained:
    """The model in the folder. It is trained on the files, train and dev, unless it is there."""
    note = folder / "training.json"
    if not note.is_file():
        print(f"Training {folder.name}, once.", file=sys.stderr)
        folder.mkdir(parents=True, exist_ok=True)
        start = cpu_seconds()
        model = train(folder, *files).relative_to(folder)
        write_text(json.dumps({"model": str(model), "seconds": cpu_seconds() - start}), note)
    saved = json.loads(note.read_text(encoding="utf-8"))
    return Trained(folder / saved["model"], saved["seconds"])


def run_spacy(*arguments: object) -> None:
    subprocess.run([sys.executable, "-m", "spacy", *map(str, arguments)], check=True, stdout=2)


def train_spacy(folder: Path, train: Path, dev: Path) -> Path:
    config = folder / "spacy.cfg"
    for treebank in train, dev:
        run_spacy("convert", treebank, folder, "-n", 10)
    run_spacy("init", "config", "-l", "en", "-p", "tagger,morphologizer,parser", "-F", config)
    settings = {
        "paths.train": folder / f"{train.stem}.spacy",
        "paths.dev": folder / f"{dev.stem}.spacy",
        "training.max_epochs": 14,
        "training.eval_frequency": 1000,
        "training.patience": 0,
    }
    run_spacy("train", config, "-o", folder, *(f"--{k}={v}" for k, v in settings.items()))
    return folder / "model-best"


def train_udpipe(folder: Path, train: Path, dev: Path) -> Path:
    """The dev file would only stop it early."""
    from ufal import udpipe

    source = udpipe.InputFormat.newConlluInputFormat()
    source.setText(train.read_text(encoding="utf-8"))
    corpus = []
    while source.nextSentence(sentence := udpipe.Sentence()):
        corpus.append(sentence)

    def learn(path: Path, sample: list[object], *options: str) -> Path:
        sentences, error = udpipe.Sentences(), udpipe.ProcessingError()
        for sentence in sample:
            sentences.append(sentence)
        method, heldout = "morphodita_parsito", udpipe.Sentences()
        model = udpipe.Trainer.train(method, sentences, heldout, *options, error)
        if error.occurred():
            raise InputError(f"{train}: UDPipe cannot learn from this file. {error.message}")
        path.write_bytes(model)
        return path

    tagger = learn(folder / "tagger.udpipe", corpus, "none", UDPIPE_TAGGER, "none")
    options = UDPIPE_TOKENIZER, f"from_model=file:{tagger}", UDPIPE_PARSER
    return learn(folder / "model.udpipe", corpus[::UDPIPE_SAMPLING], *options)


def train_pkuseg(folder: Path, train: Path, dev: Path) -> Path:
    """On simplified script with Chinese punctuation, which the test has and GSD 1.4 has not."""
    import opencc
    import spacy_pkuseg

    simplify = opencc.OpenCC("t2s").convert
    for name, treebank in ("train.txt", train), ("dev.txt", dev):
        sentences = (each for file in Reader().sentences(treebank) for each in file)
        lines = (" ".join(_MARKS.get(w.form, w.form) for w in each.words) for each in sentences)
        write_text("".join(f"{simplify(line)}\n" for line in lines), folder / name)
    with redirect_stdout(sys.stderr):
        files = (str(folder / name) for name in ("train.txt", "dev.txt", "model"))
        spacy_pkuseg.train(*files, train_iter=PKUSEG_PASSES)
    return folder / "model"
