"""Turns rows into Markdown, and writes that between a page's markers."""

import os
import platform
import re
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path

from .cases import CHINESE, FIRST_USE, SEGMENTER, SMALL, SYNTAX, WHOLE, YARDSTICK, Row

# The README's rows, with a name for the peer that needs no manual.
_HEADLINES = {
    (WHOLE, YARDSTICK): "spaCy's own tagger and parser",
    (SYNTAX, YARDSTICK): "spaCy's own tagger and parser",
    (SYNTAX, SMALL): "en_core_web_sm without `ner`",
    (CHINESE, "`jieba.lcut`"): "`jieba.lcut`, which finds only words",
    (SEGMENTER, "`jieba.lcut`"): "`jieba.lcut`",
}


def figure(value: float) -> str:
    """Three significant digits, with no exponent."""
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:g}"


def times(row: Row) -> str:
    return f"{row.ratio:.{1 if row.ratio >= 2 else 2}f}×"


def markdown(heading: Sequence[str], rule: str, rows: Iterable[Sequence[str]]) -> str:
    first, *rest = (f"| {' | '.join(cells)} |" for cells in (heading, *rows))
    return "\n".join([first, rule, *rest])


def table(rows: Iterable[Row]) -> str:
    def cells(row: Row) -> list[str]:
        peer = [row.peer, figure(row.theirs), times(row)] if row.peer else ["", "", ""]
        return [row.what, f"{figure(row.ours)} {row.unit}", *peer]

    heading = ["Case", "Ours", "Against", "Theirs", "Ratio"]
    return markdown(heading, "|---|--:|---|--:|--:|", map(cells, rows))


def headlines(rows: Iterable[Row]) -> str:
    found = {(row.what, row.peer): row for row in rows}
    lines = [[key[0], peer, times(found[key])] for key, peer in _HEADLINES.items() if key in found]
    return markdown(["On new text, one thread", "Against", "Speed"], "|---|---|--:|", lines)


def machine() -> str:
    cpus = Path("/proc/cpuinfo")
    names = re.findall(r"model name\s*: (.*)", cpus.read_text()) if cpus.exists() else []
    packages = ", ".join(f"{name} {version(name)}" for name in ("spacy", "numba"))
    return (
        f"Measured on {names[0] if names else platform.machine()}, {os.cpu_count()} cores, "
        f"with Python {platform.python_version()}, {packages}."
    )


def fill(page: Path, marker: str, text: str) -> None:
    """Replace what stands between `<!-- marker -->` and the next `<!-- end -->`."""
    before, start, rest = page.read_text(encoding="utf-8").partition(f"<!-- {marker} -->")
    _, end, after = rest.partition("<!-- end -->")
    if not end:
        raise SystemExit(f"{page} lacks <!-- {marker} --> and <!-- end -->. Put them back.")
    page.write_text(f"{before}{start}{text}{end}{after}", encoding="utf-8")


def write_pages(root: Path, rows: Sequence[Row]) -> None:
    fill(root / "docs" / "speed.md", "speed", f"\n{table(rows)}\n\n{machine()}\n")
    fill(root / "README.md", "speed", f"\n{headlines(rows)}\n")
    for row in rows:
        if row.what == FIRST_USE:
            fill(root / "README.md", "first use", f"{row.ours:.0f}")
