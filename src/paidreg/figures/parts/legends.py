"""Legends."""

from collections.abc import Iterable

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from paidreg.figures.parts.looks import MARKERS, METHODS, label_of, line_look, marker
from paidreg.support import palette


def slope_legend(axis: Axes, title: str = "fitted slope", location: str = "upper left", columns: int = 2) -> None:
    if axis.get_legend_handles_labels()[0]:
        options = {
            "handlelength": 1,
            "columnspacing": 0.8,
            "handletextpad": 0.4,
            "labelspacing": 0.2,
            "borderaxespad": 0.1,
        }
        axis.legend(title=title, title_fontsize=7, loc=location, ncols=columns, alignment="left", **options)  # type: ignore[call-overload]


def legend(
    figure: Figure,
    learners: Iterable[str],
    colours: dict[str, str],
    engines: Iterable[str] = (),
    more: Iterable[Line2D] = (),
) -> None:
    """One legend under the figure: learners, then methods unless all are exact, then reference lines."""
    labels = {name: label_of(name) for name in learners}
    handles = [Line2D([], [], label=label, **line_look(colours[name])) for name, label in labels.items()]
    methods = {METHODS[engine]: engine for engine in MARKERS if engine in set(engines)}
    if set(methods) - {"exact"}:
        handles += [
            Line2D([], [], label=label, **marker(engine, palette.REFERENCE)) for label, engine in methods.items()
        ]
    handles += {handle.get_label(): handle for handle in more}.values()
    figure.legend(handles=handles, loc="outside lower center", ncols=3)
