import pytest
from hypothesis import given
from hypothesis import strategies as st
from spacy.lang.en import English
from spacy.tokens import Doc
from treebank_samples import ENGLISH, FRENCH, read, repeatable, sentences, table, written

from spacy_beam.corpus.docs import from_doc, given_words, to_doc, with_annotation
from spacy_beam.corpus.multiwords import has_fused, merge_fused
from spacy_beam.errors import InputError

NLP = English()
VOCAB = NLP.vocab


def arcs(sentence):
    return [(word.form, word.head, word.deprel) for word in sentence.words]


def test_a_doc_holds_the_text_the_tags_and_the_trees():
    doc = to_doc(VOCAB, read(ENGLISH))
    assert [sentence.text for sentence in doc.sents] == ["Cats don't swim.", "Our dogs do"]
    assert doc.text == "Cats don't swim. Our dogs do"
    cats = doc[0]
    assert (cats.lemma_, cats.pos_, cats.tag_) == ("cat", "NOUN", "NNS")
    assert cats.morph.to_dict() == {"Number": "Plur"}
    assert (cats.dep_, cats.head.text, cats.head.dep_) == ("nsubj", "swim", "ROOT")


def test_a_blank_xpos_is_unknown_but_blank_features_are_known_to_be_none():
    doc = to_doc(VOCAB, read(FRENCH))
    assert not doc.has_annotation("TAG")
    assert doc.has_annotation("MORPH", require_complete=True)


def test_the_words_of_a_fused_token_are_parted_by_spaces():
    assert to_doc(VOCAB, read(FRENCH)).text == "Il parle de le port."


def test_an_unknown_head_is_neither_a_root_nor_a_sentence_boundary():
    doc = to_doc(VOCAB, read(table("1 Well\n2 cats _ _ _ _ 3 nsubj\n3 swim _ _ _ _ 0 root")))
    assert [token.has_head() for token in doc] == [False, True, True]
    assert [token.is_sent_start for token in doc] == [True, False, False]
    assert [word.head for word in from_doc(doc)[0].words] == [None, 3, 0]


@repeatable
@given(st.lists(sentences(), min_size=1, max_size=3))
def test_any_trees_survive_a_doc(originals):
    assert [arcs(each) for each in from_doc(to_doc(VOCAB, originals))] == list(map(arcs, originals))


def test_whitespace_tokens_go_and_their_children_move_up():
    words, deps = ["\n", "Paint", " ", "fences"], ["dep", "ROOT", "dep", "obj"]
    [sentence] = from_doc(Doc(VOCAB, words, [False] * 4, heads=[1, 1, 1, 2], deps=deps))
    assert arcs(sentence) == [("Paint", 0, "root"), ("fences", 1, "obj")]
    assert sentence.comment("text") == "Paint fences"


def test_a_sentence_has_one_root_even_if_the_parser_left_two():
    doc = Doc(VOCAB, ["yes", "no"], heads=[0, 1], deps=["ROOT", "ROOT"])
    assert arcs(from_doc(doc, as_one=True)[0]) == [("yes", 0, "root"), ("no", 1, "dep")]


def test_features_are_written_in_ud_order():
    doc = Doc(VOCAB, ["first"], morphs=["NumType=Ord|Number=Sing"])
    assert from_doc(doc)[0].words[0].feats == "Number=Sing|NumType=Ord"


@repeatable
@given(st.text("ab.#_ \t\n\r\x85\xa0\u2028\x00茶"))
def test_any_text_gives_conllu_that_spells_it(text):
    output = written(from_doc(NLP(text)))
    assert output.splitlines() == output.split("\n")[:-1]
    assert " ".join(sentence.text for sentence in read(output)) == " ".join(text.split())


def test_given_words_hide_the_answers_and_the_spacing():
    cats = read(ENGLISH)[0]
    doc = given_words(VOCAB, cats)
    assert doc.text == "Cats do n't swim . "
    assert [token.is_sent_start for token in doc] == [True, False, False, False, False]
    assert not any(map(doc.has_annotation, ["TAG", "POS", "MORPH", "LEMMA", "DEP"]))
    tagged = given_words(VOCAB, cats, with_tags=True)
    assert tagged[0].tag_ == "NNS" and not tagged.has_annotation("DEP")


def test_only_predicted_columns_are_replaced():
    [sentence] = read(FRENCH)
    doc = given_words(VOCAB, sentence)
    for token in doc:
        token.tag_ = "T"
    expected = FRENCH
    for upos in ["PRON", "VERB", "ADP", "DET", "NOUN", "PUNCT"]:
        expected = expected.replace(f"{upos}\t_", f"{upos}\tT")
    assert written([with_annotation(sentence, doc)]) == expected


def test_a_pipeline_that_changes_given_words_is_refused():
    with pytest.raises(InputError, match="train.conllu:1: .* 6 given words into 1"):
        with_annotation(read(FRENCH)[0], Doc(VOCAB, ["merged"]))


def test_a_fused_token_takes_the_place_of_its_highest_word():
    [sentence] = read(
        table("""
            1-2 Dámelo
            1 me _ PRON _ _ 2 iobj
            2 da _ VERB _ _ 0 root
            3 ya _ ADV _ _ 1 advmod
        """)
    )
    merged = merge_fused(sentence)
    assert arcs(merged) == [("Dámelo", 0, "root"), ("ya", 1, "advmod")]
    assert merged.words[0].upos == "VERB"


@repeatable
@given(sentences())
def test_merging_leaves_a_valid_tree_over_the_same_text(sentence):
    [merged] = read(written([merge_fused(sentence)]))
    assert merged.text == sentence.text == to_doc(VOCAB, [merged]).text
    assert not has_fused(merged)
