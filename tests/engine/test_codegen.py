"""Compiled templates against a plain reading of them, on random states."""

import pickle

import numpy as np
import pytest
import toy_task as toy
from hypothesis import given, settings
from hypothesis import strategies as st

from spacy_beam.engine import codegen
from spacy_beam.engine.features import enter, extract, make_scorer
from spacy_beam.engine.hashing import KEY_BITS, hash_name
from spacy_beam.engine.jit.compiler import entry
from spacy_beam.engine.model import LinearModel
from spacy_beam.engine.templates import ITSELF, MAX_SWEEP, NO_WORD
from spacy_beam.engine.weights.averaged import make_averaged
from spacy_beam.tasks.constituency import templates as constituency
from spacy_beam.tasks.dependency import relations
from spacy_beam.tasks.dependency import templates as dependency
from spacy_beam.tasks.segmentation.templates import JOINT
from spacy_beam.tasks.sequence import tagger_templates

WORDS, FIRST, END = 40, 5, 30
CASES = {
    "arcs": (dependency.NOTATION, "default"),
    "a user's own": (dependency.NOTATION, ["S0suf2 N3shape", "Pw Bw Cw d", "S0ra"]),
    "relations": (relations.NOTATION, "default"),
    "tags": (tagger_templates.NOTATION, "default"),
    "phrases": (constituency.NOTATION, "default"),
    "words": (JOINT, "default"),
}


def mix(value):
    for factor in 0x9E3779B97F4A7C15, 0xD6E8FEB86659FD93:
        value = value * factor % 2**64
        value ^= value >> 32
    return value


def plain_keys(group, state, tokens):
    def hashed(atom):
        value = state[atom.slot]
        if atom.column != ITSELF:
            word = value + atom.offset
            value = tokens[word][atom.column] if FIRST <= word < END else 0
        return mix(value + hash_name(f"{group.number} {atom.name}", 62))

    swept, places, state = 0, [state[0]], list(state)
    if group.sweep:
        swept, after, before = group.sweep
        places = range(max(state[after] + 1, FIRST), state[before])[-MAX_SWEEP:]
    for state[swept] in places:
        for template in group.templates:
            yield sum(map(hashed, template)) % 2**64 >> 64 - KEY_BITS


@entry
def compiled_keys(state, scorer, group):
    enter(scorer, FIRST, END, 0)
    return extract(scorer, group, state)


@pytest.mark.parametrize("case", CASES)
@settings(derandomize=True, deadline=None, max_examples=10, database=None)
@given(seed=st.integers(0, 2**32 - 1))
def test_compiled_templates_give_the_plain_keys(case, seed):
    notation, templates = CASES[case]
    groups, random = notation.group(notation.resolve(templates)), np.random.default_rng(seed)
    plan = codegen.compile_templates(groups)
    tokens = random.integers(-(2**31), 2**31, (WORDS, plan.columns), np.int32)
    state = random.choice([NO_WORD, -1, *range(WORDS)], 200).astype(np.int32)
    scorer = make_scorer(plan, make_averaged(), tokens, 4)
    for group in groups:
        count = compiled_keys(state, scorer, group.number)
        expected = plain_keys(group, state.tolist(), tokens.tolist())
        assert scorer.keys[:count].tolist() == list(expected)


def test_templates_are_compiled_once_and_then_found_by_their_hash(monkeypatch):
    def load(*templates):
        return codegen._load.__wrapped__(toy.NOTATION.group(templates))

    load("x0 x1", "m x-1")
    monkeypatch.setattr(codegen, "_write_extract", None)
    assert load("x0 x1", "m x-1")("extract_1") != 0
    with pytest.raises(TypeError):
        load("x0 x1", "m x1 x-1")


def test_a_copy_of_a_model_takes_no_addresses_along():
    model = LinearModel(toy.NOTATION, "default")
    assert model.plan.groups[0, codegen.EXTRACT] != 0
    assert "plan" not in vars(pickle.loads(pickle.dumps(model)))


def test_tokens_that_lack_a_column_are_refused_before_any_code_reads_them():
    plan = LinearModel(tagger_templates.NOTATION, "default").plan
    with pytest.raises(IndexError, match="columns of 3"):
        make_scorer(plan, make_averaged(), np.zeros((2, 3), np.int32), 4)
