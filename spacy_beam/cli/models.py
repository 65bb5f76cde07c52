"""Loads the pipeline that a command's MODEL or --lang names."""

import hashlib
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language

from .. import bundled
from ..errors import BeamError, SettingError, WeightsError
from ..files import read_text
from ..pipeline.head_start import compile_ahead
from ..tokenizers.repairs import keep_long_runs

# --beam-width goes to the first of these groups that the pipeline has.
_SEARCHERS = ("beam_dep", "beam_con"), ("beam_seg", "beam_joint", "beam_tag")
# spaCy has two factories of its own with our prefix.
_NOT_OURS = ("beam_parser", "beam_ner")
_CONFIG = "config.cfg"
# The factories that give each kind of alternative.
RANKERS = {
    "parses": ["beam_dep"],
    "trees": ["beam_con"],
    "segmentations": ["beam_seg", "beam_joint"],
}


def load(
    model: str,
    beam_width: int | None = None,
    threads: int | None = None,
    *,
    arcs: bool = True,
    trees: bool = True,
    settings: Mapping[str, Mapping[str, Any]] | None = None,
) -> Language:
    """A bundled pipeline, a folder or a package, with the run-time settings that were given.

    A parser whose `arcs` or `trees` are not wanted is left out, if the rest can do without it.
    `settings` has further ones for the components of some factories.
    """
    folder = _find(model)
    try:
        factories = _factories(folder)
        overrides = _overrides(folder, beam_width, threads)
        for name, factory in factories.items():
            own = (settings or {}).get(factory, {})
            overrides |= {f"components.{name}.{key}": value for key, value in own.items()}
        # A package goes by its name, so that its own code is imported.
        is_package = model not in bundled.names() and folder != Path(model)
        load_from = partial(spacy.load, model) if is_package else partial(_load_folder, folder)
        nlp = load_from(config=overrides, exclude=_idle(factories, arcs, trees))
    except BeamError:
        raise
    except Exception as error:  # Any component may fail to load, in any way.
        raise _unloadable(model, error) from error
    compile_ahead(nlp)
    return _without_length_limit(nlp)


def kinds_of_alternatives(model: str) -> list[str]:
    """The keys of RANKERS that the pipeline can give."""
    present = set(_factories(_find(model)).values())
    return [kind for kind, factories in RANKERS.items() if not present.isdisjoint(factories)]


def ranking(kinds: Iterable[str], n_best: int) -> dict[str, dict[str, Any]]:
    """The `settings` that ask for these alternatives."""
    return {factory: {"n_best": n_best} for kind in kinds for factory in RANKERS[kind]}


def blank(language: str) -> Language:
    """A language's tokenizer, and sentence ends by punctuation."""
    try:
        nlp = spacy.blank(language)
    except ImportError as error:
        raise SettingError(
            f"spaCy has no tokenizer here for --lang {language}. Give a language code such as en, "
            f"or xx for any language.\n{error}"
        ) from error
    nlp.add_pipe("sentencizer")
    return _without_length_limit(nlp)


def digest(nlp: Language) -> str:
    """Of the names and contents of a loaded pipeline's files, wherever its folder is."""
    folder, whole = Path(nlp.path or ""), hashlib.sha256()
    for name in sorted(file.relative_to(folder).as_posix() for file in folder.rglob("*")):
        if (folder / name).is_file() and "__pycache__" not in name:
            whole.update(name.encode() + hashlib.sha256((folder / name).read_bytes()).digest())
    return whole.hexdigest()


def _without_length_limit(nlp: Language) -> Language:
    # The reader cuts long paragraphs, but a line that is one sentence must stay whole.
    nlp.max_length = sys.maxsize
    keep_long_runs(nlp.tokenizer)
    return nlp


def _load_folder(folder: Path, config: dict[str, Any], exclude: list[str]) -> Language:
    """As `spacy.load`, which cannot read a config that an editor saved with a byte-order mark."""
    settings = spacy.util.load_config_from_str(read_text(folder / _CONFIG), overrides=config)
    meta = spacy.util.get_model_meta(folder)
    nlp = spacy.util.load_model_from_config(settings, exclude=exclude, meta=meta)
    return nlp.from_disk(folder, exclude=[*exclude, "config"])


def _find(model: str) -> Path:
    """The folder that holds the pipeline's config."""
    if model in bundled.names():
        return bundled.path(model)
    if (Path(model) / _CONFIG).is_file():
        return Path(model)
    if (best := Path(model) / "model-best").is_dir():
        raise WeightsError(f"{model}: this is the output of a training run. Use {best}.")
    if model.isidentifier() and spacy.util.is_package(model):
        with suppress(ImportError):
            for meta in sorted(spacy.util.get_package_path(model).glob("*/meta.json")):
                return meta.parent
    raise WeightsError(
        f"There is no pipeline named {model!r}. MODEL is a bundled pipeline "
        f"({', '.join(bundled.names())}), a folder with a config.cfg, or an installed package."
    )


def _factories(folder: Path) -> dict[str, str]:
    try:
        components = spacy.util.load_config_from_str(read_text(folder / _CONFIG))["components"]
        return {name: block.get("factory", "") for name, block in components.items()}
    except BeamError:
        raise
    except Exception as error:
        raise _unloadable(str(folder), error) from error


def _unloadable(model: str, error: Exception) -> WeightsError:
    return WeightsError(
        f"{model}: spaCy cannot load this pipeline. Train or install it again, with the "
        f"packages that it needs.\n{str(error).strip()}"
    )


def _idle(factories: dict[str, str], arcs: bool, trees: bool) -> list[str]:
    """The components whose work would be thrown away."""
    present = set(factories.values())
    has_tags = "beam_sent" in present and not present.isdisjoint({"beam_tag", "beam_joint"})
    is_idle = {
        "beam_dep": not arcs and has_tags,
        "beam_con": not trees and ("beam_dep" in present if arcs else has_tags),
    }
    return [name for name, factory in factories.items() if is_idle.get(factory)]


def _overrides(folder: Path, beam_width: int | None, threads: int | None) -> dict[str, int]:
    factories = _factories(folder)
    ours = [name for name, f in factories.items() if f.startswith("beam_") and f not in _NOT_OURS]
    groups = ([name for name in ours if factories[name] in group] for group in _SEARCHERS)
    wide = next(filter(None, groups), [])
    overrides: dict[str, int] = {}
    for setting, value, names in ("beam_width", beam_width, wide), ("threads", threads, ours):
        if value is None:
            continue
        if not names:
            flag = "--" + setting.replace("_", "-")
            raise SettingError(f"{folder}: no component here takes {flag}. Leave the option out.")
        overrides |= {f"components.{name}.{setting}": value for name in names}
    return overrides
