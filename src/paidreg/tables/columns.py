"""What a column is, beyond its numbers: a row counter, a set of codes, or categories."""

import re
import unicodedata

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from paidreg.support.checks import Array
from paidreg.tables.numbers import Numbers
from paidreg.tables.spellings import PLAINLY_MISSING

# What programs call an index that they saved.
_SAVED_INDEX = re.compile(r"unnamed \d+( \d+)?|\.\.\.\d+|level 0|row ?names?")
_IDENTIFIER = re.compile(r"(.* )?id")
_COUNTER = re.compile(
    r"(.* )?(no|nr|num|number|nummer|numéro|número|n°|nro|#|index|idx)|rows?|rownum|line|obs|observation|case"
    r"|record|serial|seq|s ?/? ?n|sno|lp|zeile|ligne|fila"
    r"|no п/п|номер|序号|序號|编号|編號|番号|通し番号|連番|번호|순번|연번"
)


def is_constant(values: Array) -> bool:
    low, high = np.nanmin(values), np.nanmax(values)
    return bool(np.isfinite(low) and np.isfinite(high) and high - low <= 1e-15 * abs(high))


def counts_up(values: Array) -> bool:
    """From 0 or 1 in steps of one, once they are sorted."""
    first = values.min()
    return bool(first in (0, 1) and values.max() - first == len(values) - 1 and (np.diff(np.sort(values)) == 1).all())


def _words(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name)).casefold()
    return spaced if spaced.startswith("...") else " ".join(re.sub(r"[_.:-]", " ", spaced).split())


def is_counter(name: str, values: Array) -> bool:
    """A day or a dose can count up too, so the name must say so as well as the values. Their order plays no part."""
    words, values = _words(name), values[np.isfinite(values)]
    if _SAVED_INDEX.fullmatch(words):
        return True
    if name in ("X", "X.1") or words in ("n", "i"):  # R reads its row names back as X
        return counts_up(values)
    if not (_IDENTIFIER.fullmatch(words) or _COUNTER.fullmatch(words)) or len(values) < 3 or (values % 1).any():
        return False
    gaps = np.diff(np.sort(values))
    return bool(np.mean(gaps == 1) >= 0.7 or (gaps.all() and _IDENTIFIER.fullmatch(words)))


def may_be_counter(name: str, values: Array) -> bool:
    """Either the name or the values speak for it."""
    return bool(_IDENTIFIER.fullmatch(_words(name))) or (len(values) >= 20 and counts_up(values))


def are_codes(column: Numbers, rows: int, faults: list[str]) -> bool:
    """Whether a column's odd cells are too many to be slips: ticket numbers, say, of which some have letters."""
    lettered = all(re.match(r"'[^\W\d_].*\d|'\d+[ -]?[^\W\d_]", fault.rpartition("'")[0]) for fault in faults)
    is_text = not any("decimal mark" in fault for fault in faults)
    return is_text and len(faults) > 1 and len(column.odd) >= (0.03 if lettered else 0.2) * rows


def category_codes(written: pa.ChunkedArray) -> tuple[Array, list[str]]:
    """Each row's place among the sorted categories, with NaN for a missing value, and the categories."""
    cells = pc.utf8_trim_whitespace(written.cast(pa.string()))
    cells = pc.if_else(pc.is_in(pc.utf8_lower(cells), pa.array(PLAINLY_MISSING)), None, cells)
    if len(pc.unique(cells).drop_null()) == 1:  # a tick, whose absence is the other category
        cells = pc.if_else(pc.equal(pc.utf8_trim_whitespace(written.cast(pa.string())), ""), "", cells)
    levels = pc.unique(cells).drop_null().sort()
    return pc.index_in(cells, levels).cast(pa.float64()).to_numpy(), levels.to_pylist()
