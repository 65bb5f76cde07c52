"""What models know of words, and the tagger's two passes."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_beam.engine.weights.storage import StoredFields
from spacy_beam.errors import InputError
from spacy_beam.tasks.lexical import attributes as columns
from spacy_beam.tasks.lexical.attributes import Words, make_clusters, spell, token_matrix
from spacy_beam.tasks.lexical.labels import Labels
from spacy_beam.tasks.lexical.lookup import Lookup
from spacy_beam.tasks.sequence.tagger import Tagger, Tags, untagged
from spacy_beam.training.jackknife import jackknife

repeatable = settings(derandomize=True, deadline=None, max_examples=100, database=None)


def make_words(sentences):
    forms = [form for sentence in sentences for form in sentence]
    starts = np.cumsum([0, *map(len, sentences)])
    return Words(spell(forms), np.arange(len(forms)), np.ones(len(forms), bool), starts)


def make_tags(labels):
    return Tags(list(labels), np.arange(len(labels)))


def train(sentences, labels, tagger=None):
    words, tags = make_words(sentences), make_tags(labels)
    tagger = tagger or Tagger.untrained("default", Lookup.of(), words, tags)
    for epoch in range(12):
        tagger.learn(words, tags, Tagger.SETTINGS, np.random.default_rng(epoch))
    return tagger


def tag(tagger, sentence, given=None):
    given = make_tags(given) if given else untagged(len(sentence))
    labels = tagger.predict(make_words([sentence]), given, Tagger.SETTINGS)
    return [tagger.labels.items[label] for label in labels]


@repeatable
@given(st.lists(st.text("abAB", min_size=1, max_size=7), min_size=2, max_size=2))
def test_two_words_share_a_column_exactly_if_they_share_what_it_stands_for(pair):
    one, other = spell(pair)
    low, other_low = (form.lower() for form in pair)
    assert (one[columns.FORM] == other[columns.FORM]) == (pair[0] == pair[1])
    assert (one[columns.WORD] == other[columns.WORD]) == (low == other_low)
    for size in range(1, min(len(low), len(other_low), columns.AFFIXES) + 1):
        prefix, suffix = columns.PREFIX + size - 1, columns.SUFFIX + size - 1
        assert (one[prefix] == other[prefix]) == (low[:size] == other_low[:size])
        assert (one[suffix] == other[suffix]) == (low[-size:] == other_low[-size:])


@repeatable
@given(st.lists(st.text(st.characters() | st.sampled_from("ΣİßẞǅﬁΑ"), min_size=1), max_size=5))
def test_a_words_columns_do_not_depend_on_the_words_beside_it(forms):
    assert spell(forms).tolist() == [spell([form])[0].tolist() for form in forms]


@pytest.mark.parametrize(
    ("fancy", "plain"),
    [("n’t", "n't"), ("“", '"'), ("``", '"'), ("cafe\u0301", "café"), ("，", ",")],
)
def test_typography_makes_no_difference(fancy, plain):
    assert (spell([fancy]) == spell([plain])).all()


def test_shapes_tell_capitals_digits_and_marks_apart():
    shapes = spell(["Hello", "Émile", "hello", "HELLO", "1984", "12345", "3-4"])[:, columns.SHAPE]
    assert [shapes.tolist().index(shape) for shape in shapes] == [0, 0, 2, 3, 4, 4, 6]


def test_a_word_takes_the_cluster_of_its_lower_case_form_if_it_has_none():
    clusters = make_clusters({"bush": (5, -11.0), "Bush": (9, -9.0), "cat": (7, -10.0)})
    tokens = token_matrix(make_words([["bush", "Bush", "CAT", "xyz"]]), clusters)
    assert (tokens[:, columns.CLUSTER] - 1).tolist() == [5, 9, 7, 0]
    assert tokens[0, columns.CAPITALS] == tokens[1, columns.CAPITALS] != tokens[2, columns.CAPITALS]


SENTENCES = [["the", "sheep", "graze"], ["a", "sheep", "grazes"], ["we", "sheep"]]
THE, PLURAL = ("DT", "DET", "_"), ("NN", "NOUN", "Number=Plur")
SINGULAR, VERB = ("NN", "NOUN", "Number=Sing"), ("VB", "VERB", "_")
LABELS = [THE, PLURAL, VERB, THE, SINGULAR, ("VBZ", "VERB", "_"), ("PRP", "PRON", "_"), VERB]


def test_context_decides_the_tag_and_the_morphology():
    tagger = train(SENTENCES, LABELS)
    assert [label for sentence in SENTENCES for label in tag(tagger, sentence)] == LABELS


@pytest.mark.xfail(strict=True, reason="eight words do not settle which verb tag: it takes VBZ")
def test_a_given_field_is_obeyed_and_a_foreign_one_is_not():
    given = [("ZZZ", "", ""), ("", "VERB", ""), ("", "", "")]
    assert tag(train(SENTENCES, LABELS), SENTENCES[0], given)[:2] == [THE, VERB]


def test_a_given_part_of_speech_overrules_the_context_and_a_foreign_tag_does_not():
    given = [("ZZZ", "", ""), ("", "VERB", ""), ("", "", "")]
    first, second, _ = tag(train(SENTENCES, LABELS), SENTENCES[0], given)
    assert (first, second[1]) == (THE, "VERB")


def test_words_with_no_label_or_half_of_one_teach_only_what_they_have():
    holes = [
        THE,
        ("", "", ""),
        VERB,
        ("", "DET", ""),
        SINGULAR,
        ("VBZ", "", ""),
        ("", "", ""),
        VERB,
    ]
    tagger = train(SENTENCES * 4, holes * 3 + LABELS)
    assert set(tagger.labels.items) == set(LABELS)
    assert [label for sentence in SENTENCES for label in tag(tagger, sentence)] == LABELS


def test_parts_of_speech_alone_can_change_a_tagger_that_also_gives_tags():
    tagger = train(SENTENCES, LABELS)
    train([["the", "sheep"]] * 40, [("", "DET", ""), ("", "VERB", "")] * 40, tagger)
    assert tag(tagger, ["the", "sheep"]) == [THE, VERB]


def test_a_slip_in_a_frequent_words_tags_is_left_off_its_menu():
    sentences = [["the", "sheep"]] * 400 + [["graze", "the"]]
    tagger = train(sentences, [THE, PLURAL] * 400 + [VERB, VERB])
    assert tag(tagger, ["graze", "the"]) == [VERB, THE]


def test_later_training_can_add_a_label_to_a_frequent_word():
    tagger = train(SENTENCES * 60, LABELS * 60)
    new = [THE, ("NNP", "PROPN", "Number=Sing")]
    assert tag(train([["the", "sheep"]] * 600, new * 600, tagger), ["the", "sheep"]) == new


def test_a_tag_set_that_spells_out_morphology_is_left_to_the_second_pass():
    kinds = [(case, number) for case in "abcdefghijklmno" for number in "abcdefghijklmno"]
    labels = [
        (f"N{case}{number}", "NOUN", f"Case={case}|Number={number}") for case, number in kinds
    ]
    tagger = train([[f"{case}x{number}"] for case, number in kinds], labels)
    assert len(tagger.coarse.labels) == 1
    assert tag(tagger, ["cxk"]) == [("Nck", "NOUN", "Case=c|Number=k")]


def test_jackknifed_tags_come_from_taggers_that_have_not_seen_the_sentence():
    sentences = [["bird"]] * 119 + [["kiwi"]]
    words, tags = make_words(sentences), make_tags([SINGULAR] * 119 + [VERB])
    tagger = Tagger.untrained("default", Lookup.of(), words, tags)
    labels = np.concatenate([each for _, each in jackknife(tagger, Tagger.SETTINGS, (words, tags))])
    assert {tagger.labels.items[label] for label in labels} == {SINGULAR}


def test_a_tag_for_every_word_is_refused_with_the_count():
    with pytest.raises(InputError, match="5,000 different tags.*column"):
        train([[f"w{n}"] for n in range(5000)], [(f"T{n}", "X", "_") for n in range(5000)])


def many_tags(stems, endings):
    """A word for each stem and ending, whose tag joins theirs, as Korean's tags do."""
    pairs = [(stem, ending) for stem in range(stems) for ending in range(endings)]
    forms = [chr(0xAC00 + stem) + chr(0xB000 + ending) for stem, ending in pairs]
    return forms, [(f"S{stem}+E{ending}", "NOUN", "_") for stem, ending in pairs]


