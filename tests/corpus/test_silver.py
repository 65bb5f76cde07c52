"""Reading silver data. The sentences and their labels are model-labelled."""

import pytest
import spacy
from spacy import attrs
from training_samples import ASSETS

from spacy_beam.corpus import brackets
from spacy_beam.errors import InputError, SettingError
from spacy_beam.pipeline.docs.batch import Batch
from spacy_beam.pipeline.docs.layers import LEMMA
from spacy_beam.training.reader import create_corpus
from spacy_beam.training.schedule import mixture_of
from spacy_beam.trees import get_trees

TRAIN, TREES = ASSETS / "sample-train.conllu", ASSETS / "everyday.ptb"
GOLD = """
    Gulls NOUN NNS Number=Plur 2 nsubj
    eat VERB VBP Tense=Pres 0 root
    fish NOUN NN Number=Sing 2 obj
    daily ADV RB _ 2 obl
"""
LONG = "The harbour master counted the boats at dusk"


def conllu(*sentences):
    """A sentence is bare words, or rows of a form, UPOS, XPOS, FEATS, HEAD and DEPREL."""
    lines = []
    for text in sentences:
        rows = [row.split() for row in (text.strip().split("\n") if "\n" in text else text.split())]
        for number, (form, *rest) in enumerate(rows, 1):
            lines.append("\t".join([str(number), form, "_", *(rest or "_____"), "_", "_"]))
        lines.append("")
    return "\n".join(lines) + "\n"


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return write


def read(gold, silver, nlp=None, **settings):
    examples = list(create_corpus(gold, silver=silver, **settings)(nlp or spacy.blank("xx")))
    return mixture_of([examples[0].reference]).silver


def column(silver, name):
    keys = [key for each in silver.paragraphs for key in each.to_array([name]).ravel().tolist()]
    return [silver.vocab.strings[key] for key in keys]


@pytest.mark.parametrize("path", [TRAIN, TREES])
def test_components_see_what_they_would_see_in_gold_docs(path, monkeypatch):
    monkeypatch.setattr(brackets, "_STRETCH", 500)
    gold = Batch(example.reference for example in create_corpus(path)(spacy.blank("xx")))
    silver = Batch(read(path, path).paragraphs)
    assert silver.doc_starts.tolist() == gold.doc_starts.tolist()
    gold.table[gold.doc_starts[1:] - 1, 1] = silver.table[gold.doc_starts[1:] - 1, 1]  # A space.
    gold.table[:, LEMMA] = 0  # Silver data keeps none.
    assert silver.table.tolist() == gold.table.tolist()
    for paragraph, doc in zip(silver.docs, gold.docs, strict=True):
        assert paragraph.has_trees == (path == TREES)
        if paragraph.has_trees:
            assert [t.phrases for t in paragraph.trees()] == [t.phrases for t in get_trees(doc)]


def test_the_gold_comes_as_often_as_it_weighs_and_the_files_are_read_once(caplog):
    nlp = spacy.blank("xx")
    plain = list(create_corpus(TRAIN, gold_weight=3)(nlp))
    assert not plain[0].reference.user_hooks
    assert len(list(create_corpus(TRAIN, silver=TRAIN, gold_weight=3)(nlp))) == 3 * len(plain)
    read(TRAIN, TRAIN, nlp)
    assert caplog.text.count("Silver data:") == 1


def test_silver_words_stay_out_of_the_vocab_that_is_saved(write):
    nlp = spacy.blank("xx")
    assert column(read(TRAIN, write("s.conllu", conllu("Zwerg")), nlp), attrs.ORTH) == ["Zwerg"]
    assert "Zwerg" not in nlp.vocab.strings


@pytest.mark.parametrize(
    ("name", "kept_out", "silver"),
    [
        ("a.conllu", conllu("I do n't know ( yet ) ."), "i DON’T know -LRB- yet -RRB-"),
        ("a.conllu", conllu("`` ﬁne café '' …"), '" fine cafe\u0301 " ...'),
        ("a.conllu", "1-2\tdu" + "\t_" * 8 + "\n" + conllu("de le pain"), "du pain"),
        ("a.conllu", conllu("! !"), "!!"),
        ("a.conllu", conllu(LONG), f"{LONG} and went home"),
        ("a.conllu", conllu(LONG), f"Later {LONG}"),
        ("a.conllu", conllu(f"{LONG} and went home"), LONG),
        ("a.ptb", "(S (NP (NNS Gulls)) (VP (VBP eat)))", "Gulls eat ."),
        ("a.seg", "今天 下雨 , 图书馆 开放 .", "今天下雨 ， 图书 馆 开放 。"),
        ("a.txt", "It rained. Gulls\neat!\n", "Gulls eat"),
        ("a.txt", "It rained\nGulls eat\n", "Gulls eat"),
    ],
)
def test_sentences_that_are_kept_out_are_dropped_and_counted(name, kept_out, silver, write, caplog):
    others = ["Gulls eat fish", "?", f"{LONG[:-4]}dawn", "The harbour"]
    path = write("silver.conllu", conllu(others[0], silver, *others[1:]))
    found = read(TRAIN, path, keep_out=write(name, kept_out))
    assert column(found, attrs.ORTH) == " ".join(others).split()
    assert "4 sentences" in caplog.text
    assert "keep_out files: 1." in caplog.text


