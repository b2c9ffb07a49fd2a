"""Reads and writes the tables of a ``results/`` folder."""

from __future__ import annotations

import math
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Any

from paidreg.support.files import write_text

# Cards import this module, and a dry run must not wait for pandas.
if TYPE_CHECKING:
    import pandas as pd

# Horizons pass 2^63, so they are read as Python integers. Names stay text, even "nan" or "007".
WHOLE = ("horizon", "first_horizon", "last_horizon", "t")
TEXT = (
    "experiment",
    "learner",
    "other",
    "instance",
    "family",
    "claim",
    "expected",
    "method",
    "note",
    "reason",
    "label",
    "settings",
    "axis",
)
# These end with the settings of each row: all in words, and then each swept key under its own name.
SWEPT = (
    "regret",
    "payments",
    "slopes",
    "dimension_slopes",
    "price_slopes",
    "ranking",
    "comparisons",
    "agreement",
    "claims",
)


def read_table(path: Path) -> pd.DataFrame:
    return parse_table(path.read_bytes())


def parse_table(text: bytes) -> pd.DataFrame:
    import pandas as pd

    numbers = pd.read_csv(BytesIO(text), nrows=0).columns.difference(WHOLE + TEXT)
    missing = {column: [""] for column in numbers}
    table = pd.read_csv(BytesIO(text), dtype=dict.fromkeys(WHOLE + TEXT, str), keep_default_na=False, na_values=missing)
    for column in table.columns.intersection(WHOLE):
        table[column] = pd.Series([int(text) if text else None for text in table[column]], dtype=object)
    return table


def table_of(rows: list[dict[str, Any]], columns: list[str] | None = None) -> pd.DataFrame:
    """A table whose horizons stay Python integers: pandas would round a mix of small and huge ones to floats."""
    import pandas as pd

    columns = list(dict.fromkeys([*(columns or ()), *(key for row in rows for key in row)]))  # swept keys come last
    table = pd.DataFrame(rows, columns=columns, dtype=object)
    for column in table.columns:
        if not column.endswith("horizon") and column != "t":
            table[column] = table[column].infer_objects()
    return table


def swept_keys(rows: pd.DataFrame) -> list[str]:
    """The keys that have several values among these rows of one table."""
    columns = list(rows)
    keys = dict.fromkeys(["dimension", "price", *columns[columns.index("settings") + 1 :]])
    return [key for key in keys if key in rows and rows[key].nunique() > 1]


def write_table(table: pd.DataFrame, path: Path) -> None:
    write_text(path, table.to_csv(index=False, float_format="%.9g", lineterminator="\n"))


def with_settings(table: pd.DataFrame) -> pd.DataFrame:
    """The first releases swept no price, and the next nothing else, so their tables lack those columns."""
    if "settings" in table:
        return table
    if "claim" in table:
        return table.assign(settings="")
    prices = table.reindex(columns=["price"]).price
    return table.assign(price=prices, settings=["" if math.isnan(price) else f"price {price:g}" for price in prices])


@dataclass(frozen=True)
class Results:
    folder: Path

    def table(self, name: str) -> pd.DataFrame:
        table = read_table(self.folder / f"{name}.csv")
        if name in ("regret", "ranking") and "can_be_negative" not in table:  # in a study of an earlier release
            table.insert(0, "can_be_negative", table.regret < 0)
        return with_settings(table) if name in SWEPT else table

    def learners(self) -> list[str]:
        """All of the study's, since their colours depend on one another."""
        return list(self.table("regret").learner.unique())

    def is_users_study(self) -> bool:
        """Whether the study has an experiment that no preset has. The tables alone do not tell."""
        return False

    def labels(self) -> dict[str, str]:
        """Learner -> the label that the user gave it."""
        table = self.table("regret")
        return {row.learner: row.label for row in table.itertuples() if getattr(row, "label", "")}
