import json

import pytest
from treebank_samples import ENGLISH, FRENCH, SEGMENTED, TAGGED, UD1, read, table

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


def test_a_segmenter_is_scored_from_raw_sentences_and_on_unseen_words(scores, characters, tmp_path):
    (gold := tmp_path / "gold.txt").write_bytes(SEGMENTED.encode("gb18030"))
    (known := tmp_path / "words.txt").write_text("的\n我们\n", encoding="utf-8")
    [(start, result)] = scores(characters, gold, "--known", known).items()
    counts = {
        name: (each["correct"], each["gold"], each["system"]) for name, each in result.items()
    }
    assert start == "sentences" and "XPOS" not in counts
    assert counts["Words"] == (16, 23, 31)
    assert (counts["Seen words"], counts["Unseen words"]) == ((2, 3, 2), (14, 20, 29))
    assert scores(characters, gold, "--known", gold)[start]["Unseen words"]["gold"] == 0


def test_a_tag_counts_only_on_a_right_word(scores, tmp_path):
    gold, predicted = tmp_path / "gold.txt", tmp_path / "predicted.txt"
    gold.write_text(TAGGED, encoding="utf-8")
    faulty = TAGGED.replace("北京/NR", "北/NR 京/NR").replace("书/NN", "书/VV")
    predicted.write_text(faulty.replace("/", "_"), encoding="utf-8")
    joint = scores(predicted, gold)["file"]["XPOS"]
    assert (joint["p"], joint["r"]) == (7 / 10, 7 / 9)


def test_ud1_is_renamed_only_against_ud2(run, scores, gold, tmp_path):
    gold.write_text(UD1)
    renamed, faulty = tmp_path / "renamed.conllu", tmp_path / "faulty.conllu"
    run("convert", gold, "--relations", "ud2", "-o", renamed)
    assert "--relations keep" in run("evaluate", renamed, gold).err
    assert scores(renamed, gold)["file"]["LAS"]["f"] == 1
    assert scores(renamed, gold, "--relations", "keep")["file"]["LAS"]["f"] == 3 / 8
    faulty.write_text(UD1.replace("nsubjpass", "nsubj"))
    assert scores(faulty, gold)["file"]["LAS"]["f"] == 7 / 8


def test_trees_are_scored_as_brackets_and_as_dependencies(run, scores, tree_model, tmp_path):
    (gold := tmp_path / "gold.mrg").write_text(
        "(NP (JJ Old) (NNS books) (. .))\n(S (`` ``) (NP (NN Rain)) (VP (VBZ falls)) (. .))"
    )
    own, given = scores(tree_model, gold)["words"], scores(tree_model, gold, "--gold-tags")["words"]
    assert [own["Brackets"][key] for key in ("p", "r", "complete_match")] == [1 / 2, 1 / 4, 1 / 2]
    assert (own["Brackets"]["tagging"], given["Brackets"]["tagging"]) == (1 / 4, 1)
    assert (given["Root"]["r"], given["Non-root"]["r"], given["Complete"]["r"]) == (0.5, 0.5, 0.5)
    assert "  Brackets to 40   " in run("evaluate", tree_model, gold).out
    assert scores(gold, gold)["file"]["Brackets"]["f"] == 1
