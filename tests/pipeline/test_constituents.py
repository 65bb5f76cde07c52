"""`beam_con` in a pipeline."""

import pickle
import subprocess
import sys

import nltk
import pytest
import spacy
from constituent_samples import TREEBANK, configured, examples, printed, sentence, train, trained
from spacy.tokens import Doc, DocBin, Span
from spacy.training import Example
from tree_samples import GO, READS, tree

from spacy_beam import bundled
from spacy_beam.errors import InputError, SettingError, WeightsError
from spacy_beam.trees import get_trees, set_trees


@pytest.fixture(scope="module")
def nlp():
    return trained()


def test_it_learns_its_treebank_with_its_own_tags(nlp):
    scores = nlp.evaluate(examples(nlp, TREEBANK))
    assert scores["con_f"] == scores["con_tag_acc"] == 1
    assert nlp.get_pipe("beam_con").labels == ("INTJ", "NP", "S", "TOP", "VP")


def test_raw_text_gets_sentences_tags_trees_and_heads(nlp):
    doc = nlp("The tide rose. She reads old books.")
    assert [s._.parse_string for s in doc.sents] == [TREEBANK[3], READS]
    assert [s._.head.text for s in doc.sents] == ["rose", "reads"]
    assert doc[2].tag_ == "VBD"


def test_empty_and_blank_texts_keep_their_places(nlp):
    texts = ["", " ", "\n\n", "Go"]
    docs = list(nlp.pipe(texts))
    assert [doc.text for doc in docs] == texts
    assert [printed(doc) for doc in docs] == [[], [], [], [GO]]
    assert [printed(nlp(text)) for text in texts] == [[], [], [], [GO]]


@pytest.mark.parametrize("text", ["I am painting\nthe  fence.", " Hello.", "The tide rose. \n"])
def test_white_space_changes_no_tree(nlp, text):
    doc = nlp(text)
    assert doc.text == text
    assert get_trees(doc) == get_trees(nlp(" ".join(text.split())))
    assert not any(span[0].is_space or span[-1].is_space for span in doc.spans["constituents"])


@pytest.mark.parametrize("batch_size", [1, 7, 1000])
def test_a_tree_does_not_depend_on_the_batch(nlp, batch_size):
    texts = ["STOP", "The tide ( rose", 'She " reads', "STOP", "old ) books."] * 20
    found = [printed(doc) for doc in nlp.pipe(texts, batch_size=batch_size)]
    assert found == [printed(nlp(text)) for text in texts[:5]] * 20


def test_threads_give_the_same_trees(nlp, tmp_path):
    nlp.to_disk(tmp_path)
    threaded = spacy.load(tmp_path, config={"components.beam_con.threads": 2})
    text = "The tide rose. She reads old books. I am painting the old tide. " * 20
    assert get_trees(threaded(text)) == get_trees(nlp(text))


WORKERS = """
import multiprocessing, sys, spacy
if __name__ == "__main__":
    multiprocessing.set_start_method(sys.argv[2])
    texts = [("The tide rose.", 1), ("", 2), ("She reads old books.", 3)]
    nlp = spacy.load(sys.argv[1], config={"components.beam_con.n_best": 3})
    for doc, n in nlp.pipe(texts, as_tuples=True, n_process=2, batch_size=1):
        print(n, *(sentence._.parse_string for sentence in doc.sents))
        assert [s._.trees for s in doc.sents] == [s._.trees for s in nlp(doc.text).sents]
"""


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_trees_come_back_from_other_processes(nlp, tmp_path, method):
    nlp.to_disk(tmp_path / "model")
    (tmp_path / "workers.py").write_text(WORKERS)
    command = [sys.executable, tmp_path / "workers.py", tmp_path / "model", method]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert output.splitlines() == [f"1 {TREEBANK[3]}", "2", f"3 {READS}"]


def test_trees_survive_saving(nlp):
    doc = nlp("The tide rose.\n\nShe reads old books.")
    vocab = spacy.blank("en").vocab
    [binned] = DocBin().from_bytes(DocBin(docs=[doc]).to_bytes()).get_docs(vocab)
    for copy in binned, pickle.loads(pickle.dumps(doc)), Doc(vocab).from_bytes(doc.to_bytes()):
        assert get_trees(copy) == get_trees(doc)
        assert [s._.labels for s in copy.sents] == [("S",), ("S",)]