def test_compound_tags_are_learned_by_their_parts_and_parsers_read_the_last():
    forms, labels = many_tags(stems=30, endings=10)
    words, tags = make_words([[form] for form in forms]), make_tags(labels)
    tagger = train([[form] for form in forms], labels)
    assert tagger.compound and len(tagger.coarse.labels) == 10 and tagger.labels.columns < 100
    loaded = Tagger.load(StoredFields(tagger.save(), "memory"))
    found = loaded.predict(words, untagged(len(forms)), Tagger.SETTINGS)
    assert [loaded.labels.items[number] for number in found] == labels
    assert len(set(loaded.grammar(loaded.labels.number(tags.distinct))[:, 0])) == 10


def test_of_too_many_tags_the_rarest_are_left_out_with_a_warning():
    forms, labels = many_tags(stems=420, endings=10)
    words, tags = make_words([forms + forms[:3000]]), make_tags(labels + labels[:3000])
    with pytest.warns(UserWarning, match="4,200 different tags.* 4,000 most frequent"):
        tagger = Tagger.untrained("default", Lookup.of(), words, tags)
    assert set(labels[:3000]) < set(tagger.labels.items)
    rare = next(label for label in labels if label not in tagger.labels.numbers)
    word, given = make_words([["x"]]), make_tags([rare])
    tagger.learn(word, given, Tagger.SETTINGS, np.random.default_rng(0))
    (found,) = tagger.predict(word, given, Tagger.SETTINGS)
    assert tagger.labels.items[found][0].endswith(rare[0][-3:])


