"""The last touches to a bundle."""

import spacy
from training_samples import ASSETS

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


def test_the_constituent_parser_learns_the_questions_alone(small_models, tmp_path):
    nlp = loaded(small_models, "beam_dep", "beam_lemma", "beam_tag")
    (tmp_path / "trees.ptb").write_text(
        "(SBARQ (ASKED (WP Who)) (SQ (VP (VBD won))) (. ?))\n"
        "(S (TOLD (PRP We)) (VP (VBD won)) (. .))\n"
    )
    finish(nlp, [tmp_path / "trees.ptb"])
    assert {"ASKED", "TOLD"} & set(nlp.get_pipe("beam_con").labels) == {"ASKED"}
