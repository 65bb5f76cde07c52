import json

import pytest
from treebank_samples import ENGLISH, FRENCH, read, table

from spacy_beam.cli.trial import raw_paragraphs


@pytest.fixture
def scores(run):
    return lambda *arguments: json.loads(run("evaluate", *arguments, "--output", "-").out)


def test_both_tables_are_printed_and_saved(run, model, gold, tmp_path):
    output = run("evaluate", model, gold, "--output", tmp_path / "scores.json").out
    assert "From raw text" in output and "From given words" in output
    assert "UPOS                    25.00      25.00      25.00" in output
    saved = json.loads((tmp_path / "scores.json").read_text())
    assert saved["words"]["UPOS"] == {
        **{"p": 0.25, "r": 0.25, "f": 0.25},
        **{"correct": 2, "gold": 8, "system": 8},
    }


def test_only_raw_text_can_lose_sentences(scores, model, gold):
    gold.write_text(table("1 Hello\n\n1 Goodbye"))
    both = scores(model, gold)
    assert (both["text"]["Sentences"]["f"], both["words"]["Sentences"]["f"]) == (0, 1)
    assert list(scores(model, gold, "--from", "text")) == ["text"]


def test_a_column_that_is_not_predicted_scores_nothing(scores, model, gold):
    assert scores(model, gold)["words"]["XPOS"]["f"] == 0


def test_gold_tags_reach_the_pipeline(scores, run, model, gold):
    [(name, result)] = scores(model, gold, "--gold-tags").items()
    assert (name, result["AllTags"]["f"], result["LAS"]["f"]) == ("words", 1, 0)
    assert "needs given words" in run("evaluate", model, gold, "--gold-tags", "--from", "text").err


def test_raw_text_is_the_surface_of_whole_paragraphs_or_of_ten_sentences():
    def lengths(treebank):
        return [each.text.count("du port") for each in raw_paragraphs(read(treebank))]

    assert lengths(FRENCH * 12) == [10, 2]
    assert lengths(FRENCH * 12 + "# newpar\n" + FRENCH) == [12, 1]


def test_a_file_of_predictions_needs_no_pipeline(scores, run, gold, tmp_path):
    predicted = tmp_path / "predicted.conllu"
    predicted.write_text(ENGLISH.replace("advmod", "obj"))
    assert scores(predicted, gold)["file"]["LAS"]["f"] == 7 / 8
    assert "nothing is parsed" in run("evaluate", predicted, gold, "--threads", 2).err


def test_an_empty_gold_file_is_refused(run, model, gold):
    gold.write_text("")
    assert "gold.conllu: there are no sentences" in run("evaluate", model, gold).err
