"""From templates to machine code.

Each template group becomes two straight-line functions, with every slot, column and salt written
into their instructions. Both take the addresses of a state and of a *frame*, which says where the
sentence and the weights are.

- `extract(state, frame, keys)` stores the key of each feature, starts to fetch the line of the
  cache that has its weights, and returns how many it stored.
- `identify(state, frame, 0)` returns a hash of all that the group reads from the state.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba.core import cgutils

from .hashing import GOLDEN, KEY_BITS, STIR, hash_name
from .jit.compiler import Array
from .jit.native import SIGNATURE, WORD, load_module
from .jit.simd import emit_prefetch
from .templates import ITSELF, MAX_SWEEP, Atom, Group

# A frame: the token matrix and the bytes in a row of it; a row of zeros; the sentence's first word
# and its length; the weights' lines and their size in bytes; and a number for this visit.
TOKENS, STRIDE, NO_TOKEN, FIRST, LENGTH, LINES, LINE_BYTES, VISIT, FRAME = range(9)
EXTRACT, IDENTIFY, FIRST_TEMPLATE, TEMPLATES = range(4)

_INT = ir.IntType(32)


class Plan(NamedTuple):
    """Templates as kernels see them."""

    groups: Array  # (groups, 4): EXTRACT and IDENTIFY are addresses, or 0 where there is no need.
    most_keys: int  # That a state can have.
    columns: int  # That the token matrix must have.


def compile_templates(groups: tuple[Group, ...]) -> Plan:
    """Machine code for these templates, which is cached by their hash. It is never unloaded."""
    find, rows, first = _load(groups), [], 0
    for group in groups:
        size = len(group.templates)
        extract = size and find(f"extract_{group.number}")
        rows.append(
            (extract, size and group.shared and find(f"identify_{group.number}"), first, size)
        )
        first += size
    return Plan(
        np.array(rows, np.int64),
        most_keys=sum(len(g.templates) * (MAX_SWEEP if g.sweep else 1) for g in groups),
        columns=1 + max(atom.column for group in groups for atom in group.atoms),
    )


@functools.cache
def _load(groups: tuple[Group, ...]) -> Callable[[str], int]:
    def write() -> ir.Module:
        module = ir.Module()
        for group in groups:
            _write_extract(_Writer(module, f"extract_{group.number}"), group)
            _write_identify(_Writer(module, f"identify_{group.number}"), group)
        return module

    return load_module(repr(groups), Path(__file__), write)


class _Writer(ir.IRBuilder):
    """Writes one function. It reads each slot and finds each word only once."""

    def __init__(self, module: ir.Module, name: str) -> None:
        function = ir.Function(module, SIGNATURE, name)
        function.attributes.add("nounwind")
        super().__init__(function.append_basic_block())
        self._state, frame, self.keys = function.args
        self.frame = [self.load(self.item(frame, field, WORD)) for field in range(FRAME)]
        self.slots: dict[int, Any] = {}
        self._rows: dict[tuple[int, int], Any] = {}

    def item(self, array: Any, index: Any, kind: ir.Type) -> Any:
        index = WORD(index) if isinstance(index, int) else index
        return self.gep(self.inttoptr(array, kind.as_pointer()), [index])

    def slot(self, slot: int) -> Any:
        if slot not in self.slots:
            self.slots[slot] = self._integer(self._state, slot)
        return self.slots[slot]

    def value(self, atom: Atom) -> Any:
        if atom.column == ITSELF:
            return self.slot(atom.slot)
        if (place := (atom.slot, atom.offset)) not in self._rows:
            frame, word = self.frame, self.add(self.slot(atom.slot), WORD(atom.offset))
            is_inside = self.icmp_unsigned("<", self.sub(word, frame[FIRST]), frame[LENGTH])
            row = self.add(frame[TOKENS], self.mul(word, frame[STRIDE]))
            self._rows[place] = self.select(is_inside, row, frame[NO_TOKEN])
        return self._integer(self._rows[place], atom.column)

    def mix(self, value: Any) -> Any:
        """`hashing.mix`."""
        for factor in GOLDEN, STIR:
            value = self.mul(value, WORD(int(factor)))
            value = self.xor(value, self.lshr(value, WORD(32)))
        return value

    def larger(self, left: Any, right: Any) -> Any:
        return self.select(self.icmp_signed(">", left, right), left, right)

    def _integer(self, array: Any, index: int) -> Any:
        return self.sext(self.load(self.item(array, index, _INT)), WORD)


def _write_extract(code: _Writer, group: Group) -> None:
    @functools.cache
    def hashed(atom: Atom) -> Any:
        return code.mix(code.add(code.value(atom), WORD(group.salt(atom))))

    def store_keys(first: Any) -> None:
        for number, template in enumerate(group.templates):
            total = functools.reduce(code.add, map(hashed, template))
            place = code.item(code.keys, code.add(first, WORD(number)), WORD)
            code.store(code.lshr(total, WORD(64 - KEY_BITS)), place)
            scaled = code.mul(code.lshr(total, WORD(32)), code.frame[LINE_BYTES])  # As `home` does.
            line = code.add(code.frame[LINES], code.lshr(scaled, WORD(32)))
            emit_prefetch(code, code.inttoptr(line, cgutils.voidptr_t))

    size = WORD(len(group.templates))
    if group.sweep is None:
        store_keys(WORD(0))
        code.ret(size)
        return
    swept, after, before = group.sweep
    for atom in group.atoms:
        if atom.slot != swept:
            hashed(atom)  # Once, before the loop.
    end = code.slot(before)
    start = code.larger(code.add(code.slot(after), WORD(1)), code.sub(end, WORD(MAX_SWEEP)))
    start = code.larger(start, code.frame[FIRST])
    count = code.larger(code.sub(end, start), WORD(0))
    with cgutils.for_range(code, count) as loop:
        code.slots[swept] = code.add(start, loop.index)
        store_keys(code.mul(loop.index, size))
    code.ret(code.mul(count, size))


def _write_identify(code: _Writer, group: Group) -> None:
    total = code.mul(code.frame[VISIT], WORD(hash_name(f"group {group.number}") | 1))
    for slot in group.slots:
        total = code.add(total, code.mul(code.slot(slot), WORD(hash_name(f"slot {slot}") | 1)))
    code.ret(code.mul(total, WORD(int(GOLDEN))))
