import pytest
from tree_samples import READS
from treebank_samples import ENGLISH, FRENCH, SEGMENTED, TAGGED, UD1, read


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
    assert "one of: conllu, conllx, spacy" in run("convert", gold, "-o", tmp_path / "out.xyz").err


def test_trees_become_dependencies_by_the_rules_that_are_named(run, tmp_path):
    def heads(*options):
        [sentence] = read(run("convert", *options, stdin=READS).out)
        assert sentence.comments == ["# sent_id = 1", "# text = She reads old books."]
        return [word.head for word in sentence.words]

    (rules := tmp_path / "rules.txt").write_text("* left")
    assert heads() == heads("--head-rules", "yamada-matsumoto") == [2, 0, 4, 2, 2]
    assert heads("--head-rules", rules) == [0, 1, 2, 3, 1]
    assert "or one of collins" in run("convert", "--head-rules", "typo", stdin=READS).err


def test_trees_survive_a_spacy_file_and_can_be_drawn(run, tmp_path):
    run("convert", "-o", tmp_path / "trees.spacy", stdin=READS)
    assert run("convert", tmp_path / "trees.spacy", "-f", "brackets").out == f"{READS}\n"
    assert run("convert", "-f", "svg", stdin=READS).out.startswith("<svg")
    assert "<stdin>:1: this sentence has no phrase" in run("convert", "-f", "svg", stdin=FRENCH).err


@pytest.mark.parametrize(("name", "text"), [("words", SEGMENTED), ("tagged", TAGGED)], ids=range(2))
def test_chinese_survives_conllu_and_gains_no_spaces(run, name, text):
    table = run("convert", stdin=text).out
    assert run("convert", "-f", name, stdin=table).out == text
    assert " " not in read(table)[0].comment("text") and "SpaceAfter=No" in table


def test_ud1_relations_are_renamed_when_asked(run):
    assert run("convert", stdin=UD1).out == UD1
    assert "\tnsubj:pass\t" in run("convert", "--relations", "ud2", stdin=UD1).out
