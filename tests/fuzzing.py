"""Seeded fuzzing of the readers, the commands, the templates and the weights.

Whatever the input, the result must be a sound one or a BeamError. The suite makes a short run.
For a long one, which also trains on from every mutant and covers every algorithm:

    NUMBA_BOUNDSCHECK=1 python tests/fuzzing.py --rounds 2000 --seed 1 --everything
"""

import argparse
import contextlib
import faulthandler
import gzip
import io
import logging
import tempfile
import warnings
from pathlib import Path
from random import Random

import chinese_samples
import spacy
from mutations import WeightsMutator, mutate_docbin, mutate_text
from saved_samples import TEXTS, alternatives, describe, folder
from spacy.tokens import Doc
from training_samples import ASSETS, assert_trees, blank, sample, train
from treebank_samples import ENGLISH, FRENCH, read

from spacy_beam.cli import main
from spacy_beam.corpus import formats
from spacy_beam.corpus.word_lists import read_lexicon, read_variants
from spacy_beam.engine.weights.storage import FORMAT
from spacy_beam.errors import BeamError
from spacy_beam.tasks.dependency.algorithms import ALGORITHMS
from spacy_beam.training.reader import create_corpus
from spacy_beam.trees import load_rules

SAVED = folder(FORMAT)
TREES = "( (S (NP-SBJ-1 (PRP She)) (VP (VBZ reads) (NP (-NONE- *T*)) (-LRB- -LRB-)) (. .)) )\n" * 2
CORPORA = {
    "a.conllu": ENGLISH + FRENCH,
    "a.mrg": f"<S ID=1>\n{TREES}</S>\n",
    "a.pos": "19980101-01-001-001/m [中央/n 电视台/n]nt 今天/t 开放/v\nIt/PRP costs/VBZ 1/2/CD\n",
    "a.seg": "我 买 了 蓝莓 酸奶 。\n他们　明天　去　图书馆\n",
    "a.conllx": "1\tJa\t_\tI\tI\ta|b\t0\tROOT\t0\tROOT\n2\tkom\t_\tV\tV\t_\t0\tROOT\t_\t_\n",
    "a.conllup": "# global.columns = FORM ID HEAD X:Y\nGo\t1\t0\t*\nhome\t2\t1\ta|b\n",
    "a.csv": 'Title\nid;Text\n1;"It ""rained"".\nWe left"\n2;=1\n',
    "a.json": '[{"id": 1, "text": "It rained."},\n{"text": "We left", "tokens": [1]}]',
    "a.txt": "It rained.  We\tleft\n\n“Café” # 10\u00a0000 _\n",
}
LISTS = {
    read_lexicon: "蓝莓酸奶 12 n\nBlue Tea店\n图书馆\t3\tNN\n",
    read_variants: "圖 图\n書\t书\n",
    load_rules: "# Rules\nVP left VBD|VBZ VP; right\nNP|NX right NN\n* right\n",
}
ODD_TEXTS = ["", " \n", "a", "( ( x , , ) 。。 ２８😀 " * 9]
PATIENCE = 600  # Seconds for one case, which may have to compile.


def load(name):
    return spacy.load(SAVED / name)


def fuzz_files(random, scratch, _):
    """Commands exit with 0 or 1, and what they write as CoNLL-U can be read again."""
    model, vocab_holder = str(SAVED / "english"), spacy.blank("xx")
    while True:
        name = random.choice([*CORPORA, "a.spacy"])
        if name == "a.spacy":
            data = mutate_docbin((SAVED / "docs.spacy").read_bytes(), random)
        else:
            data = mutate_text(CORPORA[name], random)
        (file := scratch / name).write_bytes(gzip.compress(data) if random.random() < 0.1 else data)
        output = random.choice(["conllu", random.choice(list(formats.FORMATS))])
        arguments = [str(file), "-o", str(scratch / "out"), "-f", output]
        arguments += ["--skip-invalid"] * (random.random() < 0.3)
        command = ["convert", *arguments]
        # These make a pipeline, which is slow.
        if name in ("a.txt", "a.csv", "a.json") or random.random() < 0.03:
            choices = ["parse", model, *arguments], ["evaluate", str(file), str(file)]
            command = random.choice(choices) if random.random() < 0.3 else None
        yield f"{command} on {data!r}"
        if command and main(command) == 0 and "conllu" in command:
            read((scratch / "out").read_bytes())
        with contextlib.suppress(BeamError):
            for example in create_corpus(file, surface_tokens=True)(vocab_holder):
                describe(example.reference)


