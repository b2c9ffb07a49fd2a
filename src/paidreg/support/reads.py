"""Ties a job's results to the files that its parameters name, and to those that its code opens with Python.

A replay sees any input that acts early. These hashes are for a file that matters only in a late round.
"""

import hashlib
import importlib.util
import os
import site
import sys
import sysconfig
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from paidreg.support.files import file_hash, user_cache
from paidreg.support.fingerprint import PACKAGE

Reads = dict[str, str]  # absolute path -> its fingerprint
ALL = "**"  # as a path's last part, it stands for all that the folder holds


def fingerprint(path: Path) -> str:
    """A hash of the contents, or "" if there are none: a file that appears later is a change too."""
    try:
        if path.name != ALL:
            return file_hash(path) if path.is_file() else ""
        held = [(file.relative_to(path.parent).as_posix(), file_hash(file)) for file in files_in(path.parent)]
        return hashlib.sha256(repr(held).encode()).hexdigest() if held else ""
    except (OSError, ValueError):
        return ""


def files_in(folder: Path) -> list[Path]:
    return [path for path in sorted(folder.rglob("*")) if path.is_file() and "__pycache__" not in path.parts]


@cache
def _not_users() -> tuple[str, ...]:
    places = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")]
    places += [*site.getsitepackages(), site.getusersitepackages(), str(PACKAGE), str(user_cache())]
    places += ["/proc", "/sys", "/dev", "/etc", "/usr/lib", "/usr/share", os.environ.get("NUMBA_CACHE_DIR") or "/dev"]
    return tuple({os.path.join(form(place), "") for place in places for form in (os.path.abspath, os.path.realpath)})


def is_users_file(path: Path) -> bool:
    """Whether it lies outside Python, the installed packages, the caches and the system's own files."""
    return not os.path.join(os.path.abspath(path), "").startswith(_not_users())


@dataclass
class Inputs:
    """Files as they were when first met."""

    read: Reads = field(default_factory=dict)
    written: set[str] = field(default_factory=set)
    writable: set[str] = field(default_factory=set)  # a folder or a memory map, which is an input if it stays as it was

    def name(self, texts: Iterable[str], folder: Path, output: Path) -> None:
        """Any text may be a path from ``folder``. A folder around the study itself, such as ".", is no input."""
        for path in {Path(os.path.abspath(folder / os.path.expanduser(text))) for text in texts}:
            self.read[str(path)] = fingerprint(path)
            if not (folder.is_relative_to(path) or output.is_relative_to(path)):
                self.read[str(path / ALL)] = fingerprint(path / ALL)
                self.writable.add(str(path / ALL))

    def add(self, later: "Inputs") -> None:
        self.read = later.read | self.read
        self.written |= later.written
        self.writable |= later.writable

    def settled(self) -> Reads:
        """All but the code's own outputs."""
        outputs = self.written | {str(place / ALL) for path in self.written for place in Path(path).parents}
        return {
            path: then
            for path, then in sorted(self.read.items())
            if path not in outputs and (path not in self.writable or fingerprint(Path(path)) == then)
        }


@cache
def opened() -> Inputs:
    """The user's files that this process opens from the first call on. The hook stays, so call it in a child only."""
    inputs = Inputs()
    _not_users()

    def on_event(event: str, arguments: tuple[Any, ...]) -> None:
        if event not in ("open", "os.rename") or isinstance(arguments[0], int):
            return
        path = os.path.abspath(os.fsdecode(arguments[event == "os.rename"]))
        if path.endswith(".pyc") and event == "open" and not arguments[2] & os.O_WRONLY:
            with suppress(ValueError):
                path = importlib.util.source_from_cache(path)
        is_cache = "__pycache__" in path or path.endswith((".nbi", ".nbc"))  # .nb*: numba's
        if is_cache or not is_users_file(Path(path)):
            return
        if event == "os.rename" or arguments[2] & (os.O_WRONLY | os.O_CREAT | os.O_TRUNC):
            inputs.written.add(path)
            return
        if arguments[2] & os.O_RDWR:
            inputs.writable.add(path)
        if path not in inputs.read:
            inputs.read[path] = ""  # hashing opens the file too
            inputs.read[path] = fingerprint(Path(path))

    sys.addaudithook(on_event)
    return inputs
