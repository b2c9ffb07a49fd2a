"""Excel workbooks."""

import zipfile
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from paidreg.tables import sheet
from paidreg.tables.appearance import appearance_of
from paidreg.tables.sheet import Reading, Sheet

Corner = tuple[int, int]  # a row and a column, from 0


def read_workbook(path: Path, key: str, reading: Reading) -> Sheet:
    try:
        _check_size(path)
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            pages = {name: _page(book, name) for name in _sheet_names(book, reading.sheet)}
    except (CalamineError, zipfile.BadZipFile) as error:
        raise ValueError(f"the workbook is damaged, locked or a mere archive ({error})") from None
    heads = {name: [list(map(str, row)) for row in grid[: sheet.HEAD_ROWS]] for name, (grid, _) in pages.items()}
    headers = {name: row for name, head in heads.items() if (row := sheet.header_row(head, key)) is not None}
    if not headers:
        names = max(map(sheet.fullest_row, heads.values()), key=len, default=[])
        if not names:
            raise ValueError("the workbook is empty")
        raise sheet.not_found(names, key)
    # A sheet of notes may name the column too, but has no numbers under it.
    holding = [name for name, header in headers.items() if _has_digits(heads[name], header, key)] or list(headers)
    if len(holding) > 1:
        raise ValueError(f"the sheets {sheet.listed(holding)} all have a column {key!r}: use the sheet option")
    name = holding[0]
    header, (grid, merged) = headers[name], pages[name]
    notes, body = _unmerge(grid, merged, header), grid[header + 1 :]
    if not body:
        raise ValueError("the table has a header but no rows")
    columns = [_column(cells) for cells in zip(*body, strict=True)]
    names, above = list(map(sheet.tidy, heads[name][header])), heads[name][header - 1] if header else []
    numbers, (hidden, currencies) = np.arange(len(body)) + header + 2, appearance_of(path, name)
    return Sheet(names, columns, numbers, notes, above=above, hidden=hidden, currencies=currencies)


def _unmerge(grid: list[list[Any]], merged: list[tuple[Corner, Corner]], header: int) -> list[str]:
    """A cell that is merged downwards speaks for all its rows, but is saved in the first alone. Returns a note."""
    of_numbers = []
    for (top, left), (bottom, _) in merged:
        if header < top < bottom and top < len(grid) and left < len(grid[top]):
            for row in grid[top + 1 : bottom + 1]:
                row[left] = grid[top][left]
            of_numbers += [(top, left)] * isinstance(grid[top][left], int | float)
    # A number may have been meant for its rows together, as one fee for several tests is.
    return [
        f"a number in a merged cell counts for each of its rows, as in row {top + 1} of {str(grid[header][left])!r}"
        for top, left in sorted(of_numbers)[:1]
    ]


def _check_size(path: Path) -> None:
    size = path.stat().st_size
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
    if size > sheet.MAX_WORKBOOK_BYTES:
        raise ValueError(
            f"the workbook unpacks to {size / 1e6:.0f} MB, above the limit of {sheet.MAX_WORKBOOK_BYTES / 1e6:.0f} MB: "
            "save it as CSV or Parquet"
        )


def _sheet_names(book: CalamineWorkbook, wanted: str | None) -> list[str]:
    if wanted is not None:
        return [book.sheet_names[sheet.locate(book.sheet_names, wanted, "sheet")]]
    return [entry.name for entry in book.sheets_metadata if entry.visible == SheetVisibleEnum.Visible]


def _page(book: CalamineWorkbook, name: str) -> tuple[list[list[Any]], list[tuple[Corner, Corner]]]:
    """A sheet's rows, and the first and last corner of each merged cell."""
    cells = book.get_sheet_by_name(name)
    sheet.check_cells((cells.total_height + 1) * (cells.total_width + 1))
    rows = cells.to_python(skip_empty_area=False)
    # Excel keeps a header such as 2024 as a float.
    rows[: sheet.HEAD_ROWS] = [[_whole(cell) for cell in row] for row in rows[: sheet.HEAD_ROWS]]
    return rows, cells.merged_cell_ranges or []


def _whole(cell: Any) -> Any:
    return int(cell) if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53 else cell


def _has_digits(head: list[list[str]], header: int, key: str) -> bool:
    place = sheet.matching(head[header], key)[0]
    return any(letter.isdigit() for row in head[header + 1 :] for letter in row[place])


def _column(cells: tuple[Any, ...]) -> pa.ChunkedArray:
    if all(isinstance(cell, int | float) or cell == "" for cell in cells):
        return pa.chunked_array([[None if cell == "" else float(cell) for cell in cells]], pa.float64())
    return pa.chunked_array([[_spelt(cell) for cell in cells]], pa.string())


def _spelt(cell: Any) -> str:
    """A true number goes without a decimal mark (1.5 as 15e-1), so it fits whichever mark its text neighbours use."""
    if not isinstance(cell, float):
        return str(cell)
    sign, digits, exponent = Decimal(repr(cell)).as_tuple()
    return f"{'-' * sign}{''.join(map(str, digits))}e{exponent}"
