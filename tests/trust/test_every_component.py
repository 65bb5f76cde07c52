"""What users of other parsers tripped on, for every component."""

import multiprocessing
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import pytest
import spacy
from saved_samples import alternatives, describe
from spacy.tokens import Doc, DocBin
from spacy.training import Example
from training_samples import assert_trees

import spacy_beam
from spacy_beam.corpus.brackets import from_string, to_doc
from spacy_beam.errors import InputError, WeightsError
from spacy_beam.trees import has_trees

pytestmark = pytest.mark.usefixtures("small_bundles")

ENGLISH = ("beam_sent", "beam_tag", "beam_dep", "beam_con", "beam_lemma")
CHINESE = ("beam_seg", "beam_joint")
N_BEST = ("beam_dep", "beam_con", *CHINESE)
TEXTS = {
    "en": ["The old dog chased a cat. It ran away.", "STOP", "We waited,\n but “nobody” came."],
    "zh": ["他们明天去图书馆。我不去。", "STOP", "今天下雨 \n\n 请翻到第28页"],
}
every_component = pytest.mark.parametrize("name", ENGLISH + CHINESE)


def make(*names, n_best=1):
    nlp = spacy.blank("zh" if names[0] in CHINESE else "en")
    for name in names:
        nlp.add_pipe(name, config={"n_best": n_best} if name in N_BEST else {})
    return nlp


alone = cache(make)


def annotation(doc):
    return describe(doc), [token.lemma_ for token in doc]


def whole(doc):
    """The annotation, and the n-best lists."""
    return annotation(doc), alternatives(doc)


def of_words(doc):
    """The analysis without the white space."""
    words = [token for token in doc if not token.is_space]
    number = {token.i: place for place, token in enumerate(words)}
    starts = [t.sent.start for t in words] if doc.has_annotation("SENT_START") else []
    rows = [(t.text, t.tag_, t.pos_, str(t.morph), number[t.head.i], t.dep_) for t in words]
    return (
        rows,
        [t.lemma_ for t in words],
        [starts.index(start) for start in starts],
        describe(doc)["trees"],
    )


@every_component
def test_empty_and_blank_texts_keep_their_places(name):
    nlp, texts = alone(name), ["", " ", "\n\n", "Go."]
    assert [doc.text for doc in nlp.pipe(texts)] == texts
    assert [describe(doc) for doc in nlp.pipe(texts)] == [describe(nlp(text)) for text in texts]


@every_component
@pytest.mark.parametrize("text", ["I am painting\nthe  fence.", " Hello.", "It\u00a0rained.\r\n"])
def test_white_space_does_not_change_the_analysis(name, text):
    doc = alone(name)(text)
    assert doc.text == text
    assert of_words(doc) == of_words(alone(name)(" ".join(text.split())))


@every_component
def test_a_text_has_one_analysis_in_any_company(name):
    nlp = alone(name)
    expected = {text: annotation(nlp(text)) for text in TEXTS[nlp.lang]}
    for batch_size in 2, 7, 1000:
        for doc in nlp.pipe(TEXTS[nlp.lang] * 100, batch_size=batch_size):
            assert annotation(doc) == expected[doc.text]


@every_component
def test_threads_can_share_a_pipeline_from_its_first_call(name):
    nlp = make(name)
    texts = [f"{text} {number}" for number in range(40) for text in TEXTS[nlp.lang]]
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            docs = list(pool.map(nlp, texts))
    finally:
        sys.setswitchinterval(interval)
    assert list(map(describe, docs)) == list(map(describe, alone(name).pipe(texts)))


@pytest.mark.parametrize(
    ("names", "method"),
    [(ENGLISH, "fork"), (ENGLISH, "spawn"), (CHINESE[1:], "fork"), (CHINESE, "spawn")],
)
def test_two_processes_equal_one(names, method, monkeypatch):
    with_n_best = make(*names, n_best=3)
    if method not in multiprocessing.get_all_start_methods():
        pytest.skip(f"this system cannot {method}")
    pairs = [(text, {"number": n}) for n, text in enumerate(TEXTS[with_n_best.lang])]
    expected = [(whole(with_n_best(text)), context) for text, context in pairs]
    monkeypatch.setattr("spacy.language.mp", multiprocessing.get_context(method))
    docs = with_n_best.pipe(pairs, as_tuples=True, n_process=2, batch_size=1)
    assert [(whole(doc), context) for doc, context in docs] == expected
    assert all(lists for (_, lists), _ in expected)


