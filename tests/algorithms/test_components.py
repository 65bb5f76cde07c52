"""Each algorithm as users meet it: a setting of `beam_dep`."""

import re
import subprocess
import sys
from functools import cache

import pytest
import spacy
from dependency_samples import is_tree, one_sentence, parsed
from spacy.tokens import Doc
from spacy.training import Example

from spacy_beam.errors import SettingError, WeightsError

VARIANTS = [
    "graph",
    "mst",
    "mst order=1",
    "mst decoder=eisner",
    "mst decoder=eisner order=1",
    "greedy",
    "stacked",
    "stacked guide=mst",
    "stacked guide=papm order=1",
    "pacm",
    "papm",
    "lookahead",
    "lookahead wait_left=false depth=2",
    "pacm policy=stay",
    "papm policy=start_over",
    "lookahead policy=stay",
    "greedy templates=paper",
    "combined templates=paper",
]


def config(variant):
    name, *pairs = variant.split()
    settings = dict(pair.split("=") for pair in pairs)
    values = {"true": True, "false": False} | {str(number): number for number in range(10)}
    return {"algorithm": name} | {key: values.get(value, value) for key, value in settings.items()}


def examples(nlp):
    return [Example(one_sentence(nlp.vocab, [t.text for t in d]), d) for d in parsed(nlp.vocab)]


@cache
def trained(variant):
    nlp = spacy.blank("xx")
    nlp.add_pipe("beam_dep", config=config(variant))
    nlp.initialize(lambda: examples(nlp))
    for _ in range(40):
        nlp.update(examples(nlp))
    return nlp


def arcs(docs):
    return [[(token.head.i, token.dep_) for token in doc] for doc in docs]


def parses(nlp, times=1):
    return arcs(nlp.pipe(each.predicted for _ in range(times) for each in examples(nlp)))


@pytest.mark.parametrize("variant", VARIANTS)
def test_it_learns_its_training_data_with_the_crossing_arc(variant):
    nlp = trained(variant)
    assert parses(nlp) == arcs(parsed(nlp.vocab))


@pytest.mark.parametrize("variant", VARIANTS)
def test_it_is_saved_loaded_threaded_and_trained_further(variant, tmp_path):
    nlp = trained(variant)
    nlp.to_disk(tmp_path)
    loaded = spacy.load(tmp_path, config={"components.beam_dep.threads": 3})
    assert loaded.get_pipe("beam_dep").to_bytes() == nlp.get_pipe("beam_dep").to_bytes()
    assert parses(loaded, times=8) == parses(nlp) * 8
    loaded.update(examples(loaded))
    assert parses(loaded) == parses(nlp)


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("words", ["yes no well , , maybe", "the " * 400, "saw the roof of " * 100])
def test_any_sentence_gets_one_tree(variant, words):
    nlp = trained(variant)
    assert is_tree([token.head.i for token in nlp(one_sentence(nlp.vocab, words.split()))])
    assert [len(doc) for doc in nlp.pipe(["", " ", "\n\n", "Go"])] == [0, 1, 1, 1]


@pytest.mark.parametrize(
    ("variant", "setting", "value"),
    [
        ("pacm", "algorithm", "graph"),
        ("mst", "decoder", "eisner"),
        ("mst decoder=eisner", "order", 1),
        ("stacked", "guide", "pacm"),
        ("lookahead", "wait_left", False),
        ("pacm", "policy", "stay"),
    ],
)
def test_weights_are_refused_under_another_design(variant, setting, value, tmp_path):
    trained(variant).to_disk(tmp_path)
    with pytest.raises(WeightsError, match=f"trained with {setting} = "):
        spacy.load(tmp_path, config={f"components.beam_dep.{setting}": value})


def test_depth_can_change_after_training(tmp_path):
    trained("lookahead").to_disk(tmp_path)
    nlp = spacy.load(tmp_path, config={"components.beam_dep.depth": 1})
    assert nlp.get_pipe("beam_dep").task.algorithm.depth == 1


