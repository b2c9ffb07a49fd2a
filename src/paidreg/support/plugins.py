"""Users' own code, named as ``my_file.py:Name`` or ``package.module:Name``."""

import importlib
import importlib.util
from pathlib import Path
from types import ModuleType
from typing import Any


def split_reference(reference: str) -> tuple[str, str]:
    home, _, name = reference.rpartition(":")
    if not home or not name.isidentifier():
        raise ValueError(f"{reference!r} must have the form my_file.py:Name or package.module:Name")
    return home, name


def anchored(reference: str, folder: Path) -> str:
    """The same reference with a relative file path taken from ``folder``."""
    home, name = split_reference(reference)
    return f"{(folder / Path(home).expanduser()).resolve()}:{name}" if home.endswith(".py") else reference


def source_file(reference: str) -> Path:
    home, _ = split_reference(reference)
    if home.endswith(".py"):
        if not Path(home).is_file():
            raise ValueError(f"there is no file {home}")
        return Path(home)
    try:
        spec = importlib.util.find_spec(home)
    except (ImportError, ValueError):
        spec = None
    if spec is None or spec.origin is None:
        raise ValueError(f"there is no module {home!r} to import")
    return Path(spec.origin)


def load(reference: str, fresh: bool = False) -> Any:
    """``fresh`` runs the file again, so that the object shares no state with any earlier load."""
    from paidreg.support.neighbours import neighbourhood  # a study of built-in learners does without

    home, name = split_reference(reference)
    path = source_file(reference)
    try:
        module = neighbourhood(path.resolve(), fresh).module if home.endswith(".py") else _import(home, fresh)
    except (Exception, SystemExit) as error:
        raise ValueError(f"{home} failed to load: {type(error).__name__}: {error}") from error
    if not hasattr(module, name):
        raise ValueError(f"{home} defines no {name!r}")
    return getattr(module, name)


def _import(home: str, fresh: bool) -> ModuleType:
    module = importlib.import_module(home)
    if fresh and (spec := module.__spec__) and spec.loader:
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
    return module
