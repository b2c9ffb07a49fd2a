"""Compilation and its cache.

numba notices an edit only in a function's own file, so the cache lives in a folder named after all the
kernels' source. Kernels call nothing outside this package.
"""

import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba

from paidreg.fingerprint import source_hash


@cache
def cache_folder() -> str | None:
    """The first writable place, or None, in which case each process compiles for itself."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for root in filter(None, (os.environ.get("NUMBA_CACHE_DIR"), home)):
        folder = Path(root, "paidreg", source_hash("engines/kernels"))
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return None


def _compiled(function: Callable[..., Any], **options: Any) -> Any:
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, cache_folder() or ""  # type: ignore[attr-defined]
    try:
        return numba.njit(cache=cache_folder() is not None, error_model="numpy", no_cfunc_wrapper=True, **options)(
            function
        )
    finally:
        numba.config.CACHE_DIR = users_folder  # type: ignore[attr-defined]


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that allocates nothing. Reference counting is off: it would cost more than the sums."""
    return _compiled(function, _nrt=False)


def helper(function: Callable[..., Any]) -> Any:
    """A kernel for other kernels only: it has no entry from Python, which would be slow to compile."""
    return _compiled(function, _nrt=False, no_cpython_wrapper=True)


def inlined(function: Callable[..., Any]) -> Any:
    return _compiled(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def allocating(function: Callable[..., Any]) -> Any:
    return _compiled(function, _nrt=True)
