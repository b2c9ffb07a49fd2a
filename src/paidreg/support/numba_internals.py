"""Every use of a name that numba does not document. ``tests/support/test_numba_internals.py`` checks each one."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from typing import Any

from llvmlite import binding as llvm
from numba.core.caching import Cache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.np.random import _constants
from numba.np.random.generator_core import next_double, next_uint64

__all__ = ["next_double", "next_uint64"]  # a bit generator's raw draws, in compiled code

# NumPy's tables for its normal draws, which NumPy itself does not export.
ZIGGURAT_WIDTHS, ZIGGURAT_HEIGHTS, ZIGGURAT_BOUNDS = _constants.wi_double, _constants.fi_double, _constants.ki_double
ZIGGURAT_TAIL, ZIGGURAT_TAIL_SCALE = _constants.ziggurat_nor_r, _constants.ziggurat_nor_inv_r


class _HelperLibrary(JITCodeLibrary):
    """Code that only ever runs as part of a kernel, so it is neither optimised nor turned into machine code alone.

    numba would do both for each function, together with all that it calls, and so again at each level of calls.
    """

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()  # what its callers link in
        for function in _defined(self._shared_module):
            if function.linkage == llvm.Linkage.external:
                function.linkage = "linkonce_odr"
        for function in _defined(self._final_module):
            function.linkage = "available_externally"


class _KernelLibrary(JITCodeLibrary):
    """A kernel with its helpers, optimised once. Unrolling short loops would only slow the compiler."""

    def _optimize_final_module(self) -> None:
        for function in _defined(self._final_module):
            if function.linkage == llvm.Linkage.linkonce_odr:
                function.linkage = "internal"  # so that it can lose the arguments that it does not read
        options = llvm.create_pipeline_tuning_options(speed_level=3)
        options.loop_vectorization, options.slp_vectorization = True, False
        options.loop_unrolling = options.loop_interleaving = False
        builder = llvm.create_pass_builder(self._codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)


def _defined(module: Any) -> list[Any]:
    return [function for function in module.functions if not function.is_declaration]


class _HelperCompiler(Compiler):
    library: type = _HelperLibrary

    def define_pipelines(self) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        self.state.library.enable_object_caching()
        return super().define_pipelines()


class _KernelCompiler(_HelperCompiler):
    library = _KernelLibrary


def jit_options(*, counts_references: bool, called_from_python: bool) -> dict[str, Any]:
    """Counting references costs a kernel more than its sums, and an entry from Python or C is slow to compile."""
    # Only numba's own optimiser removes needless counts.
    with_entry = Compiler if counts_references else _KernelCompiler
    return {
        "_nrt": counts_references,
        "no_cpython_wrapper": not called_from_python,
        "no_cfunc_wrapper": True,
        "pipeline_class": with_entry if called_from_python else _HelperCompiler,
    }


def around_compiling(dispatcher: Any, context: Callable[[], AbstractContextManager[Any]]) -> None:
    """Enter ``context()`` whenever this function is compiled, or is looked for in the cache."""
    plain = dispatcher.compile

    def compile_within(signature: Any) -> Any:
        with context():
            return plain(signature)

    dispatcher.compile = compile_within


@cache
def never_cache(module_prefix: str) -> None:
    """Ignore ``cache=True`` in the modules whose names start so."""
    start = Cache.__init__

    def start_unless_excluded(self: Any, py_func: Any) -> None:
        start(self, py_func)
        if str(py_func.__module__).startswith(module_prefix):
            self.disable()

    Cache.__init__ = start_unless_excluded  # type: ignore[method-assign]
