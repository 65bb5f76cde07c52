"""Learning from trees that lack heads or relations."""

from random import Random

import pytest
from spacy.training import Example
from training_samples import ASSETS, blank, sample, train

from spacy_beam.training.reader import create_corpus


def partial(nlp, text, heads, deps):
    return Example.from_dict(nlp.make_doc(text), {"heads": heads, "deps": deps})


@pytest.mark.parametrize("pipeline", [["beam_dep"], ["beam_sent", "beam_dep"]])
def test_known_arcs_are_learned_and_unknown_ones_are_not_roots(pipeline):
    nlp = blank(*pipeline)
    examples = [
        partial(nlp, "Cats eat fish", [1, 1, None], ["nsubj", "ROOT", None]),
        partial(nlp, "Dogs chase cats", [None, 1, 1], [None, "ROOT", "obj"]),
        partial(nlp, "Big dogs bark", [1, None, None], ["amod", None, None]),
    ]
    train(nlp, examples, epochs=30)
    for example in examples:
        doc = nlp(example.text)
        assert [token.dep_ for token in doc].count("ROOT") == 1
        known = [token for token in example.reference if token.dep]
        assert all((doc[t.i].head.i, doc[t.i].dep_) == (t.head.i, t.dep_) for t in known)
    assert nlp.get_pipe("beam_dep").labels == ("ROOT", "amod", "nsubj", "obj")


def test_two_copies_of_a_treebank_with_opposite_holes_teach_all_of_it(tmp_path):
    lines = (ASSETS / "sample-train.conllu").read_text(encoding="utf-8").splitlines()
    for copy in 0, 1:
        rows, random = [line.split("\t") for line in lines], Random(0)
        for row in rows:
            lot = random.randrange(6)
            if row[0].isdecimal() and lot % 2 == copy:
                row[6:8] = row[6] if lot < 2 else "_", "_"
        (tmp_path / f"{copy}.conllu").write_text("\n".join(map("\t".join, rows)), encoding="utf-8")
    nlp = blank("beam_dep", lang="en")
    train(nlp, list(create_corpus(tmp_path)(nlp)))
    assert nlp.evaluate(sample(nlp))["dep_las"] > 0.9
    assert not {"_", ""} & set(nlp.get_pipe("beam_dep").labels)


def test_heads_are_learned_without_any_relation():
    nlp = blank("beam_dep")
    example = partial(nlp, "Big dogs chase cats", [1, 2, 2, 2], ["_", "_", "ROOT", "_"])
    doc = train(nlp, [example], epochs=30)(example.text)
    assert [(t.head.i, t.dep_) for t in doc] == [(1, "dep"), (2, "dep"), (2, "ROOT"), (2, "dep")]


def test_an_algorithm_that_needs_whole_trees_says_so():
    nlp = blank("beam_dep", algorithm="graph")
    examples = [*sample(nlp, "dev"), partial(nlp, "Go on", [0, None], ["ROOT", None])]
    with pytest.warns(UserWarning, match="'graph' cannot learn from trees that lack heads"):
        nlp.initialize(lambda: examples)
