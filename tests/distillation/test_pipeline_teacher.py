"""The command with a spaCy pipeline as the teacher, which needs no torch."""

import subprocess
import sys
from pathlib import Path

import pytest
import spacy
from treebank_samples import ENGLISH

from spacy_beam.cli import teach as command
from spacy_beam.corpus.treebank import Reader
from spacy_beam.distillation import teachers

TEXT = "Cats swim. Dogs don't.\n\nOwls hoot.\n\nBees hum.\n"


def save_tagger(folder, tag):
    nlp = spacy.blank("en")
    nlp.add_pipe("sentencizer")
    nlp.add_pipe("attribute_ruler").add([[{}]], {"POS": tag})
    nlp.to_disk(folder)
    return folder


@pytest.fixture(scope="module")
def nouns(tmp_path_factory):
    return save_tagger(tmp_path_factory.mktemp("teachers") / "nouns", "NOUN")


@pytest.fixture(autouse=True)
def files(teach, monkeypatch):
    monkeypatch.setattr(teachers, "SHARD_BYTES", 10)
    Path("text.txt").write_text(TEXT)
    Path("gold.conllu").write_text(ENGLISH)


def labelled():
    return sum(Reader().sentences("silver"), [])


def test_a_pipeline_is_scored_and_its_labels_are_marked(teach, nouns):
    status, output, messages = teach(nouns, "text.txt", "-o", "silver", "--dev", "gold.conllu")
    assert status == 0 and "Dev, given words: UPOS 25.00" in output and " left" in messages
    assert [each.text for each in labelled()][:3] == ["Cats swim.", "Dogs don't.", "Owls hoot."]
    assert [each.starts_paragraph for each in labelled()] == [True, False, True, True]
    assert len({each.comment("sent_id") for each in labelled()}) == 4
    mark = "model-labelled by the spaCy pipeline en_pipeline 0.0.0 (nouns)"
    assert {each.comment("annotation") for each in labelled()} == {mark}


def test_given_words_keep_their_spacing_and_none_of_their_labels(teach, nouns):
    teach(nouns, "gold.conllu", "-o", "silver")
    assert [each.text for each in labelled()] == ["Cats don't swim.", "Our dogs do"]
    rows = {(w.upos, w.lemma, w.xpos, w.head, w.deps) for each in labelled() for w in each.words}
    assert rows == {("NOUN", "_", "_", None, "_")}


def test_only_missing_shards_are_made_again(teach, nouns):
    teach(nouns, "text.txt", "-o", "silver")
    first, second, _ = sorted(Path("silver").glob("*.conllu"))
    before = second.read_bytes()
    first.write_text("kept")
    second.unlink()
    assert "written: 1; kept: 2" in teach(nouns, "text.txt", "-o", "silver")[2]
    assert (first.read_text(), second.read_bytes()) == ("kept", before)


def test_shards_of_other_texts_or_teachers_are_not_mixed(teach, nouns):
    assert "no phrase-structure" in teach(nouns, "text.txt", "-o", "silver", "-f", "brackets")[2]
    assert teach(nouns, "text.txt", "-o", "silver")[0] == 0
    assert "another input" in teach(nouns, "text.txt", "-o", "silver", "-i", "lines")[2]
    assert "another model" in teach(save_tagger("verbs", "VERB"), "text.txt", "-o", "silver")[2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("t", "nothing to do"),
        ("t text.txt", "with -o"),
        ("t - -o silver", "read twice"),
        ("t . -o silver", "outside it"),
        ("t text.txt -o gold.conllu", "this is a file"),
        ("t lost.txt -o silver", "no such file"),
        ("t text.txt -o silver", "no pipeline named 't'"),
        ("t text.txt -o silver --layers 2", "--layers is for training"),
        ("t --train gold.conllu", "needs --dev"),
        ("t --dev text.txt", "looks like raw text"),
    ],
)
def test_mistakes_are_named(teach, arguments, message):
    status, _, error = teach(*arguments.split())
    assert status == 1 and message in error


def test_without_the_extra_the_command_says_what_to_install(teach, monkeypatch):
    monkeypatch.setattr(command, "find_spec", lambda name: None)
    status, _, error = teach("t", "--train", "gold.conllu", "--dev", "gold.conllu")
    assert status == 1 and 'pip install ".[teach]"' in error


def test_a_pipeline_teaches_where_torch_cannot_be_imported(nouns):
    script = (
        "import sys; sys.modules.update(torch=None, transformers=None, safetensors=None)\n"
        "from spacy_beam.cli import main; sys.exit(main())"
    )
    arguments = "teach", nouns, "text.txt", "-o", "silver"
    subprocess.run([sys.executable, "-c", script, *arguments], check=True, capture_output=True)
    assert len(labelled()) == 4
