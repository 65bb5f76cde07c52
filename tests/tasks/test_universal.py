"""A parser that learned Universal Dependencies keeps to their rules, whatever its weights say."""

from collections import Counter

import numpy as np
import pytest
from dependency_samples import all_trees, is_projective, is_tree, parsed
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.tokens import Doc
from spacy.training import Example
from training_samples import blank, train

from spacy_beam.engine.hashing import hash_name
from spacy_beam.tasks.dependency import universal
from spacy_beam.tasks.lexical.attributes import COLUMNS, POS

repeatable = settings(derandomize=True, deadline=None, max_examples=200, database=None)


def prepared(heads, parts, prepare=universal.prepare, is_free=True):
    heads, tokens = np.array(heads, np.int32), np.zeros((len(heads), COLUMNS), np.int32)
    tokens[:, POS] = [hash_name(part, 31) for part in parts]
    traits, room = np.empty((2, len(heads)), np.int32)
    prepare(heads, tokens, np.full(len(heads), is_free), universal.PARTS, traits, room)
    return heads.tolist(), traits.tolist()


@repeatable
@given(
    st.sampled_from(all_trees(5, projective=True)),
    st.lists(st.sampled_from(["PUNCT", "NOUN", "ADP"]), min_size=5, max_size=5),
)
def test_punctuation_loses_its_dependents_and_the_tree_stays_projective(tree, parts):
    heads, traits = prepared(tree, parts)
    assert (heads, traits) == prepared(tree, parts, universal.prepare.__wrapped__)
    assert is_tree(heads) and is_projective(heads)
    assert all(parts[word] == "PUNCT" for word, head in enumerate(heads) if parts[head] == "PUNCT")
    if all(parts[head] != "PUNCT" for head in tree):
        assert heads == list(tree)
    assert prepared(tree, parts, is_free=False)[0] == list(tree)


@pytest.mark.parametrize(
    ("relation", "parts", "heads", "is_barred"),
    [
        ("advmod", "NOUN VERB", [1, 1], True),
        ("advmod", "ADV VERB", [1, 1], False),
        ("advmod", "ADP NOUN VERB", [2, 0, 2], False),  # As "of course" is.
        ("case", "ADP VERB VERB NOUN", [3, 0, 0, 3], False),  # Japanese has such fixed words.
        ("conj", "NOUN NOUN", [1, 1], True),
        ("aux", "AUX DET NOUN VERB", [3, 2, 0, 3], True),
        ("nsubj", "PUNCT VERB", [1, 1], True),
        ("punct", "X VERB", [1, 1], True),
        ("punct", "unknown VERB", [1, 1], False),
    ],
)
def test_what_bars_the_first_words_relation(relation, parts, heads, is_barred):
    _, traits = prepared(heads, parts.split())
    assert bool(traits[0] & universal.effect((relation, "", "")).clash) == is_barred


@pytest.mark.parametrize(
    ("names", "heads", "expected"),
    [
        (["ROOT", "conj", "obl"], [0, 0, 0], True),
        (["ROOT", "conj", "obl"], [0, -1, 0], True),
        (["conj", "ROOT", "obl"], [1, 1, 1], False),
        (["ROOT", "det", "obl"], [0, 0, 0], False),
        (["ROOT", "dobj", "obl"], [0, 0, 0], False),
        (["ROOT", "conj", "nmod"], [0, 0, 0], False),
    ],
)
def test_only_a_treebank_that_keeps_version_2s_rules_brings_them(names, heads, expected):
    heads = np.array(heads, np.int32)
    assert universal.holds(heads, names, np.arange(3), ["NOUN"] * 3) is expected


@pytest.fixture(scope="module")
def nlp():
    nlp = blank("beam_dep", lang="xx")
    return train(nlp, [Example(Doc(nlp.vocab, [t.text for t in d]), d) for d in parsed(nlp.vocab)])


def flat(nlp, **fixed):
    """Three nouns that must hang from the verb after them."""
    doc = Doc(nlp.vocab, ["She", "We", "it", "reads"], pos=["PRON"] * 3 + ["VERB"])
    for token in doc:
        token._.fixed_head, token._.fixed_dep = doc[3], fixed.get(token.text)
    return Counter(token.dep_ for token in nlp(doc))


def test_a_verb_gets_one_subject_unless_the_user_fixes_more(nlp, monkeypatch):
    assert flat(nlp)["nsubj"] == 1
    assert flat(nlp, She="nsubj", We="nsubj")["nsubj"] == 2
    monkeypatch.setattr(nlp.get_pipe("beam_dep").task, "is_universal", False)
    assert flat(nlp)["nsubj"] > 1


def test_the_rules_are_saved(nlp):
    copy = blank("beam_dep", lang="xx").from_bytes(nlp.to_bytes())
    assert copy.get_pipe("beam_dep").task.is_universal
