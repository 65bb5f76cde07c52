"""`annotate` in this process, with a parser whose trees are plain to see."""

import gzip
import json
import shutil

import fsspec
import pytest
import spacy
from spacy.language import Language
from spacy.tokens import Doc, DocBin
from treebank_samples import ENGLISH

from spacy_beam.cli.annotate import folder, worker

PARAGRAPHS = [f"Boat {n} left the café.\nIt came back." for n in range(12)]
TEXT = "\n\n".join(PARAGRAPHS) + "\n"
RECORDS = [{"id": f"r{n}", "text": each, "meta": {"n": [n]}} for n, each in enumerate(PARAGRAPHS)]


@Language.component("fussy")
def fussy(doc):
    if "Boat 5" in doc.text:
        raise RuntimeError("no boats\non Sundays")
    return doc


def jsonl(records):
    return "".join(json.dumps(record) + "\n" for record in records)


def joined(output):
    return "".join(shard.read_text(encoding="utf-8") for shard in sorted(output.glob("part-*")))


def rows(conllu):
    return [line for line in conllu.split("\n") if not line.startswith("# sent_id")]


def records(output):
    return [json.loads(line) for line in joined(output).splitlines()]


def saved_docs(output):
    bins = (DocBin().from_disk(shard) for shard in sorted(output.glob("part-*.spacy")))
    return [doc for each in bins for doc in each.get_docs(spacy.blank("en").vocab)]


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def save(tmp_path):
    def save(name, content):
        (path := tmp_path / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def annotate(run, model, out, loaded):
    def annotate(*arguments, model=model, output=out):
        *inputs, options = arguments if isinstance(arguments[-1], list) else (*arguments, [])
        return run("annotate", model, *inputs, output, "--workers=1", "--shard-size=100", *options)

    return annotate


def test_text_gets_what_parse_prints_in_shards_of_any_size(annotate, run, model, save, out):
    status, printed, messages = annotate(path := save("a.txt", TEXT))
    assert (status, printed) == (0, "") and "4 shards written, 120 words" in messages
    assert rows(joined(out)) == rows(run("parse", model, path).out)
    names = [line for line in joined(out).split("\n") if line.startswith("# sent_id")]
    assert len(set(names)) == 24
    annotate(path, ["--shard-size=9999"], output=(whole := out.with_name("whole")))
    assert joined(whole) == joined(out)
    assert sorted(file.name for file in whole.glob("[!.]*")) == ["_SUCCESS", "part-000000.conllu"]


def test_conllu_keeps_what_parse_keeps(annotate, run, model, gold, out):
    assert annotate(gold, ["--shard-size=1"]).status == 0
    assert joined(out) == run("parse", model, gold).out


def test_a_line_is_one_sentence_if_asked(annotate, save, out):
    annotate(save("a.txt", "One. Two.\nThree"), ["-i", "lines", "-f", "jsonl"])
    assert [len(record["sents"]) for record in records(out)] == [1, 1]


def test_jsonl_keeps_its_fields_beside_those_of_to_json(annotate, model, save, out):
    odd = [{"text": "", "id": 2**70}, {"text": " a\u2028b ", "tokens": 7, "note": "\ud800"}]
    assert annotate(save("a.jsonl", jsonl([*RECORDS, *odd])), ["-f", "jsonl"]).status == 0
    *usual, empty, last = records(out)
    nlp = spacy.load(model)
    assert usual == [
        record | {"file": "a.jsonl", "record": number} | nlp(record["text"]).to_json()
        for number, record in enumerate(RECORDS, 1)
    ]
    assert (empty["id"], empty["tokens"]) == (2**70, [])
    assert (last["input_tokens"], last["note"]) == (7, "\ud800")
    assert Doc(nlp.vocab).from_json(last).text == " a\u2028b "


def test_fields_go_into_comments_and_user_data(annotate, save, out):
    path = save("a.json", jsonl([{"id": "r\n1", "body": "Cafe\u0301 shut.", "text": 3}]))
    annotate(path, ["--text-field=body"])
    assert joined(out).split("\n")[:4] == [
        "# newdoc id = r 1",
        '# fields = {"id":"r\\n1","text":3}',
        "# sent_id = 1-1",
        "# text = Café shut.",
    ]
    shutil.rmtree(out)
    annotate(path, ["--text-field=body", "-f", "spacy"])
    (doc,) = saved_docs(out)
    assert doc.text == "Cafe\u0301 shut."
    assert doc.user_data == {"id": "r\n1", "text": 3, "file": "a.json", "record": 1}
    assert doc[1].head == doc[0]


def test_given_words_keep_their_spacing_and_id(annotate, save, out):
    lines = ["# sent_id = s", "1\tHi\thi" + "\t_" * 6 + "\tSpaceAfter=No", "2\t!" + "\t_" * 8]
    annotate(save("a.conllu", "\n".join(lines)), ["-f", "jsonl"])
    (record,) = records(out)
    assert (record["id"], record["text"], record["tokens"][0]["lemma"]) == ("s", "Hi!", "hi")


def test_trees_are_kept_where_the_format_can_hold_them(annotate, tree_model, save, out):
    annotate(save("a.txt", "Go home. Now"), ["-f", "jsonl"], model=tree_model)
    assert records(out)[0]["trees"] == ["(NP (NN Go) (NN home) (NN .))", "(NP (NN Now))"]


@pytest.mark.parametrize("clean", [TEXT, jsonl(RECORDS), ENGLISH], ids=["text", "jsonl", "conllu"])
def test_files_as_people_save_them(annotate, save, out, clean):
    annotate(save("clean", clean))
    copies = [
        clean.encode("utf-8-sig").rstrip(),
        clean.replace("\n", "\r\n").encode("utf-16"),
        gzip.compress(clean.replace("\n\n", "\n \n\n").replace("\n", "\r").encode()),
    ]
    for number, copy in enumerate(copies):
        output = out.with_name(f"输出 {number}")
        assert annotate(save(f"副本 [{number}]", copy), output=output).status == 0
        assert joined(output) == joined(out).replace("file = clean", f"file = 副本 [{number}]")


def test_texts_may_be_longer_than_spacy_allows(annotate, tree_model, save, out, monkeypatch):
    long = ("x" * 99 + " ") * 10_001 + "Down."
    annotate(save("a.jsonl", jsonl([{"text": long}])), ["-f", "jsonl"], model=tree_model)
    assert records(out)[0]["tokens"][-1]["end"] == len(long)
    shutil.rmtree(out)
    monkeypatch.setattr("spacy_beam.corpus.records.LONGEST_PASSAGE", 100)
    annotate(save("a.txt", "The tide rose.\n" * 50))
    assert len(list(out.glob("part-*"))) > 3
    assert (joined(out).count("# text = The tide rose.\n"), joined(out).count("newpar")) == (50, 1)


def test_folders_and_globs_name_each_file_once(annotate, save):
    top = save("b.txt", "Bee.").parent
    save("sub/a.TXT.gz", gzip.compress(b"Ant."))
    for passed_over in "README.txt", ".hidden/c.txt", "d.pdf", "b.txt.gz":
        save(passed_over, "No.")
    for _ in range(2):  # The shards that lie in the folder are not taken for input.
        assert annotate(top, top / "?.txt", ["-f", "jsonl"], output=top / "out").status == 0
    found = [(record["file"], record["text"]) for record in records(top / "out")]
    assert found == [("b.txt", "Bee."), ("sub/a.TXT.gz", "Ant.")]


def test_paths_go_through_fsspec(annotate, tmp_path):
    memory, top = fsspec.filesystem("memory"), f"memory://{tmp_path.name}"
    memory.pipe_file(f"{top}/in/a.txt", TEXT.encode())
    assert "4 shards written" in annotate(f"{top}/in/*", output=f"{top}/out").err
    assert "4 kept" in annotate(f"{top}/in", output=f"{top}/out").err
    assert memory.cat_file(f"{top}/out/part-000000.conllu").startswith(b"# newdoc id = a.txt\n")


def test_a_bad_record_is_rejected_alone_with_its_place(annotate, save, out):
    good, row = b'{"text": "Fine."}\n', "1\tFine" + "\t_" * 8 + "\n"
    bad = [b"{oops\n", b"[]\n", b"{}\n", b'{"text": 1}\n', b'{"text": "\xff"}\n', b'{"text": ""}\n']
    top = save("a.jsonl", good.join([*bad, b"[" * 10**5 + b"\n", b'{"text": "\\ud800"}'])).parent
    save("b.conllu", f"{row}\n# a\n\n# b\n1\tshort\n\n{row}")
    save("c.txt", b"Fine.\n\xff\nFine.")
    save("d.txt.gz", gzip.compress(b"Cut off.")[:-9])
    save("e.txt", "(S (NP (NN Trees)) (VP (VBP grow))")
    for _ in range(2):  # A rerun has the same to report.
        status, _, messages = annotate(top)
        assert status == 3 and "12 rejected" in messages and str(out / "rejects.log") in messages
        rejects = (out / "rejects.log").read_text().replace(f"{top}/", "").splitlines()
        starts = [
            "a.jsonl:1: this line is not JSON (",
            "a.jsonl:3: this line is not a JSON object.",
            "a.jsonl:5: this record has no field 'text'",
            "a.jsonl:7: the field 'text' is not a string.",
            "a.jsonl:9: this line is not UTF-8 text.",
            "a.jsonl:11: the text is blank",
            "a.jsonl:13: this line is not JSON (",
            "a.jsonl:15: the text holds half of a surrogate pair.",
            "b.conllu:6: this line has 2 columns",
            "c.txt:2: this line is not UTF-8 text.",
            "d.txt.gz:1: this packed file is damaged",
            "e.txt:1: the tree that starts here is never closed.",
        ]
        assert [line[: len(s)] for line, s in zip(rejects, starts, strict=True)] == starts
    assert joined(out).count("1\tFine") == 7 + 2 + 2


def test_a_record_that_the_pipeline_fails_on_is_rejected_alone(annotate, save, out, tmp_path):
    nlp = spacy.blank("en")
    nlp.add_pipe("fussy")
    nlp.to_disk(tmp_path / "fussy")
    path = save("a.jsonl", jsonl(RECORDS))
    assert annotate(path, ["-f", "spacy", "--shard-size=999"], model=tmp_path / "fussy").status == 3
    assert (out / "rejects.log").read_text() == f"{path}:6: RuntimeError: no boats on Sundays.\n"
    assert [doc.user_data["id"] for doc in saved_docs(out)] == [
        f"r{n}" for n in range(12) if n != 5
    ]


@pytest.mark.parametrize("writes", range(1, 7))
def test_a_rerun_completes_a_run_that_stopped_at_any_write(
    annotate, save, out, monkeypatch, writes
):
    path = save("a.jsonl", jsonl(RECORDS[:5]) + "{oops\n" + jsonl(RECORDS[5:9]))
    annotate(path, output=(clean := out.with_name("clean")))
    write, left = folder.Folder._write, iter(range(writes - 1))

    def stop_in_time(self, target, parts):
        def cut_short():
            yield b"half"
            raise KeyboardInterrupt

        write(self, target, cut_short() if next(left, None) is None else parts)

    with monkeypatch.context() as patch:
        patch.setattr(folder.Folder, "_write", stop_in_time)
        assert annotate(path).status == 130
    assert not (out / "_SUCCESS").exists()
    finished = {shard: shard.stat().st_ino for shard in out.glob("part-*")}
    assert annotate(path).status == 3
    assert joined(out) == joined(clean) and not list(out.rglob("*.draft"))
    assert (out / "rejects.log").read_text() == (clean / "rejects.log").read_text()
    assert finished == {shard: shard.stat().st_ino for shard in finished}


def test_a_rerun_with_anything_else_is_refused(annotate, save, out, model, tree_model, tmp_path):
    top = save("a.txt", TEXT).parent
    annotate(top)
    (out / "part-000001.conllu").unlink()
    before = joined(out)

    def refusal(*arguments, **options):
        status, _, message = annotate(*arguments, **options)
        assert status == 1 and joined(out) == before
        return message

    assert "another model" in refusal(top, model=tree_model)
    assert "--format was conllu, and is now jsonl" in refusal(top, ["-f", "jsonl"])
    assert "--shard-size was 100" in refusal(top, ["--shard-size=7"])
    extra = save("0.txt", "More.")
    assert "another input (0.txt was not in it)" in refusal(top)
    extra.unlink()
    save("a.txt", TEXT.replace("Boat", "Goat"))
    assert "another input (a.txt differs)" in refusal(top)
    # Where things are kept does not matter.
    moved = save("a.txt", TEXT).parent.rename(tmp_path / "moved")
    copy = shutil.copytree(model, tmp_path / "copy")
    assert "1 shard written, 3 kept" in annotate(moved, model=copy).err


def test_mistakes_are_refused_before_anything_is_written(annotate, save, out):
    path = save("a.txt", TEXT)
    assert "no such file" in annotate(path.with_name("*.jsonl")).err
    assert "fsspec cannot open" in annotate("nonesuch://a.txt").err
    assert "standard input" in annotate("-").err
    assert "no pipeline named" in annotate(path, model="nonesuch").err
    assert "no text encoding" in annotate(path, ["--encoding=nonesuch"]).err
    assert "holds other files" in annotate(path, output=path.parent).err
    assert "this is a file" in annotate(path, output=path).err
    assert not out.exists()


def test_a_file_that_changes_in_the_run_stops_it(annotate, save, out, monkeypatch):
    top, claim = save("a.txt", TEXT).parent, folder.Folder.claim
    save("b.txt", "Before.")
    monkeypatch.setattr(folder.Folder, "claim", lambda *a: claim(*a) or save("b.txt", "Later."))
    status, _, message = annotate(top)
    assert status == 1 and "b.txt: this file changed" in message
    assert "Later" not in joined(out)


def test_a_worker_forgets_new_words_once_it_knows_enough(annotate, save, loaded, monkeypatch):
    monkeypatch.setattr(worker, "_KEPT_STRINGS", 10)
    assert annotate(save("a.txt", "Zyzzyva left.")).status == 0
    assert not any("Zyzzyva" in nlp.vocab.strings for nlp in loaded.values())
