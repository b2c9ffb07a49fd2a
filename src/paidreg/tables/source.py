"""From a path, standard input or a compressed file to a plain file of a bounded size."""

import bz2
import gzip
import lzma
import shutil
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from paidreg.tables import sheet

STANDARD_INPUT = Path("-")
BLOCK = 2**20
_PACKED: dict[bytes, Callable[[Path], Any]] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ": lzma.open}
_PACKED |= {b"BZh%d1AY" % level: bz2.open for level in range(1, 10)}


@contextmanager
def plain_file(path: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as scratch:
        if path == STANDARD_INPUT:
            if sys.stdin is None or sys.stdin.isatty():
                raise ValueError("nothing is piped to standard input")
            path = _spooled(sys.stdin.buffer, Path(scratch, "piped"))
        elif path.is_fifo():
            with path.open("rb") as pipe:
                path = _spooled(pipe, Path(scratch, "piped"))
        elif not path.is_file():
            raise ValueError("this is not a regular file" if path.exists() else "there is no such file")
        _check_size(path.stat().st_size, "the file has")
        yield _unpacked(path, Path(scratch, "unpacked"))


def _check_size(size: int, subject: str) -> None:
    if size > sheet.MAX_FILE_BYTES:
        limit = f"{sheet.MAX_FILE_BYTES / 1e6:,.0f} MB"
        raise ValueError(f"{subject} more than the limit of {limit}: use a sample of its rows")


def _blocks(stream: IO[bytes], subject: str) -> Iterator[bytes]:
    size = 0
    while block := stream.read(BLOCK):
        _check_size(size := size + len(block), subject)
        yield block


def _spooled(stream: IO[bytes], copy: Path) -> Path:
    with copy.open("wb") as file:
        file.writelines(_blocks(stream, "the input has"))
    return copy


def _unpacked(path: Path, copy: Path) -> Path:
    with path.open("rb") as file:
        head = file.read(8)
    try:
        opener = next((opener for magic, opener in _PACKED.items() if head.startswith(magic)), None)
        if not (opener := opener or (_only_member if _is_archive(path, head) else None)):
            return path
        # Measured first and kept nowhere, so that a small file which unpacks without end fills neither disk nor memory.
        with opener(path) as stream:
            for _ in _blocks(stream, "the file unpacks to"):
                pass
        with opener(path) as stream, copy.open("wb") as file:
            shutil.copyfileobj(stream, file, BLOCK)
    except (OSError, EOFError, MemoryError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        raise ValueError(f"the compressed file cannot be unpacked ({error})") from None
    return copy


def _is_archive(path: Path, head: bytes) -> bool:
    """A workbook is a zip file too."""
    if not (head.startswith(b"PK\x03\x04") and zipfile.is_zipfile(path)):
        return False
    with zipfile.ZipFile(path) as archive:
        return not {"[Content_Types].xml", "mimetype"} & set(archive.namelist())


@contextmanager
def _only_member(path: Path) -> Iterator[IO[bytes]]:
    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX/")]
        if len(names) != 1:
            raise ValueError(f"the archive must hold one file, but holds {sheet.listed(names) or 'none'}")
        # The zip module unpacks the other methods without a bound on memory.
        if archive.getinfo(names[0]).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("the archive is not packed in zip's usual way: unpack it first")
        with archive.open(names[0]) as member:
            yield member
