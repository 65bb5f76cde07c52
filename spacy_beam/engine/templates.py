"""Feature templates: from the papers' notation to groups of atoms.

A search state is a row of integer *slots*. Most hold the position of a word. An *atom* such as
`N1t` names one value: "the tag column of the word one after slot N0". A *template* joins a few
atoms, and gives one feature for each state.
"""

from __future__ import annotations

import difflib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..errors import SettingError
from .hashing import hash_name

MAX_ATOMS = 6
MAX_LENGTH = 200
MAX_TEMPLATES = 2000
MAX_SWEEP = 10  # A sweep sees only its last words, which keeps long sentences linear.
NO_WORD = -(1 << 20)  # In a slot. Any offset from it is still outside the sentence.
ITSELF = -1  # As a column: the atom is the slot's own value, not that of a word.


class Atom(NamedTuple):
    name: str  # Goes into the feature keys, so saved weights depend on it.
    slot: int
    offset: int = 0
    column: int = ITSELF


Template = tuple[Atom, ...]


class TemplateGroup(NamedTuple):
    """Templates that are scored together, because they read only these slots.

    A `shared` group is summed once for all states that agree on the slots that it reads. With
    `sweep = (slot, after, before)`, its templates fire once for each word between two others.
    """

    slots: Iterable[int]
    shared: bool = False
    sweep: tuple[int, int, int] | None = None


class Group(NamedTuple):
    """The templates that fell into one `TemplateGroup`.

    A feature's key is the top KEY_BITS of the sum, over its atoms, of `mix(value + salt)`.
    """

    number: int
    templates: tuple[Template, ...]
    shared: bool
    sweep: tuple[int, int, int] | None

    @property
    def atoms(self) -> list[Atom]:
        return sorted({atom for template in self.templates for atom in template})

    @property
    def slots(self) -> list[int]:
        """Those on which the group's features depend."""
        read = {atom.slot for atom in self.atoms}
        return sorted((read | set(self.sweep)) - {self.sweep[0]} if self.sweep else read)

    def salt(self, atom: Atom) -> int:
        return hash_name(f"{self.number} {atom.name}", 62)


def _as_written(template: Template) -> list[Template]:
    return [template]


@dataclass(frozen=True)
class Notation:
    """The templates that one task understands."""

    atoms: Mapping[str, Template]  # A name may stand for several atoms: S0wt is S0w and S0t.
    groups: Sequence[TemplateGroup]  # A template goes into the first that has all its slots.
    sets: Mapping[str, Sequence[str]]
    guide: str  # One sentence on how atoms are spelled, for errors.
    # For templates that are not written in terms of a state's slots: what they stand for.
    rewrite: Callable[[Template], Iterable[Template]] = _as_written

    def resolve(self, setting: str | Sequence[str]) -> list[str]:
        """The templates of a set's name, or of a list of such names and templates, checked."""
        if isinstance(setting, str) and setting not in self.sets:
            raise SettingError(
                f"There is no set of templates named {setting!r}. Choose from "
                f"{', '.join(self.sets)}; or give a list of such names and templates."
            )
        items = [setting] if isinstance(setting, str) else setting
        texts = list(dict.fromkeys(text for item in items for text in self.sets.get(item, [item])))
        if not 0 < len(texts) <= MAX_TEMPLATES:
            raise SettingError(f"There are {len(texts)} templates. Give 1 to {MAX_TEMPLATES}.")
        self._sort(texts)
        return texts

    def parse(self, text: str) -> Template:
        """The atoms of "S0w S0t N0t", which may be run together as in the papers: "S0wtN0t"."""
        if len(text) > MAX_LENGTH:
            raise SettingError(
                f"The template {text[:40]!r}… has {len(text):,} characters, and the limit is "
                f"{MAX_LENGTH}. Give each template as a string of its own."
            )
        atoms: list[Atom] = []
        for chunk in text.split():
            rest = chunk
            while rest:
                ends = range(min(len(rest), 32), 0, -1)
                end = next((end for end in ends if rest[:end] in self.atoms), 0)
                if not end:
                    raise self._unknown(text, chunk)
                atoms += self.atoms[rest[:end]]
                rest = rest[end:]
        if not 0 < len(set(atoms)) <= MAX_ATOMS:
            raise SettingError(
                f"The template {text!r} has {len(set(atoms))} atoms. Give it 1 to {MAX_ATOMS}."
            )
        return tuple(sorted(set(atoms)))

    def group(self, texts: Sequence[str]) -> tuple[Group, ...]:
        """The templates, each in its group."""
        return tuple(
            Group(number, tuple(members), group.shared, group.sweep)
            for number, (group, members) in enumerate(
                zip(self.groups, self._sort(texts), strict=True)
            )
        )

    def _sort(self, texts: Sequence[str]) -> list[list[Template]]:
        """Each group's distinct templates."""
        scopes = [set(group.slots) for group in self.groups]
        members: list[dict[Template, None]] = [{} for _ in scopes]
        for text in texts:
            for template in list(self.rewrite(self.parse(text))) or [()]:
                slots = {atom.slot for atom in template}
                group = next((n for n, scope in enumerate(scopes) if slots <= scope), None)
                if group is None or not template:
                    raise SettingError(
                        f"The atoms of the template {text!r} are never known at the same time. "
                        f"Split it up. {self.guide}"
                    )
                members[group][tuple(sorted(set(template)))] = None
        return [list(group) for group in members]

    def _unknown(self, text: str, chunk: str) -> SettingError:
        near = difflib.get_close_matches(chunk[:64], [*self.sets, *self.atoms], n=3)
        hint = f"Did you mean {' or '.join(near)}? " if near else ""
        return SettingError(
            f"The template {text!r} has the unknown atom {chunk!r}. {hint}{self.guide}"
        )
