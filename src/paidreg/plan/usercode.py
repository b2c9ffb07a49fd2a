"""A user's learner as a job must know it: its files, its packages, and the folder that it runs in."""

import glob
import os
from collections.abc import Iterable, Iterator
from contextlib import chdir
from pathlib import Path
from typing import Any, NamedTuple

from paidreg.support import plugins
from paidreg.support.files import file_hash


class UserCode(NamedTuple):
    files: dict[str, str]  # path -> hash
    packages: dict[str, str]  # distribution -> version
    folder: str  # the working directory


NO_CODE = UserCode({}, {}, "")


def hashes(paths: Iterable[Path]) -> dict[str, str]:
    return {str(path): file_hash(path) for path in paths}


def texts_in(value: Any) -> Iterator[str]:
    """The strings among a learner's parameters, any of which may name a file."""
    if isinstance(value, str):
        yield from [value] if "\0" not in value else []
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from texts_in(item)


def learner_code(reference: str, parameters: Any, watch: list[str], folder: Path) -> UserCode:
    """``folder`` is the configuration's, from which relative paths are taken."""
    from paidreg.support.sources import sources_of

    try:
        with chdir(folder):
            sources = sources_of(reference)
    except ValueError as error:
        if not isinstance(error.__cause__, FileNotFoundError):
            raise
        sources = sources_of(reference)
    # Learners once ran in the workflow's own directory, and one whose data is only there still does.
    named = [*texts_in(parameters), *sources.texts]
    stays = any(os.path.isfile(text) and not os.path.exists(folder / text) for text in named)
    files = hashes([*sources.files, *_watched(watch, folder)])
    return UserCode(files, sources.packages, str(Path.cwd() if stays else folder))


def profile_code(function: Any, tables: list[Path], folder: Path) -> UserCode:
    """Of an instance that the configuration defines."""
    if not isinstance(function, str):
        return UserCode(hashes(tables), {}, "")
    from paidreg.support.sources import sources_of

    sources = sources_of(function)
    return UserCode(hashes([*tables, plugins.source_file(function), *sources.files]), sources.packages, str(folder))


def _watched(patterns: list[str], folder: Path) -> Iterator[Path]:
    for pattern in map(os.path.expanduser, patterns):
        exact = os.path.exists(folder / pattern)  # a name may hold brackets
        matches = [pattern] if exact else sorted(glob.glob(pattern, root_dir=folder, recursive=True))
        if not matches:
            raise ValueError(f"watch: nothing in {folder} matches {pattern!r}")
        for match in (folder / match for match in matches):
            inside = sorted(match.rglob("*")) if match.is_dir() else [match]
            yield from (path for path in inside if path.is_file() and "__pycache__" not in path.parts)
