import pytest

from spacy_beam.corpus.word_lists import read_lexicon, read_variants, read_words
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
        ("竹叶米糕 n 7", ("竹叶米糕", 7, "n")),
        ("竹叶米糕,7,n", ("竹叶米糕", 7, "n")),
        ('"竹叶米糕"，n，7', ("竹叶米糕", 7, "n")),
        ("竹叶米糕;n", ("竹叶米糕", 1, "n")),
        ("竹叶米糕 7.0", ("竹叶米糕", 7, "")),
        ("竹叶米糕\u30000.2 Ng", ("竹叶米糕", 1, "Ng")),
        ("竹叶米糕/n", ("竹叶米糕", 1, "n")),
        ("竹叶米糕/nz 7", ("竹叶米糕", 7, "nz")),
        ("字符串 \t 395499", ("字符串", 395499, "")),
        ("字符串\tn\t3", ("字符串", 3, "n")),
        ("卡拉 OK", ("卡拉 OK", 1, "")),
        ("卡拉 OK 3 nz", ("卡拉 OK", 3, "nz")),
        ("green tea 5", ("green tea", 5, "")),
        ("TCP/ip", ("TCP/ip", 1, "")),
        ("1,000", ("1,000", 1, "")),
        ("有志者，事竟成 4", ("有志者，事竟成", 4, "")),
        ("不是词 0", ("不是词", 0, "")),
    ],
)
def test_a_line(file, line, entry):
    assert list(read_words(file(f"\n{line}\n"))) == [entry]


def test_a_lexicon_leaves_out_what_is_no_word(file):
    assert read_lexicon(file("蓝莓 2\n不是词 0\n")) == [("蓝莓", 2, "")]


@pytest.mark.parametrize("line", ["蓝莓 -3", "蓝莓,3,4", "蓝莓,n,v", "蓝莓\tlan mei\t3", ",3,n"])
def test_a_line_that_is_unclear_is_refused(file, line):
    with pytest.raises(InputError, match=r"words.txt:1: expected a word"):
        list(read_words(file(line)))


def test_bad_lines_are_placed(file):
    with pytest.raises(InputError, match=r"words.txt:2: expected a word"):
        list(read_words(file("蓝莓\n酸奶\tn\t5\tx")))
    with pytest.raises(InputError, match=r"words.txt:2: expected a character"):
        read_variants(file("圖 图\n圖書 图书"))
