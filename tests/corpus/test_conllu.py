from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st
from treebank_samples import ENGLISH, FRENCH, read, repeatable, sentences, source, table, written

from spacy_beam.corpus import conllu
from spacy_beam.corpus.sentence import Sentence, Word, join_text, paragraphs
from spacy_beam.errors import InputError

AWKWARD = table("""
    # a comment with no key
    0.1 before
    1 10~000 10~000 NUM _ _ 0 root 0:root Gloss=many
    2-3 _# _ _ _ Typo=Yes
    2 _ _ SYM _ _ 1 dep
    3 # # SYM _ _ 1 dep
    4 more
    4.1 gone go VERB _ _ _ _ 1:conj
    4.2 too
""")


def test_awkward_forms_ranges_and_empty_nodes_are_read_rightly():
    [sentence] = read(AWKWARD)
    assert [word.form for word in sentence.words] == ["10 000", "_", "#", "more"]
    assert [word.head for word in sentence.words] == [0, 1, 1, None]
    assert sentence.text == "10 000 _# more"


@pytest.mark.parametrize("text", [AWKWARD, ENGLISH, FRENCH])
def test_writing_gives_back_the_file(text):
    assert written(read(text)) == text


@repeatable
@given(st.lists(sentences(), max_size=3))
def test_reading_gives_back_the_sentences(originals):
    assert read(written(originals)) == originals


def test_untidy_lines_read_as_tidy_ones():
    untidy = "\n \n" + ENGLISH.replace("\n", " \t\n").replace(
        "# sent_id = cats", "\n# sent_id = cats"
    )
    assert read(untidy.rstrip()) == read(ENGLISH)


@pytest.mark.parametrize(
    ("rows", "line", "cause"),
    [
        ("1 a _ _ _ _ 0 root\n2 b _ _ _ _ 31 obj", 2, "head 31 is outside this sentence of 2"),
        ("1 a _ _ _ _ 0 root\n2 b _ _ _ _ 0 root", 2, "word 2 is a second root"),
        ("1 a _ _ _ _ 0 root\n2 b _ _ _ _ 3 obj\n3 c _ _ _ _ 2 obj", 2, "the heads form a cycle"),
        ("1 a _ _ _ _ 1 root", 1, "the heads form a cycle"),
        ("1 a _ _ _ _ -1 root", 1, "the head '-1' is not"),
        ("1 a\n3 b", 2, "the ID is '3' where 2 is due"),
        ("1 a\n1 b", 2, "the ID .* a blank line may be missing"),
        ("1 a\n# text = b\n1 b", 2, "this comment is inside a sentence"),
        ("1 a _ _ _ _ _ _ _ _ extra", 1, "this line has 11 columns"),
        ("1 ~", 1, "the FORM column is empty"),
        ("1 a _ NN", 1, "'NN' is not a universal tag"),
        ("1 a _ _ _ plural", 1, "the features 'plural'"),
        ("1-3 ab\n1 a\n2 b", 1, "this range ends after"),
        ("1 a\n1-2 ab\n2 b", 2, "the range '1-2' must cover words from 2"),
        ("1-2 ab\n1 a\n2-3 bc\n2 b\n3 c", 3, "the range 2-3 overlaps"),
        ("0.1 a", 1, "this sentence has no words"),
    ],
)
def test_a_broken_sentence_gives_its_line_cause_and_fix(rows, line, cause):
    line += FRENCH.count("\n")
    with pytest.raises(InputError, match=f"^train.conllu:{line}: {cause}.*--skip-invalid"):
        read(FRENCH + table(rows))


def test_skipping_keeps_the_valid_sentences_and_says_what_it_left_out(caplog):
    assert read(table("2 a") + FRENCH + "junk\n", skip_invalid=True) == read(FRENCH)
    assert "left out: 2. The first is at train.conllu:1" in caplog.text


@repeatable
@given(st.integers(0, len(ENGLISH)), st.integers(0, 4), st.text("\t\n#-._019²", max_size=3))
def test_a_damaged_file_is_read_or_refused_but_never_crashes(at, length, patch):
    with suppress(InputError):
        join_text(read(ENGLISH[:at] + patch + ENGLISH[at + length :]))


def test_no_value_can_break_a_line_or_a_column():
    sentence = Sentence([Word("a\tb\nc\u2028d", lemma="")], ["# text = a\nb"])
    assert written([sentence]) == table("# sent_id = 1\n# text = a b\n1 a~b~c~d")


def test_chinese_with_no_word_on_spacing_gets_no_spaces():
    assert join_text(read(table("1 我\n2 喝\n3 茶\n\n1 OK\n2 !"))) == "我喝茶OK!"
    assert join_text(read(table("1 I\n2 drink\n3 茶"))) == "I drink 茶"


def test_the_text_comment_gives_the_spaces_where_nothing_else_does():
    assert read(table("# text = Go, now!\n1 Go\n2 ,\n3 now\n4 !"))[0].text == "Go, now!"
    assert read(table("# text = something else\n1 Go\n2 !"))[0].text == "Go !"


def test_paragraphs_start_at_marks_and_are_cut_at_the_limit():
    corpus = read(FRENCH * 3 + "# newdoc id = 2\n" + FRENCH + ENGLISH)
    assert [len(group) for group in paragraphs(corpus)] == [3, 1, 2]
    assert [len(group) for group in paragraphs(corpus, 2)] == [2, 1, 1, 2]


def test_conllu_is_told_from_prose_by_its_first_lines():
    assert conllu.looks_like(source(ENGLISH))
    assert conllu.looks_like(source(AWKWARD))
    assert not conllu.looks_like(source("# A heading\n\n1\tBuy milk.\n"))
