"""Every use of a name that numba does not document. ``tests/support/test_numba_internals.py`` checks each one."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from typing import Any

from numba.core.caching import Cache
from numba.np.random import _constants
from numba.np.random.generator_core import next_double, next_uint64

__all__ = ["next_double", "next_uint64"]  # a bit generator's raw draws, in compiled code

# NumPy's tables for its normal draws, which NumPy itself does not export.
ZIGGURAT_WIDTHS, ZIGGURAT_HEIGHTS, ZIGGURAT_BOUNDS = _constants.wi_double, _constants.fi_double, _constants.ki_double
ZIGGURAT_TAIL, ZIGGURAT_TAIL_SCALE = _constants.ziggurat_nor_r, _constants.ziggurat_nor_inv_r


def jit_options(*, counts_references: bool, called_from_python: bool) -> dict[str, bool]:
    """Counting references costs a kernel more than its sums, and an entry from Python or C is slow to compile."""
    return {"_nrt": counts_references, "no_cpython_wrapper": not called_from_python, "no_cfunc_wrapper": True}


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
