"""Ctrl-C, full disks and shared or read-only folders cost no work."""

import errno
import os
import shutil
import signal

import pytest
import spacy
from spacy.cli.train import train
from training_samples import ASSETS

from spacy_beam import bundled
from spacy_beam.files import open_whole, whole_folder
from spacy_beam.pipeline.persistence.stored import StoredPipe


def test_every_config_saves_whole():
    for file in bundled.CONFIGS.rglob("*.cfg"):
        hook = spacy.util.load_config(file)["training"]["before_to_disk"]
        assert hook == {"@callbacks": "spacy_beam.save_whole.v1"}, file


@pytest.mark.parametrize(
    ("owner", "name", "call"),
    [
        (StoredPipe, "to_disk", 1),  # While the first model-last is written.
        (StoredPipe, "to_disk", 2),
        (os, "sendfile" if hasattr(os, "sendfile") else "utime", 3),  # While it is copied.
        (os, "rmdir", 6),  # While the old model-best is deleted.
    ],
)
def test_ctrl_c_in_the_middle_of_saving_leaves_both_models(
    tmp_path, monkeypatch, owner, name, call
):
    original, calls = getattr(owner, name), iter(range(1, 10**6))

    def interrupted(*arguments, **options):
        if next(calls) == call:
            signal.raise_signal(signal.SIGINT)
        return original(*arguments, **options)

    monkeypatch.setattr(owner, name, interrupted)
    corpus = str(ASSETS / "sample-dev.conllu")
    settings = {"paths.train": corpus, "paths.dev": corpus, "training.eval_frequency": 1}
    settings |= {"nlp.pipeline": ["beam_sent"], "training.score_weights": {"sents_f": 0.0}}
    with pytest.raises(KeyboardInterrupt):
        train(bundled.CONFIGS / "ud.cfg", tmp_path, overrides=settings)
    assert sorted(os.listdir(tmp_path)) == ["model-best", "model-last"]
    for folder in tmp_path.iterdir():
        assert spacy.load(folder)("It rained.").has_annotation("SENT_START")
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_folder_is_replaced_whole_or_not_at_all(tmp_path):
    (folder := tmp_path / "model").mkdir()
    (folder / "old").touch()
    with pytest.raises(KeyboardInterrupt), whole_folder(folder) as draft:
        (draft / "new").touch()
        raise KeyboardInterrupt
    assert (os.listdir(tmp_path), os.listdir(folder)) == (["model"], ["old"])
    with whole_folder(folder) as draft:
        (draft / "new").touch()
    assert (os.listdir(tmp_path), os.listdir(folder)) == (["model"], ["new"])


def test_two_writers_of_one_file_do_not_mix(tmp_path):
    path = tmp_path / ("x" * 250)  # As long as a name can be.
    with open_whole(path) as slow:
        slow.write(b"slow")
        with open_whole(path) as quick:
            quick.write(b"the quick one")
    assert (os.listdir(tmp_path), path.read_bytes()) == ([path.name], b"slow")


def test_a_full_disk_is_named_and_leaves_the_old_weights(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    folder = shutil.copytree(bundled.path("en") / "beam_sent", tmp_path / "beam_sent")
    (folder / "model").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match="No space.*beam_sent.model"):
        spacy.blank("en").add_pipe("beam_sent").to_disk(folder)
    assert [file.read_bytes() for file in folder.iterdir()] == [b"old"]
