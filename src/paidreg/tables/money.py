"""Which unit a sum of money is written in, so that dollars are never added to cents or euros."""

import re
from collections.abc import Iterable
from functools import lru_cache

import pyarrow as pa
import pyarrow.compute as pc

from paidreg.tables.spellings import CURRENCIES

_CODES = rf"(?:^|[^\pL])(?P<code>{CURRENCIES})(?:$|[^\pL])"
_SIGNS = r"(?P<sign>(?:\b[a-z]{1,3})?\p{Sc})"
SMALL_CHANGE = ("¢", "c", "ct", "cts", "cent", "cents", "p", "pence")
_SMALL = rf"(?:\d\s*|\(|\bin )(?P<small>{'|'.join(SMALL_CHANGE)})(?:$|[^\pL])"
# Spellings of one unit.
_SAME = (
    "$ us$ usd|€ eur|£ gbp|₹ rs inr|¥ 円 jpy|元 cny rmb|₩ 원 krw|₽ руб rub|₺ tl try|zł pln|kč czk|r$ brl|fr chf"  # noqa: RUF001
    f"|rp idr|c$ ca$ cad|a$ au$ aud|nz$ nzd|s$ sgd|hk$ hkd|mx$ mxn|{' '.join(SMALL_CHANGE)}"
)
_UNIT = {spelling: group.split()[0] for group in _SAME.split("|") for spelling in group.split()}
# Under a heading such as "Cost (CAD)", a sign that several countries use is that country's.
_SHARED = {"$": ("c$", "a$", "nz$", "s$", "hk$", "mx$", "r$"), "¥": ("元",), "kr": ("sek", "nok", "dkk")}


def marks(cells: pa.ChunkedArray | pa.Array, with_small_change: bool = False) -> list[str]:
    """The signs and codes that these cells carry. Outside a price list, the p of "12 p" means provisional."""
    shapes = pc.unique(pc.replace_substring_regex(pc.utf8_normalize(cells, "NFKC"), r"\d[\d.,]*", "0"))
    return list(_marks(tuple(shapes.to_pylist()), with_small_change))


@lru_cache(maxsize=16)  # the patterns take longer to compile than to match
def _marks(shapes: tuple[str, ...], with_small_change: bool) -> tuple[str, ...]:
    patterns, cells = (_SIGNS, _CODES, *[_SMALL] * with_small_change), pa.array(shapes, pa.string())
    found = (pc.unique(pc.extract_regex(cells, f"(?i){pattern}").drop_null().field(0)) for pattern in patterns)
    return tuple(mark for distinct in found for mark in distinct.to_pylist())


def marks_in(texts: Iterable[str]) -> list[str]:
    return marks(pa.array(list(texts), pa.string()), with_small_change=True)


def marks_of_format(code: str) -> list[str]:
    """Of a spreadsheet's number format, in which [$€-407] is a euro and [$-407] a mere language.

    >>> marks_of_format('#,##0.00 [$€-407]'), marks_of_format('[$-407]0.0'), marks_of_format('"$"0.00')
    (['€'], [], ['$'])
    """
    return marks(pa.array([re.sub(r"\[\$([^\]-]*)[^\]]*\]|_.|\[[^\]]*\]", r" \1 ", code).replace("\\", "")]))


def units(in_cells: Iterable[str], in_headings: Iterable[str] = ()) -> list[str]:
    """One spelling for each distinct unit among these marks.

    >>> units(["$", "USD", "¢"]), units(["$"], ["CAD"]), units(["$"], ["EUR"])
    (['$', '¢'], ['CAD'], ['EUR', '$'])
    """
    found: dict[str, str] = {}
    for mark in in_headings:
        found.setdefault(_unit(mark), mark)
    headed = set(found)
    for mark in in_cells:
        if headed.isdisjoint(_SHARED.get(_unit(mark), ())):
            found.setdefault(_unit(mark), mark)
    return list(found.values())


def _unit(mark: str) -> str:
    return _UNIT.get(mark.lower(), mark.lower())
