from random import Random

import numpy as np
import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.tokens import Doc
from spacy.training import Example

from spacy_beam.tasks.lexical.attributes import Words, spell
from spacy_beam.tasks.lexical.labels import UNKNOWN
from spacy_beam.tasks.lexical.lookup import Lookup
from spacy_beam.tasks.sentences import evidence, layouts, places
from spacy_beam.tasks.sentences.paragraphs import INSIDE, START, Paragraphs
from spacy_beam.tasks.sentences.senter import Senter


def paragraphs(*texts):
    """Words are parted by spaces. | starts a sentence, ¶ a line, and ~ touches the word before."""
    words = [word for text in texts for word in text.split()]
    forms = [word.lstrip("|¶~") for word in words]
    types = sorted(set(forms))
    spaces = np.array([not word.startswith("~") for word in [*words[1:], ""]])
    starts = np.cumsum([0, *(len(text.split()) for text in texts)])
    known = np.array([word.startswith("|") for word in words], np.int32)
    known[starts[:-1]] = START
    grouped = Words(spell(types), np.array([*map(types.index, forms)]), spaces, starts)
    return Paragraphs(grouped, known, np.array(["¶" in word for word in words])), types


def described(text):
    """Each word's row of links, with every word taken for a place."""
    given, forms = paragraphs(text)
    senter = Senter.untrained("default", Lookup.of(), given, forms)
    senter.evidence = evidence.Evidence.none()
    return senter._items(given, obeys=False).links


def test_the_words_around_a_place_are_found_past_marks_and_notes():
    link = described('" ~It fell ~. ~" ~[ ~3 ~] ( ~Many fled')[8]
    assert link[[places.LEFT, places.END, places.RIGHT, places.FIRST]].tolist() == [2, 3, 9, 0]


def test_only_a_bracket_that_is_closed_counts_as_open():
    links = described("sad : ~( we ( ~who ~? ~) left")
    assert (links[:, places.WITHIN] > 0).tolist() == [0, 0, 0, 0, 0, 1, 1, 1, 0]
    assert links[8, places.CLOSED] == links[7, places.WITHIN]


def test_a_count_continues_a_list_only_in_order():
    marks = described("1 ~) tea 2 ~) milk 7 ~) jam b. ham")[:, places.MARK]
    assert np.flatnonzero(marks).tolist() == [0, 3, 6, 9]
    assert np.flatnonzero(marks > 3).tolist() == [3]


def test_abbreviations_are_counted_whether_or_not_they_keep_their_stop():
    texts = ["see kft ~. now and kft. then we go ~. |We go home ~. |We go"] * 3
    found = evidence.Evidence.count(*paragraphs(*texts)).abbreviations
    kinds = found.get(spell(["kft", "kft.", "go", "home", "tea"])[:, 1]).tolist()
    assert kinds == [*[evidence.NEVER_LAST] * 2, *[evidence.ORDINARY] * 2, evidence.UNCOUNTED]


PIECES = [*'.?()[]"«•-:1２a', "2", "Inc.", "Go", "words", "\u200b", "..."]
WORDS = st.tuples(st.sampled_from(["", "~", "¶", "|"]), st.sampled_from(PIECES)).map("".join)
TEXTS = st.lists(st.lists(WORDS, min_size=1, max_size=25).map(" ".join), min_size=1, max_size=3)


@settings(derandomize=True, deadline=None, max_examples=100, database=None)
@given(TEXTS)
def test_links_stay_in_their_paragraph_whatever_the_marks(texts):
    given, forms = paragraphs(*texts)
    senter = Senter.untrained("default", Lookup.of(), given, forms)
    items = senter._items(given._replace(known=np.full_like(given.known, UNKNOWN)), obeys=True)
    words, steps = items.sentences
    firsts, ends = (np.repeat(edge, np.diff(steps))[:, None] for edge in (words[:-1], words[1:]))
    linked = items.links[:, places.OWN : places.ABOVE + 1]
    assert ((linked == places.NO_WORD) | ((linked >= firsts - 1) & (linked < ends))).all()
    assert set(np.flatnonzero(given.breaks)) <= set(linked[:, 0])


@pytest.mark.parametrize("seed", range(3))
def test_layouts_add_paragraphs_and_leave_the_given_ones(seed):
    given, forms = paragraphs(*["We met Dr. Li ( ~a vet ~) today ~. |It rained ~. |Go"] * 300)
    varied, all_forms = layouts.with_layouts(given, forms, Random(seed))
    size, words = len(given.known), varied.words
    assert (varied.known[:size] == given.known).all() and words.starts[-1] == len(varied.known)
    assert (varied.known[words.starts[:-1]] == START).all()
    assert (words.types == spell(all_forms)).all()
    assert {INSIDE, START} == set(varied.known[varied.breaks])


def example(nlp, sentences, spaces):
    words = [word for sentence in sentences for word in sentence]
    starts = [number == 0 for sentence in sentences for number in range(len(sentence))]
    after = [spaces(word, ends) for word, ends in zip(words, [*starts[1:], True], strict=True)]
    return Example(Doc(nlp.vocab, words, after), Doc(nlp.vocab, words, after, sent_starts=starts))


def corpus(nlp, seed, ending, spaces=lambda word, ends: True):
    chance = Random(seed)
    words = [a + b for a in "कखगघचछजझ" for b in "तथदधन"]
    texts = (
        [[*chance.choices(words, k=chance.randint(4, 12)), *ending] for _ in range(5)]
        for _ in range(150)
    )
    return [example(nlp, sentences, spaces) for sentences in texts]


def trained(nlp, examples):
    for _ in range(4):
        nlp.update(examples)
    return nlp


@pytest.mark.parametrize(
    "style", [(["॥"],), (["⸎"],), ([], lambda word, ends: ends)], ids=["known", "unknown", "space"]
)
def test_any_mark_or_a_bare_space_can_be_learned_as_the_end(style):
    nlp = spacy.blank("xx")
    nlp.add_pipe("beam_sent")
    nlp.initialize(lambda: corpus(nlp, 0, *style))
    assert trained(nlp, corpus(nlp, 0, *style)).evaluate(corpus(nlp, 1, *style))["sents_f"] > 0.98


def test_further_training_learns_boundaries_where_the_first_had_none():
    nlp = spacy.blank("xx")
    nlp.add_pipe("beam_sent")
    nlp.initialize(lambda: corpus(nlp, 0, ["ok", "."]))
    trained(nlp, corpus(nlp, 0, ["ok", "."]))
    nlp.from_bytes(nlp.to_bytes())
    assert nlp.evaluate(corpus(nlp, 1, ["ok"]))["sents_f"] < 0.5
    assert trained(nlp, corpus(nlp, 2, ["ok"])).evaluate(corpus(nlp, 1, ["ok"]))["sents_f"] > 0.98


@pytest.mark.parametrize(("truth", "loss"), [(START, 2), (INSIDE, 1)])
def test_a_missed_start_is_two_mistakes_and_a_false_one_is_one(truth, loss):
    given, forms = paragraphs(f"It fell ~. {'|' * (truth == START)}Many")
    senter = Senter.untrained("default", Lookup.of(), given, forms)
    senter.evidence = evidence.Evidence.none()
    known = np.array([START, UNKNOWN, UNKNOWN, truth], np.int32)
    items = senter._items(given._replace(known=known), obeys=False)
    assert senter.labeller.learn(items, Senter.SETTINGS, np.random.default_rng(0)) == loss
