"""Tables and JSON, in and out, for `parse` and `annotate` alike."""

import csv
import io
import json

import pytest
import spacy
from spacy.tokens import DocBin
from treebank_samples import FRENCH, read, table

from spacy_beam.corpus import records
from spacy_beam.corpus.docs import to_written_doc
from spacy_beam.corpus.records.objects import to_line

pytestmark = pytest.mark.usefixtures("loaded")

TEXTS = ['Good, "very" good; yes.', "It broke.\n\nI sent it back.", "Café"]
ROWS = [{"id": f"r{n}", "Text": text, "stars": str(n)} for n, text in enumerate(TEXTS, 1)]


def saved(rows=ROWS, **dialect):
    writer = csv.DictWriter(stream := io.StringIO(), rows[0], **dialect)
    writer.writeheader()
    writer.writerows(rows)
    return stream.getvalue()


FILES = {
    "plain.csv": saved(),
    "semicolons.CSV": "\ufeffsep=;\r\n" + saved(delimiter=";") + ";;\r\n",
    "tabs.tsv": saved(delimiter="\t"),
    "unicode text.txt": saved(delimiter="\t"),
    "titled.csv": "Reviews, March;all shops\n,,\n" + saved(quoting=csv.QUOTE_ALL),
    "joined.csv": saved(ROWS[:1]) + saved(ROWS[1:]),
    "trailing.csv": saved().replace("\r\n", ",\r\n"),
    "array.jsonl": json.dumps(ROWS, indent=1),
    "no extension": saved(),
    "array.json": json.dumps(ROWS),
    "indented": json.dumps(ROWS, indent=2),
    "wrapped.json": json.dumps({"count": 3, "reviews": ROWS}, indent=2),
    "lines.json": "\n".join(map(json.dumps, ROWS)),
    "lines.jsonl": "\n\n".join(map(json.dumps, ROWS)),
    "stream.json": "\n".join(json.dumps(row, indent=1) for row in ROWS),
}


@pytest.fixture
def save(tmp_path):
    def save(name, content):
        (path := tmp_path / "in" / name).parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode())
        return path

    return save


def objects(output):
    return [json.loads(line) for line in output.splitlines()]


def cells(output):
    return list(csv.DictReader(io.StringIO(output.removeprefix("\ufeff"))))


def test_the_text_is_found_and_the_rest_is_carried_along(run, model, save, tmp_path):
    top = [save(name, content) for name, content in FILES.items()]
    status, output, _ = run("parse", model, *top, "-f", "jsonl")
    found = [
        {k: v for k, v in each.items() if k not in ("sents", "tokens")} for each in objects(output)
    ]
    assert status == 0 and found == [
        row | {"file": name, "record": number, "text": row["Text"]}
        for name in FILES
        for number, row in enumerate(ROWS, 1)
    ]
    assert run("annotate", model, *top, tmp_path / "out", "-f", "jsonl", "--workers=1").status == 0
    assert (tmp_path / "out" / "part-000000.jsonl").read_text(encoding="utf-8") == output


def test_every_sentence_says_where_it_is_from(run, model, save):
    sentences = read(run("parse", model, save("a.csv", saved()), save("b.txt", "Hi.\n\nBye.")).out)
    assert [(s.comment("file"), s.comment("record")) for s in sentences] == [
        *[("a.csv", number) for number in "1223"],
        *[("b.txt", number) for number in "12"],
    ]
    assert sentences[1].comments[:3] == [
        "# newdoc id = r2",
        '# fields = {"id":"r2","stars":"2"}',
        "# sent_id = 2",
    ]


def test_a_spacy_file_has_a_doc_for_each_row(run, model, save, tmp_path):
    run("parse", model, save("a.csv", saved()), "-o", tmp_path / "a.spacy")
    docs = DocBin().from_disk(tmp_path / "a.spacy").get_docs(spacy.blank("en").vocab)
    assert [(doc.user_data["id"], doc.user_data["record"]) for doc in docs] == [
        ("r1", 1),
        ("r2", 2),
        ("r3", 3),
    ]


@pytest.mark.parametrize("name", ["a.csv", "a.txt", "a.json", "a.jsonl"])
def test_where_the_text_is_unclear_the_names_are_listed(run, model, save, tmp_path, name):
    rows = [{"title": "Hi", "body": "Go home."}] * 2
    content = {"a.json": json.dumps(rows), "a.jsonl": json.dumps(rows[0])}.get(name, saved(rows))
    path = save(name, content)
    status, _, error = run("parse", model, path)
    assert status == 1 and "'title', 'body'" in error and "--text-field" in error
    assert "'title', 'body'" in run("annotate", model, path, tmp_path / "out", "--workers=1").err
    assert "# text = Go home." in run("parse", model, path, "--text-field", "BODY").out


@pytest.mark.parametrize(
    ("name", "content", "options", "texts"),
    [
        ("a.tsv", 'id\ttext\n1\t"Hm\n2\t"No" way\n3\tA 5"', [], ['"Hm', '"No" way', 'A 5"']),
        ("a.csv", 'text\nYes, please\n"No, no"', [], ["Yes, please", "No, no"]),
        ("a.tsv", "good\tWe ate\nbad\tWe left", ["--text-field=2"], ["We ate", "We left"]),
        ("a.json", '["We ate", "We left"]', [], ["We ate", "We left"]),
        (
            "a.txt",
            "Pictures, text, sound\nand, well, more.",
            [],
            ["Pictures, text, sound\nand, well, more."],
        ),
        ("a.txt", '["Sic"] he wrote.', [], ['["Sic"] he wrote.']),
    ],
)
def test_loose_files_are_read_as_they_are_meant(run, model, save, name, content, options, texts):
    output = run("parse", model, save(name, content), "-f", "jsonl", *options).out
    assert [each["text"] for each in objects(output)] == texts


