"""`--n-best` and `--confidence`."""

import json
from collections import Counter
from pathlib import Path

import pytest
from training_samples import ASSETS, blank, sample

from spacy_beam.corpus.brackets import from_string
from spacy_beam.corpus.formats import FORMATS

SAVED = Path(__file__).parents[1] / "promises" / "format-1"
TELESCOPE = "She saw the bird with the telescope."


def blocks(conllu):
    """Each sentence's comments, and its rows."""
    for block in conllu.strip().split("\n\n"):
        lines = block.split("\n")
        comments = dict(line[2:].partition(" = ")[::2] for line in lines if line[0] == "#")
        yield comments, [line.split("\t") for line in lines if line[0] != "#"]


def test_parses_are_printed_as_ranked_conllu_sentences(run):
    printed = list(blocks(run("parse", "en", "--n-best", 3, stdin=f"Go.  {TELESCOPE}").out))
    names = [comments["sent_id"] for comments, _ in printed]
    assert names == ["1", "1-rank2", "2", "2-rank2", "2-rank3"]
    assert ["newpar" in comments for comments, _ in printed] == [True] + [False] * 4
    assert float(printed[2][0]["score"]) > float(printed[4][0]["score"])
    assert {"2", "4"} <= {rows[6][6] for _, rows in printed[2:]}
    assert all([row[6:8] for row in rows].count(["0", "root"]) == 1 for _, rows in printed)


def test_trees_and_segmentations_are_printed_a_line_each(run):
    out = run("parse", "en", "--n-best", 3, "-f", "brackets", stdin=TELESCOPE).out
    ranks, _, trees = zip(*(line.split("\t") for line in out.splitlines()), strict=True)
    assert ranks == ("1", "2", "3")
    assert len({str(from_string(tree)[0]) for tree in trees}) == 3
    out = run("parse", "zh", "--n-best", 3, "-f", "tagged", stdin="我们 明天去图书馆。").out
    lines = {line.split("\t")[2] for line in out.splitlines()}
    assert len(lines) == 3
    texts = {"".join(word.split("/")[0] for word in line.split()) for line in lines}
    assert texts == {"我们明天去图书馆。"}


@pytest.mark.parametrize(
    ("model", "name", "gold", "start", "kind", "metric"),
    [
        ("en", "gold.conllu", None, "words", "parses", "UAS"),
        (
            "en",
            "gold.ptb",
            "(S (NP (DT The) (JJ old)) (VP (VBP man) (NP (DT the) (NNS boats))))",
            "words",
            "trees",
            "Brackets",
        ),
        (
            "zh",
            "gold.seg",
            "他 说 的 确实 在理 。\n他们 在 看书 。",
            "sentences",
            "segmentations",
            "Words",
        ),
    ],
)
def test_the_oracle_beats_the_first_choice(run, tmp_path, model, name, gold, start, kind, metric):
    text = gold or (ASSETS / "sample-train.conllu").read_text(encoding="utf-8")
    (path := tmp_path / name).write_text(text, encoding="utf-8")
    scores = json.loads(
        run("evaluate", model, path, "--n-best", 16, "--from", start, "-o", "-").out
    )
    assert list(scores) == [start, kind]
    assert scores[kind][metric]["f"] > scores[start][metric]["f"]


def test_the_least_sure_sentences_come_first(run, tmp_path):
    nlp = blank("beam_dep", lang="en")
    nlp.get_pipe("beam_dep").calibrate(sample(nlp))
    nlp.to_disk(tmp_path)
    text = f"Thanks\nIt rained.\nyes no well , , maybe\n{TELESCOPE}"
    in_order, by_doubt = (
        list(blocks(run("parse", tmp_path, "-i", "lines", option, stdin=text).out))
        for option in ("--confidence", "--least-sure-first")
    )
    assert [comments["sent_id"] for comments, _ in in_order] == list("1234")
    assert by_doubt == sorted(in_order, key=lambda block: block[0]["confidence"])
    assert [by_doubt[0][0]["sent_id"], by_doubt[-1][0]["sent_id"]] == ["3", "1"]
    assert in_order[0][1][0][9] == "HeadConfidence=1.000"
    assert Counter(row[9].count("SpaceAfter=No") for row in in_order[1][1]) == {0: 2, 1: 1}


@pytest.mark.parametrize(
    ("options", "message"),
    [(["--n-best", 2], "no alternatives to print as conllu"), (["--confidence"], "beam_dep")],
)
def test_a_pipeline_that_has_none_says_so(run, model, options, message):
    outcome = run("parse", model, *options, stdin="Go.")
    assert (outcome.status, outcome.out) == (1, "")
    assert message in outcome.err


@pytest.mark.parametrize(
    "option", ["", "--n-best=2", "--confidence", "--least-sure-first", "--head-rules=collins"]
)
def test_each_option_works_with_each_format_or_says_which_to_use(run, loaded, tmp_path, option):
    written = set()
    for name in FORMATS:
        options = ["-f", name, "-o", tmp_path / name, *option.split()]
        status, _, error = run("parse", SAVED / "english", *options, stdin=f"Go. {TELESCOPE}")
        if status:
            assert "--n-best prints" in error or "--format conllu" in error
        elif (tmp_path / name).stat().st_size:
            written.add(name)
    expected = {
        "--n-best=2": {"conllu", "brackets"},
        "--confidence": {"conllu", "csv", "tsv", "lines"},
        "--least-sure-first": {"conllu", "csv", "tsv", "lines"},
    }
    assert written == expected.get(option, set(FORMATS))
