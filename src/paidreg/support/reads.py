"""Notes which of the user's files their code opens, so that a result can be tied to them."""

import importlib.util
import os
import site
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from paidreg.support.files import file_hash, user_cache
from paidreg.support.fingerprint import PACKAGE

Reads = dict[str, str]  # absolute path -> its fingerprint

_NOTEBOOKS: list[tuple[Reads, set[str]]] = []  # for each open `noting_reads`: what was read, and what was written
_busy = False


def fingerprint(path: Path) -> str:
    """A hash of the contents, or "" if there is no such file: one that appears later is a change too."""
    try:
        return file_hash(path) if path.is_file() else ""
    except (OSError, ValueError):
        return ""


@cache
def _not_users() -> tuple[str, ...]:
    places = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")]
    places += [*site.getsitepackages(), site.getusersitepackages(), str(PACKAGE), str(user_cache())]
    places += ["/proc", "/sys", "/dev", "/etc", "/usr/lib", "/usr/share", os.environ.get("NUMBA_CACHE_DIR") or "/dev"]
    return tuple({os.path.join(form(place), "") for place in places for form in (os.path.abspath, os.path.realpath)})


def is_users(path: Path) -> bool:
    """Whether it lies outside Python, the installed packages, the caches and the system's own files."""
    return not os.path.join(os.path.abspath(path), "").startswith(_not_users())


@contextmanager
def noting_reads(also: Iterable[str] = ()) -> Iterator[Reads]:
    """Collect the user's files that Python opens, and ``also`` these. One that is written to is no input."""
    _listen()
    reads: Reads = {os.path.abspath(path): fingerprint(Path(path)) for path in also}
    written: set[str] = set()
    _NOTEBOOKS.append((reads, written))
    try:
        yield reads
    finally:
        _NOTEBOOKS.pop()
        for path in written:
            reads.pop(path, None)


@cache
def _listen() -> None:
    _not_users()
    sys.addaudithook(_on_event)  # it cannot be removed, so it is added only once a user's code runs


def _on_event(event: str, arguments: tuple[Any, ...]) -> None:
    global _busy
    if event not in ("open", "os.rename") or not _NOTEBOOKS or _busy or isinstance(arguments[0], int):
        return
    _busy = True  # hashing opens the file too
    try:
        if event == "os.rename":
            _note(arguments[1], writes=True)
        else:
            _note(arguments[0], writes=bool(arguments[2] & (os.O_WRONLY | os.O_RDWR)))
    finally:
        _busy = False


def _note(given: Any, writes: bool) -> None:
    path = os.path.abspath(os.fsdecode(given))
    if path.endswith(".pyc") and not writes:
        with suppress(ValueError):
            path = importlib.util.source_from_cache(path)
    if "__pycache__" in path or path.endswith((".nbi", ".nbc")) or not is_users(Path(path)):  # .nb*: numba's cache
        return
    for reads, written in _NOTEBOOKS:
        if writes:
            written.add(path)
        elif path not in reads:
            reads[path] = fingerprint(Path(path))
