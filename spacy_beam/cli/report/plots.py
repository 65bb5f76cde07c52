"""The report's plots, as SVG from matplotlib."""

import io
import math
import warnings
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

_Rows = list[dict[str, Any]]
_Styles = dict[str, tuple[str, str]]

# The tables have every category; the plots, those whose figures are more than noise.
_MOST_CATEGORIES, _RAREST = 20, 0.002
_MUTED, _GRID = "#667085", "#e7eaf0"
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "spacy_beam",  # The same data gives the same page.
    "text.parse_math": False,  # PRP$ is a tag.
    "font.size": 9,
    "xtick.labelsize": 8,
    "figure.constrained_layout.wspace": 0.06,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.titlecolor": _MUTED,
    "grid.color": _GRID,
    **{f"axes.spines.{side}": False for side in ("left", "right", "top", "bottom")},
    **{f"{axis}tick.color": _MUTED for axis in "xy"},
    **{f"{axis}tick.major.size": 0 for axis in "xy"},
}


def plot(rows: _Rows, styles: _Styles, kind: str, measures: dict[str, str], ordered: bool) -> str:
    """A panel for each measure, under its title: curves over ordered bins, dots for categories."""
    least = 0 if ordered else _RAREST * sum(row["gold"] for row in rows)
    rows = [row for row in rows if row["gold"] >= least and not (ordered and row["bin"] == "root")]
    del rows[_MOST_CATEGORIES:]
    height = 2.9 if ordered else 0.7 + 0.25 * len(rows)
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # It is the browser that will need the font.
        figure = Figure((10, height), layout="constrained")
        panels = figure.subplots(1, len(measures), sharey=True, sharex=True, squeeze=False)[0]
        for axes, (measure, title) in zip(panels, measures.items(), strict=True):
            axes.set_title(f"{title}, %")
            series = {name: [_value(row, name, kind, measure) for row in rows] for name in styles}
            (_curves if ordered else _dots)(axes, rows, series, styles)
        text = io.StringIO()
        figure.savefig(text, format="svg", transparent=True, metadata=_NO_METADATA)
    return text.getvalue()[text.getvalue().index("<svg") :]


def _value(row: dict[str, Any], name: str, kind: str, measure: str) -> float:
    share = row["systems"][name][kind][measure]
    return math.nan if share is None else 100 * share


def _curves(axes: Axes, rows: _Rows, series: dict[str, list[float]], styles: _Styles) -> None:
    for name, (colour, marker) in styles.items():
        axes.plot(series[name], color=colour, marker=marker, ms=6, lw=1.8, mec="white", mew=0.8)
    axes.set_xticks(range(len(rows)), [f"{row['bin']}\n({row['gold']:,})" for row in rows])
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.tick_params(labelleft=True)
    axes.grid(axis="y")


def _dots(axes: Axes, rows: _Rows, series: dict[str, list[float]], styles: _Styles) -> None:
    for y, values in enumerate(zip(*series.values(), strict=True)):
        known = [value for value in values if not math.isnan(value)]
        axes.plot(known, [y] * len(known), color="#c4cad6", lw=2.5)
    for name, (colour, marker) in styles.items():
        axes.plot(series[name], range(len(rows)), marker, color=colour, ms=7, mec="white", mew=0.8)
    axes.set_yticks(range(len(rows)), [f"{row['bin'][:24]} ({row['gold']:,})" for row in rows])
    axes.set_ylim(max(len(rows), 1) - 0.5, -0.5)
    axes.grid()
