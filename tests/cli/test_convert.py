import pytest
from treebank_samples import ENGLISH, FRENCH, read


def analyses(text):
    return [
        [(w.form, w.lemma, w.upos, w.xpos, w.feats, w.head, w.deprel) for w in sentence.words]
        for sentence in read(text)
    ]


def test_a_treebank_survives_a_spacy_file(run, gold, tmp_path):
    assert run("convert", gold, "-o", tmp_path / "gold.spacy") == (0, "", "")
    assert analyses(run("convert", tmp_path / "gold.spacy").out) == analyses(ENGLISH)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("text", "Il parle du port.\n\nCats don't swim. Our dogs do\n"),
        ("lines", "Il parle du port.\nCats don't swim.\nOur dogs do\n"),
        ("words", "Il parle de le port .\nCats do n't swim .\nOur dogs do\n"),
    ],
)
def test_a_treebank_gives_its_text(run, name, expected):
    assert run("convert", "--format", name, stdin=FRENCH + ENGLISH).out == expected


def test_raw_text_is_cut_by_the_tokenizer_of_its_language(run):
    output = run("convert", "--lang", "en", "-f", "words", stdin="Don't go. Stay!").out
    assert output == "Do n't go .\nStay !\n"
    assert "--lang elvish" in run("convert", "--lang", "elvish", stdin="Hello").err


def test_an_unknown_extension_lists_the_formats(run, gold, tmp_path):
    assert "one of: conllu, spacy" in run("convert", gold, "-o", tmp_path / "out.xyz").err
