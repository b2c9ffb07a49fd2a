"""The runs that are at work in a folder. Snakemake's lock outlives a kill, and does not say whose it is.

Each run holds a file of its own open and locked. The system lets go of that lock when the process dies.
"""

import atexit
import logging
import os
import socket
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import quote, unquote

from filelock import FileLock

LOCKS = Path(".snakemake", "locks")  # Snakemake's
RECORDS = Path(".snakemake", "paidreg_owners")
STOPPING = Path(".snakemake", "paidreg_stopping.lock")
MOST_SECONDS_TO_STOP = 30
_HOST = quote(socket.gethostname(), safe="")
_held: dict[Path, FileLock] = {}


def register(folder: Path, process: int | None = None) -> None:
    """Be on record until this process ends. ``process`` is the one that a user would stop, if it is another."""
    folder = folder.resolve()
    if any(record.parent == folder / RECORDS for record in _held):
        return
    record = folder / RECORDS / f"{uuid.uuid4().hex}@{_HOST}"
    record.parent.mkdir(parents=True, exist_ok=True)
    _held[record] = FileLock(record.with_name(f"{record.name}.lock"))
    with suppress(OSError, NotImplementedError):  # a file system without locks, where no run is ever taken for dead
        _held[record].acquire()
    record.write_text(str(process or os.getpid()))
    was_free = not is_locked(folder) or were_killed(folder)

    @atexit.register
    def leave() -> None:
        if not (was_free and is_locked(folder)):  # an interrupt at the wrong moment leaves the lock, as a kill does
            _remove(record)


def is_locked(folder: Path) -> bool:
    return any((folder / LOCKS).glob("*"))


def were_killed(folder: Path) -> bool:
    """Whether there are other runs and all are known to be dead. One on another host never is."""
    records = _others(folder)
    return bool(records) and all(_is_alive(record) is False for record in records)


def forget_absent(folder: Path) -> None:
    """Call this once Snakemake's lock is known to be free, or ours."""
    for record in _others(folder):
        if not _is_here(record) or _is_alive(record) is False:
            _remove(record)


def at_work(folder: Path) -> str:
    """Names the other runs that are known to be alive, if there are any."""
    if not (alive := [record for record in _others(folder) if _is_alive(record)]):
        return ""
    numbers = " ".join(filter(None, map(_process, alive)))
    remedy = f"stop it with `kill {numbers}`" if numbers else "stop it"
    return f"Another run is at work in {folder.resolve()}: {_named(alive)}. Wait for it, or {remedy}."


def why_locked(folder: Path) -> str:
    """Who holds Snakemake's lock, and what to do about it."""
    unsure = [record for record in _others(folder) if _is_alive(record) is None]
    holder = f"A run holds {folder.resolve()}" + f": {_named(unsure)}" * bool(unsure)
    if were_killed(folder):
        return f"The last run in {folder.resolve()} was killed. Run this command with --unlock, and then again."
    return (
        at_work(folder) or f"{holder}. Wait for it or, if it was killed, run this command with --unlock and then again."
    )


def name_the_holder(record: logging.LogRecord) -> bool:
    """A filter for Snakemake's logger, whose own words advise --unlock even on a live run."""
    if getattr(record, "exception", None) == "LockException":
        record.msg = f"paidreg: error: {why_locked(Path())}"
    return True


@contextmanager
def stopping(folder: Path) -> Iterator[None]:
    """Held while a run's processes are being ended. The next run passes through it too, and so waits for them."""
    lock = FileLock(folder / STOPPING, timeout=MOST_SECONDS_TO_STOP)
    if (folder / STOPPING).parent.is_dir():
        with suppress(OSError, NotImplementedError):
            lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _others(folder: Path) -> list[Path]:
    records = sorted((folder.resolve() / RECORDS).glob("*@*"))
    return [record for record in records if record.suffix != ".lock" and record not in _held]


def _named(records: list[Path]) -> str:
    hosts = ("this machine" if _is_here(one) else unquote(one.name.partition("@")[2]) for one in records)
    processes = (f"process {number}" if number else "a process" for number in map(_process, records))
    return " and ".join(f"{process} on {host}" for process, host in zip(processes, hosts, strict=True))


def _process(record: Path) -> str:
    """Earlier releases left the record empty."""
    with suppress(OSError):
        return record.read_text()
    return ""


def _is_here(record: Path) -> bool:
    return record.name.partition("@")[2] == _HOST


def _is_alive(record: Path) -> bool | None:
    """None if there is no telling."""
    if not _is_here(record):
        return None
    try:
        with FileLock(record.with_name(f"{record.name}.lock"), blocking=False):
            return False
    except TimeoutError:
        return True
    except (OSError, NotImplementedError):
        return None


def _remove(record: Path) -> None:
    record.unlink(missing_ok=True)
    record.with_name(f"{record.name}.lock").unlink(missing_ok=True)
