"""Each limit of docs/limits.md is refused before it costs memory or time."""

import gzip
import re
import tracemalloc
import zlib
from pathlib import Path

import numpy as np
import pytest
import spacy
from spacy.tokenizer import Tokenizer
from spacy.tokens import Doc
from spacy.vocab import Vocab
from treebank_samples import source

import spacy_beam
from spacy_beam import files
from spacy_beam.cli import models
from spacy_beam.corpus import brackets, docbin, word_lists
from spacy_beam.engine import settings, templates
from spacy_beam.engine.weights import storage, table
from spacy_beam.errors import InputError, SettingError, WeightsError
from spacy_beam.files import archives
from spacy_beam.tokenizers import repairs

MB = 1 << 20


def refused(error, message, megabytes, action):
    """numpy's arrays are traced too, even those whose pages are never touched."""
    tracemalloc.start()
    try:
        with pytest.raises(error, match=message):
            action()
        assert tracemalloc.get_traced_memory()[1] < megabytes * MB
    finally:
        tracemalloc.stop()


@pytest.fixture(scope="module")
def bomb():
    """What zlib makes of 128 MB of one byte."""
    return zlib.compress(b"\n" * (128 * MB))


@pytest.mark.parametrize("name", ["beam_dep", "beam_con", "beam_seg", "beam_joint"])
@pytest.mark.parametrize("setting", ["beam_width", "n_best", "threads"])
def test_a_huge_setting(name, setting):
    with pytest.raises(SettingError, match=f"{setting} is 1000000000. Set it to .* from 1 to"):
        spacy.blank("xx").add_pipe(name, config={setting: 10**9})


@pytest.mark.parametrize("name", ["beam_tag", "beam_dep", "beam_con"])
def test_a_wide_beam_on_a_huge_sentence(name):
    nlp = spacy.blank("en")
    nlp.add_pipe(name, config={"beam_width": 1024})
    nlp("Go.")
    doc = Doc(nlp.vocab, words=["go"] * 40_000, sent_starts=[True] + [False] * 39_999)
    refused(InputError, "40,000 tokens needs .* GB .* beam of 1,024", 100, lambda: nlp(doc))


def test_packed_files_that_unpack_to_too_much(bomb):
    gzipped = gzip.compress(b"")[:10] + bomb[2:]
    refused(InputError, "unpack to more than 32 MB", 80, lambda: source(gzipped).sample())
    refused(InputError, "unpack to more than 32 MB", 80, lambda: list(docbin.read(source(bomb))))
    joined = gzip.compress(b"text\n" * MB) * 8  # No part is too much alone.
    refused(InputError, "unpack to more than 32 MB", 80, lambda: source(joined).sample())
    record = storage.unpack(storage.pack("toy", {"cells": bomb}), "toy", "model")
    refused(WeightsError, "unpacks to far more", 60, lambda: record.array("cells", np.uint8))


def test_a_line_that_is_too_long(monkeypatch):
    monkeypatch.setattr(files.reading, "MAX_LINE", 1000)
    opened = source("short\n" + "a" * 1000 + "\n" + "a" * (20 * MB))
    refused(InputError, ":3: this line is longer than the limit of 1,000", 1, opened.sample)


def test_blank_lines_take_no_memory_while_the_format_is_told():
    opened = source(b"\n" * 100_000 + b"caf\xe9")
    refused(InputError, ":100001: this line is not UTF-8", 1, opened.sample)


def test_brackets_that_nest_too_deep():
    refused(InputError, "more than 1000 deep", 10, lambda: brackets.from_string("(X " * 10**6))


def test_an_endless_template_or_entry(tmp_path):
    with pytest.raises(SettingError, match="3,000,000 characters"):
        spacy.blank("en").add_pipe("beam_dep", config={"templates": ["S0w" * 10**6]})
    (tmp_path / "words.txt").write_text("a" + " " * 10**6 + "b")
    with pytest.raises(InputError, match="words.txt:1: this line has 1,000,002 characters"):
        word_lists.read_lexicon(tmp_path / "words.txt")


def test_a_long_run_of_marks_is_one_token():
    """spaCy's rules would take one off at a time, and search the rest anew."""
    marks = re.compile("!$").search
    own = Tokenizer(Vocab(), suffix_search=marks, token_match=re.compile("Look!$").match)
    repairs.keep_long_runs(own)
    english = spacy_beam.load(
        "en", exclude=["beam_sent", "beam_tag", "beam_dep", "beam_con", "beam_lemma"]
    )
    for tokenize in own, models.blank("xx").make_doc, english.make_doc:
        expected = [5, 600] if tokenize is own else [4, 1, 600]
        assert [len(token) for token in tokenize("Look! " + "!" * 600)] == expected


def test_the_manual_states_each_limit():
    page = (Path(__file__).parents[2] / "docs" / "limits.md").read_text(encoding="utf-8")
    stated = dict(re.findall(r"(?m)^\| ([^|]+) \| ([\d,]+)", page))
    limits = {
        "`beam_width`": settings.MAX_BEAM_WIDTH,
        "`n_best`": settings.MAX_N_BEST,
        "`threads`": settings.MAX_THREADS,
        "The search of one sentence": settings.MAX_SEARCH_BYTES >> 30,
        "Labels of one kind": table.MAX_COLUMNS,
        "Templates": templates.MAX_TEMPLATES,
        "Nesting of brackets in a file": brackets.MAX_DEPTH,
        "A line of a file": files.MAX_LINE,
        "A line of a word list": word_lists.MAX_ENTRY,
        "Unpacked gzip or `.spacy`": archives.MAX_UNPACKED_BLOCK >> 20,
        "Unpacked weights": storage.MAX_EXPANSION,
        "Text with no space in it": repairs.LONGEST_RUN,
    }
    assert {name: int(stated[name].replace(",", "")) for name in limits} == limits
