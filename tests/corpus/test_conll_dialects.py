"""CoNLL-U Plus and CoNLL-X."""

import io

import pytest
from treebank_samples import ENGLISH, read, source, table, written

from spacy_beam.corpus import conllx, formats
from spacy_beam.corpus.treebank import Reader
from spacy_beam.errors import InputError

CONLLX = table("""
    1 Ja ja Interj Interj _ 0 ROOT 0 ROOT
    2 katten kat N N soort|mv 3 su 3 su
    3 slapen slaap V V_fin tense=ott|mv 0 ROOT 0 ROOT
    4 . . X Punc _ 0 punct 0 punct
""")


def plus(names, *rows):
    return "\n".join(
        [f"# global.columns = {names}", *(row.replace(" ", "\t") for row in rows), "\n"]
    )


def test_columns_are_read_by_name_and_further_ones_are_kept():
    text = plus("FORM ID HEAD DEPREL MY:NE", "# 1 2 dep _", "Oslo 2 0 root B|x")
    expected = table("1 # _ _ _ _ 2 dep\n2 Oslo _ _ _ _ 0 root _ MY:NE=B\\px")
    assert written(read(text)) == expected


def test_files_with_other_columns_may_be_joined():
    standard = "# global.columns = ID FORM LEMMA UPOS XPOS FEATS HEAD DEPREL DEPS MISC\n" + ENGLISH
    short, *rest = read(plus("FORM UPOS", "Go VERB", "home ADV") + standard)
    assert [(word.form, word.upos) for word in short.words] == [("Go", "VERB"), ("home", "ADV")]
    assert written(rest) == standard


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (plus("ID FORM", "1 Go go"), ":2: .* 3 columns, .* names 2"),
        (plus("ID UPOS", "1 X"), "no FORM"),
    ],
)
def test_rows_that_do_not_fit_the_names_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "name", "expected"),
    [
        (CONLLX, "<stdin>", "conllx"),
        (CONLLX, "a.conll", "conllx"),
        (CONLLX * 3, "a.conllu", "conllx"),
        ("1\tGo\t_\tVERB\tVB\t_\t0\tROOT\n", "a.txt", "conllx"),
        (ENGLISH, "a.conll", "conllu"),
        (table("1 Go _ VREB _ _ 0 root"), "a.conllu", "conllu"),
    ],
)
def test_conllx_is_told_from_conllu(text, name, expected):
    assert formats.detect(source(text, name=name)) == expected


def test_conllx_becomes_one_valid_tree_and_can_be_written_back(caplog):
    (sentence,) = Reader().read_file(source(CONLLX, name="a.conll")).sentences
    assert [(w.upos, w.xpos, w.feats, w.head, w.deprel) for w in sentence.words] == [
        ("_", "Interj", "_", 3, "dep"),
        ("_", "N", "soort=Yes|mv=Yes", 3, "su"),
        ("_", "V_fin", "tense=ott|mv=Yes", 0, "root"),
        ("_", "Punc", "_", 3, "punct"),
    ]
    assert "several roots: 1" in caplog.text
    conllx.write(read(written([sentence])), stream := io.BytesIO())
    assert stream.getvalue().decode() == CONLLX
