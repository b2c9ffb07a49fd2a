"""Users' code as a key must know it: its files, its packages, and the folder that it runs in.

The code is loaded in a child process, so that whatever it does on loading leaves the preparing process as it was.
"""

import glob
import os
from collections.abc import Iterable, Iterator
from contextlib import chdir
from functools import reduce
from pathlib import Path
from typing import Any, NamedTuple

from paidreg.learners.card import Card
from paidreg.learners.factory import stand_in
from paidreg.problem.instance import Instance
from paidreg.support.files import file_hash
from paidreg.usercode.loading import card_in_child, loaded
from paidreg.validity.reads import files_in, texts_in


class UserCode(NamedTuple):
    files: dict[str, str]  # path -> hash
    packages: dict[str, str]  # distribution -> version
    folder: str  # the working directory
    borrowed: frozenset[str] = frozenset()  # the dotted names of paidreg's that it uses
    fault: tuple[int, int, str] | None = None  # as a point's, if it crashed or hung while loading

    def __or__(self, other: "UserCode") -> "UserCode":
        return UserCode(
            self.files | other.files,
            self.packages | other.packages,
            self.folder or other.folder,
            self.borrowed | other.borrowed,
            self.fault,
        )


NO_CODE = UserCode({}, {}, "")


def hashes(paths: Iterable[Path]) -> dict[str, str]:
    return {str(path): file_hash(path) for path in paths}


def learner_code(
    reference: str, combinations: list[dict[str, Any]], watch: list[str], folder: Path, time_limit: float
) -> tuple[UserCode, Card]:
    """``combinations`` are its sets of parameters. ``folder`` is the configuration's, where relative paths start."""
    from paidreg.support.child import Child, Stopped

    watched = hashes(_watched(watch, folder))
    try:
        with Child(time_limit) as child:
            code = child.call(_code_of, reference, set(texts_in(combinations)), folder)
            name, abilities = child.call(_abilities, reference, combinations[0])
    except Stopped as stop:
        return UserCode({}, {}, str(folder), fault=(0, 0, stop.reason)), stand_in(reference)
    return code._replace(files=code.files | watched), stand_in(name, **abilities)


def profile_code(
    keys: dict[str, Any], functions: list[str], tables: list[Path], folder: Path, time_limit: float
) -> UserCode:
    """Of an instance that the configuration defines. Its functions are tried here, before this process calls them."""
    if not functions:
        return UserCode(hashes(tables), {}, "")
    from paidreg.support.child import Child, Stopped

    try:
        with Child(time_limit) as child:
            codes = [child.call(_code_of, function, set(), folder) for function in functions]
            child.call(_try_instance, keys, codes[0].folder)
    except Stopped as stop:
        raise ValueError(f"its {'noise or table' if keys.get('table') else 'noise'} function {stop.reason}") from None
    return reduce(UserCode.__or__, codes, UserCode(hashes(tables), {}, ""))


def rows_digest(instance: Instance) -> str:
    return getattr(instance.population, "digest", "")


def _try_instance(keys: dict[str, Any], folder: str) -> None:
    from paidreg.config.instances import make_instance

    with chdir(folder):
        (instance := make_instance(**keys)).broken_assumptions()
        if (rows := rows_digest(instance)) and rows != rows_digest(make_instance(**keys)):
            raise ValueError("its table function gives other rows at each call: seed its generator")


def _code_of(reference: str, named: set[str], folder: Path) -> UserCode:
    from paidreg.validity.imports import sources_of

    try:
        with chdir(folder):
            loaded(reference)
    except ValueError as error:
        if not isinstance(error.__cause__, FileNotFoundError):
            raise
        loaded(reference)
    sources = sources_of(reference)
    # Code whose data lies only in the workflow's own directory runs there.
    stays = any(os.path.isfile(text) and not os.path.exists(folder / text) for text in named | sources.texts)
    home = str(Path.cwd() if stays else folder)
    return UserCode(hashes(sources.files), sources.packages, home, frozenset(sources.borrowed))


def _abilities(reference: str, parameters: dict[str, Any]) -> tuple[str, dict[str, bool]]:
    card = card_in_child(reference, parameters)
    return card.name, {"told_noise": card.told_noise, "live": card.live, "plans": card.plans}


def _watched(patterns: list[str], folder: Path) -> Iterator[Path]:
    for pattern in map(os.path.expanduser, patterns):
        exact = os.path.exists(folder / pattern)  # a name may hold brackets
        matches = [pattern] if exact else sorted(glob.glob(pattern, root_dir=folder, recursive=True))
        if not matches:
            raise ValueError(f"watch: nothing in {folder} matches {pattern!r}")
        for match in (folder / match for match in matches):
            inside = files_in(match) if match.is_dir() else [match]
            yield from (path for path in inside if path.is_file() and "__pycache__" not in path.parts)
