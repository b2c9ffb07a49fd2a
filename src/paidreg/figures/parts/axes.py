"""Scales, ticks, and numbers as the paper writes them."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, NullLocator

from paidreg.support.notation import compact

HORIZON = "horizon $T$"
REGRET = r"\mathrm{Reg}(T)"


def log_axes(axis: Axes, xlabel: str, ylabel: str, title: str = "", log_y: bool = True, ends: Any = ()) -> None:
    """A logarithm would hide a line that goes below zero, so such a panel gets a scale with both signs.

    ``ends`` are those of intervals which must be seen whole too.
    """
    drawn = np.concatenate([ends, *(np.asarray(line.get_ydata(), float) for line in axis.lines)])
    if log_y and (drawn < 0).any():
        both_signs(axis.yaxis, drawn)
        log_y = False
    log_y = log_y and axis.dataLim.y1 > 0  # regret can be exactly zero
    axis.set(xscale="log", xlabel=xlabel, ylabel=ylabel, title=title, **({"yscale": "log"} if log_y else {}))
    for scale in (axis.xaxis, axis.yaxis) if log_y else (axis.xaxis,):
        _log_ticks(scale)


def both_signs(scale: Axis, values: Any) -> None:
    """Logarithmic on each side and linear around zero, which gets a line."""
    sizes = np.abs(np.asarray(values, float))
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    top = math.ceil(math.log10(sizes.max())) if len(sizes) else 0
    first = math.floor(math.log10(max(np.median(sizes) / 10, sizes.min()))) if len(sizes) else 0
    is_upright, panel = scale is scale.axes.yaxis, scale.axes
    (panel.set_yscale if is_upright else panel.set_xscale)("symlog", linthresh=10.0**first, linscale=0.7)
    (panel.axhline if is_upright else panel.axvline)(0, color="0.75", linewidth=0.6, zorder=1)
    panel.autoscale(axis="y" if is_upright else "x")
    stride = 1 + (top - first) // (5 if is_upright else 2)
    ticks = [sign * 10.0**power for sign in (-1, 1) for power in range(first + stride - 1, top + 1, stride)]
    scale.set_major_locator(FixedLocator(sorted([0.0, *ticks])))
    write = _plain if first > -4 and top < 5 else _scientific
    scale.set_major_formatter(
        FuncFormatter(lambda value, _: "\N{MINUS SIGN}" * int(value < 0) + write(abs(value), None))
    )
    scale.set_minor_locator(NullLocator())


def headroom(axis: Axes, below: float = 0.0, above: float = 0.0, including: float | None = None) -> None:
    """Widen the vertical axis by these shares of its height, to leave room for labels."""
    scale = axis.yaxis.get_transform()
    ends = [*axis.get_ylim(), *([] if including is None else [including])]
    low, high = scale.transform([min(ends), max(ends)])
    axis.set_ylim(*scale.inverted().transform([low - below * (high - low), high + above * (high - low)]))
    if axis.get_yscale() == "log":
        _log_ticks(axis.yaxis)


def _log_ticks(scale: Axis) -> None:
    low, high = map(math.log10, scale.get_view_interval())
    if high - low >= 2.5:
        stride = next((step for step in (1, 2, 3, 4, 6) if high - low <= 6.8 * step), 12)
        powers = range(math.ceil(low / stride) * stride, math.floor(high) + 1, stride)
        scale.set_major_locator(FixedLocator([10.0**power for power in powers]))
    else:
        scale.set_major_locator(
            LogLocator(subs=(1, 3) if high - low > 1.8 else (1, 2, 5) if high - low > 0.6 else "all")
        )
    scale.set_major_formatter(FuncFormatter(_plain if low > -3.9 and high < 3.9 else _scientific))
    scale.set_minor_locator(NullLocator())


def _plain(value: float, _: Any) -> str:
    return f"{value:g}"


def _scientific(value: float, _: Any) -> str:
    digits, power = f"{value:.0e}".split("e")
    if int(power) in (0, 1):
        return f"{value:g}"
    return f"$10^{{{int(power)}}}$" if digits == "1" else rf"${digits}{{\times}}10^{{{int(power)}}}$"


def dimension_axis(axis: Axes, dimensions: Any) -> None:
    axis.set_xticks(sorted(set(dimensions)), [str(dim) for dim in sorted(set(dimensions))])


def at_horizon(horizon: float) -> str:
    """
    >>> at_horizon(2.0**15), at_horizon(1e30), at_horizon(500)
    ('$T = 2^{15}$', '$T = 10^{30}$', '$T = 500$')
    """
    # Tables are drawn as doubles, and a large power of ten is not one exactly.
    decade = 10 ** round(math.log10(horizon))
    base, _, power = compact(decade if float(decade) == horizon else int(horizon)).partition("^")
    return f"$T = {base}^{{{power}}}$" if power else f"$T = {base}$"


def signed(value: float) -> str:
    """Two decimals, with a true minus sign. A fit to negative regret has no value."""
    return "none" if math.isnan(value) else f"{value:z.2f}".replace("-", "\N{MINUS SIGN}")
