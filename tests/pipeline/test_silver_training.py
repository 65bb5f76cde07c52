"""Training on silver data beside a treebank. The sentences and their labels are model-labelled."""

import random
from collections import Counter

import chinese_samples
import pytest
import spacy
from spacy.cli.train import train as spacy_train
from spacy.tokens import DocBin
from training_samples import ASSETS, PIPELINE, blank, train

from spacy_beam import bundled
from spacy_beam.engine.weights.averaged import count_bytes
from spacy_beam.errors import SettingError
from spacy_beam.pipeline.docs.gold import Gold
from spacy_beam.tasks.sequence.tagger import untagged
from spacy_beam.training import schedule
from spacy_beam.training.reader import create_corpus

TRAIN, DEV = ASSETS / "sample-train.conllu", ASSETS / "sample-dev.conllu"


def fit(nlp, gold, silver, epochs=10, **settings):
    return train(nlp, list(create_corpus(gold, silver=silver, **settings)(nlp)), epochs)


def score(nlp, path, metric, given="text"):
    return nlp.evaluate(create_corpus(path, given=given)(nlp))[metric]


def made_up(path, count, seed=0):
    """Sentences of new words with tags by lot, which only a tagger that saw them can know."""
    lot, rows = random.Random(seed), []
    for _ in range(count):
        for number in range(1, 7):
            form = "".join(lot.choices("abcdefghijklmnopqrstuvwxyz", k=7))
            tags = lot.choice(["NOUN\tNN", "VERB\tVB"])
            arc = f"{lot.randrange(1, number)}\tobj" if number > 1 else "0\troot"
            rows.append(f"{number}\t{form}\t_\t{tags}\t_\t{arc}\t_\t_\n")
        rows.append("\n")
    path.write_text("".join(rows))
    return path


def first_sentence(path, folder):
    (folder / path.name).write_text(path.read_text().split("\n\n")[0] + "\n\n")
    return folder / path.name


@pytest.mark.parametrize(
    ("name", "metric"), [("beam_sent", "sents_f"), ("beam_tag", "tag_acc"), ("beam_dep", "dep_las")]
)
def test_each_component_learns_what_only_the_silver_data_has(name, metric, tmp_path):
    gold = first_sentence(TRAIN, tmp_path)
    assert score(fit(blank(name, lang="en"), gold, None), TRAIN, metric) < 0.8
    nlp = fit(blank(name, lang="en"), gold, TRAIN, 25, silver_labels="all")
    assert score(nlp, TRAIN, metric) > 0.9


@pytest.mark.parametrize("head_rules", [None, "yamada-matsumoto"])
def test_the_constituent_parser_does(head_rules, tmp_path):
    trees = (ASSETS / "everyday.ptb").read_text().splitlines()
    gold, silver = tmp_path / "gold.ptb", tmp_path / "silver.ptb"
    gold.write_text("\n".join(trees[:20]))
    silver.write_text("\n".join(trees[20:]))
    nlp = blank("beam_con", head_rules=head_rules)
    fit(nlp, gold, [silver, DEV], silver_labels="all")
    assert score(nlp, silver, "con_f", "words") > 0.8


@pytest.mark.parametrize("name", ["beam_seg", "beam_joint", "beam_dep"])
def test_chinese_words_are_learned_from_silver_data_that_has_only_parts_of_speech(name, tmp_path):
    nlp, sentences = spacy.blank("zh"), chinese_samples.SENTENCES
    nlp.add_pipe(name)
    gold, silver = (chinese_samples.annotated(nlp.vocab, s) for s in (sentences[:4], sentences[4:]))
    for token in silver:
        token.tag_ = ""
    for doc, file in (gold, "gold.spacy"), (silver, "silver.spacy"):
        DocBin(docs=[doc]).to_disk(tmp_path / file)
    doc = fit(nlp, tmp_path / "gold.spacy", tmp_path / "silver.spacy", 20)(silver.text)
    assert [token.text for token in doc] == [token.text for token in silver]
    if name == "beam_joint":
        assert set(nlp.get_pipe(name).labels) == {token.tag_ for token in gold}


def test_the_weight_decides_where_gold_and_silver_disagree(tmp_path):
    def sentence(tags):
        return f"1\tFish\t_\t{tags}\t_\t_\t_\t_\t_\n\n"

    gold, silver = tmp_path / "gold.conllu", tmp_path / "silver.conllu"
    gold.write_text(sentence("NOUN\tNN"))
    silver.write_text(sentence("VERB\tVB") * 5)
    for weight, tag in (1, "VB"), (25, "NN"):
        nlp = fit(blank("beam_tag"), gold, silver, gold_weight=weight, silver_labels="all")
        assert nlp("Fish")[0].tag_ == tag


