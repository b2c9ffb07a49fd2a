"""Parquet files."""

from pathlib import Path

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
    if not table.num_rows:
        raise ValueError("the table has a header but no rows")
    # pandas stores an unnamed index under a name of its own.
    names = ["" if name.startswith("__index_level_") else sheet.tidy(name) for name in table.column_names]
    return Sheet(names, [_plain(column) for column in table.columns], np.arange(table.num_rows) + 1, [])


def _plain(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    numeric = (types.is_integer, types.is_floating, types.is_decimal, types.is_boolean, types.is_null)
    if any(test(column.type) for test in numeric):
        return column.cast(pa.float64(), safe=False)
    if types.is_string(column.type) or types.is_large_string(column.type) or types.is_string_view(column.type):
        return column.cast(pa.string()).fill_null("")
    return pa.chunked_array([pa.repeat(f"a {column.type} value", len(column))])
