"""The names under which spaCy knows the components.

Every `spacy.blank()` on the machine imports this module, so a component's own module, and numba
with it, is imported only when that component is made. A setting of None means the tuned value,
which stands beside the task's templates.
"""

from collections.abc import Callable
from inspect import Parameter, Signature
from typing import Any
from weakref import WeakSet

from spacy.language import Language
from spacy.pipeline import Pipe
from spacy.util import registry

COMMON: dict[str, Any] = {
    "beam_width": None,
    "threads": 1,
    "templates": "default",
    "gap": None,
    "update_rule": None,
    "margin": None,
    "dropout": None,
    "feature_dropout": None,
    "admission": None,
    "max_weights": None,
}
# Where `explain` finds a component's tokenizer. A reference of its own would be pickled with it.
PIPELINES: WeakSet[Language] = WeakSet()


def _factory(name: str, settings: dict[str, Any] | None = None, **meta: Any) -> Callable[..., Any]:
    """Register a function that takes the COMMON settings, and these, as keywords."""
    defaults = {**COMMON, **(settings or {})}

    def register(make: Any) -> Any:
        def build(nlp: Language, name: str, **given: Any) -> Pipe:
            PIPELINES.add(nlp)
            return make(nlp, name, **given)

        # spaCy checks a config's keys against the signature. The components check the values.
        names = ["nlp", "name", *defaults]
        kind = Parameter.POSITIONAL_OR_KEYWORD
        parameters = [Parameter(key, kind, annotation=Any) for key in names]
        build.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
        return Language.factory(name, default_config=defaults, func=build, **meta)

    return register


@_factory(
    "beam_sent",
    assigns=["token.is_sent_start", "doc.sents"],
    default_score_weights={"sents_f": 1.0, "sents_p": None, "sents_r": None},
)
def make_senter(nlp: Language, name: str, **settings: Any) -> Pipe:
    from .senter import BeamSenter

    return BeamSenter(nlp.vocab, name, **settings)


@_factory(
    "beam_tag",
    assigns=["token.tag", "token.pos", "token.morph"],
    default_score_weights={
        "tag_acc": 0.4,
        "pos_acc": 0.4,
        "morph_acc": 0.2,
        "morph_per_feat": None,
    },
)
def make_tagger(nlp: Language, name: str, **settings: Any) -> Pipe:
    from .tagger import BeamTagger

    return BeamTagger(nlp.vocab, name, **settings)


@_factory(
    "beam_dep",
    settings={
        "algorithm": "combined",
        "n_best": 1,
        "confidence": False,
        "keep_spans": None,
        **dict.fromkeys(["decoder", "order", "guide", "base", "depth", "wait_left"]),
    },
    assigns=["token.dep", "token.head", "token.is_sent_start", "doc.sents"],
    default_score_weights={"dep_uas": 0.5, "dep_las": 0.5, "dep_las_per_type": None},
)
def make_parser(nlp: Language, name: str, **settings: Any) -> Pipe:
    from .parser import BeamParser

    return BeamParser(nlp.vocab, name, **settings)


_SEGMENTING = {"decoder": "beam", "keep_runs": True, "n_best": 1}
_WORD_SCORES = {"token_f": 1.0, "token_p": None, "token_r": None, "token_acc": None}


@_factory("beam_seg", settings=_SEGMENTING, retokenizes=True, default_score_weights=_WORD_SCORES)
def make_segmenter(nlp: Language, name: str, **settings: Any) -> Pipe:
    from .segmenter import BeamSegmenter
    from .tokenizer import as_tokenizer

    return as_tokenizer(nlp, BeamSegmenter(nlp.vocab, name, **settings))


@_factory(
    "beam_joint",
    settings={**_SEGMENTING, "pruning": None, "closed_tags": None},
    assigns=["token.tag", "token.pos", "token.morph"],
    retokenizes=True,
    default_score_weights={
        **_WORD_SCORES,
        "tag_acc": 0.5,
        "pos_acc": 0.5,
        "morph_acc": None,
        "morph_per_feat": None,
    },
)
def make_joint(nlp: Language, name: str, **settings: Any) -> Pipe:
    from .joint import BeamJoint
    from .tokenizer import as_tokenizer

    return as_tokenizer(nlp, BeamJoint(nlp.vocab, name, **settings))


@_factory(
    "beam_con",
    settings={"head_rules": None, "n_best": 1, "keep_spans": None},
    assigns=["doc.spans", "token.tag", "token.is_sent_start", "doc.sents"],
    default_score_weights={"con_f": 1.0, "con_p": 0.0, "con_r": 0.0},
)
def make_constituents(nlp: Language, name: str, **settings: Any) -> Pipe:
    from .constituents import BeamConstituents

    return BeamConstituents(nlp.vocab, name, **settings)


@registry.callbacks("spacy_beam.save_whole.v1")
def make_checkpoints() -> Callable[[Language], Language]:
    """For `[training.before_to_disk]`: Ctrl-C leaves no half of a model."""
    from ..training.checkpoints import Checkpoints

    return Checkpoints()
