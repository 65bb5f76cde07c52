"""Puts the tables between the page's markers, and the plots in a folder beside it."""

import inspect
import re
from pathlib import Path

from spacy_beam.errors import InputError
from spacy_beam.files import write_text

from . import plots
from .tables import TABLES, Result

_BLOCK = re.compile(r"(?s)<!-- (\w+) -->\n.*?<!-- end -->")


def write(page: Path, results: Result) -> None:
    """A table whose cases have no results stays as it is."""
    if not results:
        raise InputError("There are no results to make tables of. Run without --tables.")
    known = {name.replace("-", "_"): result for name, result in results.items()}
    known["results"] = results

    def fill(block: re.Match[str]) -> str:
        table = TABLES[block[1]]
        needs = inspect.signature(table).parameters
        if not needs.keys() <= known.keys():
            return block[0]
        return f"<!-- {block[1]} -->\n{table(*map(known.get, needs))}\n<!-- end -->"

    write_text(_BLOCK.sub(fill, page.read_text(encoding="utf-8")), page)
    for name, curve in results.get("widths", {}).get("curves", {}).items():
        write_text(plots.plot(name, curve), page.with_suffix("") / f"{name}.svg")
