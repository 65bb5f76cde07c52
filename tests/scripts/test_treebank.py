import json
import shutil
from pathlib import Path

import pytest
import treebank
from training_samples import ASSETS

from spacy_beam.corpus.treebank import Reader

NAME = ["UD_Old_French-Made", "r2.16"]


@pytest.fixture
def commands(tmp_path, monkeypatch):
    """A release with a treebank in two training files and no dev file; and what is then run."""
    monkeypatch.chdir(tmp_path)
    Path("assets").mkdir()
    Path("assets/checksums.txt").write_text("# None.\n")
    (folder := Path("release", NAME[0])).mkdir(parents=True)
    for part in "train-a", "train-b", "test":
        shutil.copy(ASSETS / "sample-dev.conllu", folder / f"fro_made-ud-{part}.conllu")
    asked = []
    monkeypatch.setattr(treebank, "python", lambda *words: asked.append(list(map(str, words))))
    return asked


def count(path):
    return len(Reader().sentences(path)[0])


def test_the_name_is_enough(commands):
    for step in treebank.STEPS:
        assert treebank.main([step, *NAME, "--source", "release", "--prefix=", "--lang="]) == 0
    training, scoring, packing = commands
    flags = dict(zip(training[3::2], training[4::2], strict=True))
    assert flags["--nlp.lang"] == "fro"
    parts = count(*json.loads(flags["--paths.train"])), count(flags["--paths.dev"])
    assert sum(parts) == 2 * count(ASSETS / "sample-dev.conllu")
    assert parts[0] > 5 * parts[1] > 0
    assert Path(scoring[2]) == Path(packing[2]) == Path(flags["--output"], "model-best")
    assert Path(scoring[3]).is_file()


def test_github_is_asked_for_the_files_names(commands, monkeypatch):
    def answer(url):
        asked.append(url)
        return b'[{"name": "README.md"}, {"name": "fro_made-ud-train.conllu"}]'

    asked = []
    monkeypatch.setattr(treebank.fetch, "read_url", answer)
    assert treebank.main(["fetch", *NAME]) == 0
    assert asked[0].endswith("/UD_Old_French-Made/contents?ref=r2.16")
    assert [url.split("/", 4)[4] for url in asked[1:]] == [
        "UD_Old_French-Made/r2.16/fro_made-ud-train.conllu"
    ]


def test_a_wrong_name_or_a_missing_step_is_said(commands, capsys):
    assert treebank.main(["fetch", "UD_Typo", "r2.16", "--source", "release"]) != 0
    assert "Check the treebank's name" in capsys.readouterr().err
    assert treebank.main(["train", *NAME]) != 0
    assert "Run `fetch` first" in capsys.readouterr().err