def test_a_doc_keeps_its_annotation_in_a_new_process():
    docs = [alone(name)(TEXTS[alone(name).lang][-1]) for name in ENGLISH + CHINESE]
    stored = [
        (doc.to_bytes(), list(doc.vocab.strings), DocBin(docs=[doc]).to_bytes(), pickle.dumps(doc))
        for doc in docs
    ]
    program = """if True:
        import pickle, sys
        from saved_samples import describe
        from spacy.tokens import Doc, DocBin
        from spacy.vocab import Vocab
        copies = []
        for doc, strings, docs, pickled in pickle.load(sys.stdin.buffer):
            copies += Doc(Vocab(strings=strings)).from_bytes(doc), pickle.loads(pickled)
            copies += DocBin().from_bytes(docs).get_docs(Vocab())
        pickle.dump(list(map(describe, copies)), sys.stdout.buffer)
        assert "numba" not in sys.modules
    """
    command = [sys.executable, "-c", f"import sys; sys.path[:0] = {sys.path}\n{program}"]
    output = subprocess.check_output(command, input=pickle.dumps(stored))
    assert pickle.loads(output) == [describe(doc) for doc in docs for _ in range(3)]


@pytest.mark.parametrize("names", [ENGLISH, CHINESE[:1], CHINESE[1:]], ids="+".join)
def test_a_document_of_60000_sentences(names):
    nlp = alone(*names)
    sentence = "The tide rose. " if nlp.lang == "en" else "下雨了。"
    doc = nlp(sentence * 60000)
    assert len(doc) == 60000 * len(nlp(sentence))
    if nlp.lang == "en":
        assert (doc.to_array("SENT_START") == 1).sum() == 60000
        assert len(doc.spans["constituents"]) == 60000 * len(nlp(sentence).spans["constituents"])


@every_component
def test_a_sentence_of_20000_words_is_analysed_printed_and_saved(name):
    nlp = alone(name)
    if nlp.lang == "zh":
        doc = nlp("他们明天喜欢学生" * 5000)
    else:
        words = ["the", "tide", "rose", "and"] * 5000
        doc = nlp(Doc(nlp.vocab, words=words, sent_starts=[True] + [False] * 19999))
    assert len(doc) == 20000
    assert [token.dep_ for token in doc].count("ROOT") == (name == "beam_dep")
    assert not has_trees(doc) or doc[:]._.parse_string.count("(") > 20000
    assert len(Doc(nlp.vocab).from_bytes(doc.to_bytes())) == 20000


@every_component
def test_nothing_grows_in_a_memory_zone(name):
    nlp = make(name)

    def run(zone):
        with nlp.memory_zone():
            texts = (
                f"The zork{zone}x{n} slept. {chr(0x4E00 + n)}{chr(0x5E00 + zone)}"
                for n in range(200)
            )
            assert all(describe(doc)["tokens"] for doc in nlp.pipe(texts))
        return len(nlp.vocab.strings), len(pickle.dumps(nlp.get_pipe(name).model))

    run(0)
    assert run(1) == run(2)


@every_component
def test_a_tag_that_training_never_saw_is_kept_and_does_no_harm(name):
    nlp = alone(name)
    words = ["Dogs", "chase", "cats"] if nlp.lang == "en" else ["学生", "喜欢", "图书"]
    doc, plain = (nlp(Doc(nlp.vocab, words=words, tags=tags)) for tags in (["ZZZ"] * 3, None))
    assert [token.tag_ for token in doc] == ["ZZZ"] * 3
    for token, expected in zip(doc, plain, strict=True):
        token.tag_ = expected.tag_
    assert [(t.pos_, t.head.i, t.dep_) for t in doc] == [(t.pos_, t.head.i, t.dep_) for t in plain]
    assert describe(doc)["trees"] == describe(plain)["trees"]
    if name == "beam_dep":
        assert_trees(doc)


@every_component
def test_other_weights_and_a_cut_off_file_are_named(name):
    pipe = make(name).get_pipe(name)
    other = "beam_sent" if name == "beam_seg" else "beam_seg"
    found = "sentence splitter" if name == "beam_seg" else "word segmenter"
    with pytest.raises(WeightsError, match=f"expected {pipe.TASK.KIND} weights, found {found}"):
        pipe.from_disk(spacy_beam.path("zh") / other)
    data = (spacy_beam.path(pipe.vocab.lang) / name / "model").read_bytes()
    with pytest.raises(WeightsError, match=f"expected {pipe.TASK.KIND} .* 999 bytes that are cut"):
        pipe.from_bytes(data[:999])


@pytest.mark.parametrize("name", ["beam_tag", "beam_dep", "beam_con", "beam_joint"])
def test_a_different_tag_on_each_of_5000_words_is_refused(name):
    nlp = make(name)
    trees = "".join(f"(S (T{n} word{n}) (T{n + 1} word{n + 1}))" for n in range(0, 5000, 2))
    doc = to_doc(nlp.vocab, from_string(trees))
    doc.from_array(["HEAD", "DEP"], doc.to_array(["HEAD", "TAG"]))
    with pytest.raises(InputError, match="5,000 different tags.* a column holds words"):
        nlp.initialize(lambda: [Example(doc, doc)])
