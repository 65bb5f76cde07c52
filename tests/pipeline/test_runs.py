"""Neighbouring components of ours share one trip, and the Doc is as if each had made its own."""

import copy
import pickle
import subprocess
import sys
import threading
from collections import Counter
from itertools import permutations

import pytest
import spacy
from saved_samples import describe
from spacy.lang.en import English
from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import ignore_error
from training_samples import blank

import spacy_beam
from spacy_beam.errors import InputError

pytestmark = pytest.mark.usefixtures("small_bundles")
TEXTS = ["The old dog chased a cat. It ran away.", "", " We waited,\n\nbut  nobody came.", "STOP"]


@pytest.fixture(scope="module")
def nlp():
    return spacy_beam.load("en")


def one_by_one(nlp, text, disable=()):
    doc = nlp.make_doc(text)
    for name, pipe in nlp.pipeline:
        doc = doc if name in disable else pipe(doc)
    return doc


def sourced(source, *names):
    nlp = spacy.blank(source.lang, vocab=source.vocab)
    for name in names:
        nlp.add_pipe(name, source=source if name in source.pipe_names else None)
    return nlp


class Counted(Doc):
    def to_array(self, names):
        self.user_data["calls"]["read"] += 1
        return super().to_array(names)

    def from_array(self, names, array):
        self.user_data["calls"]["written"] += 1
        return super().from_array(names, array)


@pytest.mark.parametrize("way", ["call", "pipe", "tuples", "sourced", "pickled"])
def test_a_doc_is_read_once_and_written_once(nlp, way):
    own = {
        "sourced": lambda: sourced(nlp, *nlp.pipe_names),
        "pickled": lambda: pickle.loads(pickle.dumps(nlp)),
    }.get(way, lambda: nlp)()
    doc = Counted(own.vocab, ["Dogs", "bark", "."], user_data={"calls": Counter()})
    if way == "pipe":
        list(own.pipe([doc], disable=["beam_con"]))
    elif way == "tuples":
        list(own.pipe([(doc, 1)], as_tuples=True, disable=["beam_con"]))
    else:
        own(doc, disable=["beam_con"])
    assert doc.user_data["calls"] == {"read": 1, "written": 1}
    assert doc.has_annotation("DEP") and doc.has_annotation("TAG")


def test_any_choice_and_order_of_components_gives_what_they_give_one_by_one(nlp):
    for names in *permutations(nlp.pipe_names, 2), nlp.pipe_names, nlp.pipe_names[::-1]:
        own = sourced(nlp, *names)
        expected = [describe(one_by_one(own, text)) for text in TEXTS]
        assert [describe(own(text)) for text in TEXTS] == expected, names
        assert list(map(describe, own.pipe(TEXTS))) == expected, names


@pytest.mark.parametrize("off", [["beam_sent"], ["beam_tag"], ["beam_dep", "beam_con"]])
def test_a_disabled_component_is_no_part_of_the_run(nlp, off):
    expected = describe(one_by_one(nlp, TEXTS[0], off))
    assert describe(nlp(TEXTS[0], disable=off)) == expected
    assert describe(next(nlp.pipe(TEXTS, disable=off))) == expected
    with nlp.select_pipes(disable=off):
        assert describe(nlp(TEXTS[0])) == expected


@Language.component("join_sentences")
def join_sentences(doc):
    doc.user_data["seen"] = [doc.has_annotation(name) for name in ("SENT_START", "TAG", "DEP")]
    for token in doc[1:]:
        token.is_sent_start = False
    return doc


def test_another_component_between_ours_sees_the_earlier_and_is_seen_by_the_later(nlp):
    own = sourced(nlp, "beam_sent", "beam_tag", "join_sentences", "beam_dep")
    assert len(list(nlp(TEXTS[0]).sents)) == 2
    for doc in own(TEXTS[0]), next(own.pipe(TEXTS)):
        assert doc.user_data["seen"] == [True, True, False]
        assert [token.dep_ for token in doc].count("ROOT") == 1


def test_a_parser_keeps_the_spans_that_the_component_before_it_found(nlp):
    own = sourced(nlp, "beam_con")
    own.add_pipe("beam_dep", config={"keep_spans": "constituents"})
    doc = own(TEXTS[0])
    assert describe(doc) == describe(one_by_one(own, TEXTS[0]))
    for span in doc.spans["constituents"]:
        assert sum(token.head == token or token.head not in span for token in span) == 1


@pytest.mark.parametrize("threads", [1, 2])
def test_a_fault_goes_to_the_handler_of_the_component_that_met_it(threads):
    nlp = blank("beam_sent", "beam_tag", "beam_dep", lang="en", threads=threads)

    def docs():
        docs = [nlp.make_doc(f"It rained {n} times.") for n in range(3)]
        docs[1][0]._.fixed_dep = "nsubj"
        return docs

    stream = nlp.pipe(docs(), batch_size=1)
    assert next(stream)[2].text == "0"
    with pytest.raises(InputError, match="no fixed_head"):
        next(stream)
    names = []
    nlp.set_error_handler(lambda name, *rest: names.append(name) or ignore_error(name, *rest))
    assert [doc[2].text for doc in nlp.pipe(docs(), batch_size=1)] == ["0", "2"]
    assert names == ["beam_dep"]


def test_threads_change_nothing_and_end_with_the_stream(nlp):
    threaded = blank(*nlp.pipe_names, lang="en", threads=2)
    texts, before = TEXTS * 30, (threading.active_count(), sys.getswitchinterval())
    assert list(map(describe, threaded.pipe(texts, batch_size=7))) == list(
        map(describe, nlp.pipe(texts))
    )
    stream = threaded.pipe(texts, batch_size=7)
    next(stream)
    stream.close()
    assert (threading.active_count(), sys.getswitchinterval()) == pytest.approx(before)


def test_with_threads_the_docs_before_a_bad_input_still_come_out():
    stream = blank("beam_tag", lang="en", threads=2).pipe(["Go.", "Stop.", 7], batch_size=1)
    assert [next(stream).text, next(stream).text] == ["Go.", "Stop."]
    with pytest.raises(ValueError, match="E1041"):
        next(stream)


def test_the_pipeline_is_still_spacys_own(nlp):
    for each in nlp, copy.deepcopy(nlp):
        assert isinstance(each, English) and type(each).__name__ == "English"
        assert describe(each(TEXTS[0])) == describe(nlp(TEXTS[0]))
    assert type(spacy.blank("en")) is English
    sized = nlp.pipe(TEXTS, component_cfg={"beam_tag": {"batch_size": 1}})
    assert list(map(describe, sized)) == list(map(describe, nlp.pipe(TEXTS)))


def test_prediction_loads_no_training_code():
    program = f"""if True:
        import spacy, sys
        spacy.load({str(spacy_beam.path("en"))!r})("It rained.")
        print([name for name in sys.modules if name.startswith("spacy_beam.training")])
    """
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "[]"
