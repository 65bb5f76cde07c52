"""Training, saving and loading the sentence splitter, the tagger and the parser."""

from pathlib import Path

import pytest
import spacy
from spacy.cli.train import train as spacy_train
from spacy.tokens import Doc
from spacy.training import Example
from training_samples import ASSETS, PIPELINE, analysis, assert_trees, blank, example, sample, train

from spacy_beam import bundled
from spacy_beam.errors import SettingError, WeightsError

TEXT = "The old ferry carried a gull. It left the island."
PATHS = {f"paths.{part}": str(ASSETS / f"sample-{part}.conllu") for part in ("train", "dev")}


@pytest.fixture(scope="module")
def trained():
    return train(blank(*PIPELINE, lang="en"))


@pytest.fixture(scope="module")
def saved(trained, tmp_path_factory):
    trained.to_disk(folder := tmp_path_factory.mktemp("trained"))
    return folder


def run_config(name, output, config=None, **overrides):
    settings = {**PATHS, "nlp.lang": "en", "training.max_steps": 60, **overrides}
    spacy_train(config or bundled.CONFIGS / f"{name}.cfg", output, overrides=settings)
    return spacy.load(output / "model-best")


@pytest.mark.parametrize(
    ("name", "metrics"),
    [
        ("beam_sent", ["sents_f"]),
        ("beam_tag", ["tag_acc", "morph_acc"]),
        ("beam_dep", ["dep_las", "sents_f"]),
    ],
)
def test_each_component_alone_overfits_saves_and_loads(name, metrics, tmp_path):
    nlp = train(blank(name, lang="en"), epochs=25)
    scores = nlp.evaluate(sample(nlp))
    assert min(scores[metric] for metric in metrics) > 0.93
    nlp.to_disk(tmp_path)
    for copy in spacy.load(tmp_path), blank(name, lang="en").from_bytes(nlp.to_bytes()):
        assert copy(TEXT).to_json() == nlp(TEXT).to_json()


def test_the_same_data_gives_the_same_bytes(trained):
    again = train(blank(*PIPELINE, lang="en"))
    for name in PIPELINE:
        assert again.get_pipe(name).to_bytes() == trained.get_pipe(name).to_bytes()


def test_a_crossing_arc_is_learned_and_recovered():
    nlp, text = blank("beam_dep"), "A man came in who was wet ."
    heads = [1, 2, 2, 2, 6, 6, 1, 2]
    deps = ["det", "nsubj", "ROOT", "advmod", "nsubj", "cop", "acl:relcl", "punct"]
    doc = train(nlp, [example(nlp, text, heads=heads, deps=deps)], epochs=30)(text)
    assert [(token.head.i, token.dep_) for token in doc] == list(zip(heads, deps, strict=True))
    assert not doc.has_annotation("TAG")


def test_an_unknown_head_is_not_learned_as_a_root():
    nlp = blank("beam_dep")
    whole = example(nlp, "Cats eat fish", heads=[1, 1, 1], deps=["nsubj", "ROOT", "obj"])
    annotation = {"heads": [1, 1, None], "deps": ["nsubj", "ROOT", None]}
    partial = Example.from_dict(nlp.make_doc("Cats eat fish"), annotation)
    doc = train(nlp, [whole, partial, partial, partial], epochs=30)("Cats eat fish")
    assert [token.dep_ for token in doc] == ["nsubj", "ROOT", "obj"]


def test_sentences_are_learned_from_docs_of_one_sentence_each():
    nlp = blank("beam_sent", lang="en")
    sentences = [sentence.as_doc() for eg in sample(nlp) for sentence in eg.reference.sents]
    train(nlp, [Example(nlp.make_doc(doc.text), doc) for doc in sentences])
    assert len(list(nlp(TEXT).sents)) == 2


def test_a_line_of_punctuation_does_not_make_english_need_a_segmenter():
    nlp = blank("beam_sent", lang="en")
    train(nlp, [*sample(nlp), example(nlp, "!!!", sent_starts=[True])], epochs=1)
    assert nlp.get_pipe("beam_sent").segmenter is None


def test_a_users_template_is_saved_with_the_weights_and_used(trained, tmp_path):
    nlp = train(blank("beam_dep", lang="en", templates=["paper", "S0suf2 N0suf2 d"]))
    nlp.to_disk(tmp_path)
    assert spacy.load(tmp_path).get_pipe("beam_dep").task.templates[-1] == "S0suf2 N0suf2 d"
    plain = train(blank("beam_dep", lang="en", templates="paper"))
    sizes = [len(n.get_pipe("beam_dep").task.model.save()["weights"]) for n in (nlp, plain)]
    assert sizes[0] != sizes[1]


def test_the_transition_parser_leaves_the_graph_templates_out():
    pipes = [
        blank("beam_dep", algorithm=a).get_pipe("beam_dep") for a in ("combined", "transition")
    ]
    assert [("Pt Bt Ct" in pipe.templates, "S0t N0t" in pipe.templates) for pipe in pipes] == [
        *((True, True), (False, True))
    ]


def test_a_config_that_names_no_width_takes_the_saved_one(saved):
    narrow = spacy.load(saved, config={"components.beam_dep.beam_width": 3}).get_pipe("beam_dep")
    nlp = blank("beam_dep", lang="en")
    assert nlp.get_pipe("beam_dep").from_bytes(narrow.to_bytes()).beam_width == 3
    assert train(nlp, epochs=1).get_pipe("beam_dep").beam_width == 8


