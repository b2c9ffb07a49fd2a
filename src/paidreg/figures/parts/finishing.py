"""A figure's last step: letter its panels, fix its layout, label its lines, and explain its markers."""

from string import ascii_lowercase

from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend
from matplotlib.lines import Line2D

from paidreg.engines.card import SAMPLED
from paidreg.figures.parts import labels
from paidreg.figures.parts.looks import METHODS, marker
from paidreg.figures.parts.style import TEXT_SIZE
from paidreg.support import palette


def finish(figure: Figure) -> Figure:
    """A label that finds no room beside its line goes to the legend, and the figure grows to hold that."""
    titled = [axis for axis in figure.axes if axis.get_title("left")]
    for letter, axis in zip(ascii_lowercase, titled if len(titled) > 1 else [], strict=False):
        axis.set_title(f"({letter}) {axis.get_title('left')}")
    figure.set_layout_engine("constrained")
    key, height, listed = _key(figure), figure.get_figheight(), dict[str, Line2D]()
    while True:
        legend = _legend(figure, [*listed.values(), *key])
        figure.set_figheight(height + (legend.get_window_extent().height / figure.dpi + 0.05 if legend else 0))
        ConstrainedLayoutEngine().execute(figure)
        arrangements = [labels.arrange(axis) for axis in figure.axes]
        left_over = {str(line.get_label()): line for one in arrangements for line in one.left_over}
        if left_over.keys() <= listed.keys():
            break
        listed |= left_over
        if legend:
            legend.remove()
    figure.set_layout_engine("none")
    figure.set_layout_engine(None)  # with a placeholder engine left, saving would draw everything twice
    for arrangement in arrangements:
        labels.write(arrangement)
    return figure


def _key(figure: Figure) -> list[Line2D]:
    """The methods, unless all are exact."""
    lines = [line for axis in figure.axes for line in axis.lines]
    used = [method for method in dict.fromkeys(METHODS.values()) if method.label in map(Line2D.get_gid, lines)]
    key = [Line2D([], [], label=method.label, **marker(method, palette.REFERENCE)) for method in used]
    return key if used != [SAMPLED] else []


def _legend(figure: Figure, handles: list[Line2D]) -> Legend | None:
    if not handles:
        return None
    longest = max(len(str(handle.get_label())) for handle in handles)
    columns = max(int(72 * figure.get_figwidth() / (TEXT_SIZE * (0.42 * longest + 3.2))), 1)
    return figure.legend(handles=handles, loc="outside lower center", ncols=columns, handlelength=1.6)
