"""On first use, a second process compiles the kernels of a pipeline's last components."""

import sys

import numba
import pytest
import spacy

from spacy_beam.pipeline import head_start


@pytest.fixture
def nlp(small_models, tmp_path, monkeypatch):
    """On a machine with two cores and an empty cache."""
    loaded = spacy.load(small_models / "en")
    monkeypatch.setattr(head_start, "cores", lambda: 2)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return loaded


def test_it_compiles_their_kernels_alone_and_only_once(nlp, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "spacy.py").write_text("raise SystemExit('This is not spaCy.')")
    monkeypatch.setattr(sys, "path", list(filter(None, sys.path)))
    process = head_start.compile_ahead(nlp)
    assert head_start.compile_ahead(nlp) is None
    assert process.wait() == 0
    compiled = " ".join(file.name for file in tmp_path.rglob("*.nbc"))
    assert "decode_ShiftReduce" in compiled and "lemmas" in compiled
    assert "decode_Labelling" not in compiled and "find_places" not in compiled


def test_one_core_is_not_shared(nlp, monkeypatch):
    monkeypatch.setattr(head_start, "cores", lambda: 1)
    assert head_start.compile_ahead(nlp) is None


def test_a_short_pipeline_needs_none(nlp):
    with nlp.select_pipes(disable=["beam_con", "beam_lemma"]):
        assert head_start.compile_ahead(nlp) is None


@pytest.mark.parametrize("executable", [None, "/usr/bin/uwsgi", "/no/such/python"])
def test_only_python_is_started(nlp, monkeypatch, executable):
    monkeypatch.setattr(sys, "executable", executable)
    assert head_start.compile_ahead(nlp) is None


def test_none_is_started_where_nothing_can_be_cached(nlp, tmp_path):
    (tmp_path / "cache").write_text("A file, and no folder.")
    assert head_start.compile_ahead(nlp) is None
