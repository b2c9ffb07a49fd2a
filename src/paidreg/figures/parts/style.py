"""The look that all figures share, and how they are saved."""

from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from paidreg.support.files import replacing

COLUMN, PAGE = 3.3, 7.0  # widths in inches
TEXT_SIZE = 9  # points, for every label
DPI = 200

_STYLE: dict[Any, Any] = {
    # STIX matches the paper's Times and comes with matplotlib. DejaVu has the letters that users' names may add.
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "mathtext.fontset": "stix",
    "font.size": TEXT_SIZE,
    "axes.titlesize": TEXT_SIZE + 0.5,
    "axes.titlelocation": "left",
    "axes.titlepad": 5,
    "axes.labelpad": 2.5,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.xmargin": 0.03,
    **{f"{axis}tick.major.{key}": value for axis in "xy" for key, value in (("size", 2.5), ("width", 0.6), ("pad", 2))},
    "legend.frameon": False,
    "legend.borderpad": 0,
    "legend.borderaxespad": 0.2,
    "legend.handletextpad": 0.5,
    "legend.labelspacing": 0.25,
    "legend.columnspacing": 1.4,
    "lines.linewidth": 1.3,
    "lines.markersize": 3.4,
    "lines.markeredgewidth": 0.7,
    "figure.constrained_layout.wspace": 0.04,
    "pdf.fonttype": 42,
    "svg.hashsalt": "paidreg",
}


def use_style() -> None:
    """Start from matplotlib's defaults, so that a user's matplotlibrc cannot change the bytes."""
    mpl.rcdefaults()
    mpl.rcParams.update(_STYLE)


def new_figure(rows: int = 1, columns: int = 1, height: float = 2.6, **options: Any) -> tuple[Figure, Any]:
    """One column wide for a single panel, a page wide for more. The axes come as a 2-d array."""
    figure = Figure(figsize=(COLUMN if columns == 1 else PAGE, height), dpi=DPI, layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def panels(count: int, height: float) -> tuple[Figure, list[Axes]]:
    """Any number of panels, each this high and two to a row."""
    columns = min(count, 2)
    rows = -(-count // columns)
    figure, axes = new_figure(rows, columns, height * rows)
    for spare in axes.flat[count:]:
        spare.remove()
    return figure, list(axes.flat[:count])


def literal(text: str) -> str:
    """Users' text, safe from being read as mathematics or hidden from a legend."""
    escaped = text.replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def save(figure: Figure, path: Path) -> None:
    """Write PDF, PNG or SVG by the suffix, with no date or version in the file."""
    kind = path.suffix.lstrip(".").lower()
    stamps = {"pdf": ("CreationDate", "Creator", "Producer"), "png": ("Software",), "svg": ("Date",)}
    with replacing(path) as scratch:
        figure.savefig(scratch, format=kind, dpi=DPI, metadata=dict.fromkeys(stamps.get(kind, ())) or None)
