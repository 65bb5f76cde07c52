"""The last touches to a bundle."""

import spacy
from spacy.tokens import Doc
from training_samples import ASSETS

from spacy_beam.corpus.brackets import read_trees
from spacy_beam.pipeline.finishing import finish


def loaded(small_models, *excluded):
    nlp = spacy.load(small_models / "en", exclude=excluded)
    nlp.config["corpora"]["train"] = {}
    return nlp


def test_the_parser_keeps_its_calibration_and_shares_its_narrowed_tagger(small_models):
    nlp = loaded(small_models, "beam_con")
    tagger, parser = nlp.get_pipe("beam_tag"), nlp.get_pipe("beam_dep")
    calibration, before = parser.task.calibration.tolist(), tagger.to_bytes()
    finish(nlp, [ASSETS / "sample-train.conllu"] * 3)
    assert parser.task.calibration.tolist() == calibration
    assert before != tagger.to_bytes()
    assert parser.tagger.task.save() == tagger.task.save()


def test_the_constituent_parser_learns_questions(small_models):
    nlp = loaded(small_models, "beam_dep", "beam_lemma", "beam_tag")
    questions = [t for t in read_trees(ASSETS / "everyday.ptb") if "(SBARQ" in str(t)]

    def found():
        docs = (Doc(nlp.vocab, list(t.words), tags=list(t.tags)) for t in questions)
        return sum("SBARQ" in next(doc.sents)._.parse_string for doc in nlp.pipe(docs))

    before = found()
    finish(nlp, [ASSETS / "everyday.ptb"])
    assert found() > before
