"""The lemmatizer's task, on small vocabularies of our own."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from treebank_samples import repeatable

from spacy_beam.engine.weights.storage import StoredFields
from spacy_beam.errors import WeightsError
from spacy_beam.tasks.lemmas.edits import LETTER, STEM, Spellings
from spacy_beam.tasks.lemmas.lemmatizer import SAME, Lemmatizer, TaggedText


def corpus(*sentences):
    """Each sentence is a string of words such as flies/NNS/fly. The lemma may be left out."""
    words = [[(word + "/").split("/")[:3] for word in each.split(" ")] for each in sentences]
    forms, tags, lemmas = zip(*(word for sentence in words for word in sentence), strict=True)
    (forms, form_ids), (tags, tag_ids) = (
        np.unique(np.array(column, object), return_inverse=True) for column in (forms, tags)
    )
    labels, starts = [("", tag, "") for tag in tags], np.cumsum([0, *map(len, words)])
    return TaggedText(list(forms), form_ids, labels, tag_ids, starts), np.array(lemmas, object)


def train(*sentences, dictionary=None, epochs=12):
    text, lemmas = corpus(*sentences)
    lemmatizer, random = Lemmatizer.untrained("default", text, lemmas, dictionary), seeded()
    for _ in range(epochs):
        lemmatizer.learn(text, lemmas, Lemmatizer.SETTINGS, random)
    return Lemmatizer.load(StoredFields(lemmatizer.save(), "memory")) if epochs else lemmatizer


def seeded():
    return np.random.default_rng(0)


def lemmatize(lemmatizer, sentence):
    text, _ = corpus(sentence)
    strings, ids = lemmatizer.predict(text, Lemmatizer.SETTINGS)
    pairs = zip(text.form_ids, ids, strict=True)
    return " ".join(text.forms[form] if lemma == SAME else strings[lemma] for form, lemma in pairs)


spellings = st.text("aAbßİıΣς’ǅ+食😀", min_size=1, max_size=7)


@repeatable
@given(st.dictionaries(spellings, spellings, min_size=1, max_size=8))
def test_any_lemma_of_any_form_is_remembered(lemmas):
    sentence = " ".join(f"{form}/X/{lemma}" for form, lemma in lemmas.items())
    assert lemmatize(train(sentence, epochs=0), sentence) == " ".join(lemmas.values())


@pytest.mark.parametrize(
    ("taught", "unseen", "expected"),
    [
        ("flies/N/fly cities/N/city cats/N/cat dogs/N/dog", "ponies/N hats/N", "pony hat"),
        ("gemacht/V/machen gesagt/V/sagen", "gelacht/V", "lachen"),
        ("membaca/V/baca membeli/V/beli makan/V/makan", "membawa/V", "bawa"),
        ("Häuser/N/Haus Wälder/N/Wald Bänder/N/Band", "Länder/N", "Land"),
        ("책을/N/책+을 밥을/N/밥+을", "가방을/N", "가방+을"),
        ("書い/V/書く 聞い/V/聞く", "歩い/V", "歩く"),
        ("Cats/N/cat Dogs/N/dog Ann/P/Ann Bob/P/Bob Eve/P/Eve", "Hats/N Hans/P", "hat Hans"),
    ],
    ids=["suffix", "circumfix", "prefix", "umlaut", "morphemes", "kana", "case"],
)
def test_scripts_carry_over_to_unseen_words(taught, unseen, expected):
    assert lemmatize(train(*taught.split()), unseen) == expected


def test_neighbours_settle_a_word_whose_tag_does_not():
    lemmatizer = train(
        *(f"she/P/she 's/V/have {verb}/DONE" for verb in ("gone", "eaten", "won")),
        *(f"she/P/she 's/V/be {verb}/DOING" for verb in ("going", "eating", "winning")),
    )
    both = "he/P 's/V slept/DONE he/P 's/V sleeping/DOING"
    assert lemmatize(lemmatizer, both).split()[1::3] == ["have", "be"]


def test_a_dictionary_gives_irregular_forms_and_tells_real_lemmas():
    dictionary = {"N": {"mouse": ["mice"], "foot": ["feet"], "tooth": ["teeth"], "ox": ["oxen"]}}
    stems = [first + vowel + "p" for first in "bcdfgh" for vowel in "aiou"]
    verbs = {stem + "ed": stem + "e" * (number % 3 == 0) for number, stem in enumerate(stems)}
    dictionary["V"] = {lemma: [] for lemma in [*verbs.values(), "zope", "zap"]}
    taught = [f"{form}/V/{lemma}" for form, lemma in verbs.items()]
    lemmatizer = train(*taught, "mice/N/mouse", "feet/N/foot", dictionary=dictionary)
    assert lemmatize(lemmatizer, "oxen/N zoped/V zaped/V") == "ox zope zap"


def test_there_may_be_more_scripts_than_a_feature_has_columns():
    words = [f"w{number}/X/{chr(0x4E00 + number)}" for number in range(5000)]
    lemmatizer = train(*words, epochs=1)
    assert len(lemmatizer.lexicon.edits) > 5000
    assert lemmatize(lemmatizer, "w4999/X") == chr(0x4E00 + 4999)


def test_no_lemma_is_empty_and_odd_words_do_no_harm():
    long = "a" * 5000
    lemmatizer = train("cats/N/cat", "dogs/N/dog", f"{long}/N/b", f"{STEM}s/N/{LETTER}", "hens/N")
    assert lemmatize(lemmatizer, f"s/N {long}s/N {STEM}s/N hens/N") == f"s {long} {STEM} hen"


def test_a_word_that_keeps_its_form_makes_no_string_and_others_make_one():
    text, _ = corpus("the/D cat/N cats/N cats/N zzz/D")
    strings, ids = train("the/D/the cat/N/cat cats/N/cat").predict(text, Lemmatizer.SETTINGS)
    assert (strings, ids.tolist()) == (["cat"], [SAME, SAME, 0, 0, SAME])


def test_later_training_adds_words_and_corrects_old_ones():
    lemmatizer = train(*["the/D/the data/N/datum"] * 5)
    for _ in range(10):
        later = corpus("the/D/the data/N/data went/V/go")
        lemmatizer.learn(*later, Lemmatizer.SETTINGS, seeded())
    assert lemmatize(lemmatizer, "the/D data/N went/V") == "the data go"


def test_a_saved_edit_that_would_read_outside_a_word_is_refused():
    fields = train("cats/N/cat").save()
    fields["lexicon"]["patterns"] = Spellings.of([STEM, STEM, STEM, STEM + LETTER]).save()
    with pytest.raises(WeightsError, match="an edit is malformed"):
        Lemmatizer.load(StoredFields(fields, "memory"))
