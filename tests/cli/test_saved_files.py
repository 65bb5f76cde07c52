"""Each reader and command gives the clean file's result for a file as people save it."""

import bz2
import gzip
import io
import lzma
import shutil
import tarfile
import unicodedata
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from treebank_samples import ENGLISH, FRENCH, read, repeatable, source, table, written

import spacy_beam
from spacy_beam.cli.analysis import analyse_text
from spacy_beam.corpus.records.text import passages
from spacy_beam.corpus.word_lists import read_lexicon, read_variants
from spacy_beam.files import Input
from spacy_beam.trees import load_rules

HABITS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "Notepad's Unicode": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "old Mac": lambda text: text.replace("\n", "\r").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "extra lines": lambda text: f"\n\n{text}\n\n".replace("\n\n", "\n\n\n").encode(),
    "blank-looking lines": lambda text: f"\n\n{text}\n".replace(
        "\n\n", "\n\u200b \t\u00a0\u3000\n"
    ).encode(),
    "trailing spaces": lambda text: text.replace("\n", " \t \n").encode(),
    "Ctrl-Z": lambda text: f"{text}\x1a".encode(),
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "gzip in parts": lambda text: b"".join(
        map(gzip.compress, (text[:1].encode(), text[1:].encode()))
    ),
}
TREES = "( (S (NP (NN Café))\n    (VP (VBZ opens)) (. .)) )\n\n(S (VP (VB Go)))\n"
CORPORA = {
    "conllu": ENGLISH + FRENCH,
    "mrg": TREES,
    "pos": "Cafés/NNS open/VBP ./.\nWe/PRP left/VBD\n",
    "seg": "我 买 了 蓝莓 酸奶 。\n他们 去 图书馆\n",
}
TEXT = "We met at the café. It was\nshut.\n\nWe left.\n"


def saved_files(folder, extension, text, *, decomposed=True):
    """The clean file, and then the same under each habit."""
    habits = {"clean": str.encode, **HABITS}
    if decomposed:
        habits["decomposed"] = lambda text: unicodedata.normalize("NFD", text).encode()
    for name, save in habits.items():
        suffix = extension if name == "clean" else extension.upper() + ".GZ" * ("gzip" in name)
        (file := folder / f"我的 {name}" / f"数据 1.{suffix}").parent.mkdir()
        file.write_bytes(save(text))
        yield name, file


@pytest.mark.parametrize("extension", CORPORA)
def test_an_annotated_corpus(run, tmp_path, extension):
    files = saved_files(tmp_path, extension, CORPORA[extension])
    _, clean = next(files)
    expected = run("convert", clean), run("evaluate", clean, clean)
    assert expected[0].status == expected[1].status == 0
    for name, file in files:
        assert (run("convert", file.parent), run("evaluate", file, clean)) == expected, name


def test_raw_text_and_a_comparison(run, model, gold, tmp_path):
    files = [file for _, file in saved_files(tmp_path, "txt", TEXT)]
    status, output, _ = run("parse", model, *files)
    assert status == 0
    texts = ["We met at the café.", "It was shut.", "We left."]
    assert [sentence.comment("text") for sentence in read(output)] == texts * len(files)
    (other := tmp_path / "other.conllu").write_text(ENGLISH.replace("nsubj", "obj"))
    expected = run("compare", gold, gold, other, "-o", "-")
    other.write_bytes(HABITS["Notepad's Unicode"](other.read_text()))
    assert run("compare", gold, gold, other, "-o", "-") == expected


@pytest.mark.parametrize(
    ("reader", "text", "expected"),
    [
        (read_lexicon, "café 12 n\n\nBlue Tea店\n", [("café", 12, "n"), ("Blue Tea店", 1, "")]),
        (read_variants, "圖 图\n\n書\t书\n", {"圖": "图", "書": "书"}),
        (
            lambda file: load_rules(file).text.split(),
            "VP left VB\n\n* right\n",
            "VP left VB * right",
        ),
    ],
)
def test_lists_and_rules(tmp_path, reader, text, expected):
    for name, file in saved_files(tmp_path, "txt", text):
        assert reader(file) == (expected.split() if isinstance(expected, str) else expected), name


