"""`python -m spacy_beam.cli.bundle NAME PIPELINE`: put trained components into the package.

For maintainers. The components replace their namesakes in the bundled pipeline, and its other
components and its card stay. The training run's vocabulary and paths are left behind.

With `--aside`, only their weights are written: those that the bundled config names replace what
was there, for the later components too, and others only serve `add_pipe`. Do that last.

`--finish TRAIN` first gives them the last touches of `pipeline/finishing.py`.

`--calibrate DEV` then fits the bundled parser's confidence to a treebank, and needs no PIPELINE.
"""

import argparse
import shutil
from pathlib import Path
from typing import Any

import spacy
import srsly
from spacy.language import Language

from .. import bundled
from ..engine.weights import storage
from ..files import whole_folder
from ..pipeline.finishing import finish
from ..pipeline.persistence.sharing import FILE, share_helpers
from ..training.reader import create_corpus

_CARD, _META = "README.md", "meta.json"
_CREDITS = ("description", "license", "sources")


def bundle(trained: Language, folder: Path) -> None:
    pipelines = [spacy.load(folder), trained] if (folder / "config.cfg").is_file() else [trained]
    first = pipelines[0]
    settings = {key: first.config["nlp"][key] for key in ("tokenizer", "batch_size")}
    nlp = spacy.blank(str(trained.lang), config={"nlp": settings})
    owners = {name: pipeline for pipeline in pipelines for name in pipeline.pipe_names}
    for name, owner in owners.items():
        config = dict(owner.get_pipe_config(name))
        config["max_weights"] = config["admission"] = None  # Users may train further.
        pipe = nlp.add_pipe(config.pop("factory"), name, config=config)
        pipe.from_bytes(owner.get_pipe(name).to_bytes())  # type: ignore[attr-defined]
    nlp.tokenizer.from_bytes(first.tokenizer.to_bytes())  # type: ignore[union-attr]
    meta: Any = srsly.read_json(folder / _META) if (folder / _META).is_file() else first.meta
    nlp.meta |= {key: meta[key] for key in _CREDITS if key in meta}
    name = "beam" + folder.name.removeprefix(str(nlp.lang))
    nlp.meta |= {"name": name, "version": "0.1.0", "spacy_version": ">=3.8,<4"}
    with whole_folder(folder) as draft:
        nlp.to_disk(draft)
        share_helpers(draft)
        if (folder / _CARD).is_file():
            shutil.copy(folder / _CARD, draft)


def set_aside(trained: Language, folder: Path) -> None:
    """A component that was frozen in training is taken to be the bundled one, and is not copied."""
    frozen = trained.config["training"]["frozen_components"]
    for name in (name for name in trained.pipe_names if name not in frozen):
        header: Any = srsly.msgpack_loads(trained.get_pipe(name).to_bytes())  # type: ignore[attr-defined]
        fields: Any = srsly.msgpack_loads(header["body"])
        if fields.get("helper_factory") in frozen:
            del fields["helper"]
        (folder / name).mkdir(exist_ok=True)
        (folder / name / FILE).write_bytes(storage.pack(header["kind"], fields))


def calibrate(folder: Path, dev: Path) -> None:
    nlp = spacy.load(folder)
    pipe: Any = nlp.get_pipe("beam_dep")
    pipe.calibrate(create_corpus(dev, given="words")(nlp))
    # Only this field changes. Saved afresh, the file would hold a copy of the tagger again.
    file = folder / "beam_dep" / FILE
    header: Any = srsly.msgpack_loads(file.read_bytes())
    fields: Any = srsly.msgpack_loads(header["body"])
    fields["task"]["calibration"] = pipe.task.save()["calibration"]
    file.write_bytes(storage.pack(header["kind"], fields))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", help="the bundled pipeline to write, such as en")
    parser.add_argument("pipeline", type=Path, nargs="?", help="the folder of a trained pipeline")
    parser.add_argument("--calibrate", type=Path, metavar="DEV", help="a held-out treebank")
    parser.add_argument("--finish", type=Path, action="append", metavar="TRAIN", help="gold trees")
    parser.add_argument("--aside", action="store_true", help="leave them out of the config")
    parser.add_argument("--set", action="append", default=[], metavar="COMPONENT.SETTING=NUMBER")
    arguments = parser.parse_args()
    pairs = (setting.split("=") for setting in arguments.set)
    config = {f"components.{name}": int(value) for name, value in pairs}
    store, target = set_aside if arguments.aside else bundle, bundled.PIPELINES / arguments.name
    if not (arguments.pipeline or arguments.calibrate):
        parser.error("give a pipeline, --calibrate or both")
    if arguments.pipeline:
        trained = spacy.load(arguments.pipeline, config=config)
        if arguments.finish:
            finish(trained, arguments.finish)
        store(trained, target)
    if arguments.calibrate:
        calibrate(target, arguments.calibrate)
