"""`beam_lemma` in pipelines."""

import pytest
import spacy
from spacy.tokens import Doc
from training_samples import PIPELINE, blank, example, sample, train

import spacy_beam
from spacy_beam.training import jackknife


@pytest.fixture(scope="module")
def nlp():
    return train(blank("beam_lemma"), epochs=5)


def lemmas(doc):
    return [token.lemma_ for token in doc]


def test_alone_it_fits_its_corpus_survives_saving_and_writes_only_lemmas(nlp, tmp_path):
    nlp.to_disk(tmp_path)
    loaded = spacy.load(tmp_path)
    assert loaded.evaluate(sample(loaded))["lemma_acc"] > 0.98
    doc = loaded("The old ferry left\n the harbour.")
    assert lemmas(doc) == ["the", "old", "ferry", "leave", "\n ", "the", "harbour", "."]
    assert not doc.has_annotation("TAG") and not doc.has_annotation("POS")


def test_lemmas_on_the_doc_stay(nlp):
    doc = Doc(nlp.vocab, words=["The", "ferry", "left"], lemmas=["", "boat", ""])
    assert lemmas(nlp(doc)) == ["the", "boat", "leave"]


def test_the_docs_tags_choose_the_lemma():
    nlp = blank("beam_lemma")
    readings = {"VERB": "see", "NOUN": "saw"}
    train(nlp, [example(nlp, "saw", pos=[pos], lemmas=[own]) for pos, own in readings.items()])
    found = {pos: nlp(Doc(nlp.vocab, words=["saw"], pos=[pos]))[0].lemma_ for pos in readings}
    assert found == readings


def test_a_corpus_may_have_lemmas_and_no_tags():
    nlp = blank("beam_lemma")
    train(nlp, [example(nlp, f"{word}s", lemmas=[word]) for word in ("cat", "dog", "hen")])
    assert lemmas(nlp("cats owls")) == ["cat", "owl"]


def test_a_treebank_with_no_lemmas_warns_and_gives_the_forms():
    nlp = blank("beam_tag", "beam_lemma")
    with pytest.warns(UserWarning, match="no lemmas, so beam_lemma will give each word its form"):
        train(nlp, [example(nlp, "Dogs bark", pos=["NOUN", "VERB"])], epochs=2)
    copy = blank("beam_tag", "beam_lemma").from_bytes(nlp.to_bytes())
    assert lemmas(copy("Dogs bark")) == ["Dogs", "bark"]
    assert copy.get_pipe("beam_lemma").explain("Dogs")[0].moves[0].name == "Dogs as Dogs"


def test_it_shares_the_parsers_tagger_and_jackknifed_tags(monkeypatch):
    calls, original = [], jackknife.jackknife
    monkeypatch.setattr(jackknife, "jackknife", lambda *given: calls.append(1) or original(*given))
    nlp = train(blank(*PIPELINE, "beam_lemma"), epochs=0)
    assert nlp.get_pipe("beam_lemma").tagger is nlp.get_pipe("beam_tag")
    assert len(calls) == 1


def test_explain_has_a_move_for_each_word_and_reasons_for_each_choice(nlp):
    doc = nlp("The zebras left.")
    (derivation,) = nlp.get_pipe("beam_lemma").explain(doc)
    assert [move.name for move in derivation.moves] == [f"{t.text} as {t.lemma_}" for t in doc]
    choice = derivation.moves[1]
    assert {choice.name, choice.rival} == {"zebras as zebra", "zebras as zebras"}
    assert sum(reason.weight for reason in choice.reasons) == pytest.approx(choice.score)
    assert derivation.moves[2].rival is None


@pytest.mark.bundled
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("The geese were flying south.", "the goose be fly south ."),
        ("Wolves hid their prey and the calves fled.", "wolf hide their prey and the calf flee ."),
        (
            "She doesn’t think that I’ve saved the knives.",
            "she do not think that I have save the knife .",
        ),
        ("It’s been raining on the leaves.", "it have be rain on the leaf ."),
        ("Maria saw a saw in Paris.", "Maria see a saw in Paris ."),
        ("The happier glorbs were snizzling.", "the happy glorb be snizzle ."),
    ],
)
def test_the_english_bundle(english, text, expected):
    assert lemmas(english(text)) == expected.split()


@pytest.fixture(scope="module")
def english():
    return spacy_beam.load("en", exclude=["beam_dep", "beam_con"])


@pytest.mark.bundled
def test_a_chinese_word_is_its_own_lemma():
    doc = spacy_beam.load("zh")("他们认为图书馆很大。")
    assert lemmas(doc) == [token.text for token in doc] and len(doc) < 10