def test_a_component_can_be_kept_to_the_gold_data(tmp_path):
    gold, settings = first_sentence(TRAIN, tmp_path), {"gold_only": ["beam_sent"], "gold_weight": 1}
    mixed = fit(blank("beam_sent", "beam_tag"), gold, TRAIN, silver_labels="all", **settings)
    plain = fit(blank("beam_sent"), gold, None)
    assert mixed.get_pipe("beam_sent").to_bytes() == plain.get_pipe("beam_sent").to_bytes()
    assert score(mixed, TRAIN, "tag_acc", given="words") > 0.9
    with pytest.raises(SettingError, match="gold_only is 'beam_sent'. Choose from: beam_tag"):
        fit(blank("beam_tag"), gold, TRAIN, **settings)


def test_an_epoch_has_each_paragraph_once_whatever_the_batches(tmp_path, monkeypatch):
    monkeypatch.setattr(schedule, "_BATCH", 200)
    examples = list(create_corpus(TRAIN, silver=made_up(tmp_path / "s.conllu", 370))(blank()))
    mixture = schedule.mixture_of([examples[0].reference])
    course, orders = schedule.SilverSchedule(mixture), []
    for size in 1, 7, len(examples):
        batches = ([e.y for e in examples[n : n + size]] for n in range(0, len(examples), size))
        docs = [
            doc for batch in batches for each in course.batches(batch) for doc in Gold(*each).docs
        ]
        assert Counter(docs) == Counter(mixture.silver.paragraphs + [e.y for e in examples])
        orders.append(tuple(doc for doc in docs if isinstance(doc, tuple)))
    assert len(set(orders)) == 3


@pytest.mark.parametrize("is_new", [True, False])
def test_the_parser_reads_tags_from_taggers_that_never_saw_the_sentence(is_new, tmp_path):
    gold, silver = (made_up(tmp_path / f"{n}.conllu", 100, seed=n) for n in range(2))
    nlp = blank("beam_dep")
    examples = list(create_corpus(gold, silver=silver)(nlp))
    if is_new:
        nlp.initialize(lambda: examples)
    else:
        nlp.from_bytes(fit(blank("beam_dep"), gold, None, 2).to_bytes())
    for _ in range(8):
        nlp.update(examples)
    parser = nlp.get_pipe("beam_dep")
    batch = Gold(*schedule.SilverSchedule(schedule.mixture_of([examples[0].y])).survey([]))
    right = parser.tagger.task.labels.number(batch.tags().distinct)[batch.tags().ids]
    words, tagger = batch.sentences(), parser.tagger
    learned = tagger.task.predict(words, untagged(len(right)), tagger.settings)
    assert (
        0.35
        < (parser.training_tags(batch, words) == right).mean()
        < 0.65
        < (learned == right).mean()
    )
    assert not parser._jackknifed._late or not is_new


def test_tables_stay_within_their_limits(tmp_path):
    silver, sizes = made_up(tmp_path / "silver.conllu", 300), {}
    for limit in 1, 600:
        nlp = fit(blank("beam_dep", max_weights=5000), TRAIN, silver, 1, table_megabytes=limit)
        model = nlp.get_pipe("beam_dep").task.model
        sizes[limit] = count_bytes(model._averaged)
        assert 0 < len(model.frozen.rows.weights) <= 5000
    assert sizes[1] <= 2**20 < sizes[600]


def test_another_algorithm_learns_from_it(tmp_path):
    nlp = blank("beam_dep", algorithm="greedy")
    fit(nlp, first_sentence(TRAIN, tmp_path), TRAIN, 15, silver_labels="all")
    assert score(nlp, TRAIN, "dep_uas", "words") > 0.8


def test_spacy_train_drops_the_dev_sentences_and_gives_the_same_bytes_twice(tmp_path, caplog):
    test = ASSETS / "sample-test.conllu"
    paths = {"train": TRAIN, "dev": DEV, "silver": ASSETS, "keep_out": test}
    settings = {f"paths.{name}": str(path) for name, path in paths.items()}
    settings |= {"nlp.lang": "en", "training.max_steps": 10}
    for run in "ab":
        spacy_train(bundled.CONFIGS / "ud.cfg", tmp_path / run, overrides=settings)
    held_out = sum(path.read_text().count("# text") for path in (DEV, test))
    assert caplog.text.count(f"keep_out files: {held_out}.") == 2
    for name in PIPELINE:
        a, b = ((tmp_path / run / "model-last" / name / "model").read_bytes() for run in "ab")
        assert a == b


def test_every_config_takes_silver_data():
    for path in bundled.CONFIGS.rglob("*.cfg"):
        overrides = {"paths.silver": "a", "paths.keep_out": "b"}
        corpus = spacy.util.load_config(path, overrides, interpolate=True)["corpora"]["train"]
        assert (corpus["silver"], corpus["keep_out"]) == ("a", "b"), path
