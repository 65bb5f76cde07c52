import pytest

from spacy_beam.corpus.word_lists import read_variants, read_words
from spacy_beam.errors import InputError


@pytest.fixture
def file(tmp_path):
    def write(content):
        (tmp_path / "words.txt").write_text(content, encoding="utf-8")
        return tmp_path / "words.txt"

    return write


@pytest.mark.parametrize(
    "line, entry",
    [
        ("蓝莓", ("蓝莓", 1, "")),
        ("蓝莓 5", ("蓝莓", 5, "")),
        ("蓝莓 nz ", ("蓝莓", 1, "nz")),
        ("蓝莓 NN", ("蓝莓", 1, "NN")),
        ("Blue Tea 3 NR", ("Blue Tea", 3, "NR")),
        ("Blue Tea", ("Blue Tea", 1, "")),
        ("Blue TV", ("Blue TV", 1, "")),
        ("Route 66\tNR", ("Route 66", 1, "NR")),
        ("Route 66\t2", ("Route 66", 2, "")),
    ],
)
def test_a_line(file, line, entry):
    assert list(read_words(file(f"\n{line}\n不是词 0\n"))) == [entry]


def test_bad_lines_are_placed(file):
    with pytest.raises(InputError, match=r"words.txt:2: expected a word"):
        list(read_words(file("蓝莓\n酸奶\tn\t5\tx")))
    with pytest.raises(InputError, match=r"words.txt:2: expected a character"):
        read_variants(file("圖 图\n圖書 图书"))
