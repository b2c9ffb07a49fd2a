"""A table of measured noise variances: a row for each payment, a column for each feature."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from paidreg.support.checks import Array
from paidreg.tables.numbers import Text, read_numbers
from paidreg.tables.reading import read_sheet
from paidreg.tables.sheet import Reading, locate, matching


def read_variances(path: Path, features: Sequence[str] | None) -> tuple[Array, Array]:
    """Payments and variances. Columns go to named features by name, and to unnamed ones in order."""
    try:
        sheet = read_sheet(path.expanduser(), "payment", Reading())
        first = locate(sheet.names, "payment")
        places = [place for place, name in enumerate(sheet.names) if name and place != first]
        one_for_all = len(places) == 1 and not matching(features or [], sheet.names[places[0]])
        if features is not None and not one_for_all:
            places = [locate(sheet.names, name) for name in features]
        if not places:
            raise ValueError("there is no column of variances beside 'payment'")
        columns = []
        for place, column in zip([first, *places], read_numbers(sheet, [first, *places], None), strict=True):
            if isinstance(column, Text) or not np.isfinite(column.values).all():
                raise ValueError(f"column {sheet.names[place]!r} must hold a number in every row")
            if column.doubt:
                raise ValueError(column.doubt)
            columns.append(column.values)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    return columns[0], np.column_stack(columns[1:])
