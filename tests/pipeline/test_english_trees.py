"""The bundled constituent parser, on sentences that it was not trained on."""

import re
from pathlib import Path

import pytest
import spacy
from spacy.tokens import Doc
from spacy.training import Example

from spacy_beam import bundled
from spacy_beam.corpus.brackets import from_string, to_doc
from spacy_beam.corpus.docs import without_answers

pytestmark = pytest.mark.bundled


@pytest.fixture(scope="module")
def nlp():
    nlp = spacy.blank("en")
    nlp.add_pipe("beam_con").from_disk(bundled.PIPELINES / "en" / "beam_con")
    return nlp


def outline(doc):
    return re.sub(r"\(\S+ ([^()\s]+)\)", r"\1", doc[:]._.parse_string)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Has the venue confirmed?", "(SQ Has (NP the venue) (VP confirmed) ?)"),
        (
            "Don't bother with the small ones.",
            "(S (VP Do n't (VP bother (PP with (NP the small ones)))) .)",
        ),
        (
            "“Where did you put the key?” he asked.",
            "(S “ (SBARQ (WHADVP Where) (SQ did (NP you) (VP put (NP the key)))) ? ” "
            "(NP he) (VP asked) .)",
        ),
    ],
)
def test_a_question_an_order_and_a_quotation(nlp, text, expected):
    assert outline(nlp(text)) == expected


def test_a_quoted_question_is_an_sbarq(nlp):
    assert "(SBARQ (WHNP What) (SQ do" in outline(nlp("“What do you want from me?” he growled."))


@pytest.mark.parametrize(
    ("tags", "expected"),
    [("NN VBZ .", "(S (NP Time) (VP flies) .)"), ("VB NNS .", "(S (VP Time (NP flies)) .)")],
)
def test_the_users_tags_decide(nlp, tags, expected):
    starts = [True, False, False]
    doc = Doc(nlp.vocab, words=["Time", "flies", "."], tags=tags.split(), sent_starts=starts)
    assert outline(nlp(doc)) == expected


def test_the_picture_in_the_manual_is_a_real_parse(nlp):
    picture = Path(__file__).parents[2] / "docs" / "tree.svg"
    tree = nlp("She tied the boat to a rusty ring.")[:]._.tree
    assert picture.read_text(encoding="utf-8") == tree.to_svg()


def test_further_training_teaches_a_new_convention_and_leaves_the_rest(nlp):
    others = ["Has the venue confirmed?", "Don't bother with the small ones.", "We left at noon."]
    taught = [
        f"(S (NP (PRP They)) (VP (VBD {verb}) (NML (DT the) (NN {noun}))) (. .))"
        for verb, noun in [("fed", "goat"), ("sold", "cart")]
    ]
    further = spacy.blank("en")
    further.add_pipe("beam_con")
    docs = [to_doc(further.vocab, from_string(text)) for text in taught]
    assert [further(doc.text)[:]._.parse_string for doc in docs] != taught
    for _ in range(60):
        further.update([Example(without_answers(doc), doc) for doc in docs])
    assert [further(doc.text)[:]._.parse_string for doc in docs] == taught
    assert list(map(outline, further.pipe(others))) == list(map(outline, nlp.pipe(others)))
