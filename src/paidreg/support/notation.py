"""Numbers as people type and read them."""

import json
import math
import re
from collections.abc import Collection
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from typing import Any

_POWER = re.compile(r"(\d{1,6}) *(?:\^|\*\*) *(\d{1,3})")
_DECIMAL = re.compile(r"[+-]?(\d{1,60}\.?\d{0,60}|\.\d{1,60})([eE][+-]?\d{1,3})?")
_RATIO = re.compile(rf"(?P<above>{_DECIMAL.pattern}) */ *(?P<below>{_DECIMAL.pattern})")
_SIGNED_POWER = re.compile(r"([+-]?)(\d{1,6}) *(?:\^|\*\*) *(-?\d{1,3})")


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


def parse_number(text: str) -> int | float | None:
    """A ratio such as 2/3, or a power such as 2^4 or 2^-4. None for any other text."""
    try:
        if ratio := _RATIO.fullmatch(text):
            return float(Fraction(Decimal(ratio["above"])) / Fraction(Decimal(ratio["below"])))
        if power := _SIGNED_POWER.fullmatch(text):
            return (-1 if power[1] == "-" else 1) * int(power[2]) ** int(power[3])
    except ZeroDivisionError:
        raise ValueError(f"{text} divides by zero") from None
    except OverflowError:
        raise ValueError(f"{text} is too large") from None
    return None


def distinct_texts(values: list[Any]) -> list[str]:
    """Short where that still tells the values apart, and else in full.

    >>> distinct_texts([1 / 3, 2.0, "a"]), distinct_texts([0.1000001, 0.1000002])
    (['0.333333', '2.0', 'a'], ['0.1000001', '0.1000002'])
    """
    short = [_short(value) for value in values]
    return short if len(set(short)) == len(short) else [json.dumps(value, separators=(",", ":")) for value in values]


def _short(value: Any) -> str:
    if isinstance(value, str) and value.isprintable():
        return value
    return json.dumps(float(f"{value:.6g}") if isinstance(value, float) else value, separators=(",", ":"))


def meant(word: Any, choices: Collection[str]) -> Any:
    """The one choice that differs from the word only in case, hyphens or spaces; or else the word.

    >>> meant("Known_Greedy", ["known-greedy"]), meant("AB", ["ab", "Ab"])
    ('known-greedy', 'AB')
    """
    if not isinstance(word, str) or word in choices:
        return word
    close = {choice for choice in choices if _folded(choice) == _folded(word)}
    return close.pop() if len(close) == 1 else word


def _folded(word: str) -> str:
    return re.sub(r"[-_ ]", "-", word.strip().casefold())


def duration(seconds: float) -> str:
    """
    >>> duration(3.21e-6), duration(0.5), duration(150), duration(7200)
    ('3.2 us', '500 ms', '2.5 min', '2 hours')
    """
    units = (("hours", 3600, 7200), ("min", 60, 120), ("s", 1, 1), ("ms", 1e-3, 1e-3), ("us", 1e-6, -1))
    name, size = next((name, size) for name, size, least in units if seconds >= least)
    return f"{float(f'{seconds / size:.2g}'):g} {name}"


def as_bounds(low: float, high: float, places: int | None = None) -> str:
    """Rounded outwards, to three significant digits or to so many places, so that they are still bounds.

    >>> as_bounds(0.53499, 0.53501), as_bounds(-0.0001, 0.25, places=3)
    ('0.534 to 0.536 (proved)', '-0.001 to 0.250 (proved)')
    """

    def written(value: float, rounding: str) -> str:
        if not math.isfinite(value):
            return f"{value:g}"
        if places is None:
            return f"{float(Context(3, rounding).create_decimal(repr(float(value)))):g}"
        return f"{Decimal(repr(float(value))).quantize(Decimal(10) ** -places, rounding):z}"

    return f"{written(low, ROUND_FLOOR)} to {written(high, ROUND_CEILING)} (proved)"