def test_a_bad_row_is_named_and_takes_no_other_with_it(run, model, save):
    path = save("a.csv", 'id,text\n1,Yes, no\n2,"Open\n3,Fine\n4,\n5,"Good"\n')
    assert "a.csv:2: this row has 3 cells" in run("parse", model, path).err
    status, output, notices = run("parse", model, path, "--skip-invalid")
    assert status == 0 and [s.comment("record") for s in read(output)] == ["3", "5"]
    assert "left out: 2" in notices and "blank text skipped: 1" in notices


def test_json_that_is_cut_off_is_refused(run, model, save):
    assert (
        "a.json:2: the array is never"
        in run("parse", model, save("a.json", '[\n{"text":"a"},')).err
    )


def test_a_table_without_text_in_a_folder_is_skipped_and_said(run, model, save):
    top = save("index.csv", "name,year\na.txt,2019").parent
    assert run("parse", model, top).status == 1
    save("a.txt", "Go.")
    status, output, notices = run("parse", model, top)
    assert (status, len(read(output))) == (0, 1) and "Skipped" in notices and "'year'" in notices


def test_a_record_too_long_for_a_doc_is_cut_into_paragraphs(run, model, save, monkeypatch):
    monkeypatch.setattr(records, "LONGEST_RECORD", 40)
    monkeypatch.setattr(records, "LONGEST_PASSAGE", 30)
    long = "It rose. It fell.\n\n" * 3
    path = save("a.json", json.dumps([{"id": 1, "text": long}, {"id": 2, "text": "Go."}]))
    _, output, notices = run("parse", model, path, "-f", "jsonl")
    *pieces, last = objects(output)
    assert [(p["id"], p["record"], p.get("offset")) for p in pieces] == [
        (1, 1, None),
        (1, 1, 19),
        (1, 1, 38),
    ]
    assert "".join(piece["text"] for piece in pieces) == long and last["record"] == 2
    assert "a.json:1: this text of 57 characters" in notices


def test_a_field_of_the_users_keeps_its_name(run, model, save):
    (found,) = objects(run("parse", model, save("a.csv", "file,text\nx,Go"), "-f", "jsonl").out)
    assert (found["file"], found["_file"]) == ("x", "a.csv")


def test_the_token_table_has_the_columns_of_every_file(run, model, save):
    paths = save("a.csv", "text,form\nGo home,W-2"), save("b.jsonl", '{"text": "Hi", "n": [1]}')
    names = "file", "record", "sentence", "token", "form", "head", "input_form", "n"
    assert [
        [row[n] for n in names] for row in cells(run("parse", model, *paths, "-f", "csv").out)
    ] == [
        ["a.csv", "1", "1", "1", "Go", "0", "W-2", ""],
        ["a.csv", "1", "1", "2", "home", "1", "W-2", ""],
        ["b.jsonl", "1", "2", "1", "Hi", "0", "", "[1]"],
    ]


def test_every_cell_is_text_to_a_spreadsheet(run):
    risky = [
        "=1+1",
        "+44",
        "-LRB-",
        "@me",
        "007",
        "1/2",
        "3-4",
        "1e5",
        "4.50",
        "TRUE",
        "Mar-1",
        "9" * 16,
    ]
    plain = ["1962", "May", "e", "A4", "'s", ",", "."]
    rows = cells(run("convert", "-i", "words", "-f", "csv", stdin=" ".join(risky + plain)).out)
    assert [row["form"] for row in rows] == [f"'{form}" for form in risky] + plain


def test_lemmas_are_written_where_there_are_some(run, model):
    given = table("1 geese goose")
    assert cells(run("parse", model, "-f", "csv", stdin=given).out)[0]["lemma"] == "goose"
    for command in ("parse", model), ("convert",):
        (found,) = json.loads(run(*command, "-f", "json", stdin=given).out)
        assert found["tokens"][0]["lemma"] == "goose"


def test_json_gives_a_multiword_token_its_words():
    doc = to_written_doc(spacy.blank("xx").vocab, read(FRENCH))
    tokens = json.loads(to_line(records.Record(records.Passage(doc.text)), doc))["tokens"]
    words = [[word["form"] for word in token.get("words", ())] for token in tokens]
    assert words == [[], [], ["de", "le"], [], []]


def test_annotate_reads_the_treebanks_that_parse_reads(run, model, save, tmp_path):
    paths = (
        save("a.mrg", "(S (NP (NN Rain)) (VP (VBD fell)))"),
        save("b.conllx", "1\tJa\t_\tI\tI\t_\t0\tROOT"),
    )
    assert run("annotate", model, *paths, tmp_path / "out", "--workers=1").status == 0
    annotated = read((tmp_path / "out" / "part-000000.conllu").read_text())
    assert [each.words for each in annotated] == [
        each.words for each in read(run("parse", model, *paths).out)
    ]
    assert [each.comment("file") for each in annotated] == ["a.mrg", "b.conllx"]
