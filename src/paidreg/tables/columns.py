"""What a column is, beyond its numbers: a row counter, a set of codes, or categories."""

import re
import unicodedata

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from paidreg.support.checks import Array
from paidreg.tables.numbers import Numbers
from paidreg.tables.spellings import PLAINLY_MISSING

# Names that programs give to a saved index, and names of identifiers.
_IDENTIFIER = re.compile(r"unnamed \d+( \d+)?|\.\.\.\d+|level 0|row ?names?|(.* )?id")
_COUNTER = re.compile(
    r"(.* )?(no|nr|num|number|nummer|numéro|número|n°|nro|#|index|idx)|n|i|rows?|rownum|line|obs|observation|case"
    r"|record|serial|seq|s ?/? ?n|sno|lp|zeile|ligne|fila"
    r"|no п/п|номер|序号|序號|编号|編號|番号|通し番号|連番|번호|순번|연번"
)


def is_constant(values: Array) -> bool:
    low, high = np.nanmin(values), np.nanmax(values)
    return bool(np.isfinite(low) and np.isfinite(high) and high - low <= 1e-15 * abs(high))


def counts_up(values: Array) -> bool:
    """From 0 or 1, in steps of one."""
    return bool(values[0] in (0, 1) and values[-1] - values[0] == len(values) - 1 and (np.diff(values) == 1).all())


def is_counter(name: str, values: Array) -> bool:
    """A day or a dose can count up too, so the name must say so as well as the values."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name)).casefold()
    words = spaced if spaced.startswith("...") else " ".join(re.sub(r"[_.:-]", " ", spaced).split())
    is_identifier = _IDENTIFIER.fullmatch(words)
    if not (is_identifier or _COUNTER.fullmatch(words) or name in ("X", "X.1")):  # R reads its row names back as X
        return False
    values = values[np.isfinite(values)]
    if (values % 1).any() or len(values) < 3:
        return False
    if name.startswith("X") or words in ("n", "i"):
        return counts_up(values)
    gaps = np.diff(np.sort(values))
    is_distinct = gaps.all() and (is_identifier or (np.mean(gaps == 1) >= 0.7 and values.min() <= 10))
    return bool(is_distinct or np.mean(np.diff(values) == 1) >= 0.8)


def are_codes(column: Numbers, rows: int, faults: list[str]) -> bool:
    """Whether a column's odd cells are too many to be slips: ticket numbers, say, of which some have letters."""
    lettered = all(re.match(r"'[^\W\d_].*\d|'\d+[ -]?[^\W\d_]", fault.rpartition("'")[0]) for fault in faults)
    is_text = not any("decimal mark" in fault for fault in faults)
    return is_text and len(faults) > 1 and len(column.odd) >= (0.03 if lettered else 0.2) * rows


def category_codes(written: pa.ChunkedArray) -> tuple[Array, list[str]]:
    """Each row's place among the sorted categories, with NaN for a missing value, and the categories."""
    cells = pc.utf8_trim_whitespace(written.cast(pa.string()))
    cells = pc.if_else(pc.is_in(pc.utf8_lower(cells), pa.array(PLAINLY_MISSING)), None, cells)
    levels = pc.unique(cells).drop_null().sort()
    return pc.index_in(cells, levels).cast(pa.float64()).to_numpy(), levels.to_pylist()
