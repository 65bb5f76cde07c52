"""The ways to find an unlabelled tree, by name. A module is imported only when it is chosen."""

from __future__ import annotations

import importlib
import inspect
from typing import Any

from ....checks import check_choice
from ....errors import SettingError
from ..combined import Algorithm

ALGORITHMS = {
    "combined": ("..combined", "Algorithm"),
    "transition": ("..combined", "Transition"),
    "graph": (".graph", "Graph"),
    "mst": (".mst", "Mst"),
    "greedy": (".greedy", "Greedy"),
    "stacked": (".stacked", "stack"),
    "pacm": (".chains", "Pacm"),
    "papm": (".chains", "Papm"),
    "lookahead": (".lookahead", "Lookahead"),
}
VARIANTS = ("decoder", "order", "guide", "base", "depth", "wait_left", "policy")


def choose(name: str, **variants: Any) -> Algorithm:
    """An algorithm by its name. A variant that is None takes its default."""
    check_choice("algorithm", name, ALGORITHMS)
    module, maker = ALGORITHMS[name]
    make = getattr(importlib.import_module(module, __name__), maker)
    given = {setting: value for setting, value in variants.items() if value is not None}
    for setting in given:
        if setting not in inspect.signature(make).parameters:
            raise SettingError(
                f"{setting} is {given[setting]!r}, but algorithm = {name!r} has no such setting. "
                "Leave it out, or choose an algorithm that has it: see docs/algorithms.md."
            )
    return make(**given)