def test_an_auxiliary_beyond_the_window_decides_a_tag():
    middle = ["the", "very", "old", "oak", "door"]
    noun, verb = ("NN", "NOUN", ""), ("VB", "VERB", "")
    sentences = [["did", *middle, "lock"], ["saw", *middle, "lock"]]
    labels = [("VBD", "AUX", ""), *[noun] * 5, verb, ("VBD", "VERB", ""), *[noun] * 6]
    tagger = train(sentences * 5, labels * 5)
    assert [tag(tagger, sentence)[-1] for sentence in sentences] == [verb, noun]


def test_a_word_with_an_unexpected_tag_gets_that_tags_usual_part_of_speech():
    noun, verb, odd = ("NN", "NOUN", ""), ("VB", "VERB", ""), ("VB", "X", "")
    sentences = [["time"]] * 100 + [["tame"], ["go"], ["run"], ["see"], ["timo"]]
    tagger = train(sentences, [noun] * 100 + [verb] * 4 + [odd])
    assert tag(tagger, ["time"], [("VB", "", "")]) == [verb]
    assert tag(tagger, ["time"], [("VB", "X", "")]) == [odd]


def test_narrowing_cuts_the_candidates_of_frequent_keys_alone():
    labels = Labels("tags")
    labels.add([(name, "", "") for name in "abc"], lambda label: label[:1])
    labels.allow(np.repeat([7, 8], 3), np.tile([0, 1, 2], 2))
    keys, chosen = np.repeat([[7, 7, 7, 8], [0, 1, 2, 0]], [60, 39, 1, 9], axis=1)
    labels.narrow(keys, chosen, frequent=10, share=0.05)
    offered = labels.offers(np.repeat([7, 8], 3), np.tile([0, 1, 2], 2))
    assert offered.tolist() == [True, True, False, True, True, True]