def test_run_time_settings_beat_the_saved_ones(saved):
    config = {"components.beam_dep.beam_width": 2, "components.beam_dep.threads": 2}
    parser = spacy.load(saved, config=config).get_pipe("beam_dep")
    assert (parser.beam_width, parser.threads) == (2, 2)


@pytest.mark.parametrize(
    ("setting", "value"), [("algorithm", "transition"), ("templates", "paper")]
)
def test_settings_that_shape_the_weights_must_match_them(saved, setting, value):
    with pytest.raises(WeightsError, match=f"Set `{setting}` as it was in training"):
        spacy.load(saved, config={f"components.beam_dep.{setting}": value})
    with pytest.raises(WeightsError, match="cannot use the bundled weights.*spacy train"):
        blank("beam_dep", lang="en", **{setting: value})("Hello")


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"beam_width": 0}, "beam_width is 0. Set it to a whole number from 1 to 1,024"),
        ({"beam_width": "8"}, "whole number"),
        ({"threads": True}, "threads is True"),
        ({"dropout": 2}, "from 0 to 1"),
        ({"algorithm": "best"}, "Choose from: combined, transition"),
        ({"update_rule": "late"}, "Choose from: early, max_violation, full"),
        ({"templates": 3}, "Give the name of a set"),
        ({"templates": ["S0q"]}, "unknown atom 'S0q'"),
    ],
)
def test_a_wrong_setting_gives_the_allowed_values(config, message):
    with pytest.raises(SettingError, match=rf"\[components.beam_dep\].*{message}"):
        blank("beam_dep", **config)


def test_a_language_without_weights_is_told_how_to_train(tmp_path):
    blank("beam_dep", lang="fi").to_disk(tmp_path)
    with pytest.raises(WeightsError, match="none are bundled for the language 'fi'.*--nlp.lang fi"):
        spacy.load(tmp_path)("Hei")


def test_wrong_weights_are_refused_and_the_old_ones_kept(saved, tmp_path):
    nlp = spacy.load(saved)
    parser, before = nlp.get_pipe("beam_dep"), analysis(nlp(TEXT))
    with pytest.raises(WeightsError, match="expected dependency parser weights, found tagger"):
        parser.from_disk(saved / "beam_tag")
    with pytest.raises(WeightsError, match="expected dependency parser weights, found .* cut off"):
        parser.from_bytes(parser.to_bytes()[:-100])
    with pytest.raises(WeightsError, match="found no such file"):
        parser.from_disk(tmp_path)
    assert analysis(nlp(TEXT)) == before


def test_a_sourced_parser_works_alone_and_in_another_vocab(trained, saved):
    nlp = spacy.blank("en")
    nlp.add_pipe("beam_dep", source=spacy.load(saved))
    assert analysis(nlp(TEXT)) == analysis(trained(TEXT))
    foreign = trained.get_pipe("beam_dep")(spacy.blank("en")(TEXT))
    assert analysis(foreign) == analysis(trained(TEXT))


def test_resumed_training_learns_new_labels_and_keeps_the_old(saved):
    nlp = spacy.load(saved)
    labels = {
        "heads": [1, 1],
        "deps": ["howler", "ROOT"],
        "tags": ["WOLF", "VBP"],
        "pos": ["X", "VERB"],
    }
    examples = [example(nlp, "Wolves howl", **labels)]
    nlp.resume_training()
    for _ in range(40):
        nlp.update(examples)
    doc = nlp(Doc(nlp.vocab, words=["Wolves", "howl"]))
    assert (doc[0].tag_, doc[0].dep_) == ("WOLF", "howler")
    assert nlp.evaluate(sample(nlp))["dep_las"] > 0.85


@pytest.mark.parametrize("name", ["ud", "papers/transition", "papers/combined"])
def test_spacy_train_runs_the_config_from_conllu(name, tmp_path, capsys):
    nlp = run_config(name, tmp_path)
    assert "DEP_UAS" in capsys.readouterr().out
    assert nlp.meta["performance"]["dep_uas"] > 0.6
    assert_trees(nlp(TEXT))


def test_the_english_config_saves_its_clusters_with_the_weights(tmp_path):
    nlp = run_config("en", tmp_path, **{"training.max_steps": 1})
    assert len(nlp.get_pipe("beam_tag").task.clusters.keys) > 100_000


def test_a_frozen_component_stays_as_it_was_while_a_sourced_one_learns(saved, tmp_path):
    config = spacy.util.load_config(bundled.CONFIGS / "ud.cfg")
    config["components"]["beam_tag"] = config["components"]["beam_dep"] = {"source": str(saved)}
    config["training"]["frozen_components"] = ["beam_tag"]
    config.to_disk(tmp_path / "more.cfg")
    renamed = tmp_path / "renamed.conllu"
    renamed.write_bytes(Path(PATHS["paths.train"]).read_bytes().replace(b"\tdet\t", b"\tarticle\t"))
    run_config("", tmp_path, tmp_path / "more.cfg", **{"paths.train": str(renamed)})
    before, after = spacy.load(saved), spacy.load(tmp_path / "model-last")
    assert after.get_pipe("beam_tag").to_bytes() == before.get_pipe("beam_tag").to_bytes()
    assert [nlp("The dog barked.")[0].dep_ for nlp in (before, after)] == ["det", "article"]
