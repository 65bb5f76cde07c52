import pytest
import spacy
from spacy.tokens import Doc, DocBin
from treebank_samples import ENGLISH, FRENCH

from spacy_beam.corpus.reader import create_corpus
from spacy_beam.errors import InputError, SettingError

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


def test_a_wrong_setting_gives_the_allowed_values():
    with pytest.raises(SettingError, match="sentences_per_doc is 0.* 1 or more"):
        create_corpus(None, sentences_per_doc=0)
