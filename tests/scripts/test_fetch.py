import hashlib
from pathlib import Path

import pytest
from fetch import main

CONTENT = b"a treebank"
CHECKSUM = hashlib.sha256(CONTENT).hexdigest()
TARGET = Path("treebanks/train.conllu")


@pytest.fixture
def upstream(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sums.txt").write_text(f"# Pinned.\n{CHECKSUM}  treebanks/train.conllu\n")
    folder = tmp_path / "up stream"
    folder.mkdir()
    (folder / "train.conllu").write_bytes(CONTENT)
    return folder


def fetch(source, folder="treebanks"):
    return main([str(source), folder, "train.conllu", "--checksums", "sums.txt"])


def test_a_checked_file_is_downloaded_once(upstream):
    assert fetch(upstream.as_uri()) == 0
    (upstream / "train.conllu").unlink()
    assert fetch(upstream.as_uri()) == 0
    assert TARGET.read_bytes() == CONTENT


def test_with_no_names_the_listed_files_are_fetched(upstream):
    assert main([upstream.as_uri(), "treebanks", "--checksums", "sums.txt"]) == 0
    assert TARGET.read_bytes() == CONTENT
    assert main([upstream.as_uri(), "typo", "--checksums", "sums.txt"]) == 1


def test_a_wrong_checksum_fails_and_saves_nothing(upstream, capsys):
    (upstream / "train.conllu").write_bytes(b"something else")
    assert fetch(upstream.as_uri()) == 1
    assert f"{CHECKSUM} was expected" in capsys.readouterr().err
    assert not TARGET.exists()


def test_a_damaged_copy_is_replaced(upstream):
    TARGET.parent.mkdir()
    TARGET.write_bytes(CONTENT[:3])
    assert fetch(upstream.as_uri()) == 0
    assert TARGET.read_bytes() == CONTENT


def test_an_unpinned_download_says_so_and_gives_the_line_that_pins_it(upstream, capsys):
    assert fetch(upstream.as_uri(), "other") == 0
    report = capsys.readouterr().out
    assert "NOT CHECKED" in report and f"{CHECKSUM}  other/train.conllu" in report


def test_a_local_folder_is_taken_as_it_is(upstream):
    (upstream / "train.conllu").write_bytes(b"my own corrections")
    assert fetch(upstream) == 0
    assert TARGET.read_bytes() == b"my own corrections"


def test_a_missing_file_fails_with_its_address(upstream, capsys):
    for source in (upstream / "typo").as_uri(), upstream / "typo":
        assert fetch(source) == 1
        assert str(source) in capsys.readouterr().err