def test_the_dev_corpus_is_always_kept_out(write, caplog):
    dev = ASSETS / "sample-dev.conllu"
    nlp = spacy.blank("xx")
    nlp.config["paths"]["dev"] = str(dev)
    assert len(column(read(TRAIN, [dev, write("s.conllu", conllu("Go"))], nlp), attrs.ORTH)) == 1
    assert len(list(create_corpus(TRAIN, silver=dev)(nlp))) == len(list(create_corpus(TRAIN)(nlp)))
    assert f"keep_out files: {dev.read_text().count('# text')}." in caplog.text


def test_other_labels_are_cut_down_to_the_treebanks(write, caplog):
    silver = """
        Terns NOUN N Number=Plur 2 nsubj:outer
        ate VERB VBD Tense=Past 0 root
        eels NOUN Nc Case=Acc 2 dobj
        oh INTJ UH _ 2 discourse
    """
    paths = write("gold.conllu", conllu(GOLD)), write("silver.conllu", conllu(silver))
    found = read(*paths)
    assert column(found, attrs.TAG) == ["NNS", "VBP", "", ""]
    assert column(found, attrs.POS) == ["NOUN", "VERB", "NOUN", ""]
    assert column(found, attrs.DEP) == ["nsubj", "ROOT", "obj", "_"]
    assert "what the treebank has: 4." in caplog.text
    assert "discourse (1)" in caplog.text
    assert column(read(*paths, silver_labels="all"), attrs.TAG) == ["N", "VBD", "Nc", "UH"]


def test_a_file_without_features_does_not_say_that_words_have_none(write):
    gold = write("gold.conllu", conllu(GOLD, "Oil NOUN NN _ 0 root\n"))
    bare, full = conllu("Tar NOUN NN _ _ _\n"), conllu("Tar NOUN NN _ _ _\n", GOLD)
    found = read(gold, [write("bare.conllu", bare), write("full.conllu", full)])
    assert column(found, attrs.MORPH)[:2] == ["", "_"]
    assert column(found, attrs.DEP)[:2] == ["", ""]


def test_invalid_sentences_and_foreign_trees_are_left_out(write, caplog, monkeypatch):
    cycle = "a X _ _ 2 obj\nb X _ _ 1 obj"
    found = read(TRAIN, write("silver.conllu", conllu(cycle, "Go")))
    assert column(found, attrs.ORTH) == ["Go"]
    monkeypatch.setattr(brackets, "_STRETCH", 20)
    trees = (
        "(S\n  (NP (NN Tar))\n  (VP (VBZ drips)))\n(S (VP (VB Stop)\n(ZP (NN Oil))\n(VP (VB Go))"
    )
    found = read(TREES, write("silver.ptb", trees))
    assert column(found, attrs.ORTH) == ["Tar", "drips", "Go"]
    assert "silver.ptb:4" in caplog.text
    assert "ZP (1)" in caplog.text


def test_brackets_in_a_comment_serve_a_treebank_of_brackets_and_no_other(write):
    tree = "(S (NP (NNS Gulls)) (VP (VBP eat) (NP (NN fish)) (ADVP (RB daily))))"
    path = write("silver.conllu", f"# constituency = (ROOT {tree})\n{conllu(GOLD)}")
    found = read(TREES, path)
    assert list(found.paragraphs[0].trees()) == brackets.from_string(tree)
    found = read(TRAIN, path)
    assert not found.paragraphs[0].has_trees and column(found, attrs.DEP)[0] == "nsubj"


@pytest.mark.parametrize("tree", ["(S (NNS Gulls)", "(NP (NNS Gulls))", "", "Gulls"])
def test_brackets_in_a_comment_that_are_not_the_sentences_are_passed_over(write, tree):
    found = read(TREES, write("silver.conllu", f"# constituency = {tree}\n{conllu(GOLD)}"))
    assert not found.paragraphs[0].has_trees
    assert column(found, attrs.TAG) == ["NNS", "VBP", "NN", "RB"]


def test_bad_input_is_refused_with_a_fix(write):
    with pytest.raises(InputError, match=r"Silver data: .*raw text.*--paths.silver"):
        read(TRAIN, write("raw.txt", "This text has no labels yet.\n"))
    with pytest.raises(InputError, match="no valid sentences"):
        read(TRAIN, write("empty.conllu", ""))
    with pytest.raises(InputError, match=r"absent\.conllu: there is no such file"):
        read(TRAIN, TRAIN, keep_out="absent.conllu")
    with pytest.raises(InputError, match=r"bad\.conllu:1"):
        read(TRAIN, TRAIN, keep_out=write("bad.conllu", "1\tGo\n"))
    for setting in {"gold_weight": 0.5}, {"silver_labels": "some"}, {"table_megabytes": 0}:
        with pytest.raises(SettingError, match=next(iter(setting))):
            read(TRAIN, TRAIN, **setting)
