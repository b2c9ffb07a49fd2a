"""What a user's code is made of: their modules, however deep, and the installed packages that those import."""

import ast
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from pathlib import Path

from paidreg.support import plugins
from paidreg.support.private_imports import last_load
from paidreg.support.users_files import is_users_file
from paidreg.validity.definitions import ON_IMPORT, definitions


@dataclass
class Sources:
    files: list[Path] = field(default_factory=list)  # in an order that does not depend on where they lie
    packages: dict[str, str] = field(default_factory=dict)  # distribution -> version
    texts: set[str] = field(default_factory=set)  # short string constants, which may name files
    borrowed: set[str] = field(default_factory=set)  # the dotted names of paidreg's that it uses


def sources_of(reference: str) -> Sources:
    """Of code that is loaded. Read from its import statements, so that one in a function counts before it has run."""
    home, start = plugins.split_reference(reference)[0], plugins.source_file(reference)
    nearby = last_load(start.resolve()).find if home.endswith(".py") else lambda _: None
    own_package = "" if home.endswith(".py") else home.partition(".")[0]  # the user's, even if it is installed
    found = Sources([start], borrowed={reference.replace(":", ".")} if own_package == "paidreg" else set())

    def follow(name: str) -> Iterator[Path]:
        top, *rest = name.split(".")
        spec = nearby(top)
        if spec is None and top not in (*sys.stdlib_module_names, "paidreg"):
            with suppress(ImportError, ValueError):
                spec = find_spec(top)
            places = [spec.origin] if spec and spec.origin else (spec and spec.submodule_search_locations) or []
            if not any(is_users_file(Path(place)) for place in places):
                found.packages |= _versions(top) if spec else {}
                spec = spec if top == own_package else None
        return _files_down(spec, rest)

    found.files += [file for file in (follow(home) if own_package else ()) if file != start]
    for file in found.files:  # the list grows as it is read
        found.borrowed.update(borrowed_by(file))
        for node in _nodes(file):
            reached: list[Path] = []
            if isinstance(node, ast.Constant) and isinstance(node.value, str) and len(node.value) < 200:
                found.texts.add(node.value)
            elif isinstance(node, ast.Import):
                reached = [path for alias in node.names for path in follow(alias.name)]
            elif isinstance(node, ast.ImportFrom):
                names = [".".join(filter(None, (node.module, alias.name))) for alias in node.names]
                reached = [
                    path
                    for name in names
                    for path in (_relative(file, node.level, name) if node.level else follow(name))
                ]
            found.files += [path for path in dict.fromkeys(reached) if path not in found.files]
    return found


def _nodes(file: Path) -> Iterator[ast.AST]:
    with suppress(SyntaxError, ValueError):  # a compiled module, or a broken one that will say so when it is imported
        yield from ast.walk(ast.parse(file.read_bytes()))


def borrowed_by(file: Path) -> Iterator[str]:
    with suppress(SyntaxError, ValueError, ImportError):
        for one in definitions(file.read_bytes(), "own", ".".join(["own"] * len(file.parts))).values():
            yield from (name for name in one.uses if name.startswith("paidreg.") and not name.endswith(ON_IMPORT))


def _relative(file: Path, level: int, name: str) -> Iterator[Path]:
    first, *rest = name.split(".")
    return _files_down(PathFinder.find_spec(first, [str(folder) for folder in file.parents[level - 1 : level]]), rest)


def _files_down(spec: ModuleSpec | None, parts: list[str]) -> Iterator[Path]:
    """The files of a module and of each submodule along a dotted name. The last part may be no module at all."""
    if spec is None:
        return
    if spec.origin and Path(spec.origin).is_file():
        yield Path(spec.origin)
    if parts and spec.submodule_search_locations is not None:
        # A namespace package's own list would look itself up again on sys.path.
        places = getattr(spec.submodule_search_locations, "_path", spec.submodule_search_locations)
        yield from _files_down(PathFinder.find_spec(parts[0], list(places)), parts[1:])


@cache
def _versions(top: str) -> dict[str, str]:
    with suppress(metadata.PackageNotFoundError):
        return {metadata.metadata(top)["Name"]: metadata.version(top)}
    # Slower, for a package such as scikit-learn that is imported under another name.
    return {name: metadata.version(name) for name in metadata.packages_distributions().get(top, ())}
