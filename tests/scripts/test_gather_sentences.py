import split
from gather_sentences import unmarked_paragraphs
from invent_sentences import Inventor

from spacy_beam.corpus.sentence import NO_SPACE, Sentence, Word


def test_masc_is_read_as_typed_without_markup(tmp_path):
    (tmp_path / "letter.mrg").write_text(
        "( (NP (CODE <TURN>) (NNP May) (CD 4)))\n"
        "( (S (NP (-NONE- *)) (VP (VB Come) (-LRB- -LSB-) (RB soon) (-RRB- -RSB-)) (. .)))\n"
        "( (S (`` ``) (VP (VB Write) (SU /)) (. !) ('' '')))\n"
    )
    sentences = dict(split.masc(tmp_path))["train"].sentences
    assert list(unmarked_paragraphs(sentences)) == [["May 4"], ["Come [soon].", '"Write!"']]


def test_invented_paragraphs_repeat_and_hold_abbreviations_inside_and_last():
    tagged = ["The/DT", "boat/NN", "sailed/VBD", "to/IN", "Oban/NNP", "today/NN", "./."]
    words = [Word(form, xpos=tag) for form, tag in (each.split("/") for each in tagged)]
    words[-2].misc = NO_SPACE
    sentences = [Sentence(words)]
    first, second = ([each.invent() for _ in range(500)] for each in map(Inventor, [sentences] * 2))
    assert first == second
    texts = [text for paragraph in first for text in paragraph]
    assert any(text.endswith(" p.m.") for text in texts) and any(" p.m. " in text for text in texts)
    assert all(text and text == text.strip() for text in texts)
