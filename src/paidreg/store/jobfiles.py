"""Per-job Parquet files. Each says in its footer what it holds, so finished work is found and reused."""

import hashlib
import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from paidreg.support.files import replacing

FORMAT_VERSION = 1
# `unit` indexes the footer's list of units; `rung` and `checkpoint` count from 0.
# A bracket has no checkpoints: 0 holds its lower ends, and 1 its upper ends.
COLUMNS = ("unit", "seed", "rung", "checkpoint", "payment_regret", "prediction_regret", "paid", "worst_gap")

Rows = dict[str, Any]  # column -> its values


class Unit(NamedTuple):
    """Seeds first..stop-1 of a point."""

    point: str
    first: int
    stop: int


class Fault(NamedTuple):
    """Why a unit has no rows."""

    unit: Unit
    seed: int
    round: int
    reason: str


class Footer(NamedTuple):
    units: list[Unit]  # those that have rows
    faults: list[Fault]
    reads: dict[str, str]  # the user's files that their code read, and the hashes that they then had
    points: dict[str, dict[str, Any]]  # key -> the point's fields, as the release that wrote it had them
    notes: dict[Unit, list[str]]  # the limits that a unit's runs met


class UnreadableJob(ValueError):
    pass


def write_job(
    path: Path,
    rows: Mapping[Unit, Rows],
    points: dict[str, Any],
    faults: Sequence[Fault] = (),
    reads: Mapping[str, str] | None = None,
    notes: Mapping[Unit, list[str]] | None = None,
) -> None:
    parts = [part | {"unit": np.full(len(part["seed"]), number)} for number, part in enumerate(rows.values())]
    columns = [np.concatenate([part[name] for part in parts] or [np.empty(0)]) for name in COLUMNS]
    # From raw buffers, since pyarrow's converters import pandas, which costs a job half a second.
    arrays = [
        pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [None, pa.py_buffer(values)])
        for values in columns
    ]
    footer = {"format_version": FORMAT_VERSION, "units": [*rows], "points": points, "faults": faults, "reads": reads}
    footer["notes"] = [(unit, texts) for unit, texts in (notes or {}).items() if texts and unit in rows]
    footer["rows"] = [
        hashlib.sha256(values.data).hexdigest()[:8] for values in columns
    ]  # so a footer identifies its file
    table = pa.Table.from_arrays(arrays, names=list(COLUMNS), metadata={"paidreg": json.dumps(footer)})
    with replacing(path) as scratch, scratch.open("wb") as file:
        pq.write_table(table, file, write_page_checksum=True)


def read_footer(path: Path) -> Footer:
    try:
        with path.open("rb") as file:
            footer = json.loads(pq.read_metadata(file).metadata[b"paidreg"])
        version = footer["format_version"]
    except (OSError, ValueError, KeyError, TypeError):
        raise UnreadableJob(f"{path} is truncated or damaged") from None
    if version != FORMAT_VERSION:
        raise UnreadableJob(f"{path} has format version {version}, and this paidreg reads {FORMAT_VERSION}")
    return Footer(
        [Unit(*unit) for unit in footer["units"]],
        [Fault(Unit(*unit), *rest) for unit, *rest in footer.get("faults", ())],
        footer.get("reads") or {},
        footer["points"],
        {Unit(*unit): texts for unit, texts in footer.get("notes", ())},
    )


def read_job(path: Path) -> tuple[list[Unit], dict[str, Any]]:
    units = read_footer(path).units
    try:
        with path.open("rb") as file:
            table = pq.ParquetFile(file, page_checksum_verification=True).read(use_threads=False)
        return units, {name: table[name].to_numpy() for name in COLUMNS}
    except (OSError, ValueError, KeyError):
        raise UnreadableJob(f"{path} is damaged: delete it and run again") from None


def read_units(path: Path) -> dict[Unit, Rows]:
    units, columns = read_job(path)
    masks = (columns["unit"] == number for number in range(len(units)))
    return {unit: {name: columns[name][rows] for name in COLUMNS} for unit, rows in zip(units, masks, strict=True)}


def footer_hash(path: Path) -> str:
    """Parquet ends with its footer, the footer's length and four letters."""
    with path.open("rb") as file:
        end = file.seek(-8, os.SEEK_END)
        file.seek(end - int.from_bytes(file.read(4), "little"))
        return hashlib.sha256(file.read()).hexdigest()
