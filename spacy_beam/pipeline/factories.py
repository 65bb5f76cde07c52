"""The list of components: the names under which spaCy knows them, and their settings.

Every `spacy.blank()` on the machine imports this module, so a component's own module, and numba
with it, is imported only when that component is made. A setting of None means the tuned value,
which stands beside the task's templates.
"""

from collections.abc import Callable
from inspect import Parameter, Signature
from pkgutil import resolve_name
from typing import Any

from spacy.language import Language
from spacy.pipeline import Pipe
from spacy.util import registry

from ..checks import check_number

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
_CLASSES: dict[str, str] = {}


def component_class(factory: str) -> Any:
    return resolve_name(f"{__package__}.{_CLASSES[factory]}")


def _factory(factory: str, where: str, settings: dict[str, Any] | None = None, **meta: Any) -> Any:
    """Register the class at "module:Class", which takes the COMMON settings, and these."""
    _CLASSES[factory], defaults = where, {**COMMON, **(settings or {})}

    def make(nlp: Language, name: str, **given: Any) -> Pipe:
        pipe = component_class(factory)(nlp.vocab, name, **given)
        pipe.join(nlp)
        return pipe

    # spaCy checks a config's keys against the signature. The components check the values.
    kind = Parameter.POSITIONAL_OR_KEYWORD
    parameters = [Parameter(key, kind, annotation=Any) for key in ["nlp", "name", *defaults]]
    make.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    return Language.factory(factory, default_config=defaults, func=make, **meta)


_SENTENCES = ["token.is_sent_start", "doc.sents"]
_TAGS = ["token.tag", "token.pos", "token.morph"]
_SEGMENTING = {"decoder": "beam", "keep_runs": True, "n_best": 1}
_WORD_SCORES = {"token_f": 1.0, "token_p": None, "token_r": None, "token_acc": None}

make_senter = _factory(
    "beam_sent",
    "senter:BeamSenter",
    assigns=_SENTENCES,
    default_score_weights={"sents_f": 1.0, "sents_p": None, "sents_r": None},
)
make_tagger = _factory(
    "beam_tag",
    "tagger:BeamTagger",
    assigns=_TAGS,
    default_score_weights={
        "tag_acc": 0.4,
        "pos_acc": 0.4,
        "morph_acc": 0.2,
        "morph_per_feat": None,
    },
)
make_lemmatizer = _factory(
    "beam_lemma",
    "lemmatizer:BeamLemmatizer",
    assigns=["token.lemma"],
    default_score_weights={"lemma_acc": 1.0},
)
make_parser = _factory(
    "beam_dep",
    "parser:BeamParser",
    settings={
        "algorithm": "combined",
        "n_best": 1,
        "confidence": False,
        "keep_spans": None,
        **dict.fromkeys(["decoder", "order", "guide", "base", "depth", "wait_left", "policy"]),
        "train_tags": "predicted",
        "scheme": None,
    },
    assigns=["token.dep", "token.head", *_SENTENCES, *_TAGS],
    default_score_weights={"dep_uas": 0.5, "dep_las": 0.5, "dep_las_per_type": None},
)
make_constituents = _factory(
    "beam_con",
    "constituents:BeamConstituents",
    settings={
        "head_rules": None,
        "n_best": 1,
        "keep_spans": None,
        "pruning": None,
        "train_tags": "predicted",
    },
    assigns=["doc.spans", "token.tag", *_SENTENCES],
    default_score_weights={"con_f": 1.0, "con_p": 0.0, "con_r": 0.0},
)
make_tokenizer = _factory("beam_tok", "tokenizer:BeamTokenizer", default_score_weights=_WORD_SCORES)
make_segmenter = _factory(
    "beam_seg",
    "segmenter:BeamSegmenter",
    settings=_SEGMENTING,
    retokenizes=True,
    default_score_weights=_WORD_SCORES,
)
make_joint = _factory(
    "beam_joint",
    "joint:BeamJoint",
    settings={**_SEGMENTING, "pruning": None, "closed_tags": None},
    assigns=_TAGS,
    retokenizes=True,
    default_score_weights={
        **_WORD_SCORES,
        "tag_acc": 0.5,
        "pos_acc": 0.5,
        "morph_acc": None,
        "morph_per_feat": None,
    },
)


@registry.callbacks("spacy_beam.save_whole.v1")
def make_checkpoints() -> Callable[[Language], Language]:
    """For `[training.before_to_disk]`: Ctrl-C leaves no half of a model."""
    from ..training.checkpoints import Checkpoints

    return Checkpoints()


@registry.callbacks("spacy_beam.copy_tokenizer.v1")
def make_tokenizer_copier(source: str) -> Callable[[Language], None]:
    """For `[initialize.before_init]`: take another pipeline's tokenizer, of whatever kind."""
    from ..training.config_functions import copy_tokenizer

    return lambda nlp: copy_tokenizer(nlp, source)


@registry.callbacks("spacy_beam.mix_with_source.v1")
def make_mixer(share: float) -> Callable[[Language], None]:
    """For `[initialize.after_init]`: loaded weights keep this share in what training gives."""
    check_number("[initialize.after_init] share", share, 0.0, 1.0)

    def mix(nlp: Language) -> None:
        for pipe in (pipe for _, pipe in nlp.components if hasattr(pipe, "mix_with_source")):
            pipe.mix_with_source(share)

    return mix
