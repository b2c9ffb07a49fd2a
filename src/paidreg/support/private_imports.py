"""Runs a user's file with imports of its own.

The file finds the modules beside it first, as a script would. They load under a private package, so another folder's
``helper.py`` and an installed package of the same name are left as they are.
"""

import builtins
import hashlib
import importlib
import importlib.util
import inspect
import os
import sys
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from paidreg.support.users_files import is_users_file

PREFIX = "paidreg_plugin_"
_LIVE: dict[str, "PrivatePackage"] = {}


class PrivatePackage:
    """One load of one file as it is now, with the modules that it brings in. It replaces any earlier load."""

    def __init__(self, file: Path) -> None:
        self.file, self.name = file, _package_name(file)
        _LAST_RESORT.take_back()
        for name in [name for name in sys.modules if name.partition(".")[0] == self.name]:
            del sys.modules[name]
        self.roots = [str(file.parent)]  # and the folders that its modules put on sys.path
        self.builtins = vars(builtins) | {"__import__": self._import}
        self._is_own: dict[str, bool] = {}
        self._path_before: list[str] | None = None
        package = importlib.util.module_from_spec(ModuleSpec(self.name, None, is_package=True))
        package.__path__ = self.roots
        sys.modules[self.name], _LIVE[self.name] = package, self
        if _FINDER not in sys.meta_path:
            sys.meta_path[:] = [_FINDER, *sys.meta_path, _LAST_RESORT]
        importlib.invalidate_caches()
        name = f"{self.name}.{file.stem.replace('.', '_')}"
        spec = importlib.util.spec_from_file_location(name, file, loader=_OwnLoader(name, str(file)))
        assert spec is not None and spec.loader is not None
        self.module = sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(self.module)

    def find(self, top: str) -> ModuleSpec | None:
        """The user's own module of this name."""
        if top in (*sys.builtin_module_names, "paidreg"):
            return None
        self._adopt_search_path()
        spec = PathFinder.find_spec(top, self.roots)
        # A bare folder yields to an installed package, as it would beside a script. So does the file itself,
        # for a river.py that imports river.
        if spec and spec.origin in (None, str(self.file)):
            other = PathFinder.find_spec(top)
            return None if other and other.origin not in (None, spec.origin) else spec
        return spec

    def run(self, code: CodeType, module: ModuleType) -> None:
        vars(module)["__builtins__"] = self.builtins
        if self._path_before is not None:
            exec(code, vars(module))
            return
        self._path_before = list(sys.path)
        try:
            exec(code, vars(module))
        finally:
            self._adopt_search_path()
            self._path_before = None

    def _adopt_search_path(self) -> None:
        """A folder that the file adds to sys.path is for it alone."""
        if self._path_before is not None:
            for entry in [entry for entry in sys.path if entry not in self._path_before and is_users_file(Path(entry))]:
                first = sys.path[0] == entry
                self.roots.insert(0 if first else len(self.roots), str(Path(entry).resolve()))
                sys.path.remove(entry)
                self._is_own.clear()

    def _import(self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0) -> Any:
        top = name.partition(".")[0]
        self._adopt_search_path()
        if level == 0 and top not in self._is_own:
            self._is_own[top] = self.find(top) is not None
        if level or not self._is_own[top]:
            module = builtins.__import__(name, globals, locals, fromlist, level)
            if hasattr(sys.modules.get("numba"), "njit"):
                _keep_out_of_numbas_cache()
            return module
        module = builtins.__import__(f"{self.name}.{name}", None, None, fromlist)
        if isinstance(fromlist, list):  # from C, as when unpickling: the caller looks in sys.modules next
            _LAST_RESORT.lend(name, sys.modules[f"{self.name}.{name}"])
        return module if fromlist else sys.modules[f"{self.name}.{top}"]


class _OwnLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        home = _LIVE[self.name.partition(".")[0]]
        # Compiled from the source each time: cached bytecode can miss an edit made within a second.
        home.run(compile(self.get_data(self.path), self.path, "exec", dont_inherit=True), module)


class _Finder(MetaPathFinder):
    """Gives the modules of a private package their loader."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name.startswith(PREFIX) else None
        if spec and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _OwnLoader(name, spec.loader.path)
        return spec


class _LastResort(MetaPathFinder, Loader):
    """Serves ``importlib.import_module("helper")`` and unpickling, by lending the caller's module its plain name."""

    def __init__(self) -> None:
        self.lent: dict[str, ModuleType] = {}

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        frame = inspect.currentframe()
        while frame and not str(frame.f_globals.get("__name__")).startswith(PREFIX):
            frame = frame.f_back
        home = _LIVE.get(frame.f_globals["__name__"].partition(".")[0]) if frame else None
        if home is None or path is not None or home.find(name) is None:
            return None
        return ModuleSpec(name, self, loader_state=f"{home.name}.{name}")

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ is not None
        del sys.modules[module.__name__]
        self.lend(module.__name__, importlib.import_module(module.__spec__.loader_state))

    def lend(self, name: str, module: ModuleType) -> None:
        if name not in sys.modules or name in self.lent:
            sys.modules[name] = self.lent[name] = module

    def take_back(self) -> None:
        for name in [name for name in sys.modules if name.partition(".")[0] in self.lent or name in self.lent]:
            del sys.modules[name]
        self.lent.clear()


_FINDER, _LAST_RESORT = _Finder(), _LastResort()


def last_load(file: Path) -> PrivatePackage:
    return _LIVE[_package_name(file)]


def _package_name(file: Path) -> str:
    """The same in every process, so that what a learner pickles opens in the next."""
    return PREFIX + hashlib.sha256(os.fsencode(file)).hexdigest()[:12]


def _keep_out_of_numbas_cache() -> None:
    """It would store the private name, where the user's own scripts then fail on it.

    It would also serve code compiled with the old value of a constant from a data file or another module.
    """
    from paidreg.support.numba_internals import never_cache

    never_cache(PREFIX)
