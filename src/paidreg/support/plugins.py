"""Users' own code, named as ``my_file.py:Name`` or ``package.module:Name``."""

import hashlib
import importlib
import importlib.util
import inspect
import sys
from pathlib import Path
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


def source_files(reference: str) -> list[Path]:
    """The file that the reference names, and the one that defines the object if that only imports it."""
    try:
        defining = inspect.getsourcefile(load(reference))
    except (TypeError, OSError):
        defining = None
    return sorted({source_file(reference), *([Path(defining)] if defining else [])})


def load(reference: str) -> Any:
    home, name = split_reference(reference)
    path = source_file(reference)
    try:
        module = _run_file(path.resolve()) if home.endswith(".py") else importlib.import_module(home)
    except Exception as error:
        raise ValueError(f"{home} failed to load: {type(error).__name__}: {error}") from error
    if not hasattr(module, name):
        raise ValueError(f"{home} defines no {name!r}")
    return getattr(module, name)


def _run_file(path: Path) -> Any:
    source = path.read_bytes()
    name = "paidreg_plugin_" + hashlib.sha256(bytes(path) + source).hexdigest()[:16]
    if name not in sys.modules:
        module = type(sys)(name)
        module.__file__ = str(path)
        # The file may import its neighbours, as it could if it were run as a script.
        if str(path.parent) not in sys.path:
            sys.path.append(str(path.parent))
        sys.modules[name] = module
        try:
            # Compiled from the source each time: cached bytecode can miss an edit made within a second.
            exec(compile(source, str(path), "exec"), module.__dict__)
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]
