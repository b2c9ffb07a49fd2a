"""Ties a job's results to the files that its parameters name, and to those that its code opens with Python.

A replay sees any input that acts early. These hashes are for a file that matters only in a late round.
"""

import hashlib
import importlib.util
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from paidreg.support.files import file_hash
from paidreg.support.users_files import is_users_file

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


def texts_in(value: Any) -> Iterator[str]:
    """The strings among a learner's parameters, any of which may name a file."""
    if isinstance(value, str):
        yield from [value] if "\0" not in value else []
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from texts_in(item)


@dataclass
class Inputs:
    """Files as they were when first met."""

    read: Reads = field(default_factory=dict)
    written: set[str] = field(default_factory=set)
    writable: set[str] = field(default_factory=set)  # a folder or a memory map, which is an input if it stays as it was

    def name(self, parameters: dict[str, Any], folder: Path, output: Path) -> None:
        """Any text in them may be a path from ``folder``. A folder around the study, such as ".", is no input."""
        for path in {Path(os.path.abspath(folder / os.path.expanduser(text))) for text in texts_in(parameters)}:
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
    is_users_file(Path())  # what it loads on first use must not reach the hook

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