def fuzz_lists(random, scratch, _):
    while True:
        reader = random.choice(list(LISTS))
        (scratch / "list.txt").write_bytes(data := mutate_text(LISTS[reader], random))
        yield f"{reader.__name__} on {data!r}"
        with contextlib.suppress(BeamError):
            reader(scratch / "list.txt")


def fuzz_templates(random, _, pipelines):
    """Templates that a component accepts, it can also search with."""
    subjects = list(_subjects(pipelines))
    while True:
        pipe, mutator, texts, _ = random.choice(subjects)
        chunks = " ".join(pipe.task.templates).split()
        templates = [
            random.choice([" ", ""]).join(random.choices(chunks, k=random.choice([1, 2, 3, 7])))
            for _ in range(random.choice([1, 1, 5]))
        ]
        if random.random() < 0.4:
            templates[0] = mutate_text(templates[0], random).decode(errors="replace")
        yield f"{pipe.name} with {templates}"
        with contextlib.suppress(BeamError):
            data = mutator.with_templates(pipe.task.templates, pipe.resolve(templates))
            _use(pipe.from_bytes(data), texts)
        pipe.from_bytes(mutator.original)


def fuzz_weights(random, _, pipelines):
    subjects = list(_subjects(pipelines))
    while True:
        pipe, mutator, texts, examples = random.choice(subjects)
        change, data = mutator.mutate(random)
        yield f"{pipe.name} {pipe.design()} with {change}"
        with contextlib.suppress(BeamError):
            _use(pipe.from_bytes(data), texts)
            if examples:
                pipe.update(examples)
                _use(pipe, texts)
            pipe.to_bytes()


def _subjects(pipelines):
    for nlp, texts, examples in pipelines:
        for _, pipe in nlp.pipeline:
            yield pipe, WeightsMutator(pipe), texts, examples


def _use(pipe, texts):
    """Without a tokenizer, so that a segmenter meets characters and the others words."""
    cut = list if hasattr(pipe, "add_words") else str.split
    words = [cut(text) for text in [*texts, *ODD_TEXTS]]
    docs = (Doc(pipe.vocab, words=each, spaces=[cut is not list] * len(each)) for each in words)
    for doc in pipe.pipe(docs):
        describe(doc), alternatives(doc)
        doc.to_bytes()
        if pipe.FACTORY == "beam_dep":
            assert_trees(doc)


def short_list():
    """Each pipeline, texts for it, and any examples to train on. Training takes long to compile."""
    pipelines = [(load(name), texts, []) for name, texts in TEXTS.items()]
    trained = train(blank("beam_dep", lang="en", beam_width=3), epochs=2)
    return [*pipelines, (trained, TEXTS["english"], sample(trained, "dev")[:1])]


def long_list():
    english = load("english")
    trees = list(create_corpus(ASSETS / "everyday.ptb", limit=1)(english))
    pipelines = [(english, TEXTS["english"], sample(english, "dev")[:1] + trees)]
    for factory, decoder in ("seg", "beam"), ("seg", "dp"), ("joint", "multi_beam"):
        nlp = chinese_samples.trained(f"beam_{factory}", decoder=decoder)
        gold = chinese_samples.annotated(nlp.vocab)
        pipelines.append((nlp, TEXTS[factory], [spacy.training.Example(gold, gold)]))
    for algorithm in ALGORITHMS:
        nlp = blank("beam_dep", algorithm=algorithm, max_weights=1000)
        examples = sample(nlp, "dev")
        pipelines.append((train(nlp, examples, 2), TEXTS["english"], examples[:1]))
    return pipelines


TARGETS = {f.__name__[5:]: f for f in (fuzz_files, fuzz_lists, fuzz_templates, fuzz_weights)}


def run(target, rounds, seed, pipelines):
    """A target yields each case's description before it tries it."""
    with tempfile.TemporaryDirectory() as scratch, contextlib.redirect_stdout(_sink()):
        cases, case = TARGETS[target](Random(seed), Path(scratch), pipelines), "the start"
        for _ in range(rounds + 1):
            faulthandler.dump_traceback_later(PATIENCE, exit=True)
            try:
                with contextlib.redirect_stderr(_sink()):
                    case = next(cases)
            except Exception as error:
                raise AssertionError(f"{target}, seed {seed}: {case}") from error
    faulthandler.cancel_dump_traceback_later()


def _sink():
    return io.TextIOWrapper(io.BytesIO(), errors="replace")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", choices=TARGETS)
    parser.add_argument("--everything", action="store_true")
    options = parser.parse_args()
    faulthandler.enable()
    logging.disable()
    warnings.simplefilter("ignore")
    chosen = long_list() if options.everything else short_list()
    for name in [options.only] if options.only else TARGETS:
        run(name, options.rounds, options.seed, chosen)
