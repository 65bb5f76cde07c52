"""A comparison of parsers as one HTML page, which needs no other file and runs no script."""

from importlib import import_module, resources
from importlib.util import find_spec
from itertools import cycle
from typing import Any

import jinja2

from ...scoring.comparison.factors import FACTORS
from . import diagrams

HOW_TO_PLOT = "The page has tables but no plots. For those, install matplotlib (the extra `plots`)."

# Okabe and Ito's colours, which people who confuse red and green can tell apart, and a shape each.
_COLOURS = "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#332288", "#888888"
_MARKERS = {"o": "●", "s": "■", "^": "▲", "D": "◆", "v": "▼"}


def can_plot() -> bool:
    return find_spec("matplotlib") is not None


def render(result: dict[str, Any], title: str) -> str:
    """`result` is what `scoring.comparison.compare` gives."""
    names = result["scores"]["with_punctuation"]
    styles = dict(zip(names, zip(cycle(_COLOURS), cycle(_MARKERS)), strict=False))
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_template),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["percent"] = _percent
    environment.filters["count"] = "{:,}".format
    return environment.get_template("page.html").render(
        result,
        title=title,
        styles=styles,
        glyphs=_MARKERS,
        definitions=FACTORS,
        plot=import_module(".plots", __name__).plot if can_plot() else None,
        how_to_plot=HOW_TO_PLOT,
        lay_out=diagrams.lay_out,
    )


def _template(name: str) -> str:
    return (resources.files(__name__) / name).read_text(encoding="utf-8")


def _percent(share: float | None, digits: int = 1) -> str:
    return "–" if share is None else f"{100 * share:.{digits}f}"
