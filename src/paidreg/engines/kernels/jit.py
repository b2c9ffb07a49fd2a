"""Compilation and its cache.

numba notices an edit only in a function's own file, so the cache lives in a folder named after all the
kernels' source and the CPU. Outside this package, kernels call only the formulas in ``FORMULAS``.

Loops are not unrolled, and numba's ``x**2`` is a loop. So kernels write ``x**2.0``, which becomes one multiplication.
"""

import gc
import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock
from llvmlite import binding

from paidreg.support.files import is_writable, user_cache
from paidreg.support.fingerprint import source_hash
from paidreg.support.numba_internals import around_compiling, jit_options

FORMULAS = ("learners/refinement.py", "learners/doubt.py")
# numba keeps a separate cache for each copy of the source and each environment.
_INSTALL = hashlib.sha256(repr((__file__, sys.version, numba.__version__)).encode()).hexdigest()[:8]


def _processor() -> str:
    """What the code is compiled for. Nodes that share a home folder may differ in it, and then share no file."""
    host = [binding.get_process_triple(), binding.get_host_cpu_name()]
    with suppress(RuntimeError):  # LLVM cannot list the features of every processor
        host.append(binding.get_host_cpu_features().flatten())
    chosen = [os.environ.get(f"NUMBA_{name}") for name in ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX")]
    return hashlib.sha256(repr((host, chosen)).encode()).hexdigest()[:8]


@cache
def cache_folder() -> str | None:
    """The first writable place, or None, in which case each process compiles for itself."""
    roots = filter(None, (os.environ.get("NUMBA_CACHE_DIR"), str(user_cache())))
    name = f"{source_hash('engines/kernels', *FORMULAS, 'support/numba_internals.py')}-{_processor()}"
    folders = (Path(root, "paidreg", name) for root in roots)
    return next((str(folder) for folder in folders if is_writable(folder)), None)


def _compiled(function: Callable[..., Any], **options: Any) -> Any:
    options |= {"cache": cache_folder() is not None, "error_model": "numpy"}
    config: Any = numba.config
    users_folder, config.CACHE_DIR = config.CACHE_DIR, cache_folder() or ""
    try:
        return numba.njit(**options)(function)
    finally:
        config.CACHE_DIR = users_folder


def _one_process_at_a_time(dispatcher: Any) -> Any:
    """On a cold cache one job compiles while the others wait to read its work."""
    folder = cache_folder()
    if folder is None or not hasattr(dispatcher, "compile"):
        return dispatcher
    done = Path(folder, f"{dispatcher.__name__}.{_INSTALL}.done")

    @contextmanager
    def in_turn() -> Iterator[None]:
        with ExitStack() as turn:
            if is_first := not done.exists():
                with suppress(OSError, NotImplementedError):  # a file system without locks, where each job compiles
                    turn.enter_context(FileLock(Path(folder, f"{_INSTALL}.lock"), is_singleton=True))
            if is_first and gc.isenabled():  # the compiler makes millions of objects, and collecting slows it
                gc.disable()
                turn.callback(gc.enable)
            yield
            if is_first:
                done.touch()

    around_compiling(dispatcher, in_turn)
    return dispatcher


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that allocates nothing."""
    return _one_process_at_a_time(_compiled(function, **jit_options(counts_references=False, called_from_python=True)))


def helper(function: Callable[..., Any]) -> Any:
    """A kernel for other kernels only: it has no entry from Python, which would be slow to compile."""
    return _compiled(function, **jit_options(counts_references=False, called_from_python=False))


def inlined(function: Callable[..., Any]) -> Any:
    return _compiled(function, **jit_options(counts_references=False, called_from_python=False), forceinline=True)


def allocating_helper(function: Callable[..., Any]) -> Any:
    return _compiled(function, **jit_options(counts_references=True, called_from_python=False))


def allocating(function: Callable[..., Any]) -> Any:
    return _compiled(function, **jit_options(counts_references=True, called_from_python=True))
