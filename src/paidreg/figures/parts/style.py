"""The look that all figures share, and how they are saved."""

from pathlib import Path
from typing import Any

import matplotlib as mpl
import seaborn as sns
from matplotlib.figure import Figure

from paidreg.support.files import replacing

COLUMN, PAGE = 3.3, 7.0  # widths in inches


def use_style() -> None:
    """Start from matplotlib's defaults, so that a user's matplotlibrc cannot change the bytes."""
    mpl.rcdefaults()
    sizes = {"font.size": 8, "axes.labelsize": 8, "axes.titlesize": 8.5, "legend.fontsize": 7}
    ticks = {"xtick.labelsize": 7, "ytick.labelsize": 7, "xtick.major.size": 3, "ytick.major.size": 3}
    look = {
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
        "axes.linewidth": 0.7,
    }
    lines = {
        "lines.linewidth": 1.2,
        "lines.markersize": 3.2,
        "pdf.fonttype": 42,
        "axes.titlelocation": "left",
    }
    sns.set_theme("paper", "ticks", "colorblind", font="DejaVu Sans", rc=sizes | ticks | look | lines)


def new_figure(rows: int = 1, columns: int = 1, height: float = 2.6, **options: Any) -> tuple[Figure, Any]:
    """One column wide for a single panel, a page wide for more. The axes come as a 2-d array."""
    figure = Figure(figsize=(COLUMN if columns == 1 else PAGE, height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def literal(text: str) -> str:
    """Users' text, safe from being read as mathematics or hidden from a legend."""
    escaped = text.replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def save(figure: Figure, path: Path) -> None:
    """Write PDF, PNG or SVG by the suffix, with no date or version in the file."""
    kind = path.suffix.lstrip(".").lower()
    stamps = {"pdf": ("CreationDate", "Creator", "Producer"), "png": ("Software",), "svg": ("Date",)}
    with replacing(path) as scratch:
        figure.savefig(scratch, format=kind, dpi=200, metadata=dict.fromkeys(stamps.get(kind, ())) or None)
