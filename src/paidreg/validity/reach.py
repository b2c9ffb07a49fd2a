"""Follows names from one definition to the next, to find all of paidreg's code that some of it can run."""

import hashlib
import json
import os
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from paidreg.support.files import user_cache
from paidreg.support.fingerprint import PACKAGE, digest, source_files, source_hash
from paidreg.validity.definitions import ANY_MODULE, ON_IMPORT, Definition, definitions


class Source:
    """The package's source. A file is parsed only when an answer is not in the cache."""

    def __init__(self, root: Path = PACKAGE) -> None:
        self.files = {
            f"paidreg/{name[:-3]}".removesuffix("/__init__").replace("/", "."): name for name in source_files(root=root)
        }
        self.texts = {module: _text(f"{root}/{name}") for module, name in self.files.items()}
        self.version = hashlib.sha256(b"\0".join([str(self.files).encode(), *self.texts.values()])).hexdigest()[:16]
        self.module, self.meanings, self.next = cache(self._module), cache(self._meanings), cache(self._next)

    def hash(self, names: Iterable[str], ends: Collection[str]) -> tuple[str, list[str]]:
        """Of what ``reach`` finds, and which of the ``ends`` it meets."""

        def answer() -> tuple[str, list[str]]:
            return digest(found := self.reach(names, ends)), [one for one in ends if one in found]

        names, ends = sorted(names), sorted(ends)
        code, met = _cached(str([self.version, names, ends]).encode(), answer)
        return code, met

    def reach(self, names: Iterable[str], ends: Collection[str] = ()) -> dict[str, str]:
        """Definition -> its hash, for all that these names lead to. Any of the ``ends`` is listed, but not followed."""
        found: dict[str, str] = {}
        waiting = {one for name in names for one in self.meanings(name)}
        while waiting:
            name = waiting.pop()
            found[name], following = ("end", []) if name in ends else self.next(name)
            waiting.update(one for one in following if one not in found)
        return {name: code for name, code in found.items() if code}

    def _next(self, name: str) -> tuple[str, list[str]]:
        module, rest = self._split(name)
        if rest == ANY_MODULE:
            inside = [one for one in self.files if module in (one, one.rpartition(".")[0])]
            return "", [meant for one in inside for meant in self.meanings(one)]
        code, uses, _ = self.module(module)[rest]
        return code, [f"{module}.{ON_IMPORT}", *{meant for use in uses for meant in self.meanings(use)}]

    def _meanings(self, name: str) -> list[str]:
        """The definitions that a dotted name stands for. A module that is passed around stands for all of its own."""
        module, rest = self._split(name)
        if not module or rest == ANY_MODULE:
            return [name] * bool(module)
        defined, (first, *others) = self.module(module), rest.split(".")
        if (table := rest.partition("[")[0]) != rest:
            return [f"{module}.{next(one for one in (rest, f'{table}[]', table) if one in defined)}"]
        if first in ("", "*"):
            inside = [f"{module}.{one}" for one in defined]
            return [meant for one in inside for meant in (self.meanings(one) if one in self.files else [one])]
        if first in defined and defined[first].is_alias:
            return self.meanings(".".join([*defined[first].uses, *others]))
        if others[-1:] == [ON_IMPORT] or first not in defined:
            return [f"{module}.{ON_IMPORT}"]
        return [f"{module}.{first}"]

    def _split(self, name: str) -> tuple[str, str]:
        module = name
        while module and module not in self.files:
            module = module.rpartition(".")[0]
        return module, name[len(module) + 1 :]

    def _module(self, name: str) -> dict[str, Definition]:
        package = name if self.files[name].endswith("__init__.py") else name.rpartition(".")[0]
        return _parsed(self.texts[name], name, package)


def _text(file: str) -> bytes:
    """A package's stub lists the names that load on first use."""
    with open(file, "rb") as source:
        return (
            source.read()
            + b"\n"
            + (_text(file + "i") if file.endswith("__.py") and os.path.exists(file + "i") else b"")
        )


@cache
def _parsed(text: bytes, module: str, package: str) -> dict[str, Definition]:
    found = _cached(f"{module} ".encode() + text, lambda: definitions(text, module, package))
    return {name: Definition(*fields) for name, fields in found.items()}


def _cached(question: bytes, answer: Callable[[], Any]) -> Any:
    """On disk, since reading all of the source takes longer than a run with nothing to do."""
    label = hashlib.sha256(source_hash("validity/definitions.py").encode() + question).hexdigest()[:24]
    kept = user_cache().joinpath("paidreg", "definitions", f"{label}.json")
    with suppress(OSError, ValueError):
        return json.loads(kept.read_bytes())
    found = answer()
    with suppress(OSError):
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_text(json.dumps(found))
    return found
