"""The shipped configs are whole files, for users to copy. These tests keep them in step."""

import sys
from functools import reduce

import pytest
import spacy
from spacy.cli.debug_config import debug_config
from spacy.cli.debug_data import debug_data
from spacy.cli.train import train as spacy_train
from spacy.util import load_config, registry
from training_samples import ASSETS, PIPELINE, blank, train

from spacy_beam.bundled import CONFIGS

NAMES = sorted(p.relative_to(CONFIGS).with_suffix("").as_posix() for p in CONFIGS.rglob("*.cfg"))
# What every config says in the same words.
COMMON = [
    *("paths.train", "paths.dev", "system"),
    *("nlp.disabled", "nlp.vectors"),
    *("nlp.before_creation", "nlp.after_creation", "nlp.after_pipeline_creation"),
    *("corpora.train.@readers", "corpora.train.path", "corpora.dev.@readers", "corpora.dev.path"),
    *("training.seed", "training.gpu_allocator", "training.patience"),
    *("training.before_to_disk", "training.batcher", "training.logger", "training.optimizer"),
    *("training.train_corpus", "training.dev_corpus", "training.max_epochs"),
    *("initialize.vectors", "initialize.init_tok2vec", "initialize.tokenizer"),
]
# The papers' parsers are compared with each other, so they share their tagger and their data.
PAPERS_PARSERS = [
    f"papers/{name}"
    for name in ("transition", "graph", "tm", "tma", "malt", "mst", "pacm", "lookahead")
]


def setting(name, dotted):
    return reduce(dict.get, dotted.split("."), load_config(CONFIGS / f"{name}.cfg"))


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    train(blank(*PIPELINE, lang="en"), epochs=1).to_disk(path := tmp_path_factory.mktemp("source"))
    return path


@pytest.mark.parametrize("name", NAMES)
def test_the_common_settings_are_those_of_en_cfg(name):
    assert {key: setting(name, key) for key in COMMON} == {
        key: setting("en", key) for key in COMMON
    }


@pytest.mark.parametrize("name", PAPERS_PARSERS)
def test_the_papers_parsers_have_one_tagger_and_one_corpus(name):
    for key in ("components.beam_tag", "corpora", "training.score_weights"):
        assert setting(name, key) == setting("papers/combined", key)


@pytest.mark.parametrize("name", NAMES)
def test_spacy_debug_config_and_debug_data_run(name, source, capsys, monkeypatch):
    # spaCy faults a corpus of under 100 Docs, as the samples are.
    monkeypatch.setattr(sys.modules[debug_data.__module__], "BLANK_MODEL_MIN_THRESHOLD", 1)
    # The real clusters take seconds to read, and the tests of training read them.
    read = registry.misc.get("spacy_beam.Clusters.v1")
    monkeypatch.setattr(f"{read.__module__}.{read.__name__}", lambda lang: {"the": (11, -3.5)})
    path = CONFIGS / f"{name}.cfg"
    config = load_config(path)
    has_trees = "beam_con" in config["nlp"]["pipeline"]
    corpus = str(ASSETS / ("everyday.ptb" if has_trees else "sample-dev.conllu"))
    # Whatever else a config names, such as a lexicon or silver data, is left out.
    overrides = {f"paths.{key}": None for key in config["paths"]}
    overrides |= {"paths.train": corpus, "paths.dev": corpus}
    if "source" in config["paths"]:
        overrides["paths.source"] = str(source)
    debug_config(path, overrides=overrides)
    debug_data(path, config_overrides=overrides, silent=False)
    said = capsys.readouterr().out
    assert "Config is valid" in said
    assert "Pipeline can be initialized with data" in said


@pytest.mark.parametrize("kind", ["spacy.Tokenizer.v1", "spacy_beam.EnglishTokenizer.v1"])
@pytest.mark.parametrize("is_first_release", [False, True])
def test_adapting_keeps_the_sources_tokenizer(kind, is_first_release, source, tmp_path):
    nlp = spacy.load(source, config={"nlp.tokenizer.@tokenizers": kind})
    nlp.tokenizer.add_special_case("gimme", [{"ORTH": "gim"}, {"ORTH": "me"}])
    nlp.to_disk(tmp_path / "source")
    corpus = str(ASSETS / "sample-dev.conllu")
    paths = {"paths.source": str(tmp_path / "source"), "paths.train": corpus, "paths.dev": corpus}
    config = spacy.util.load_config(CONFIGS / "adapt.cfg")
    if is_first_release:
        config["nlp"]["tokenizer"] = {"@tokenizers": "spacy.Tokenizer.v1"}
        copying = {"@callbacks": "spacy.copy_from_base_model.v1", "tokenizer": "${paths.source}"}
        config["initialize"]["before_init"] = copying
    config.to_disk(tmp_path / "adapt.cfg")
    spacy_train(tmp_path / "adapt.cfg", tmp_path, overrides=paths | {"training.max_steps": 1})
    adapted = spacy.load(tmp_path / "model-last")
    assert adapted.config["nlp"]["tokenizer"] == {"@tokenizers": kind}
    assert [token.text for token in adapted("gimme")] == ["gim", "me"]


@pytest.mark.parametrize(("share", "is_kept"), [(1.0, True), (0.0, False)])
def test_adapting_keeps_the_share_of_the_source_that_is_asked(share, is_kept, source, tmp_path):
    corpus = str(ASSETS / "sample-dev.conllu")
    overrides = {"paths.source": str(source), "paths.train": corpus, "paths.dev": corpus}
    overrides |= {"initialize.after_init.share": share, "training.max_steps": 10}
    spacy_train(CONFIGS / "adapt.cfg", tmp_path, overrides=overrides)
    before, after = (
        spacy.load(folder).get_pipe("beam_dep").task.model.frozen.rows.keys.tolist()
        for folder in (source, tmp_path / "model-last")
    )
    assert (set(after) <= set(before)) == is_kept
