"""The scripts that prepare what the bundled weights learn from, and that write their cards."""

import hashlib
import shutil
from pathlib import Path

import card
import mend_craft
import pytest
import recast
import silver_text
import teacher_trees
import upgrade_gsdsimp
from dependency_samples import is_tree
from training_samples import ASSETS

from spacy_beam import bundled
from spacy_beam.corpus import conllu
from spacy_beam.corpus.sentence import Sentence, Word
from spacy_beam.corpus.treebank import Reader
from spacy_beam.files import open_output

SAMPLE = ASSETS / "sample-train.conllu"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def sentence(text):
    """Each word is FORM/UPOS/XPOS/HEAD/RELATION."""
    rows = (word.split("/") for word in text.split())
    return Sentence([Word(f, f, u, x, "_", int(h), r) for f, u, x, h, r in rows])


def save(path, *sentences):
    with open_output(path) as stream:
        conllu.write(sentences, stream)
    return path


def read(path):
    return Reader().sentences(path)[0]


def test_gsdsimp_gets_its_conjunctions_classifiers_and_missing_tags():
    old = "约/ADV/RB/3/advmod 三/NUM/CD/3/nummod 本/NOUN/NNB/4/clf 书/NOUN/NN/0/root "
    old += "的/PART/DEC/4/mark:rel 书/NOUN/_/4/conj"
    assert upgrade_gsdsimp.main([save("old.conllu", sentence(old)), "new.conllu"]) == 0
    words = read("new.conllu")[0].words
    assert [word.head for word in words] == [2, 4, 2, 0, 4, 4]
    assert [word.deprel for word in words[:3]] == ["advmod", "nummod", "clf"]
    assert (words[4].upos, words[5].xpos) == ("SCONJ", "NN")


def test_craft_takes_its_parts_of_speech_from_the_ud_treebanks():
    like = save("ud.conllu", sentence("is/AUX/VBZ/2/aux:pass grown/VERB/VBN/0/root"))
    craft = "is/VERB/VBZ/2/auxpass bred/VERB/VBN/0/root in/ADP/IN/2/prep"
    arguments = [save("craft.conllu", sentence(craft)), "mended.conllu", "--like", like]
    assert mend_craft.main(arguments) == 0
    found = [(word.lemma, word.upos, word.deprel) for word in read("mended.conllu")[0].words]
    assert found == [("_", "AUX", "auxpass"), ("_", "VERB", "root"), ("_", "_", "prep")]


def test_a_clause_becomes_a_question_and_a_command():
    told = "The/DET/DT/2/det cook/NOUN/NN/4/nsubj will/AUX/MD/4/aux cook/VERB/VB/0/root "
    told += "rice/NOUN/NN/4/obj"
    source = save("source.conllu", *[sentence(told)] * 30)
    assert recast.main([source, "made.conllu", "--count", "30"]) == 0
    made = read("made.conllu")
    assert {"Will the cook cook rice?", "Which rice will the cook cook?", "Cook rice."} <= {
        each.text for each in made
    }
    for each in made:
        assert is_tree([w.head - 1 if w.head else n for n, w in enumerate(each.words)])
        assert [w.xpos for w in each.words if not w.head] == ["VB"]
    assert recast.main([source, "none.conllu", "--keep-out", source]) == 0
    assert Path("none.conllu").read_text() == ""


def test_the_teacher_gets_gum_with_both_kinds_of_tree(tmp_path):
    tree = "(S (NP (NNS Owls)) (VP (VBP hunt)))"
    for name in "gum/train/a", "masc/train/b", "craft/train/c":
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / f"{name}.ptb").write_text(tree)
    owls = sentence("Owls/NOUN/NNS/2/nsubj hunt/VERB/VBP/0/root")
    save("gum-dependencies/train/a.conllu", owls)
    assert teacher_trees.main([".", "gum/train/a.ptb", "teacher"]) == 0
    assert read("teacher/gum.conllu")[0].comment("constituency") == tree
    assert len(read("teacher/trees.ptb")) == 3


def test_the_table_of_texts_is_fetched_and_gathered(tmp_path, monkeypatch):
    data = "我們明天去「圖書館」。\n".encode()
    (tmp_path / "hub/owner/tag").mkdir(parents=True)
    (tmp_path / "hub/owner/tag/a.txt").write_bytes(data)
    (tmp_path / "sums.txt").write_text(f"{hashlib.sha256(data).hexdigest()}  texts/chat/a.txt\n")
    rows = [
        "language name kind characters source repository",
        "zh chat lines  texts/chat owner/tag",
    ]
    (tmp_path / "t.tsv").write_text("\n".join([*rows, "en x lines  x x"]).replace(" ", "\t"))
    monkeypatch.setattr(silver_text, "_GITHUB", (tmp_path / "hub").as_uri())
    assert silver_text.main(["zh", "out", "--table", "t.tsv", "--checksums", "sums.txt"]) == 0
    assert (tmp_path / "out/chat.txt").read_text("utf-8") == "我们明天去“图书馆”。\n"


def test_the_validator_counts_sentences():
    sound = sentence("Owls/NOUN/NNS/2/nsubj hunt/VERB/VBP/0/root")
    faulty = sentence("Owls/NOUN/NNS/3/nsubj bats/NOUN/NNS/3/nsubj hunt/VERB/VBP/0/root")
    sound.verbatim = True  # As one with given words is.
    assert card.valid_share([sound, faulty, sound, sound], "en") == 0.75


def test_the_card_gets_its_table(small_models, tmp_path, monkeypatch):
    shutil.copytree(small_models / "en", tmp_path / "en")
    monkeypatch.setattr(bundled, "PIPELINES", tmp_path)
    (page := tmp_path / "en/README.md").write_text("A\n<!-- scores -->old<!-- end -->\nB\n")
    assert card.main(["en", "--test", "Sample", "words", "Words,UAS", str(SAMPLE)]) == 0
    _, _, heading, _, row, *rest = page.read_text().splitlines()
    assert (heading, rest) == ("| Test | Input | UAS |", ["<!-- end -->", "B"])
    assert row.startswith("| Sample | given words | ") and float(row.split("|")[3]) > 80
