"""Writing files so that nobody ever reads half of one, and reading text however it was saved."""

import codecs
import hashlib
import os
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs

# In a study's folder: for each table and figure, the hashes of the versions that paidreg wrote.
LEDGER = Path("results", "work", "written")

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path, which takes the place of ``path`` once it is whole and on disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        yield scratch
        with scratch.open("r+b") as written:
            os.fsync(written.fileno())
        note_written(path, scratch)
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def ledger_entry(path: Path) -> Path | None:
    """None outside a study's folder, and for its job and work files, whose names are no user's."""
    for folder in path.parents[:4]:
        if (folder / LEDGER).is_dir():
            name = path.relative_to(folder)
            is_shown = name.parts[:2] not in (("results", "jobs"), ("results", "work"))
            return folder / LEDGER / hashlib.sha256(os.fsencode(name)).hexdigest()[:16] if is_shown else None
    return None


def note_written(path: Path, contents: Path) -> None:
    if entry := ledger_entry(path):
        with entry.open("a") as ledger:
            print(file_hash(contents), file=ledger)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode())


def user_cache() -> Path:
    return platformdirs.user_cache_path()


def is_writable(folder: Path) -> bool:
    """Make the folder if it is missing, and try it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def unicode_encoding(head: bytes) -> str | None:
    """The encoding that a file's first bytes show: by a byte-order mark, or by the zero bytes of UTF-16."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if len(head) > 3 and head[offset:512:2].count(0) > len(head[:512]) // 4:
            return encoding
    return None
