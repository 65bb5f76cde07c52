from pathlib import Path

import pytest
from split import main
from tree_samples import GO
from treebank_samples import SEGMENTED, TRADITIONAL

from spacy_beam.corpus.treebank import Reader

NUMBERED = "".join(f"(NP (CD {number}))\n" for number in range(20))


@pytest.fixture(autouse=True)
def workplace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(files):
    for name, content in files.items():
        Path("source", name).parent.mkdir(parents=True, exist_ok=True)
        Path("source", name).write_bytes(content.encode() if isinstance(content, str) else content)


def split(name, source="source"):
    assert main([name, source, "out"]) == 0
    parts = (sorted(Path("out", part).glob("*")) for part in ("train", "dev", "test"))
    return [" ".join(file.stem for file in files) for files in parts]


def texts(folder):
    return [sentence.text for file in Reader().sentences(f"out/{folder}") for sentence in file]


def test_the_penn_treebank_is_split_by_section():
    save({f"wsj/{n:02}/WSJ_{n:02}07.MRG": GO for n in (0, 1, 2, 21, 22, 23, 24)})
    save({"brown/cf/cf01.mrg": GO})
    assert split("ptb") == ["WSJ_0207 WSJ_2107", "WSJ_2207", "WSJ_2307"]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("ctb5-words", ["001 1001 1137 1151 270 816 886", "301", "271"]),
        ("ctb5-trees", ["001 1001 270 271 301", "1151 886", "1137 816"]),
        ("ctb2", ["001 270", "301", "271"]),
    ],
)
def test_the_chinese_treebank_is_split_as_in_the_paper(name, expected):
    numbers = 1, 270, 271, 301, 816, 886, 1001, 1137, 1151, 2000
    save({f"data/bracketed/chtb_{n:03}.fid": GO for n in numbers} | {"data/chtb_001.pos": ""})
    assert [part.replace("chtb_", "") for part in split(name)] == expected


def test_craft_and_gum_are_split_by_their_own_lists():
    parts = {"dev": "1", "test": "2", "train": "3"}
    for part, name in parts.items():
        save({f"articles/ids/craft-ids-{part}.txt": name, f"const/{name}.ptb": GO})
        save({f"structural-annotation/treebank/penn/{name}.tree": GO})
    save({"splits.md": "## dev\n * 1\n## test\n * 2\n## test2\n * 3\n## train\n * 3\n * 4"})
    assert split("craft") == split("gum") == ["3", "1", "2"]


def test_files_are_split_by_name_and_one_file_by_position():
    save({f"a-{part}.ptb": NUMBERED for part in ("train", "dev", "test")})
    assert split("named") == ["a-train", "a-dev", "a-test"]
    split("named", "source/a-dev.ptb")
    assert (len(texts("train")), texts("dev"), texts("test")) == (16, ["16", "17"], ["18", "19"])


def test_a_bakeoff_gives_a_corpus_for_each_training_file_that_has_a_gold():
    save({"training/pku_training.utf8": SEGMENTED * 10, "gold/pku_test_gold.utf8": SEGMENTED})
    save({"training/pku_training.txt": "", "gold/pku_training_words.utf8": "", "pku_test.utf8": ""})
    big5 = TRADITIONAL.encode("big5")
    save({"as_training.txt": big5 * 10, "as_testing_gold.txt": big5, "msr_training.utf8": ""})
    split("sighan")
    assert sorted(folder.name for folder in Path("out").glob("[a-z]*")) == ["as", "pku"]
    for name, text in ("pku", SEGMENTED), ("as", TRADITIONAL):
        assert len(texts(f"{name}/train")) == 27
        assert texts(f"{name}/dev") == texts(f"{name}/test") == text.replace(" ", "").split()


def test_each_sentence_is_tested_in_one_fold_and_trained_on_in_the_others():
    save({"all.mrg": NUMBERED})
    split("folds")
    everything = list(map(str, range(20)))
    for fold in range(10):
        train, dev, test = (
            texts(f"fold-{fold + 1:02}/{part}") for part in ("train", "dev", "test")
        )
        assert test == everything[2 * fold : 2 * fold + 2]
        assert sorted(train + dev + test, key=int) == everything


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["ctb2", "", "out"], "--vars.path"),
        (["ptb", "source", "out"], "nothing here belongs in the train part"),
        (["ctb2", "source", "source"], "holds other files"),
        (["ctb2", "source", "out"], "a second file has this name"),
    ],
)
def test_a_wrong_source_or_folder_is_refused(capsys, arguments, complaint):
    save({f"{copy}/chtb_{n}.fid": GO for n in (1, 271, 301) for copy in ("gb", "utf8")})
    assert main(arguments) == 1 and complaint in capsys.readouterr().err
    assert len(list(Path("source").rglob("*.fid"))) == 6
