"""`beam_tok` and ud.cfg: raw text to words, trained on made-up languages."""

import json
import pickle
from importlib.metadata import entry_points

import pytest
import spacy
from hypothesis import given
from hypothesis import strategies as st
from made_up_treebanks import iberian, semitic, sentence, syllabic, thai_letters
from spacy.cli.train import train
from spacy.tokens import Doc, DocBin
from spacy.training import Example
from treebank_samples import read, repeatable, written

from spacy_beam import bundled
from spacy_beam.cli import main
from spacy_beam.corpus import brackets
from spacy_beam.corpus.docs import from_doc, to_written_doc
from spacy_beam.corpus.sentence import join_text, paragraphs


def learn(sentences, *names):
    nlp = spacy.blank("xx")
    for name in "beam_tok", *names:
        nlp.add_pipe(name)
    docs = [to_written_doc(nlp.vocab, group) for group in paragraphs(sentences, 5)]
    examples = [Example(nlp.make_doc(doc.text), doc) for doc in docs]
    nlp.initialize(lambda: examples)
    for _ in range(5):
        nlp.update(examples)
    return nlp


def words(doc):
    return " ".join("+".join(word.form for word in token._.words) for token in doc)


def syntax(sentence):
    return sentence.tokens(), [(w.form, w.upos, w.head, w.deprel) for w in sentence.words]


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    """By the manual's command, for a language that spaCy does not know."""
    folder = tmp_path_factory.mktemp("iberian")
    for name, count, seed in ("train", 300, 0), ("dev", 30, 1):
        (folder / f"{name}.conllu").write_text(written(iberian(count, seed)), "utf-8")
    settings = {f"paths.{name}": str(folder / f"{name}.conllu") for name in ("train", "dev")}
    settings |= {"nlp.lang": "fro", "training.max_steps": 50, "training.eval_frequency": 50}
    train(bundled.CONFIGS / "ud.cfg", folder, overrides=settings)
    return folder / "model-last"


@pytest.fixture(scope="module")
def nlp(model):
    return spacy.load(model)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Ela vai do xexe.", "Ela vai de+o xexe ."),
        ("Do xexe. DO XEXE.", "De+o xexe . DE+O XEXE ."),
        ("Ele quer xenxarlo.", "Ele quer xenxar+lo ."),
        ("Ele vai xenxándome.", "Ele vai xenxando+me ."),
        ("Ele quer xexulo.", "Ele quer xexulo ."),
        ("Ela quer l'axexe.", "Ela quer l' axexe ."),
        ("Ela quer l’axexe.", "Ela quer l’ axexe ."),
        ("Ela quer xexe-kuku.", "Ela quer xexe-kuku ."),
    ],
)
def test_tokens_that_training_never_saw(nlp, text, expected):
    doc = nlp(text)
    assert (doc.text, words(doc)) == (text, expected)


def test_what_the_treebank_never_shows_is_cut_as_is_usual(nlp):
    text = "Ela (3.14, http://a.pt/b-c) quer… 😀ok?"
    assert words(nlp(text)) == "Ela ( 3.14 , http://a.pt/b-c ) quer … 😀 ok ?"


def test_the_context_decides_and_the_models_see_the_words(nlp):
    gold = list(iberian(60, seed=2))
    found = from_doc(nlp(join_text(gold)))
    assert {len(each.multiwords) for each in gold if " nos " in each.text} == {0, 1}
    assert list(map(syntax, found)) == list(map(syntax, gold))


def test_a_token_has_its_head_words_analysis_through_a_docbin(nlp):
    doc = nlp("Ela  quer\nxenxarlo.")
    [doc] = DocBin().from_bytes(DocBin(docs=[doc]).to_bytes()).get_docs(spacy.blank("xx").vocab)
    token = doc[-2]
    assert (token.text, token.pos_, token.dep_, token.head.text) == (
        "xenxarlo",
        "VERB",
        "xcomp",
        "quer",
    )
    assert [(w.form, w.upos, w.head, w.deprel) for w in token._.words] == [
        ("xenxar", "VERB", 2, "xcomp"),
        ("lo", "PRON", 3, "obj"),
    ]


def test_components_one_by_one_give_what_they_give_together(nlp):
    text = join_text(iberian(20, seed=3))
    doc = nlp.make_doc(text)
    for _, pipe in nlp.pipeline:
        doc = pipe(doc)
    assert from_doc(doc) == from_doc(nlp(text)) == from_doc(pickle.loads(pickle.dumps(nlp))(text))


def test_given_words_are_never_cut_again(nlp):
    assert words(nlp(Doc(nlp.vocab, words=["do", "l'a", "a b."]))) == "do l'a a b."
    assert words(nlp(Doc(nlp.vocab, words=[*"do"], spaces=[False, False]))) == "d o"


@repeatable
@given(st.lists(st.text("dolarmeáDO'-. \n\t\xa0İ3ב😀\u0301\u200b", max_size=14), max_size=4))
def test_any_text_is_kept_and_is_cut_alike_in_any_batch(nlp, texts):
    docs = list(nlp.pipe(texts))
    assert [doc.text for doc in docs] == texts
    assert list(map(words, docs)) == [words(nlp(text)) for text in texts]


