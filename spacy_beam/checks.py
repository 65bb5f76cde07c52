"""Checks on the settings that users choose."""

from collections.abc import Collection
from numbers import Integral, Real

from .errors import SettingError


def check_number(name: str, value: object, low: float, high: float) -> None:
    """If the limits are integers, the value must be one too."""
    whole = isinstance(low, int)
    is_number = isinstance(value, Integral if whole else Real) and not isinstance(value, bool)
    if not (is_number and low <= value <= high):  # type: ignore[operator]
        kind = "a whole number" if whole else "a number"
        raise SettingError(
            f"{name} is {value!r}. Set it to {kind} from {low:,.10g} to {high:,.10g}."
        )


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise SettingError(f"{name} is {value!r}. Choose from: {', '.join(choices)}.")


def check_names(name: str, value: object, choices: Collection[str] | None = None) -> None:
    """A list of strings, each of which must be among the `choices` if there are any."""
    if not isinstance(value, list | tuple) or not all(isinstance(item, str) for item in value):
        raise SettingError(f"{name} is {value!r}. Give a list of names, which may be empty.")
    for item in value:
        check_choice(f"an item of {name}", item, choices or value)
