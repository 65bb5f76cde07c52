"""`explain`, for each component."""

import json
import pickle

import pytest
import spacy
from spacy.tokens import Doc

import spacy_beam
from spacy_beam.engine.learning.perceptron import UNIT
from spacy_beam.errors import InputError, SettingError
from spacy_beam.pipeline.explaining.describer import recording

pytestmark = pytest.mark.usefixtures("small_bundles")

ENGLISH = " She saw the  bird with the telescope (an old one).\nYes. It flew, didn't it?"
CHINESE = "他说的确实在理。 我花3.14元买了山楂汽水\n好"
FACTORIES = ["beam_sent", "beam_tag", "beam_dep", "beam_con", "beam_seg", "beam_joint"]


def alone(factory, **config):
    """The pipeline, its one component, and a text for it."""
    is_chinese = factory in ("beam_seg", "beam_joint")
    nlp = spacy.blank("zh" if is_chinese else "en")
    return nlp, nlp.add_pipe(factory, config=config), CHINESE if is_chinese else ENGLISH


@pytest.fixture(scope="module", params=FACTORIES)
def case(request):
    return alone(request.param)


@pytest.fixture(scope="module")
def english():
    return spacy_beam.load("en")


def moves(explanation, stage=None):
    return [move for each in explanation if stage in (None, each.stage) for move in each.moves]


def names(explanation, stage=None):
    return [move.name for move in moves(explanation, stage)]


def assert_exact(explanation):
    assert any(move.rival and len(move.reasons) > 5 for move in moves(explanation))
    for move in moves(explanation):
        assert sum(reason.weight for reason in move.reasons) == move.score
        assert sum(reason.rival_weight for reason in move.reasons) == move.rival_score
        assert move.rival != move.name
        leads = [reason.lead for reason in move.reasons]
        assert leads == sorted(leads, reverse=True)
    assert all(sum(move.score for move in each.moves) == each.score for each in explanation)


def test_the_parts_sum_to_the_scores_that_the_search_found(case):
    nlp, pipe, text = case
    explanation = pipe.explain(text)
    assert_exact(explanation)
    recorded, searches = recording(pipe)
    recorded(spacy.blank(nlp.lang, vocab=nlp.vocab)(text))
    own = searches[-len({each.stage for each in explanation}) :]
    total = sum(search.analyses.scores[0].sum() for search in own)
    assert sum(each.score for each in explanation) == total / UNIT


def test_a_text_its_doc_and_its_sentences_agree(case):
    nlp, pipe, text = case
    doc = nlp(text)
    before = doc.to_bytes()
    explanation = pipe.explain(text)
    assert pipe.explain(doc) == pipe.explain(nlp.make_doc(text)) == explanation
    assert pipe.explain(doc[-1:]) == [e for e in explanation if text.endswith(e.text)] != []
    assert doc.to_bytes() == before


def test_it_is_plain_data(case):
    explanation = case[1].explain(case[2])
    assert pickle.loads(pickle.dumps(explanation)) == explanation
    assert json.loads(json.dumps(explanation))[0][3][0][0] == explanation[0].moves[0].name


@pytest.mark.parametrize("text", ["", " \n"])
def test_no_words_no_moves(case, text):
    assert case[1].explain(text) == []


@pytest.mark.parametrize(
    "factory, extension",
    [
        ("beam_dep", "parses"),
        ("beam_con", "trees"),
        ("beam_seg", "segmentations"),
        ("beam_joint", "segmentations"),
    ],
)
def test_the_score_is_that_of_the_first_of_the_n_best(factory, extension):
    nlp, pipe, text = alone(factory, n_best=4)
    doc = nlp(text)
    explanation = pipe.explain(doc)
    assert_exact(explanation)
    owners = [doc] if extension == "segmentations" else doc.sents
    score = sum(getattr(owner._, extension)[0].score for owner in owners)
    assert sum(each.score for each in explanation if each.stage != "relations") == score


def test_reasons_name_the_words_that_a_template_read(english):
    explanation = english.get_pipe("beam_dep").explain("She reads books.")
    move = moves(explanation)[1]
    read = {reason.template: reason.words for reason in move.reasons}
    assert read["S0t N0t"] == ["She/PRP", "reads/VBZ"]
    assert read["S0w"] == ["She"]
    heading, *rows = explanation.format(reasons=2).splitlines()[2:6]
    assert (
        heading
        == f"  LEFT She <- reads ({move.score:+.1f}) over {move.rival} ({move.rival_score:+.1f})"
    )
    assert rows[0].split()[0] == f"{move.reasons[0].lead:+.1f}"
    assert rows[2].startswith("  SHIFT reads")


def test_what_the_user_fixed_has_no_runner_up(english):
    doc = Doc(english.vocab, ["Time", "flies", "fast"], tags=["VB", "", ""])
    first, second, _ = moves(english.get_pipe("beam_tag").explain(doc), "tags")
    assert (first.name, first.rival) == ("Time as VB VERB", None)
    assert second.rival is not None


def test_a_fixed_arc_is_part_of_the_account(english):
    doc = english.make_doc("She saw the bird with the telescope.")
    doc[6]._.fixed_head = doc[3]
    explanation = english.get_pipe("beam_dep").explain(doc)
    assert_exact(explanation)
    assert ("RIGHT bird -> telescope", None) in [(m.name, m.rival) for m in moves(explanation)]


def test_a_user_word_has_no_runner_up_inside():
    _, pipe, _ = alone("beam_seg")
    pipe.add_words(["书馆"])
    found = [(move.name, move.rival) for move in moves(pipe.explain("图书馆开门"))]
    assert found[1:3] == [("SEPARATE 图|书", None), ("APPEND 书+馆", None)]
    assert found[4] == ("APPEND 开+门", "SEPARATE 开|门")


def test_pruning_is_no_part_of_the_scores():
    _, pipe, _ = alone("beam_joint")
    pipe.add_words(["的" * 40])
    assert_exact(pipe.explain(f"我们的书{'的' * 40}。"))


@pytest.mark.parametrize("decoder", ["multi_beam", "dp"])
def test_other_decoders_are_shown_by_characters(decoder):
    text = "他们明天去图书馆。"
    assert alone("beam_seg", decoder=decoder)[1].explain(text) == alone("beam_seg")[1].explain(text)


def test_text_goes_through_the_earlier_components():
    nlp = spacy_beam.load("zh")
    nlp.get_pipe("beam_joint").add_words(["他们喜"])
    assert names(nlp.get_pipe("beam_dep").explain("他们喜欢音乐。"))[0] == "SHIFT 他们喜"
    copy = pickle.loads(pickle.dumps(nlp.get_pipe("beam_sent")))  # It has left its pipeline.
    assert names(copy.explain("他们喜欢音乐。"))[:2] == ["START 他们", "INSIDE 喜欢"]


def test_an_algorithm_that_cannot_explain_says_so():
    with pytest.raises(SettingError, match="'mst'.*cannot explain.*combined"):
        alone("beam_dep", algorithm="mst")[1].explain("Go.")


def test_a_list_is_refused(english):
    with pytest.raises(InputError, match="given a list"):
        english.get_pipe("beam_dep").explain(["Go", "."])
