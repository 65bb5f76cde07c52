"""Pipelines and Docs that were saved in each version of the format keep giving the same output."""

import json

import pytest
import spacy
from saved_samples import alternatives, describe, folder, texts
from spacy.tokens import DocBin
from spacy.vocab import Vocab

from spacy_beam.engine.weights.storage import FORMAT

every_version = pytest.mark.parametrize("version", range(1, FORMAT + 1))


def assert_as_expected(docs, version):
    lines = (folder(version) / "expected.jsonl").read_text(encoding="utf-8").splitlines()
    assert [describe(doc) | alternatives(doc) for doc in docs] == list(map(json.loads, lines))


@every_version
def test_old_pipelines_give_the_same_output_and_still_do_when_saved_again(version, tmp_path):
    tried = texts(version)
    for name in tried:
        spacy.load(folder(version) / name).to_disk(tmp_path / name)
    for place in folder(version), tmp_path:
        docs = (doc for name in tried for doc in spacy.load(place / name).pipe(tried[name]))
        assert_as_expected(docs, version)


@every_version
def test_old_docs_are_read_the_same(version):
    stored = DocBin(store_user_data=True).from_disk(folder(version) / "docs.spacy")
    assert_as_expected(stored.get_docs(Vocab()), version)
