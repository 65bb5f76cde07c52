import shutil

import pytest
import spacy
from treebank_samples import ENGLISH, read, table

from spacy_beam.cli import analysis, models


def forms(output):
    return [[word.form for word in sentence.words] for sentence in read(output)]


def test_raw_text_becomes_conllu_with_nothing_else_printed(run, model):
    expected = table("""
        # newpar
        # sent_id = 1
        # text = Go home.
        1 Go _ NOUN _ _ 0 root
        2 home _ NOUN _ _ 1 threads1 _ SpaceAfter=No
        3 . _ NOUN _ _ 2 threads1

        # sent_id = 2
        # text = Now
        1 Now _ NOUN _ _ 0 root

        # newpar
        # sent_id = 3
        # text = Please
        1 Please _ NOUN _ _ 0 root
    """)
    assert run("parse", model, stdin="Go\n home.\tNow\n\nPlease") == (0, expected, "")


def test_no_text_gives_no_sentences(run, model):
    assert run("parse", model, stdin=" \n\n") == (0, "", "")


def test_lines_are_whole_sentences_and_words_are_not_cut_again(run, model):
    text = "Go. Don't\nstay"
    lines = run("parse", model, "--input-format", "lines", stdin=text).out
    words = run("parse", model, "--input-format", "words", stdin=text).out
    assert forms(lines) == [["Go", ".", "Do", "n't"], ["stay"]]
    assert forms(words) == [["Go.", "Don't"], ["stay"]]


def test_conllu_keeps_all_that_is_not_predicted(run, model):
    expected = read(ENGLISH)
    for sentence in expected:
        for head, word in enumerate(sentence.words):
            word.upos, word.head, word.deprel = "NOUN", head, "threads1" if head else "root"
    assert read(run("parse", model, stdin=ENGLISH).out) == expected


def test_the_roots_of_conllx_do_not_show_through_its_parse(run, model, loaded):
    given = table("1 Ja _ Int Int _ 0 ROOT 0 ROOT\n2 kom _ V V _ 0 ROOT 0 ROOT")
    expected = table("1 Ja _ Int Int _ 0 root\n2 kom _ V V _ 1 threads1")
    assert run("parse", model, "-f", "conllx", stdin=given).out == expected


def test_options_may_stand_between_the_model_and_the_files(run, model, gold):
    output = run("parse", model, "--threads", 2, gold, gold).out
    assert len(read(output)) == 4 and "threads2" in output


def test_a_file_can_be_parsed_in_place(run, model, gold):
    assert run("parse", model, gold, "--output", gold) == (0, "", "")
    assert "threads1" in gold.read_text()


def test_a_fault_late_in_the_input_leaves_no_output_file(run, model, tmp_path):
    output = tmp_path / "out.conllu"
    status, _, error = run("parse", model, "-o", output, stdin=ENGLISH + "junk")
    assert status == 1 and error.startswith("error: <stdin>:17: this line has no tabs")
    assert not output.exists()


def test_a_line_may_be_longer_than_spacy_allows(run, model):
    line = " ".join(["a" * 999] * 1002)
    assert forms(run("parse", model, "-i", "lines", stdin=line).out) == [line.split()]


def test_sentences_come_out_before_the_input_ends(model, monkeypatch):
    monkeypatch.setattr(analysis, "_BATCH_CHARACTERS", 50)
    waiting = iter(read(ENGLISH) * 50)
    next(analysis.analyse_words(spacy.load(model), waiting))
    assert len(list(waiting)) == 97


def test_the_beam_width_goes_to_our_parsers_and_threads_to_all_our_components(tmp_path):
    factories = {"tags": "beam_tag", "trees": "beam_dep", "names": "beam_ner"}
    blocks = (f'[components.{name}]\nfactory = "{f}"\n' for name, f in factories.items())
    (tmp_path / "config.cfg").write_text("[components]\n" + "".join(blocks))
    assert models._overrides(tmp_path, beam_width=4, threads=2) == {
        "components.trees.beam_width": 4,
        "components.tags.threads": 2,
        "components.trees.threads": 2,
    }


def test_a_setting_that_nothing_takes_is_refused(run, model):
    assert "no component here takes --beam-width" in run("parse", model, "--beam-width", 4).err
    assert "1 or more" in run("parse", model, "--threads", 0).err


