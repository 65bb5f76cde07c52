"""Where the pipelines and configs that ship with the package are."""

from __future__ import annotations

from pathlib import Path

from .errors import WeightsError

_PACKAGE = Path(__file__).parent
PIPELINES = _PACKAGE / "pretrained"
# A wheel holds the configs inside the package; a checkout, beside it.
CONFIGS = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent / "configs"


def names() -> list[str]:
    """The names of the bundled pipelines."""
    return sorted(config.parent.name for config in PIPELINES.glob("*/config.cfg"))


def path(name: str) -> Path:
    """The folder of a bundled pipeline, for `source=` and spaCy's own commands."""
    if name not in names():
        raise WeightsError(
            f"There is no bundled pipeline named {name!r}. Choose from: {', '.join(names())}. "
            "To load a pipeline of your own, use spacy.load."
        )
    return PIPELINES / name
