"""spaCy's own commands, on our configs and pipelines. test_configs.py has `debug config|data`."""

import importlib.util
import json
import shutil
import sys

import pytest
import spacy
import srsly
from spacy.cli._util import app
from spacy.tokens import DocBin
from training_samples import ASSETS, analysis, assert_trees, sample
from typer.testing import CliRunner

import spacy_beam
from spacy_beam import bundled

pytestmark = pytest.mark.usefixtures("small_bundles")
TEXT = "The old ferry carried a gull. It left the island."
UD = bundled.CONFIGS / "ud.cfg"
DATA = ["--nlp.lang", "en"]
DATA += [x for n in ("train", "dev") for x in (f"--paths.{n}", ASSETS / f"sample-{n}.conllu")]


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    srsly.write_jsonl("texts.jsonl", [{"text": TEXT}])
    DocBin(docs=[each.reference for each in sample(spacy.blank("en"))]).to_disk("gold.spacy")


def run(command, *arguments):
    result = CliRunner().invoke(app, [*command.split(), *map(str, arguments)])
    assert result.exit_code == 0, (result.output, result.exception)
    return result.output


def english():
    return spacy_beam.path("en")


def test_init_config_and_train_on_spacys_own_defaults():
    run("init config own.cfg -l en -p beam_sent,beam_tag,beam_dep")
    paths = "--paths.train gold.spacy --paths.dev gold.spacy"
    run(f"train own.cfg -o out {paths} --training.max_steps 20 --training.eval_frequency 10")
    assert spacy.load("out/model-best").meta["performance"]["dep_las"] > 0.6


def test_train_with_averages_and_a_frozen_parser(tmp_path):
    config = spacy.util.load_config(UD)
    config["components"]["beam_dep"] = {"source": str(english())}
    config["training"] |= {"frozen_components": ["beam_dep"], "max_steps": 4, "eval_frequency": 2}
    config["training"]["optimizer"] = {"@optimizers": "Adam.v1", "use_averages": True}
    config["nlp"]["pipeline"] = ["senter", *config["nlp"]["pipeline"]]
    config["components"]["senter"] = {"factory": "senter"}  # Something that has averages.
    config.to_disk("frozen.cfg")
    run("train frozen.cfg -o out", *DATA)
    saved, source = (
        spacy.load(each).get_pipe("beam_dep") for each in ("out/model-last", english())
    )
    assert saved.to_bytes() == source.to_bytes()


def test_init_fill_config_and_debug_diff_config():
    run("init fill-config", UD, "full.cfg")
    assert spacy.util.load_config("full.cfg")["components"]["beam_dep"]["n_best"] == 1
    assert "n_best" in run("debug diff-config full.cfg --compare-to", UD)
    assert "spacy_beam.Corpus.v1" in run("debug diff-config", bundled.CONFIGS / "en.cfg")


def test_init_nlp_and_init_labels():
    run("init nlp", UD, "out", *DATA)
    assert "nsubj" in spacy.load("out").pipe_labels["beam_dep"]
    assert "beam_dep" in run("init labels", UD, "labels", *DATA)


def test_assemble():
    config = spacy.blank("en").config
    config["nlp"]["pipeline"] = ["beam_tag", "beam_dep"]
    config["components"] = {
        "beam_tag": {"factory": "beam_tag"},
        "beam_dep": {"source": str(english())},
    }
    config.to_disk("parts.cfg")
    run("assemble parts.cfg out")
    assert analysis(spacy.load("out")(TEXT)) == analysis(spacy_beam.load("en")(TEXT))


@pytest.mark.parametrize("command", ["evaluate", "benchmark accuracy"])
def test_evaluate(command, tmp_path):
    run(command, english(), "gold.spacy", "-o", "scores.json", "--displacy-path", ".")
    scores = json.loads((tmp_path / "scores.json").read_text())
    assert min(scores[name] for name in ("sents_f", "tag_acc", "dep_las")) > 0.8


def test_benchmark_speed():
    assert "words/s" in run(
        "benchmark speed --batches 30 --batch-size 1 -w 1", english(), "gold.spacy"
    )


def test_apply():
    run("apply", english(), "texts.jsonl", "out.spacy")
    (doc,) = DocBin().from_disk("out.spacy").get_docs(spacy.blank("en").vocab)
    assert_trees(doc)
    assert analysis(doc) == analysis(spacy_beam.load("en")(TEXT))
    assert next(doc.sents)._.parse_string.startswith("(")


def test_debug_profile():
    assert "function calls" in run("debug profile", english(), "texts.jsonl")


def test_info():
    assert "beam_dep" in run("info", english())


def test_find_function():
    assert "reader.py" in run("find-function spacy_beam.Corpus.v1")
    assert "factories.py" in run("find-function beam_dep")


def test_package(tmp_path, monkeypatch):
    run("package", english(), ".", "--name", "ours", "--version", "1.0", "--build", "none")
    folder = tmp_path / "en_ours-1.0"
    requirements = json.loads((folder / "meta.json").read_text())["requirements"]
    assert any(each.replace("-", "_").startswith("spacy_beam") for each in requirements)
    shutil.copy(folder / "meta.json", folder / "en_ours")  # As its setup.py does.
    spec = importlib.util.spec_from_file_location("en_ours", folder / "en_ours" / "__init__.py")
    monkeypatch.setitem(sys.modules, "en_ours", package := importlib.util.module_from_spec(spec))
    spec.loader.exec_module(package)
    assert analysis(package.load()(TEXT)) == analysis(spacy_beam.load("en")(TEXT))


@pytest.mark.parametrize("name", ["beam_sent", "beam_tag", "beam_dep", "beam_con"])
def test_analyze_pipes_lists_all_that_a_component_writes(name):
    nlp = spacy.blank("en")
    nlp.add_pipe(name)
    doc = nlp(TEXT)
    attributes = {"tag": "TAG", "pos": "POS", "morph": "MORPH", "dep": "DEP", "head": "DEP"}
    attributes |= {"is_sent_start": "SENT_START", "lemma": "LEMMA"}
    written = {f"token.{key}" for key, value in attributes.items() if doc.has_annotation(value)}
    listed = set(nlp.analyze_pipes()["summary"][name]["assigns"])
    assert listed - {"doc.sents"} == written | ({"doc.spans"} if doc.spans else set())
