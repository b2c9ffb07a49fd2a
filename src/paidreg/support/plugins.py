"""Users' own code, named as ``my_file.py:Name`` or ``package.module:Name``."""

import importlib
import importlib.util
from contextlib import chdir
from pathlib import Path
from typing import Any

from paidreg.support import heartbeat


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


def load(reference: str) -> Any:
    """A file is run again each time, since the data that it reads may have changed. A module is imported as usual."""
    from paidreg.support.private_imports import PrivatePackage  # a study of built-in learners does without

    home, name = split_reference(reference)
    with heartbeat.users_code():
        path = source_file(reference)
        try:
            module = PrivatePackage(path.resolve()).module if home.endswith(".py") else importlib.import_module(home)
        except (Exception, SystemExit) as error:
            raise ValueError(f"{home} failed to load: {type(error).__name__}: {error}") from error
    if not hasattr(module, name):
        raise ValueError(f"{home} defines no {name!r}")
    return getattr(module, name)


class FunctionInFolder:
    """A user's function that runs in the folder where it was loaded, wherever it is called from later."""

    def __init__(self, reference: str, folder: Path | None = None) -> None:
        self.folder = folder or Path.cwd()
        self.reference = anchored(reference, self.folder)
        with chdir(self.folder):
            self.function = load(reference)
        if not callable(self.function):
            raise ValueError(f"function must name a function, as in my_file.py:name, not {reference!r}")

    def __call__(self, *arguments: Any) -> Any:
        with chdir(self.folder), heartbeat.users_code():
            return self.function(*arguments)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.reference, self.folder)
