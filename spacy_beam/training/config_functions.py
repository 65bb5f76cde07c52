"""Functions that the training configs name."""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

from spacy.language import Language
from spacy.util import load_language_data, load_model, registry

from ..errors import SettingError

_RARE = -20.0
Item = TypeVar("Item")


@registry.batchers("spacy_beam.batch_by_share.v1")
def batch_by_share(steps_per_epoch: int) -> Callable[[Iterable[Item]], Iterator[list[Item]]]:
    """Cut each epoch into this many batches.

    spaCy evaluates and stops by steps, and the perceptron's schedule is in epochs. With this, one
    config suits a corpus of any size. The perceptron updates after every sentence all the same.
    """
    if not isinstance(steps_per_epoch, int) or steps_per_epoch < 1:
        raise SettingError(
            f"steps_per_epoch is {steps_per_epoch!r}. Set it to a whole number, 1 or more."
        )

    def batches(examples: Iterable[Item]) -> Iterator[list[Item]]:
        epoch = list(examples)
        cuts = (len(epoch) * step // steps_per_epoch for step in range(steps_per_epoch + 1))
        return (epoch[first:end] for first, end in pairwise(cuts) if end > first)

    return batches


@registry.misc("spacy_beam.Clusters.v1")
def load_clusters(lang: str) -> dict[str, tuple[int, float]]:
    """Words' Brown clusters and log probabilities, from the package spacy-lookups-data."""
    tables = _lookups("word clusters")
    having = sorted(name for name in tables if "lexeme_cluster" in tables[name])
    if lang not in having:
        raise SettingError(
            f"spacy-lookups-data has no word clusters for {lang!r}, only for {', '.join(having)}. "
            "Use the config `ud`, which needs none."
        )
    return dict(_read_clusters(tables[lang]["lexeme_cluster"], tables[lang]["lexeme_prob"]))


@lru_cache(maxsize=1)  # A config names them once for each component, and reading takes seconds.
def _read_clusters(clusters: Path, probabilities: Path) -> dict[str, tuple[int, float]]:
    paths: Any = load_language_data(clusters)
    logs: Any = load_language_data(probabilities)
    return {word: (path, logs.get(word, _RARE)) for word, path in paths.items() if path}


def copy_tokenizer(nlp: Language, source: str) -> None:
    """Give `nlp` the tokenizer of the pipeline `source`, and name its kind in `nlp`'s config.

    spaCy's `copy_from_base_model` refuses unless the two configs name the same kind already.
    """
    base: Any = load_model(source)
    section = nlp.config["nlp"]["tokenizer"] = base.config["nlp"]["tokenizer"]
    tokenizer = registry.resolve({"create": section})["create"](nlp)  # type: ignore[attr-defined]
    tokenizer.from_bytes(base.tokenizer.to_bytes(exclude=["vocab"]))
    for name, pipe in base.components:
        if getattr(pipe, "FACTORY", None) == "beam_tok" and name not in nlp.component_names:
            nlp.add_pipe(name, source=base, first=True)
            nlp.disable_pipe(name)  # It still cuts, and is not trained.
    # A segmenter may stand in front of the tokenizer, and must stay there.
    if hasattr(nlp.tokenizer, "original"):
        nlp.tokenizer.original = tokenizer
    else:
        nlp.tokenizer = tokenizer


@registry.misc("spacy_beam.WordNet.v1")
def load_wordnet() -> dict[str, dict[str, list[str]]]:
    """For each part of speech, WordNet's English lemmas, each with its irregular forms."""
    tables = _lookups("WordNet's words")["en"]
    lemmas: Any = load_language_data(tables["lemma_index"])
    exceptions: Any = load_language_data(tables["lemma_exc"])
    dictionary: dict[str, dict[str, list[str]]] = {}
    for pos, words in lemmas.items():
        own = dictionary[pos.upper()] = {word: [] for word in words if word.isalpha()}
        for form, bases in exceptions.get(pos, {}).items():
            own.setdefault(bases[0], []).append(form)  # Of leaves: leaf, and not leave.
    return dictionary


def _lookups(wanted: str) -> dict[str, Any]:
    """The files of spacy-lookups-data, by language and table."""
    if not registry.lookups.get_entry_point("en"):
        raise SettingError(
            f"This config takes {wanted} from spacy-lookups-data, which is not installed. Run "
            "`pip install spacy-lookups-data` (the extra `train`), or use the config `ud`."
        )
    return registry.lookups.get_all()
