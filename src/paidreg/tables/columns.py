"""What a column is, beyond its numbers: a row counter, a set of codes, or categories."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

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
# Of a target's two values, these are the 0. Otherwise the first in the alphabet is.
_NEGATIVE = re.compile(r"no?|nee?|nein|nej|nie|não|ei|нет|否|いいえ|(no[nt]?|un|neg|fals|fail|absent).*")


class Categories(NamedTuple):
    codes: Array  # each row's place among the levels, or NaN for a missing value
    levels: list[str]
    doubtful: str = ""  # a word that was read as missing, but could name a category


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


def categories(written: pa.ChunkedArray, not_missing: Sequence[str] = (), has_ticks: bool = True) -> Categories:
    """The levels are sorted. If ``has_ticks``, one mark among empty cells makes two categories."""
    cells = pc.utf8_trim_whitespace(written.cast(pa.string()))
    distinct = set(pc.unique(cells).drop_null().to_pylist())
    markers = set(PLAINLY_MISSING) - {word.lower() for word in not_missing}
    levels = {cell for cell in distinct if cell.lower() not in markers}
    if has_ticks and len(levels) == 1:
        levels |= distinct & {""}
    doubtful = min((cell for cell in distinct - levels if cell.isalpha()), default="")
    codes = pc.index_in(cells, pa.array(sorted(levels), pa.string())).cast(pa.float64()).to_numpy()
    return Categories(codes, sorted(levels), doubtful)


def two_values(found: Categories) -> Categories | None:
    """The same as 0 and 1, if there are two levels, in whatever case they are written."""
    spelt = {level.casefold(): level for level in reversed(found.levels)}
    if len(spelt) != 2:
        return None
    zero, one = sorted(spelt, key=lambda word: (not _NEGATIVE.fullmatch(word), word))
    is_one = np.isin(found.codes, [code for code, level in enumerate(found.levels) if level.casefold() == one])
    return found._replace(codes=np.where(np.isnan(found.codes), np.nan, is_one), levels=[spelt[zero], spelt[one]])