def test_alternatives_and_constraints_are_by_token(model):
    settings = {"n_best": 3, "confidence": True}
    nlp = spacy.load(model, config={"components": {"beam_dep": settings}})
    doc = nlp.make_doc("Ela vai do xexe. Ele quer xenxarlo.")
    doc[-1]._.fixed_head = doc[-2]
    doc = nlp(doc)
    assert [word.head for word in doc[-1]._.words] == [3]
    for span in doc.sents:
        assert span._.parses[0][:2] == ([t.head.i for t in span], [t.dep_ for t in span])
    assert all(0 < token._.head_confidence <= 1 for token in doc)
    moves = nlp.get_pipe("beam_dep").explain("Ela vai do xexe.")
    assert "xexe" in str(moves)


@pytest.mark.parametrize("options", [[], ["--n-best", "2"], ["--confidence"]])
def test_parse_writes_range_lines(model, tmp_path, options):
    (tmp_path / "in.txt").write_text("Ele quer xenxarlo.")
    paths = map(str, (model, tmp_path / "in.txt", "-o", tmp_path / "out.conllu"))
    assert main(["parse", *paths, *options]) == 0
    best = read((tmp_path / "out.conllu").read_text("utf-8"))[0]
    assert [(m.start, m.end, m.form, m.misc) for m in best.multiwords] == [
        (2, 4, "xenxarlo", "SpaceAfter=No")
    ]
    assert [word.head for word in best.words] == [2, 0, 2, 3, 2]


def test_json_gives_a_multiword_tokens_words(model, tmp_path):
    (tmp_path / "in.txt").write_text("Ela vai do xexe.")
    assert main(["parse", *map(str, (model, tmp_path / "in.txt", "-o", tmp_path / "a.jsonl"))]) == 0
    tokens = json.loads((tmp_path / "a.jsonl").read_text())["tokens"]
    assert [[w["form"] for w in t["words"]] for t in tokens if "words" in t] == [["de", "o"]]


def test_phrases_keep_tokens_whole(nlp):
    trees = spacy.blank("xx")
    trees.add_pipe("beam_con", config={"n_best": 2})
    text = "(S (PRON Ela) (VP (VERB vai) (PP (ADP de) (NP (DET o) (NOUN xexe)))) (PUNCT .))"
    gold = brackets.to_doc(trees.vocab, brackets.from_string(text))
    trees.initialize(lambda: [Example(gold, gold)])
    trees.update([Example(gold, gold)] * 30)
    doc = nlp.make_doc("Ela vai do xexe.")
    [span] = trees(doc).sents
    phrases = [(phrase.label_, phrase.text) for phrase in doc.spans["constituents"]]
    assert phrases == [("S", doc.text), ("VP", "vai do xexe"), ("PP", "do xexe")]
    assert span._.trees[0][0] == span._.parse_string


def test_adapting_keeps_the_learned_tokens(model, tmp_path):
    data = str(model.with_name("dev.conllu"))
    settings = {"paths.source": str(model), "paths.train": data, "paths.dev": data}
    settings |= {"nlp.lang": "fro", "training.max_steps": 1}
    train(bundled.CONFIGS / "adapt.cfg", tmp_path, overrides=settings)
    assert words(spacy.load(tmp_path / "model-last")("Ela vai do xexe.")) == "Ela vai de+o xexe ."


def test_examples_of_entities_teach_no_tokens(model):
    nlp = spacy.load(model)
    before = nlp.get_pipe("beam_tok").to_bytes()
    examples = [Example.from_dict(nlp.make_doc("Ela vai do xexe."), {"entities": [(0, 3, "PER")]})]
    nlp.initialize(lambda: examples)
    nlp.update(examples)
    assert nlp.get_pipe("beam_tok").to_bytes() == before


def test_prefixes_pile_up_on_unseen_stems():
    nlp = learn(semitic(300), "beam_sent")
    doc = nlp("ורדס ראה שקרת ובקרשת׃ בגדס ראה בתרשק ושרקת׃")
    assert list(map(words, doc.sents)) == ["ורדס ראה שקרת ו+ב+קרשת ׃", "בגדס ראה ב+תרשק ו+שרקת ׃"]


@pytest.mark.parametrize("writing", [{}, {"between": "", "script": thai_letters}])
def test_words_with_spaces_inside_or_none_between_and_no_full_stops(writing):
    nlp = learn(syllabic(300, **writing), "beam_sent")
    gold = list(syllabic(20, seed=1, **writing))
    found = [[token.text for token in span] for span in nlp(join_text(gold)).sents]
    assert found == [[word.form for word in each.words] for each in gold]


def test_a_corpus_without_spacing_leaves_the_rules_in_charge():
    spaced = sentence(("Go", ("VERB", 0, "root")), ("!", ("PUNCT", 1, "punct")))
    nlp = learn([spaced] * 10)
    again = spacy.blank("xx")
    again.add_pipe("beam_tok")
    assert words(again.from_bytes(nlp.to_bytes())("Go, e.g. now!")) == words(nlp("Go, e.g. now!"))
    assert words(nlp("Go, now!")) == "Go , now !"


@pytest.mark.parametrize("code", ["ja", "ko", "th", "vi", "zh", "cy", "no"])
def test_ud_cfg_needs_no_outside_tokenizer(code):
    config = spacy.util.load_config(bundled.CONFIGS / "ud.cfg", overrides={"nlp.lang": code})
    assert spacy.util.load_model_from_config(config, auto_fill=True).make_doc("a b").lang_ == code


def test_each_listed_code_names_its_own_language():
    ours = [e for e in entry_points(group="spacy_languages") if e.module == "spacy_beam.languages"]
    assert len(ours) > 100
    assert [entry.load().lang for entry in ours] == [entry.name for entry in ours]
