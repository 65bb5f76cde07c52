import pytest
from treebank_samples import source

from spacy_beam.corpus import text


def passages(content):
    return [passage[:2] for passage in text.read_paragraphs(source(content))]


def test_blank_lines_part_paragraphs_and_other_breaks_are_spaces():
    assert passages("\nOne\n line.\n \t\n\nTwo.") == [("One line.", True), ("Two.", True)]


@pytest.mark.parametrize(
    ("content", "first", "rest"),
    [
        ("It rose. It\nfell again.", "It rose. ", "It fell again."),
        ("one two three four five", "one two three ", "four five"),
        ("x" * 20, "x" * 16, "x" * 4),
    ],
)
def test_a_long_paragraph_is_cut_at_the_best_place(monkeypatch, content, first, rest):
    monkeypatch.setattr(text, "LONGEST_PASSAGE", 16)
    assert passages(content) == [(first, True), (rest, False)]
