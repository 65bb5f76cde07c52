"""Every file that a path stands for is found, and all that is left is said."""

import functools
import http.server
import threading
import zipfile

import fsspec
import pytest
from fsspec.implementations.memory import MemoryFileSystem

from spacy_beam.cli.annotate.folder import Folder
from spacy_beam.errors import InputError
from spacy_beam.files import locate, open_inputs, short_names
from spacy_beam.files.remote import Location


def contents(*paths):
    return [line for each in open_inputs(paths, [".txt"]) for _, line in each.lines()]


def make(top, *names):
    for name in names:
        (top / name).parent.mkdir(parents=True, exist_ok=True)
        (top / name).write_text(name)


def test_only_paperwork_itself_is_skipped_and_every_skip_is_said(tmp_path, caplog):
    kept = ["changelog_study.txt", "license_agreement_2019.txt", "readme-notes.txt"]
    make(tmp_path, *kept, "LICENSE.txt", "ReadMe.zh.txt", ".git/a.txt", "a.pdf")
    assert contents(tmp_path) == kept
    assert [message.partition(": ")[2] for message in caplog.messages] == [
        "1 skipped (hidden): .git",
        "2 skipped (a README, licence or change log): LICENSE.txt, ReadMe.zh.txt",
        "1 skipped (another kind of file): a.pdf",
    ]


def test_our_own_bookkeeping_is_passed_over_in_silence(tmp_path, caplog):
    make(tmp_path, "a.txt", ".job.json", ".work/draft.txt", "_SUCCESS")
    assert (contents(tmp_path), caplog.messages) == (["a.txt"], [])


def test_links_are_followed_but_never_in_a_circle(tmp_path, caplog):
    make(tmp_path, "one/a.txt", "two/a.txt", "top/b.txt")
    for link, target in {"x": "one", "y": "two", "loop": "top", "gone.txt": "none"}.items():
        (tmp_path / "top" / link).symlink_to(tmp_path / target)
    assert contents(tmp_path / "top") == ["top/b.txt", "one/a.txt", "two/a.txt"]
    assert "gone.txt" in caplog.text and "loop" in caplog.text
    assert contents(tmp_path / "top/**/a.txt") == ["one/a.txt", "two/a.txt"]


def test_namesakes_in_two_archives_are_two_files(tmp_path):
    for year in "2023", "2024":
        with zipfile.ZipFile(tmp_path / f"{year}.zip", "w") as archive:
            archive.writestr("news.txt", year)
    urls = [f"zip://*.txt::{tmp_path}/{year}.zip" for year in ("2023", "2024")]
    assert contents(*urls) == contents(f"zip://::{tmp_path}/*.zip") == ["2023", "2024"]
    files = [file for url in urls for file in locate(url, ())]
    assert short_names(files) == ["2023.zip/news.txt", "2024.zip/news.txt"]


def test_a_web_server_need_not_give_ranges(tmp_path):
    pytest.importorskip("aiohttp")
    (tmp_path / "a.txt").write_text(("x" * 99 + "\n") * 120_000)
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        top = f"http://127.0.0.1:{server.server_port}"
        try:
            assert len(contents(f"{top}/a.txt")) == 120_000
            with pytest.raises(OSError, match="b.txt: this cannot be reached"):
                contents(f"{top}/b.txt")
        finally:
            server.shutdown()


class ObjectStore(MemoryFileSystem):
    """As S3 does, it lists the marker of a folder in that folder."""

    protocol = "s3"
    store, pseudo_dirs = {}, [""]

    def ls(self, path, detail=True, **options):
        found = super().ls(path, detail, **options)
        return found if detail else [f"{path}/", *found]


def test_an_empty_folder_in_a_bucket_is_taken_and_no_bucket_is_made():
    (store := ObjectStore(skip_instance_cache=True)).makedirs("/bucket/out")
    Folder(Location(store, "/bucket/out"), "conllu").claim({"model": "a"})
    assert store.exists("/bucket/out/.job.json")
    with pytest.raises(InputError, match="bukcet: there is no such bucket"):
        Folder(Location(store, "/bukcet/out"), "conllu")
    assert not store.exists("/bukcet")


def test_a_folder_at_a_url_is_read_as_one_on_disk(tmp_path):
    top = f"memory://{tmp_path.name}"
    fsspec.filesystem("memory").pipe({f"{top}/a/b.txt": b"Bee", f"{top}/README.txt": b"No"})
    assert contents(top) == ["Bee"]