@pytest.mark.parametrize(
    ("variant", "message"),
    [
        ("malt", "Choose from: combined, transition, graph, mst, greedy"),
        ("combined depth=2", "'combined' has no such setting"),
        ("mst order=3", "order is 3"),
        ("mst decoder=cky", "Choose from: chu_liu_edmonds"),
        ("mst decoder=chu_liu_edmonds order=2", "is for order 1"),
        ("stacked base=graph", "Choose from: mst, greedy"),
        ("stacked guide=stacked", "guide is 'stacked'"),
        ("pacm policy=back", "Choose from: step_back, stay, start_over"),
        ("greedy train_tags=silver", "Choose from: predicted, gold"),
        ("lookahead depth=0", "depth is 0"),
        ("lookahead wait_left=yes", "true or false"),
    ],
)
def test_a_wrong_variant_is_refused(variant, message):
    with pytest.raises(SettingError, match=rf"\[components.beam_dep\].*{message}"):
        spacy.blank("xx").add_pipe("beam_dep", config=config(variant))


@pytest.mark.parametrize(
    ("variant", "template", "message"),
    [
        ("graph", "S0t N0t", "reads the stack or the queue"),
        ("mst", "Pt Ct CLCt", "unknown atom"),
        ("mst order=1", "Ct St", "read a sibling"),
        ("mst", "Bt St", "never known at the same time"),
        ("combined", "Pt Ct dist", "need `arc`"),
        ("combined", "arc S0t", "never known at the same time"),
        ("pacm", "S0Pt", "unknown atom"),
    ],
)
def test_a_template_that_the_algorithm_cannot_see_is_refused(variant, template, message):
    with pytest.raises(SettingError, match=message):
        spacy.blank("xx").add_pipe("beam_dep", config=config(variant) | {"templates": [template]})


def test_malt_and_mst_have_their_own_features():
    def templates(algorithm):
        config = {"algorithm": algorithm, "templates": "paper"}
        return set(spacy.blank("xx").add_pipe("beam_dep", config=config).templates)

    assert templates("greedy") >= {"S0lem", "N1m", "S0LCrel", "S0Pw", "S0t N0LCrel"}
    assert not any(re.search(r"\b[PC]", text) for text in templates("greedy"))
    assert templates("mst") >= {"Ppre3 Pt Cpre3 Ct", "Csuf3 d", "Pm Cm", "Pp Bp Cp", "Pt Ct St"}


def two_ways(nlp, **columns):
    """Two sentences with the same words, whose trees differ as only `columns` can tell."""
    trees = [
        {"heads": [0, 0], "deps": ["ROOT", "obj"]},
        {"heads": [1, 1], "deps": ["nsubj", "ROOT"]},
    ]
    for number, tree in enumerate(trees):
        own = {"words": ["saw", "cuts"]} | {key: each[number] for key, each in columns.items()}
        yield Example(
            Doc(nlp.vocab, **own, sent_starts=[True, False]), Doc(nlp.vocab, **own, **tree)
        )


@pytest.mark.parametrize(
    ("settings", "columns", "is_read"),
    [
        ({"templates": ["S0lem N0lem"]}, {"lemmas": [["see", "cut"], ["saw", "cut"]]}, True),
        ({"templates": ["S0w N0w"]}, {"lemmas": [["see", "cut"], ["saw", "cut"]]}, False),
        ({"train_tags": "gold"}, {"tags": [["VBD", "NNS"], ["NN", "VBZ"]]}, True),
    ],
)
def test_lemmas_and_gold_tags_reach_the_parser(settings, columns, is_read):
    nlp = spacy.blank("xx")
    nlp.add_pipe("beam_dep", config=settings)
    nlp.initialize(lambda: two_ways(nlp, **columns))
    for _ in range(30):
        nlp.update(list(two_ways(nlp, **columns)))
    roots = [nlp(each.predicted)[:].root.i for each in two_ways(nlp, **columns)]
    assert (roots == [0, 1]) == is_read


def test_gold_tags_spare_the_jackknife(monkeypatch):
    monkeypatch.setattr("spacy_beam.training.jackknife.JackknifedTags", None)
    nlp = trained.__wrapped__("combined train_tags=gold")
    assert parses(nlp) == arcs(parsed(nlp.vocab))
    with pytest.raises(TypeError):
        trained.__wrapped__("combined")


def test_mst_says_which_sentences_it_passes_over(monkeypatch):
    monkeypatch.setattr("spacy_beam.tasks.dependency.algorithms.mst.MAX_WORDS", 4)
    with pytest.warns(UserWarning, match="over 4 words"):
        nlp = trained.__wrapped__("mst")
    assert all(is_tree([head for head, _ in each]) for each in parses(nlp))


def test_the_default_imports_none_of_the_others():
    program = "import sys, spacy; spacy.blank('xx').add_pipe('beam_dep'); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "spacy_beam.tasks.dependency.algorithms" in modules
    assert not [name for name in modules if ".dependency.algorithms." in name]
