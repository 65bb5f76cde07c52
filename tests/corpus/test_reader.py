import pytest
import spacy
from spacy.tokens import Doc, DocBin
from tree_samples import GO, READS, tree
from treebank_samples import ENGLISH, FRENCH, SEGMENTED, TAGGED, UD1

from spacy_beam.errors import InputError, SettingError
from spacy_beam.training.reader import create_corpus
from spacy_beam.trees import get_trees

NLP = spacy.blank("en")


@pytest.fixture
def save(tmp_path):
    def save(text, name="train.conllu"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


def texts(corpus):
    return [example.reference.text for example in corpus(NLP)]


def test_a_config_gets_a_paragraph_an_example_with_the_answers_on_one_side(save):
    block = {"@readers": "spacy_beam.Corpus.v1", "path": str(save(ENGLISH * 2))}
    first, _ = spacy.registry.resolve({"corpus": block})["corpus"](NLP)
    assert first.predicted.text == first.reference.text == "Cats don't swim. Our dogs do"
    assert first.reference.has_annotation("DEP") and not first.predicted.has_annotation("DEP")


def test_docs_are_cut_and_counted_as_asked(save):
    corpus = create_corpus(save(FRENCH * 9), sentences_per_doc=2, limit=3)
    assert [len(list(example.reference.sents)) for example in corpus(NLP)] == [2, 2, 2]


def test_the_files_are_read_once_for_each_vocab(save):
    path = save(FRENCH)
    corpus = create_corpus(path)
    [first], [second] = corpus(NLP), corpus(NLP)
    assert first.reference is second.reference and first.predicted is not second.predicted
    other = spacy.blank("en")
    assert next(corpus(other)).reference.vocab is other.vocab


def test_every_third_doc_with_a_fused_token_is_followed_by_its_surface_twin(save):
    path = save(FRENCH * 3 + ENGLISH * 3)
    plain = texts(create_corpus(path, sentences_per_doc=1))
    twinned = texts(create_corpus(path, sentences_per_doc=1, surface_tokens=True))
    assert twinned == [*plain[:3], "Il parle du port.", *plain[3:]]


def test_a_folder_may_mix_formats_and_saved_docs_keep_their_entities(save, tmp_path):
    save(FRENCH, "a.conllu")
    save("Not a treebank.", "README.txt")
    DocBin(docs=[Doc(NLP.vocab, ["Oslo"], ents=["B-GPE"])]).to_disk(tmp_path / "b.spacy")
    french, saved = create_corpus(tmp_path)(NLP)
    assert french.reference[0].text == "Il"
    assert saved.reference.ents[0].label_ == "GPE"


def test_no_corpus_is_an_error_only_once_it_is_needed(save, tmp_path):
    for path in [None, "", tmp_path / "typo.conllu", tmp_path, save("\n", "empty.txt")]:
        corpus = create_corpus(path)
        with pytest.raises(InputError, match="--paths.train and --paths.dev"):
            corpus(NLP)


def test_a_damaged_spacy_file_is_named(save):
    with pytest.raises(InputError, match="train.spacy: this is not a .spacy file"):
        texts(create_corpus(save("junk", "train.spacy")))


def test_reading_options_reach_the_reader(tmp_path):
    path = tmp_path / "train.conllu"
    path.write_bytes(("junk\n\n" + FRENCH.replace("port", "café")).encode("cp1252"))
    corpus = create_corpus(path, skip_invalid=True, encoding="cp1252")
    assert texts(corpus) == ["Il parle de le café."]


def references(*arguments, **settings):
    return [example.reference for example in create_corpus(*arguments, **settings)(NLP)]


def test_brackets_give_trees_tags_and_dependencies(save):
    [doc] = references(save(f"{READS}\n{GO}", "train.txt"))
    assert doc.text == "She reads old books. Go"
    assert get_trees(doc) == [tree(READS), tree(GO)]
    assert [token.head.text for token in doc] == ["reads", "reads", "books", "reads", "reads", "Go"]
    assert doc.has_annotation("TAG") and not doc.has_annotation("MORPH")


def test_one_set_of_head_rules_serves_all_the_paths(save):
    odd, english = save("(XP (XA one) (YB two))", "a.mrg"), save(f"{READS}\n" * 9, "b.mrg")

    def root(paths, **settings):
        return references(paths, **settings)[0][:].root.text

    assert root(odd) == "one"  # Guessed from the labels.
    assert root([odd, english]) == "two"  # Collins's default.
    assert root([odd, english], head_rules=str(save("* left", "rules.txt"))) == "one"


def test_segmented_and_tagged_text_do_not_give_their_words_away(save, tmp_path):
    save(SEGMENTED, "a.utf8"), save(TAGGED, "b.txt"), save("About these files.", "README.txt")
    segmented, tagged = references(tmp_path)
    assert segmented.text == "".join(SEGMENTED.split()) and len(list(segmented.sents)) == 3
    assert not segmented.has_annotation("TAG")
    assert " ".join(f"{token}/{token.tag_}" for token in tagged) == " ".join(TAGGED.split())


def test_the_format_can_be_named(save):
    assert texts(create_corpus(save("and/or he/she", "a.txt"), format="words")) == ["and/or he/she"]


def test_ud1_relations_can_take_their_ud2_names(save):
    [doc] = references(save(UD1), relations="ud2")
    names = "det nsubj:pass aux:pass advmod ROOT obj cc nmod:tmod"
    assert " ".join(token.dep_ for token in doc) == names
    assert doc[6].pos_ == "CCONJ"


@pytest.mark.parametrize("given", ["words", "tags"])
def test_the_pipeline_can_be_given_the_words_and_tags(save, given):
    [example] = create_corpus(save(TAGGED, "a.txt"), given=given)(NLP)
    doc = example.predicted
    assert [[token.text for token in sentence][:2] for sentence in doc.sents] == [
        ["我们", "看"],
        ["朋友", "在"],
    ]
    assert doc.text == example.reference.text and doc.has_annotation("TAG") == (given == "tags")


def test_a_wrong_setting_gives_the_allowed_values():
    for setting in "format", "relations", "given":
        with pytest.raises(SettingError, match=f"{setting} is 'typo'. Choose from: "):
            create_corpus(None, **{setting: "typo"})
    with pytest.raises(SettingError, match="sentences_per_doc is 0.* 1 or more"):
        create_corpus(None, sentences_per_doc=0)