@pytest.mark.parametrize("name", ["nonesuch", "srsly", "no/such/folder", ""])
def test_an_unknown_model_says_what_a_model_is(run, name):
    status, _, error = run("parse", name)
    assert status == 1 and "a folder with a config.cfg" in error


def test_a_damaged_model_is_named(run, model, tmp_path):
    copy = shutil.copytree(model, tmp_path / "model-best")
    (copy / "tokenizer").write_text("junk")
    assert "model-best: spaCy cannot load" in run("parse", copy).err
    assert f"Use {copy}" in run("parse", tmp_path).err


def test_trees_are_printed_drawn_or_read_as_dependencies(run, tree_model, tmp_path):
    def output(*options):
        return run("parse", tree_model, *options, stdin="Tea (hot)").out

    assert output("-f", "brackets") == "(NP (NN Tea) (NN -LRB-) (NN hot) (NN -RRB-))\n"
    assert output("-o", tmp_path / "a.html") == "" and "<svg" in (tmp_path / "a.html").read_text()
    (rules := tmp_path / "rules.txt").write_text("* left")
    assert [word.head for word in read(output())[0].words] == [4, 4, 4, 0]
    assert [word.head for word in read(output("--head-rules", rules))[0].words] == [0, 1, 1, 1]


def test_words_and_tags_can_be_plain_text(run, model):
    assert run("parse", model, "-f", "tagged", stdin="Go!").out == "Go/NOUN !/NOUN\n"
    assert "has beam_con" in run("parse", model, "-f", "brackets", stdin="Go!").err


@pytest.mark.parametrize(
    ("pipeline", "arcs", "trees", "idle"),
    [
        ("sent tag dep con", True, False, ["con"]),
        ("sent tag dep con", False, True, ["dep"]),
        ("sent tag dep con", False, False, ["dep", "con"]),
        ("sent tag con", True, False, []),
        ("dep", False, False, []),
    ],
)
def test_a_parser_whose_work_is_not_written_is_not_loaded(pipeline, arcs, trees, idle):
    factories = {name: f"beam_{name}" for name in pipeline.split()}
    assert models._idle(factories, arcs, trees) == idle


@pytest.mark.parametrize(
    ("text", "is_hinted"),
    [
        ("great phone\nbattery died after a week\nwould buy again", True),
        ("Good\nThe box came crushed and wet\nFine. No complaints\nMeh\nNever again!", True),
        (
            "The ferry left at dawn and the\nharbour was empty by the time we\n"
            "woke. Nobody had told us that it\nwould.",
            False,
        ),
        ("Bring:\n- bread\n- water\n- a map", False),
    ],
)
def test_lines_without_full_stops_get_a_hint(run, model, loaded, text, is_hinted):
    assert ("pass -i lines" in run("parse", model, stdin=text).err) == is_hinted
    assert run("parse", model, "-i", "text", stdin=text).err == ""


@pytest.mark.parametrize(
    ("name", "start"),
    [("a.csv", '\ufeff"file","'), ("a.tsv", '\ufeff"file"\t'), ("a.JSON", "[\n{"), ("a.jsonl", "{")]
    + [("a.html", "<!DOCTYPE"), ("a.seg", "Go"), ("a.txt", "# newpar"), ("a.parsed", "# newpar")],
)
def test_the_output_is_what_its_name_says(run, model, loaded, tmp_path, name, start):
    assert run("parse", model, "-o", tmp_path / name, stdin="Go home.").status == 0
    assert (tmp_path / name).read_text(encoding="utf-8").startswith(start)


def test_an_output_that_would_not_open_is_refused(run, model, tmp_path):
    assert "Pass --format" in run("parse", model, "-o", tmp_path / "a.xlsx", stdin="Go.").err


def test_displacy_draws_the_arcs_and_text_stays_text(run):
    marked = table("1 <script> _ _ <b> _ 2 <i>\n2 Go _ VERB _ _ 0 root")
    for name in "html", "displacy":
        page = run("convert", "-f", name, stdin=marked).out
        assert page.count('class="displacy-arc"') == 1
        assert not any(tag in page for tag in ("<script>", "<b>", "<i>")) and "&lt;i&gt;" in page
