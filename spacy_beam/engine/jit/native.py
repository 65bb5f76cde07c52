"""Machine code that is made without numba, and how kernels call it.

numba takes many seconds over a long function that LLVM alone compiles in a tenth of one. The code
uses only what every processor of its family has, so its cache is good on any of them.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

from llvmlite import binding, ir
from numba import types
from numba.core.compiler_lock import global_compiler_lock

from .cache import CodeFile
from .simd import intrinsic

WORD = ir.IntType(64)
SIGNATURE = ir.FunctionType(WORD, [WORD] * 3)  # Addresses are passed as numbers.


def load_module(recipe: str, source: Path, write: Callable[[], ir.Module]) -> Callable[[str], int]:
    """Compile the module that `write` gives, or load it from the cache.

    `recipe` and the file `source` must together determine the module. Returns a function from a
    name in the module to its address, which is good for as long as that function is kept.
    """
    with global_compiler_lock:
        triple = binding.get_process_triple()
        file = CodeFile("templates", (recipe, triple), source.parent, [source])
        code = file.read()
        if code is None:
            module = write()
            module.triple = triple
            code = _machine().emit_object(binding.parse_assembly(str(module)))
            file.write(code)
        engine = binding.create_mcjit_compiler(binding.parse_assembly(""), _machine())
        engine.add_object_file(binding.ObjectFileRef.from_data(code))
        engine.finalize_object()
    return functools.partial(_find, engine, code)


def _machine() -> Any:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    return binding.Target.from_triple(binding.get_process_triple()).create_target_machine(jit=True)


def _find(engine: Any, code: bytes, name: str) -> int:
    """`code` is here to be kept alive: the engine does not copy it."""
    with global_compiler_lock:
        return engine.get_function_address(name)


@intrinsic
def call(typing: Any, function: Any, first: Any, second: Any, third: Any) -> Any:
    """Call the function of SIGNATURE that is at an address."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.call(builder.inttoptr(arguments[0], SIGNATURE.as_pointer()), arguments[1:])

    return types.int64(*[types.int64] * 4), generate


@intrinsic
def address(typing: Any, array: Any, kind: Any) -> Any:
    """Where an array starts. It must be contiguous and of this `kind`, or nothing compiles."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ptrtoint(
            context.make_array(array)(context, builder, arguments[0]).data, WORD
        )

    is_fit = array.layout == "C" and array.dtype == kind.instance_type
    return (types.int64(array, kind), generate) if is_fit else None
