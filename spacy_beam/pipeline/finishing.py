"""Last touches to bundled components, which have learned from millions of silver words."""

from dataclasses import replace
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc

from ..tasks.sequence.tagger import untagged
from ..training.reader import create_corpus
from ..trees.spans import PHRASES
from .constituents import BeamConstituents
from .docs.gold import Gold, gold_trees
from .parser import BeamParser
from .tagger import BeamTagger

_FRAGMENT = 3  # Words, at most.
_FRAGMENT_PASSES, _QUESTION_PASSES = 3, 12


def finish(nlp: Language, treebanks: list[Path]) -> None:
    """Mend what the silver data taught badly, and cut its stray labels out of candidate sets."""
    relations = nlp.config["corpora"]["train"].get("relations", "keep")
    corpus = create_corpus(treebanks, relations=relations, sentences_per_doc=1)
    gold = Gold([example.reference for example in corpus(nlp)])
    words = gold.sentences()
    for _, pipe in nlp.pipeline:
        if isinstance(pipe, BeamConstituents):
            _relearn_questions(pipe, gold.docs)
        elif isinstance(tagger := getattr(pipe, "tagger", pipe), BeamTagger):
            tagger.task.narrow(words, tagger.settings)
            if isinstance(pipe, BeamParser):
                _trust_fragments(pipe, gold)
                labels = tagger.task.predict(words, untagged(len(words.ids)), tagger.settings)
                pipe.task.narrow(words, tagger.task.grammar(labels), pipe.settings)


def _relearn_questions(parser: BeamConstituents, docs: list[Doc]) -> None:
    """The teacher mostly leaves out the SBARQ of a question that is quoted."""
    questions = [doc for doc in docs if any(s.label_ == "SBARQ" for s in doc.spans[PHRASES])]
    for _ in range(_QUESTION_PASSES):
        parser.learn(Gold(questions))


def _trust_fragments(parser: BeamParser, gold: Gold) -> None:
    """A tagger so often errs on `Ship orders` that its parser learns to overrule a user's tags."""
    words, trees, has_tree = gold_trees(gold)
    fragments, chosen = words.select(words.lengths <= _FRAGMENT)
    tagger, tags = parser.tagger, gold.tags().select(has_tree).select(chosen)
    grammar = tagger.task.grammar(tagger.task.predict(fragments, tags, tagger.settings))
    settings = replace(parser.settings, margin=200, dropout=0.5)
    calibration = parser.task.calibration  # So slight a change leaves it good.
    for _ in range(_FRAGMENT_PASSES):
        parser.task.learn(fragments, grammar, trees.select(chosen), settings, parser.model.random)
    parser.task.calibration = calibration
