"""A figure as a reader sees it: words, and points with colours. Nothing here knows how it was drawn."""

import re
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_hex

from paidreg.support import palette


class Trace(NamedTuple):
    label: str
    colour: str
    x: np.ndarray
    y: np.ndarray
    method: str = ""  # of markers
    is_level: bool = False  # a line right across the panel


class Band(NamedTuple):
    colour: str
    x: np.ndarray
    low: np.ndarray
    high: np.ndarray


class Panel(NamedTuple):
    xlabel: str
    ylabel: str
    title: str
    traces: list  # of measurements
    references: list  # the dark grey lines: bounds and guides
    bands: list
    bars: list  # the two ends of each horizontal bar
    words: list  # (text, the height at which it stands), of annotations and of the vertical axis


def plain(text):
    r"""Mathematics without its typesetting, so that ``$\mathrm{Reg}(T)\,/\,\sqrt{T}$`` is ``Reg(T)/sqrt(T)``."""
    text = re.sub(r"\\[,!]|\\mathrm|\$", "", text).replace("\N{MINUS SIGN}", "-").replace("\n", " ")
    text = re.sub(r"\\sqrt\{(\w+)\}", r"sqrt(\1)", text)
    return re.sub(r" */ *", "/", re.sub(r"[{}\\]", "", text)).strip()


def powers(product):
    """The power of each symbol in a product such as ``sqrt(Td)`` or ``(wT^2/3)``."""
    found = {}
    pattern = r"sqrt\((\w+)\)|(lambda|[A-Za-z])(?:\^(\d+(?:/\d+)?))?"
    assert not re.sub(pattern, "", product).strip("() "), f"cannot read {product!r}"
    for rooted, symbol, power in re.findall(pattern, product):
        found |= dict.fromkeys(rooted, 0.5) if rooted else {symbol: float(Fraction(power or 1))}
    return found


def _trace(line, axis):
    x, y = (np.asarray(values, float) for values in line.get_data())
    kept, label = np.isfinite(x) & np.isfinite(y), line.get_label()
    is_level = line.get_transform() is axis.get_yaxis_transform("grid")
    label = "" if label.startswith("_") else plain(label)
    return Trace(label, to_hex(line.get_color()), x[kept], y[kept], line.get_gid() or "", is_level)


def _band(collection):
    x, y = np.vstack([np.empty((0, 2)), *(path.vertices for path in collection.get_paths())]).T
    places = np.unique(x)
    low, high = (np.array([end(y[x == place]) for place in places]) for end in (np.min, np.max))
    return Band(to_hex(collection.get_facecolor()[0]), places, low, high)


def _panel(axis):
    upright = axis.get_xaxis_transform("grid")
    lines = [_trace(line, axis) for line in axis.lines if line.get_transform() is not upright]
    references = [line for line in lines if line.colour == to_hex(palette.REFERENCE) or line.is_level]
    # A panel with no label of its own shares its neighbour's.
    xlabel = axis.get_xlabel() or max(other.get_xlabel() for other in axis.get_shared_x_axes().get_siblings(axis))
    ylabel = axis.get_ylabel() or max(other.get_ylabel() for other in axis.get_shared_y_axes().get_siblings(axis))
    words = [(text.get_text(), text.xy[1]) for text in axis.texts if hasattr(text, "xy")]
    if not ylabel:
        words += [(text.get_text(), text.get_position()[1]) for text in axis.get_yticklabels()]
    return Panel(
        *map(plain, (xlabel, ylabel, axis.get_title("left"))),
        [line for line in lines if len(line.x) and not any(line is other for other in references)],
        references,
        [_band(one) for one in axis.collections if isinstance(one, PolyCollection)],
        [(bar.get_x(), bar.get_x() + bar.get_width()) for bars in axis.containers for bar in bars],
        [(plain(text), height) for text, height in words],
    )


def panels(figure):
    return [_panel(axis) for axis in figure.axes if axis.axison and axis.has_data()]
