import json
import shlex
from pathlib import Path

import experiment
import pytest
import srsly
from confection import Config

from spacy_beam import bundled

PROJECT = srsly.read_yaml(Path(experiment.__file__).parents[1] / "project.yml")
SHORTHAND = "${vars.experiment}"
LINES = [line for each in PROJECT["commands"] for line in each["script"] if SHORTHAND in line]


@pytest.fixture
def commands(tmp_path, monkeypatch):
    """Stands in for training and scoring, and records what they were asked."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(experiment, "CONFIGS", bundled.CONFIGS)
    asked = []

    def python(module, command, *arguments):
        asked.append(arguments := list(map(str, arguments)))
        output = Path(arguments[arguments.index("--output") + 1])
        if command == "train":
            log = Config().from_disk(arguments[0])["training"]["logger"]["output_file"]
            srsly.write_jsonl(log, [{"step": 30, "score": 0.9}, {"step": 60, "score": 0.8}])
        else:
            output.parent.mkdir(parents=True, exist_ok=True)
            srsly.write_json(output, {"any": {"Words": {"f": 0.5 if "/a/" in str(output) else 1}}})

    monkeypatch.setattr(experiment, "python", python)
    return asked


def test_folds_are_retrained_for_the_best_number_of_steps_and_averaged(commands, capsys):
    for fold in "ab":
        Path(f"corpora/folds/{fold}/train").mkdir(parents=True)
    assert experiment.main(shlex.split("folds ud --lang zh --from sentences --retrain")) == 0
    first, second, scoring = commands[:3]
    assert first[-1] == '["corpora/folds/a/train"]'
    assert second[-3:] == [
        '["corpora/folds/a/train", "corpora/folds/a/dev"]',
        *("--training.max_steps", "30"),
    ]
    assert scoring[:2] == ["training/folds/a/ud/model-last", "corpora/folds/a/test"]
    assert json.loads(Path("metrics/folds/ud/mean.json").read_text())["sentences"]["Words"] == 0.75
    assert "75.00" in capsys.readouterr().out


@pytest.mark.parametrize("line", LINES, ids=lambda line: "-".join(line.split()[1:3]))
def test_each_experiment_of_the_project_has_its_configs(commands, line):
    # As on Windows, where the quotes stay on.
    arguments = shlex.split(line.removeprefix(SHORTHAND) + " --only ''", posix=False)
    Path("corpora", arguments[0], "train").mkdir(parents=True)
    assert experiment.main(arguments) == 0
