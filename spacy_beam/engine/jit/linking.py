"""Spares numba work that is of no use to kernels.

It optimises every function together with all that it calls, and makes machine code of it. But only
an entry is ever run. So here a kernel stops as LLVM code, and the entry is optimised once, whole.
"""

from __future__ import annotations

from types import SimpleNamespace
from typing import Any

from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.typed_passes import InlineOverloads, NopythonRewrites
from numba.core.untyped_passes import InlineClosureLikes

# Kernels have no closures, comprehensions or arithmetic on whole arrays, and LLVM inlines them.
_NEEDLESS = InlineClosureLikes, InlineOverloads, NopythonRewrites


class _EntryCode(JITCodeLibrary):
    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        options = binding.create_pipeline_tuning_options(speed_level=3)
        options.loop_interleaving = False  # Our loops are short.
        passes = binding.create_pass_builder(self._codegen._tm, options)
        passes.getModulePassManager().run(self._final_module, passes)


class _KernelCode(_EntryCode):
    @property
    def codegen(self) -> Any:
        """Without machine code there is nowhere to note a Python environment, and no need."""
        return SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class EntryCompiler(Compiler):
    CODE: type[JITCodeLibrary] = _EntryCode

    def define_pipelines(self) -> list[Any]:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [step for step in pipeline.passes if step[0] not in _NEEDLESS]
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, func: Any) -> Any:
        self.state.library = self.CODE(self.state.targetctx.codegen(), func.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(func)


class KernelCompiler(EntryCompiler):
    CODE = _KernelCode
