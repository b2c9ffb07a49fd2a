"""The runs that are at work in a folder. Snakemake's lock outlives a kill, and does not say whose it is.

Each run holds a file of its own open and locked. The system lets go of that lock when the process dies.
"""

import atexit
import socket
import uuid
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

from filelock import FileLock

RECORDS = Path(".snakemake", "paidreg_owners")
_HOST = quote(socket.gethostname(), safe="")
_held: dict[Path, FileLock] = {}


def register(folder: Path) -> None:
    """Be on record until this process ends."""
    records = folder.resolve() / RECORDS
    if any(record.parent == records for record in _held):
        return
    record = records / f"{uuid.uuid4().hex}@{_HOST}"
    records.mkdir(parents=True, exist_ok=True)
    _held[record] = FileLock(record.with_name(f"{record.name}.lock"))
    with suppress(OSError, NotImplementedError):  # a file system without locks, where no run is ever taken for dead
        _held[record].acquire()
    record.touch()
    atexit.register(_remove, record)


def were_killed(folder: Path) -> bool:
    """Whether there are other runs and all are known to be dead. One on another host never is."""
    records = _others(folder)
    return bool(records) and all(_is_here(record) and _is_dead(record) for record in records)


def forget_absent(folder: Path) -> None:
    """Call this once Snakemake's lock is known to be free, or ours."""
    for record in _others(folder):
        if not _is_here(record) or _is_dead(record):
            _remove(record)


def _others(folder: Path) -> list[Path]:
    records = (folder.resolve() / RECORDS).glob("*@*")
    return [record for record in records if record.suffix != ".lock" and record not in _held]


def _is_here(record: Path) -> bool:
    return record.name.partition("@")[2] == _HOST


def _is_dead(record: Path) -> bool:
    try:
        with FileLock(record.with_name(f"{record.name}.lock"), blocking=False):
            return True
    except (OSError, NotImplementedError):
        return False


def _remove(record: Path) -> None:
    record.unlink(missing_ok=True)
    record.with_name(f"{record.name}.lock").unlink(missing_ok=True)