def test_a_sentence_of_20000_words_gets_one_tree(nlp):
    doc = nlp(sentence(nlp, " ".join(["She reads ( the old books"] * 3334)))
    [only] = get_trees(Doc(nlp.vocab).from_bytes(doc.to_bytes()))
    assert len(only.words) == 20_004
    assert next(doc.sents)._.parse_string.count("reads") == 3334


def test_prediction_leaves_nothing_behind_in_a_memory_zone(nlp):
    nlp("Go")
    before = len(nlp.vocab.strings), len(nlp.get_pipe("beam_con").to_bytes())
    for _ in range(2):
        with nlp.memory_zone():
            for doc in nlp.pipe(f"The {'q' * n} rose." for n in range(1, 50)):
                assert doc.text.split()[1] in next(doc.sents)._.parse_string
    assert (len(nlp.vocab.strings), len(nlp.get_pipe("beam_con").to_bytes())) == before


def test_nltk_reads_words_with_brackets(nlp):
    doc = nlp(sentence(nlp, "Bring the form(s) ( signed ) :)"))
    assert len(nltk.Tree.fromstring(doc[:]._.parse_string).leaves()) == 7


def test_entities_can_be_merged_afterwards(nlp):
    doc = nlp("New York sleeps.")
    doc.ents = [Span(doc, 0, 2, "GPE")]
    doc = nlp.create_pipe("merge_entities")(doc)
    assert printed(Doc(nlp.vocab).from_bytes(doc.to_bytes())) == [
        "(S (NP (NNP New_York)) (VP (VBZ sleeps)) (. .))"
    ]


def test_top_is_only_ever_a_root():
    flat = train(["(TOP (UH Oh) (UH dear) (. !))"], epochs=0)
    [only] = get_trees(flat(sentence(flat, "Oh dear dear dear dear !")))
    assert [phrase[:3] for phrase in only.phrases] == [("TOP", 0, 6)]


def test_tags_of_its_own_set_are_kept_and_used():
    nlp = train(TREEBANK[4:6])
    doc = sentence(nlp, "Cook stews", tags=["NN", "VBZ"])
    assert printed(nlp(doc)) == ["(S (NP (NN Cook)) (VP (VBZ stews)))"]
    doc = sentence(nlp, "Cook stews", tags=["VB", "NNS"], pos=["VERB", "NOUN"])
    assert printed(nlp(doc)) == ["(S (VP (VB Cook) (NP (NNS stews))))"]
    assert [(token.tag_, token.pos_) for token in doc] == [("VB", "VERB"), ("NNS", "NOUN")]


def test_one_unknown_tag_is_replaced_in_the_tree_alone(nlp):
    doc = nlp(sentence(nlp, "The tide rose .", tags=["ZZZ", "NNS", "VBD", "."]))
    assert get_trees(doc)[0].tags == ("DT", "NNS", "VBD", ".")
    assert doc[0].tag_ == "ZZZ"


def test_a_foreign_tag_set_is_passed_over_even_where_its_names_coincide(nlp):
    tags = ["PPER", "NN", "ADJA", "VB", "PUNCT"]
    foreign = sentence(nlp, "She reads old books .", tags=tags)
    native = sentence(nlp, "Time flies", tags=["VB", "NNS"])
    foreign, native = nlp.pipe([foreign, native])
    assert printed(foreign) == [READS]
    assert [token.tag_ for token in foreign] == tags
    assert get_trees(native)[0].tags == ("VB", "NNS")


def test_given_boundaries_hold(nlp):
    doc = nlp.make_doc("The tide rose. She reads old books.")
    doc[2].is_sent_start, doc[4].is_sent_start = True, False
    starts = [s.start for s in nlp(doc).sents]
    assert 2 in starts and 4 not in starts
    assert [each.words for each in get_trees(doc)] == [tuple(t.text for t in s) for s in doc.sents]


def test_a_users_head_rules_give_the_heads(tmp_path):
    (rules := tmp_path / "rules.txt").write_text("* left\n", encoding="utf-16")
    train([READS], head_rules=str(rules)).to_disk(tmp_path / "model")
    rules.unlink()
    doc = spacy.load(tmp_path / "model")("She reads old books.")
    assert (doc[:]._.head.text, doc[2:4]._.head.text) == ("She", "old")


