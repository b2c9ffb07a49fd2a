"""Finds the cards that a package's modules declare, so that a new one needs no entry elsewhere."""

import pkgutil
from importlib import import_module
from typing import Any


def declared(package: str, attribute: str) -> dict[str, Any]:
    """Module name -> its ``attribute``, for each module directly in the package that has one."""
    names = (found.name for found in pkgutil.iter_modules(import_module(package).__path__) if not found.ispkg)
    modules = {name: import_module(f"{package}.{name}") for name in names}
    return {name: getattr(module, attribute) for name, module in modules.items() if hasattr(module, attribute)}
