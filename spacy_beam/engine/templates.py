"""Feature templates: from the papers' notation to the tables that kernels read.

A search state is a row of integer *slots*. Most hold the position of a word. An *atom* such as
`N1t` names one value: "the tag column of the word one after slot N0". A *template* joins a few
atoms, and gives one feature for each state.
"""

from __future__ import annotations

import difflib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import SettingError
from .hashing import hash_name
from .jit.compiler import Array

MAX_ATOMS = 6
MAX_LENGTH = 200
MAX_TEMPLATES = 2000
NO_WORD = -(1 << 20)  # In a slot. Any offset from it is still outside the sentence.
ITSELF = -1  # As a column: the atom is the slot's own value, not that of a word.

SLOT, OFFSET, COLUMN, SALT = range(4)
(FIRST_ATOM, END_ATOM, FIRST_TEMPLATE, END_TEMPLATE, FIRST_READ, END_READ) = range(6)
SWEPT, AFTER, BEFORE = range(6, 9)


class Atom(NamedTuple):
    name: str  # Goes into the feature keys, so saved weights depend on it.
    slot: int
    offset: int = 0
    column: int = ITSELF


Template = tuple[Atom, ...]


class TemplateGroup(NamedTuple):
    """Templates that are weighed together, because they read only these slots.

    A `shared` group is summed once for all states that agree on the slots that it reads. With
    `sweep = (slot, after, before)`, its templates fire once for each word between two others.
    """

    slots: Iterable[int]
    shared: bool = False
    sweep: tuple[int, int, int] | None = None


class Plan(NamedTuple):
    """Templates as kernels read them."""

    groups: Array  # A row a group: its ranges in the three tables below, and its sweep.
    atoms: Array  # SLOT, OFFSET, COLUMN, SALT
    templates: Array  # Each atom's place in its group, counted from 1; then zeros.
    reads: Array  # The slots that each shared group depends on, each with a random factor.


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

    def plan(self, texts: Sequence[str]) -> Plan:
        groups, atoms, templates, reads = [], [], [], []  # type: ignore[var-annotated]
        for number, (group, members) in enumerate(zip(self.groups, self._sort(texts), strict=True)):
            used = sorted({atom for template in members for atom in template})
            place = {atom: index for index, atom in enumerate(used, 1)}
            read = {atom.slot for atom in used}
            if group.sweep:
                read = (read | set(group.sweep)) - {group.sweep[0]}
            first = len(atoms), len(templates), len(reads)
            atoms += [(*atom[1:], hash_name(f"{number} {atom.name}", 62)) for atom in used]
            templates += [[place[a] for a in t] + [0] * (MAX_ATOMS - len(t)) for t in members]
            reads += [(slot, hash_name(f"slot {slot}", 64) | 1) for slot in read if group.shared]
            ranges = zip(first, (len(atoms), len(templates), len(reads)), strict=True)
            groups.append([end for pair in ranges for end in pair] + list(group.sweep or [-1] * 3))
        return Plan(
            np.array(groups, np.int64),
            np.array(atoms, np.int64).reshape(-1, 4),
            np.array(templates, np.uint16).reshape(-1, MAX_ATOMS),
            np.array(reads, np.uint64).reshape(-1, 2),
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