def test_bad_head_rules_are_refused(tmp_path):
    with pytest.raises(SettingError, match=r"\[components.beam_con\] head_rules is 3"):
        train([GO], head_rules=3)
    with pytest.raises(SettingError, match="colins: .* one of collins"):
        train([GO], head_rules="colins")


def test_training_goes_on_with_new_labels_and_skips_docs_without_trees():
    nlp = train([READS, GO])
    fragment = "(FRAG (NP (NNS books)) (ADJP (JJ old)) (. .))"
    plain = Example.from_dict(nlp.make_doc("No tree"), {"tags": ["DT", "NN"]})
    for _ in range(60):
        nlp.update([plain, *examples(nlp, [fragment, READS])])
    assert printed(nlp(sentence(nlp, "books old ."))) == [fragment]


@pytest.mark.parametrize("every", [1, 3])
def test_trees_are_learned_though_some_tags_or_all_are_missing(every):
    nlp, texts = spacy.blank("en"), TREEBANK[:4]
    nlp.add_pipe("beam_con")
    corpus = examples(nlp, texts * 3)
    for number, example in enumerate(corpus):
        for token in list(example.reference)[number % every :: every]:
            token.tag_ = ""
    nlp.initialize(lambda: corpus)
    for _ in range(20):
        nlp.update(corpus)
    found = [get_trees(nlp(sentence(nlp, " ".join(tree(text).words))))[0] for text in texts]
    assert [each.phrases for each in found] == [tree(text).phrases for text in texts]
    assert found[0].tags == (tree(READS).tags if every > 1 else ("XX",) * 5)


def test_a_changed_gold_tree_is_read_again():
    nlp = train([GO])
    [example] = examples(nlp, [GO])
    set_trees(example.reference, [tree("(INTJ (VB Go))")])
    nlp.update([example])
    assert "INTJ" in nlp.get_pipe("beam_con").labels


def test_training_goes_on_with_a_known_label_in_a_new_place():
    phrase = "(ADJP (JJ old) (NNS books))"
    nlp = train(["(NP (JJ new) (NNS maps))"] * 30 + ["(ADJP (RB very) (JJ old))"], epochs=2)
    nlp = configured(nlp)
    for _ in range(60):
        nlp.update(examples(nlp, [phrase, "(NP (JJ new) (NNS maps))"]))
    assert printed(nlp(sentence(nlp, "old books"))) == [phrase]
    assert printed(nlp(sentence(nlp, "new maps"))) == ["(NP (JJ new) (NNS maps))"]


def test_a_repeated_label_is_learned_once():
    nlp = train(["(NP (NP (JJ old) (NNS books)))"] * 5, epochs=3)
    assert printed(nlp(sentence(nlp, "old books"))) == ["(NP (JJ old) (NNS books))"]


def test_a_training_doc_with_words_outside_its_trees_is_refused():
    nlp = train([GO], epochs=0)
    [example] = examples(nlp, [f"{READS} {GO}"])
    example.reference.spans["constituents"] = list(example.reference.spans["constituents"])[:-2]
    with pytest.raises(InputError, match="'She reads old books. Go' has words outside its trees"):
        nlp.update([example])


def test_a_label_on_every_phrase_is_refused():
    with pytest.raises(InputError, match="5,000 different chains of phrase labels"):
        train([" ".join(f"(P{n} (NN word))" for n in range(5000))])


def test_other_weights_are_refused(nlp):
    parser, fresh = nlp.get_pipe("beam_con"), spacy.blank("en").add_pipe("beam_con")
    with pytest.raises(WeightsError, match="expected constituent parser weights, found tagger"):
        fresh.from_bytes(parser.tagger.to_bytes())
    with pytest.raises(WeightsError, match="expected constituent parser weights, found .* cut off"):
        fresh.from_bytes(parser.to_bytes()[:-100])


@pytest.mark.parametrize("name", ["con", "papers/con"])
def test_the_configs_train(name, tmp_path):
    from spacy.cli.train import train as spacy_train

    (treebank := tmp_path / "trees.mrg").write_text("\n".join(TREEBANK))
    overrides = {"paths.train": str(treebank), "paths.dev": str(treebank)}
    spacy_train(bundled.CONFIGS / f"{name}.cfg", tmp_path, overrides=overrides)
    assert spacy.load(tmp_path / "model-best").meta["performance"]["con_f"] > 0.7
