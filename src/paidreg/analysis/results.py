"""Reads and writes the tables of a ``results/`` folder."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from paidreg.files import write_text

# Horizons pass 2^63, so they are read as Python integers. Names stay text, even "nan" or "007".
WHOLE = ("horizon", "first_horizon", "last_horizon", "t")
TEXT = ("experiment", "learner", "other", "instance", "family", "claim", "expected", "method", "note")


def read_table(path: Path) -> pd.DataFrame:
    numbers = pd.read_csv(path, nrows=0).columns.difference(WHOLE + TEXT)
    missing = {column: [""] for column in numbers}
    table = pd.read_csv(path, dtype=dict.fromkeys(WHOLE + TEXT, str), keep_default_na=False, na_values=missing)
    for column in table.columns.intersection(WHOLE):
        table[column] = pd.Series([int(text) if text else None for text in table[column]], dtype=object)
    return table


def write_table(table: pd.DataFrame, path: Path) -> None:
    write_text(path, table.to_csv(index=False, float_format="%.9g", lineterminator="\n"))


@dataclass(frozen=True)
class Results:
    folder: Path

    def table(self, name: str) -> pd.DataFrame:
        return read_table(self.folder / f"{name}.csv")
