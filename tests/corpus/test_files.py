import gzip
import os
from pathlib import Path

import pytest
from treebank_samples import source

from spacy_beam.errors import InputError, SettingError
from spacy_beam.files import find, open_inputs, open_output

TEXT = "café\n\n茶\n"


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode(),
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-32"),
        ("\ufeff" + TEXT).encode("utf-16-be"),
        ("\ufeff" + TEXT).encode("utf-32-be"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.rstrip().encode(),
        TEXT.replace("茶", "\ufeff茶").encode(),
        gzip.compress(TEXT.encode("utf-16"), mtime=0),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(data):
    assert list(source(data).lines()) == [(1, "café"), (2, ""), (3, "茶")]


def test_only_newlines_end_a_line():
    line = "a\u2028b\x85c\x0cd\x1ce"
    assert list(source(line).lines()) == [(1, line)]


def test_a_legacy_encoding_is_refused_at_its_line_until_it_is_named():
    data = ("plain\n" * 5000 + "café\n").encode("cp1252")
    with pytest.raises(InputError, match="train.conllu:5001: .* not UTF-8.*--encoding"):
        list(source(data).lines())
    assert list(source(data, "cp1252").lines())[-1] == (5001, "café")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("plain text".encode("utf-16-le"), "UTF-16 with no byte-order mark"),
        ("one\ntwo".encode("utf-16")[:-1], ":2: this line is not UTF-16"),
        (gzip.compress(b"text\n" * 99, mtime=0)[:-9], "cut off"),
    ],
)
def test_unreadable_bytes_get_their_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        list(source(data).lines())


@pytest.mark.parametrize("name", ["klingon", "base64"])
def test_an_unknown_encoding_is_refused(name):
    with pytest.raises(SettingError, match="such as utf-8"):
        list(source("text", name).lines())


def test_peeking_loses_no_line():
    opened = source("one\ntwo\nthree")
    assert opened.peek(lambda line: line.startswith("t")) == "two"
    assert [line for _, line in opened.lines()] == ["one", "two", "three"]


def test_a_folder_gives_its_treebanks_in_order(tmp_path):
    (tmp_path / "part").mkdir()
    for name in ["b.CONLLU", "a.conllu.gz", "part/c.conllu", "LICENSE.txt", "._b.conllu"]:
        (tmp_path / name).touch()
    found = [Path(name).name for name in find(tmp_path, [".conllu"])]
    assert found == ["a.conllu.gz", "b.CONLLU", "c.conllu"]
    with pytest.raises(InputError, match="no file in this folder ends in .spacy"):
        find(tmp_path, [".spacy"])


def test_a_missing_file_is_refused_before_any_is_read(tmp_path):
    with pytest.raises(InputError, match="typo.txt: there is no such file"):
        open_inputs([__file__, tmp_path / "typo.txt"], [])


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "out.txt"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), open_output(path) as stream:
        stream.write(b"new")
        raise KeyboardInterrupt
    assert path.read_text() == "old"
    assert os.listdir(tmp_path) == ["out.txt"]


def test_output_makes_its_folder_and_packs_by_its_name(tmp_path):
    path = tmp_path / "new" / "out.txt.gz"
    with open_output(path) as stream:
        stream.write(b"text")
    assert gzip.decompress(path.read_bytes()) == b"text"


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    path = tmp_path / "pipe"
    os.mkfifo(path)
    with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as listener:
        with open_output(path) as stream:
            stream.write(b"text")
        assert listener.read() == b"text"
