import json
import zipfile

import pytest
from gather_text import main

from spacy_beam.corpus.treebank import Reader


@pytest.fixture
def gather(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def gather(*arguments):
        assert main([*arguments, "text/out"]) == 0
        [file] = (tmp_path / "text").iterdir()
        return file

    return gather


def sentences(file):
    return [each for part in Reader().read([file]) for each in part.sentences]


def test_masc_is_mended_and_loses_its_tags_and_the_texts_that_we_may_not_learn(gather):
    with zipfile.ZipFile("masc.zip", "w") as archive:
        archive.writestr("masc/categories.txt", "written/a.txt letters")
        archive.writestr("masc/written/wsj_0001.txt", "Shares_NNS fell_VBD")
        for name in "sw2014", "NYTnewswire1", "20000415_apw_eng", "A1.E1", "112C-L012", "PolkMaria":
            archive.writestr(f"masc/written/{name}.txt", "Left_VBN out_RP")
        lines = "(_( E-_NN mail_NN a_b_NN ._.\n)_) Ring_VB 555_CD -_: 0142_CD !_.\n!_.\n"
        archive.writestr("masc/written/a.txt", lines)
    found = sentences(gather("masc", "masc.zip"))
    assert [each.text for each in found] == ["(E-mail a_b.)", "Ring 555-0142!!"]
    assert [word.form for word in found[1].words] == ["Ring", "555-0142", "!!"]
    assert [each.starts_paragraph for each in found] == [True, False]
    assert {word.xpos for each in found for word in each.words} == {"_"}


def test_wiki_split_gives_its_first_column_once(gather, tmp_path):
    (tmp_path / "a.tsv").write_text("The '' Gull '' is well - known .\tIt is known .\n" * 2)
    [found] = sentences(gather("wiki-split", "a.tsv"))
    assert found.text == 'The "Gull" is well-known.'


def test_a_sample_stops_at_its_size(gather, tmp_path):
    (tmp_path / "a.ptb").write_text("".join(f"(NP (NN Page) (CD {n}))" for n in range(20)))
    assert len(sentences(gather("trees", "a.ptb"))) == 20
    assert len(sentences(gather("--characters", "40", "trees", "a.ptb"))) == 10


def test_chinese_passages_become_whole_sentences_of_moderate_length(gather, tmp_path):
    context = "他说：“好。”" + "很" * 200 + "长。你来吗？标题"
    (tmp_path / "a.json").write_text(json.dumps({"data": [{"paragraphs": [{"context": context}]}]}))
    assert gather("squad", "a.json").read_text("utf-8") == "他说：“好。”\n你来吗？\n"


@pytest.mark.parametrize("kind", ["masc", "squad"])
def test_another_kind_of_file_is_refused(kind, tmp_path, capsys):
    (file := tmp_path / "a.json").write_text("[]")
    assert main([kind, str(file), str(tmp_path / "out")]) == 1
    assert f"there is no {kind} text in it" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("kind", "name", "content"),
    [
        (
            "markdown",
            "a.md",
            "---\nt: x\n---\n- [今天](u)天气\n  *很好*。\n\n```\n这里是代码块\n```\n",
        ),
        ("books", "a.txt", "今天天气\n_很好_。\n\n请写信给 @安。"),
        ("lines", "a.txt", "__label__a 今天天气 很好。\n短句。"),
        ("tatoeba", "a.txt", "Fine.\t今天天氣 很好。\tcredit\n"),
        ("table", "a.csv", "id,text\n1,今天天气 很好。\n"),
        (
            "dialogues",
            "a.json",
            '[{"turns": [{"utterance": "今天天气 很好。", "act": "这不是话语"}]}]',
        ),
        ("intents", "a.json", '{"train": [["今天天气 很好。", "weather"]]}'),
        ("stack-exchange", "a.xml", '<a><row Body="&lt;p&gt;今天天气 很好。&lt;/p&gt;"/></a>'),
        ("translations", "a.tmx", "<a><tu><tuv>Fine.</tuv><tuv>今天天气 很好。</tuv></tu></a>"),
    ],
)
def test_each_kind_of_source_gives_only_its_prose(kind, name, content, gather, tmp_path):
    (tmp_path / name).write_text(content, encoding="utf-8")
    assert gather(kind, name).read_text("utf-8") == "今天天气 很好。\n"
