"""What an instance's ``table`` may be: a file, a DataFrame, or a function that returns a DataFrame."""

import os
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from paidreg.engines.seeding import seeded_globals
from paidreg.support import heartbeat, plugins

if TYPE_CHECKING:
    from paidreg.tables.dataset import Dataset, Roles
    from paidreg.tables.sheet import Reading

_REFERENCE = re.compile(r"(.+\.py|\w+(\.\w+)*):[^\W\d]\w*")


def checked(table: Any) -> Any:
    if isinstance(table, os.PathLike) or type(table) is int:  # YAML takes a name such as 2024 for a number
        return str(table)
    if (isinstance(table, str) and table) or _is_frame(table) or callable(table):
        return table
    raise ValueError(f"must be a file's name, a pandas DataFrame or a function that returns one, not {table!r:.40}")


def names_function(table: Any, folder: Path = Path()) -> bool:
    """Whether it reads as ``file.py:name`` or ``module:name``. A file that really has such a name wins."""
    return isinstance(table, str) and bool(_REFERENCE.fullmatch(table)) and not os.path.exists(folder / table)


def title_of(table: Any) -> str:
    """What messages call it."""
    return table if isinstance(table, str) else "table" if _is_frame(table) else getattr(table, "__name__", "table")


def dataset_of(table: Any, roles: "Roles", reading: "Reading") -> "Dataset":
    from paidreg.tables.dataset import frame_dataset, load_dataset

    if isinstance(table, str) and not names_function(table):
        return load_dataset(table, roles, reading)
    frame = table if _is_frame(table) else _returned_by(table)
    try:
        return frame_dataset(frame, roles, reading)
    except ValueError as error:
        raise ValueError(f"{title_of(table)}: {error}") from None


def _returned_by(table: Any) -> Any:
    # Every job of a study calls it, and all must get the same rows.
    with seeded_globals(0, 0), heartbeat.users_code():
        function = plugins.load(table) if isinstance(table, str) else table
        if not callable(function):
            raise ValueError(f"{table} must be a function that returns a DataFrame, not a {type(function).__name__}")
        try:
            frame = function()
        except (Exception, SystemExit) as error:
            raise ValueError(f"{title_of(table)} raised {type(error).__name__}: {error}") from error
    if not _is_frame(frame):
        raise ValueError(f"{title_of(table)} must return a pandas DataFrame, not a {type(frame).__name__}")
    return frame


def _is_frame(value: Any) -> bool:
    """Whoever has a frame has loaded pandas, which a configuration of files does without."""
    return isinstance(value, getattr(sys.modules.get("pandas"), "DataFrame", ()))
