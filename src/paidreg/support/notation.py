"""Numbers as people type and read them."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

_POWER = re.compile(r"(\d{1,6}) *(?:\^|\*\*) *(\d{1,3})")
_DECIMAL = re.compile(r"[+-]?(\d{1,60}\.?\d{0,60}|\.\d{1,60})([eE][+-]?\d{1,3})?")


def parse_whole(value: Any) -> int:
    """An exact integer from 1000000, "1e6", 1.0e6, "1_000_000", "2^20" or "2**20"."""
    text = str(value).strip().replace("_", "")
    if power := _POWER.fullmatch(text):
        return int(power[1]) ** int(power[2])
    if _DECIMAL.fullmatch(text) and (exact := Fraction(Decimal(text))).denominator == 1:
        return int(exact)
    raise ValueError(f"{str(value)[:40]!r} is not a whole number such as 1000000, 1e6 or 2^20")


def compact(value: int) -> str:
    """2^20 or 10^12 where that is exact and shorter, else the digits."""
    digits = str(value)
    if value >= 1024 and value & (value - 1) == 0:
        return f"2^{value.bit_length() - 1}"
    if value >= 10**4 and digits.rstrip("0") == "1":
        return f"10^{len(digits) - 1}"
    return digits
