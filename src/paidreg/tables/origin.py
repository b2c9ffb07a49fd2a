"""Where the rows that are used came from, so that a note can name them."""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from paidreg.tables.sheet import Sheet, tidy
from paidreg.tables.spellings import looks_numeric


class Origin(NamedTuple):
    numbers: NDArray[np.int64]  # in the file, where the header counts; in a frame, from 1
    labels: Any  # a column of text or a frame's index, if there is one
    hidden: NDArray[np.intp]  # the places of the rows that a workbook does not show

    def label(self, place: int) -> str:
        return "" if self.labels is None else tidy(str(self.labels[place]))[:40]


def labels_of(sheet: Sheet, keep: NDArray[np.bool_]) -> pa.ChunkedArray | None:
    """The column of words that best tells the rows apart."""
    texts = (column for column in sheet.columns if column is not None and column.type == pa.string())
    heads = ((column, pc.unique(column[:200]).to_pylist()) for column in texts)
    wordy = [(column, sum(not looks_numeric(cell) for cell in head) - 1) for column, head in heads]
    column, words = max(wordy, key=lambda pair: pair[1], default=(None, 0))
    return column.filter(pa.array(keep)) if column is not None and words > 0 else None


def index_labels(origin: Origin, index: Any) -> Origin:
    """A frame's index labels its rows, unless it only counts them and a column has words."""
    if index.dtype.kind in "iu" and origin.labels is not None:
        return origin
    labels = index[origin.numbers - 1]
    return origin._replace(labels=_Index(labels) if index.dtype.kind in "iu" else labels)


class _Index:
    def __init__(self, numbers: Any) -> None:
        self.numbers = numbers

    def __getitem__(self, place: int) -> str:
        return f"index {self.numbers[place]}"


def hidden_note(numbers: NDArray[np.int64]) -> str:
    return f"{len(numbers):,} row(s) that the workbook hides are used, the first being row {numbers[0]}"
