"""Typed columns: Parquet files and pandas frames."""

from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import parquet, types

from paidreg.tables import sheet
from paidreg.tables.sheet import Reading, Sheet


def read_parquet(path: Path, key: str, reading: Reading) -> Sheet:
    try:
        with parquet.ParquetFile(path) as file:
            sheet.check_cells(file.metadata.num_rows * file.metadata.num_columns)
            table = file.read()
    except (pa.ArrowException, OSError) as error:
        raise ValueError(f"the Parquet file is damaged ({error})") from None
    # pandas stores an unnamed index under a name of its own.
    return _sheet(["" if name.startswith("__index_level_") else name for name in table.column_names], table.columns)


def read_frame(frame: Any) -> Sheet:
    """Rows are counted from 1, whatever the index."""
    sheet.check_cells(frame.size)
    columns = []
    for _, series in frame.items():
        try:
            column = pa.array(series, from_pandas=True)
        except (pa.ArrowException, OverflowError, TypeError):  # mixed objects
            column = pa.array(series.astype(object).where(series.notna(), "").map(str), pa.string())
        columns.append(column if isinstance(column, pa.ChunkedArray) else pa.chunked_array([column]))
    return _sheet([str(name) for name in frame.columns], columns)


def _sheet(names: list[str], columns: list[pa.ChunkedArray]) -> Sheet:
    if not columns or not len(columns[0]):
        raise ValueError("the table has a header but no rows")
    categories = frozenset(place for place, column in enumerate(columns) if types.is_dictionary(column.type))
    rows = np.arange(len(columns[0])) + 1
    return Sheet(list(map(sheet.tidy, names)), list(map(_plain, columns)), rows, [], categories=categories)


def _plain(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    numeric = (types.is_integer, types.is_floating, types.is_decimal, types.is_boolean, types.is_null)
    if any(test(column.type) for test in numeric):
        return column.cast(pa.float64(), safe=False)
    if types.is_string(column.type) or types.is_large_string(column.type) or types.is_string_view(column.type):
        return column.cast(pa.string()).fill_null("")
    return pa.chunked_array([pa.repeat(f"a {column.type} value", len(column))])
