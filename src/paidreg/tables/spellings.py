"""How people write a number, and how they write that there is none."""

import re
import sys
import unicodedata
from functools import cache

import pyarrow as pa
import pyarrow.compute as pc

# These mean nothing else, even in a column of categories.
PLAINLY_MISSING = ("", "na", "n/a", "n.a.", "nan", "null", "<na>", r"\n", "#n/a", ".", "..", "...", "?", ":")
MISSING = (
    *PLAINLY_MISSING,
    *("-nan", "none", "missing", "unknown", "-", "--", "---", "\N{EN DASH}", "\N{EM DASH}", "\N{HORIZONTAL ELLIPSIS}"),
    *("#div/0!", "#value!", "#num!", "#ref!", "#name?", "#null!", "#nv", "#n/d", "#wert!", "#valeur!", "#na"),
    # Statistical agencies' marks for a value that is unavailable, suppressed or does not apply.
    *("nd", "n.d.", "n.d", "n/d", "n.a", "np", "n.p.", "nr", "n/r", "ns", "nc", "n.c.", "k.a.", "s/d", "s/o", "n.v.t."),
    *("no data", "not available", "not applicable", "suppressed", "x", "*", "**", "***", "/", "....", "\N{MIDDLE DOT}"),
    *("\N{MULTIPLICATION SIGN}", "\N{HORIZONTAL BAR}", "\N{MINUS SIGN}", "\N{KATAKANA-HIRAGANA PROLONGED SOUND MARK}"),
    *(form.format(letter) for letter in ("na", *"cdlnsuwxz") for form in ("({})", "[{}]", ": {}", ":{}")),
    *(f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz"),  # Stata's and SAS's
)
# These are read as missing too, but may mean zero or a tick.
TELLING = ("none", "x", "*", "/", "-", "--", "nd", "n.d.", "\N{EN DASH}", "\N{EM DASH}", "\N{MULTIPLICATION SIGN}")
OTHER_MARK = {".": ",", ",": "."}
SPACERS = " '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}\N{RIGHT SINGLE QUOTATION MARK}"
INVISIBLE = "\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}\N{LEFT-TO-RIGHT MARK}\N{RIGHT-TO-LEFT MARK}"
CURRENCIES = (
    "usd|eur|gbp|jpy|cny|rmb|inr|chf|cad|aud|nzd|sek|nok|dkk|pln|czk|huf|rub|brl|mxn|zar|krw|try|sgd|hkd|idr|aed"
    "|rs|rp|rm|kr|fr|zł|kč|lei|tl|руб|грн|円|元|원"  # noqa: RUF001
)
# Spellings of spreadsheets, rewritten in this order.
REWRITES = (
    (r"\s+#.*$", ""),
    (rf"(\b[a-z]{{1,3}})?[\s{SPACERS}]*\p{{Sc}}[\s{SPACERS}]*|[{INVISIBLE}]", ""),
    (rf"^([(-]?)({CURRENCIES})\.?[{SPACERS}]?([-\d])", r"\1\3"),
    (rf"(\d)[{SPACERS}]?({CURRENCIES})\.?(\)?)$", r"\1\3"),
    (r'^=?"(.*)"$|^\'(.*)$', r"\1\2"),
    ("^[\N{MINUS SIGN}\N{EN DASH}\N{BLACK UP-POINTING TRIANGLE}\N{WHITE UP-POINTING TRIANGLE}] ?", "-"),
    (r"^\((.*\d.*)\)$|^(\d[^-]*)-$", r"-\1\2"),
    (f"(\\d)[{SPACERS}]?%$", r"\1e-2"),
    ("^true$", "1"),
    ("^false$", "0"),
)
# After a value: provisional, estimated, revised, or with a footnote.
FLAG = r"(\d)( [dfepru]{1,2}| ?\([a-z]\)| ?\[[a-z0-9]\]| ?[*†‡¹²³]+)$"
# Beyond what an instrument can measure.
LIMIT = r"^\s*([<>≤≥]=?\s*([-+]?[\d.,]+(e[-+]?\d+)?|lo[dq]|[mr]?dl)|bdl|lo[dq])\s*$"
# RM261 is a room as often as a sum of money, and "4,5" two answers as often as four and a half.
GLUED_CODE = rf"^\s*({CURRENCIES})\d+\s*$"
SHORT_LIST = r"^\s*\d\d?(,[1-9]\d?)*\s*$"


def _pattern(mark: str) -> str:
    grouped = rf"[1-9]\d{{0,2}}([{OTHER_MARK[mark]}{SPACERS}]\d{{3}})+"
    indian = r"|[1-9]\d?(,\d\d)+,\d{3}" * (mark == ".")
    return rf"^[+-]?(({grouped}{indian}|\d+)([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+)?$"


NUMBER = {mark: _pattern(mark) for mark in OTHER_MARK}
ANY_NUMBER = "|".join(NUMBER.values())


def looks_numeric(cell: str) -> bool:
    bare = cell.strip('" \t') if cell.isascii() else cell.translate(_ascii_forms()).strip('" \t')
    bare = "".join(letter for letter in bare if unicodedata.category(letter) != "Sc") if bare[:1] > "9" else bare
    return re.match(ANY_NUMBER, bare.strip("$%() ")) is not None


@cache
def _ascii_forms() -> dict[int, str]:
    """Not NFKC, which would make 52 of a 5 with the footnote mark 2."""
    letters = map(chr, range(128, min(sys.maxunicode, 0x2_0000)))
    digits = {ord(letter): str(unicodedata.decimal(letter)) for letter in letters if letter.isdecimal()}
    wide = {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}
    return digits | wide | {0x066B: ".", 0x066C: ","}  # and the Arabic marks


def tidied(written: pa.ChunkedArray) -> pa.ChunkedArray:
    """In lower case and ASCII's digits, with null for a missing value."""
    cells = pc.utf8_trim_whitespace(written)
    if not pc.all(pc.string_is_ascii(cells)).as_py():
        distinct = pc.unique(cells)
        plain = [cell and cell.translate(_ascii_forms()) for cell in distinct.to_pylist()]
        cells = pa.array(plain, pa.string()).take(pc.index_in(cells, distinct))
        cells = cells if isinstance(cells, pa.ChunkedArray) else pa.chunked_array([cells])
    cells = pc.utf8_lower(cells)
    return pc.if_else(pc.is_in(cells, pa.array(MISSING)), None, cells)


def rewritten(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    for pattern, replacement in REWRITES:
        # Looking is several times faster than replacing.
        if pc.any(pc.match_substring_regex(cells, pattern)).as_py():
            cells = pc.replace_substring_regex(cells, pattern, replacement)
    cells = pc.utf8_trim_whitespace(cells)
    return pc.if_else(pc.is_in(cells, pa.array(MISSING)), None, cells)