def test_a_pipelines_config_that_an_editor_saved(run, model, tmp_path):
    config = shutil.copytree(model, tmp_path / "我的 model") / "config.cfg"
    config.write_bytes(HABITS["Notepad's Unicode"](config.read_text()))
    assert run("parse", config.parent, stdin=TEXT) == run("parse", model, stdin=TEXT)


def test_a_pipe_that_gives_a_byte_at_a_time():
    class Trickle(io.BytesIO):
        def read1(self, size):
            return super().read1(1)

    data = HABITS["gzip"](TEXT)
    assert list(Input("<stdin>", Trickle(data)).lines()) == list(source(TEXT).lines())


def zipped():
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("a.txt", TEXT)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (zipped(), "a zip archive"),
        (gzip.compress(tarfile.TarInfo("a.txt").tobuf()), "a tar archive"),
        (bz2.compress(b"text"), "bzip2"),
        (lzma.compress(b"text"), "xz"),
        (b"%PDF-1.7\n", "a PDF"),
        (rb"{\rtf1\ansi We left.}", "rich text"),
        (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        (TEXT.encode() * 20 + "We came back.\n".encode("utf-16-le"), ":81: .* goes on in UTF-16"),
        (FRENCH.partition("\n")[2].replace("\t", "  ").encode(), ":1: this line has no tabs"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_would_be_misread_is_named(run, tmp_path, data, cause):
    (file := tmp_path / "a.txt").write_bytes(data)
    status, output, error = run("convert", file)
    assert (status, output) == (1, "")
    assert all(part in error for part in cause.split(" .* "))


def test_a_folder_gives_no_file_twice(run, gold):
    gold.with_name("gold.conllu.gz").write_bytes(gzip.compress(gold.read_bytes()))
    gold.with_name("~$gold.conllu").write_bytes(bytes(162))
    assert run("convert", gold.parent).out == ENGLISH


def test_missing_annotation_stays_missing_through_a_doc(run, tmp_path):
    partial = table("""
        1 Cats _ NOUN _ _ 2 _
        2 sleep _ _ VBP _ 0 root
        3 well
    """)
    assert run("convert", "-o", tmp_path / "a.spacy", stdin=partial).status == 0
    (sentence,) = read(run("convert", tmp_path / "a.spacy").out)
    assert sentence.words == read(partial)[0].words


@pytest.fixture(scope="module")
def english():
    return spacy_beam.load("en")


def test_typography_changes_nothing_in_the_bundled_english(english):
    plain = "\"We can't find José's café-bar,\" said Zoë. It is in Bogotá."
    typed = unicodedata.normalize(
        "NFD", "“We can’t find\u00a0José’s café-bar,” said Zoë. It is in Bogotá."
    )

    def analysis(text):
        words = [token for token in english(text) if not token.is_space]
        return [(token.tag_, token.dep_, words.index(token.head)) for token in words]

    assert analysis(typed) == analysis(plain)


@repeatable
@given(
    st.text(
        st.sampled_from("a.#_-1e\u0301 \t\n\r\x0b\x1c\x85\u00a0\u2028\u200b\ufeff|=😀"), max_size=30
    )
)
def test_any_text_is_parsed_into_valid_conllu(english, text):
    output = written(analyse_text(english, passages(source(text).composed_lines())))
    assert unicodedata.is_normalized("NFC", output)
    assert output.splitlines() == output.split("\n")[:-1]
    for sentence in read(output):
        assert sentence.comment("text") == sentence.text and sentence.comment("sent_id")
        assert [word.deprel for word in sentence.words if not word.head] == ["root"]
