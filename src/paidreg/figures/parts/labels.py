"""Writes each line's label where the line lies."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Transform

from paidreg.figures.parts import placing
from paidreg.figures.parts.style import TEXT_SIZE
from paidreg.support.checks import Array

MOST_LABELS = 10  # in one panel; more lines than this are easier to find in a legend
ROW = 1.05 * TEXT_SIZE
_SAME = 2.2  # points: lines that stay this close share one stack of labels


class Arrangement(NamedTuple):
    axis: Axes
    placed: list[tuple[list[Line2D], placing.Wanted, placing.Spot]]
    left_over: list[Line2D]


def arrange(axis: Axes) -> Arrangement:
    """Find spots for the labels of an axis that is already laid out."""
    frame = _in_points(axis).inverted().transform(axis.bbox.get_points())
    traces = {line: _trace(axis, line, frame) for line in axis.lines}
    named = [line for line in axis.lines if len(traces[line]) and str(line.get_label())[:1] not in ("", "_")]
    if len(named) > MOST_LABELS:
        return Arrangement(axis, [], named)
    groups, wanted = _coinciding(named, traces), []
    for group in groups:
        own = np.vstack([traces[line] for line in group])
        others = np.vstack([np.empty((0, 2)), *(traces[line] for line in axis.lines if _is_other(line, group, traces))])
        width = max(_width(axis, str(line.get_label())) for line in group)
        wanted.append(
            placing.Wanted(own[np.argsort(own[:, 0], kind="stable")], others, width, sum(map(_height, group)))
        )
    found = list(zip(groups, wanted, placing.place(wanted, frame), strict=True))
    placed = [(group, label, spot) for group, label, spot in found if spot is not None]
    return Arrangement(axis, placed, [line for group, _, spot in found if spot is None for line in group])


def write(arrangement: Arrangement) -> None:
    axis = arrangement.axis
    points = _in_points(axis)
    for group, label, spot in arrangement.placed:
        up = np.array([-np.sin(spot.angle), np.cos(spot.angle)])
        for line, depth in zip(group, np.cumsum([*map(_height, group)]), strict=True):
            baseline = spot.centre + up * (label.height / 2 - depth + 0.26 * ROW)
            turned = {"rotation": np.degrees(spot.angle), "rotation_mode": "anchor", "ha": "center", "va": "baseline"}
            axis.text(*baseline, line.get_label(), color=ink(line.get_color()), transform=points, **turned)  # type: ignore[call-arg]
        if spot.anchor is not None:
            ends = placing.pointer(spot, label).T
            axis.add_artist(Line2D(*ends, color=ink(group[0].get_color()), linewidth=0.5, transform=points))


def ink(colour: object) -> tuple[float, float, float]:
    """A line's colour, darkened as far as text needs to be read on white and in grey."""
    red, green, blue = to_rgb(colour)  # type: ignore[arg-type]
    scale = 0.36 / max(0.299 * red + 0.587 * green + 0.114 * blue, 0.36)
    return red * scale, green * scale, blue * scale


def _in_points(axis: Axes) -> Transform:
    return Affine2D().scale(1 / 72) + axis.figure.dpi_scale_trans


def _width(axis: Axes, label: str) -> float:
    text = Text(text=label)
    text.set_figure(axis.figure)
    return text.get_window_extent().width * 72 / axis.figure.dpi


def _height(line: Line2D) -> float:
    tall = "^" in str(line.get_label()) or r"\sqrt" in str(line.get_label())
    return ROW + 2.5 * tall


def _trace(axis: Axes, line: Line2D, frame: Array) -> Array:
    """Points two apart along what can be seen of a line; for markers alone, their centres."""
    corners = (line.get_transform() - _in_points(axis)).transform(line.get_xydata())
    corners = corners[np.isfinite(corners).all(axis=1)]
    if line.get_linestyle() != "None" and len(corners) > 1:
        corners = np.clip(corners, -5e3, 5e3)  # a zero on a logarithmic axis lies very far below it
        reached = np.r_[0, np.linalg.norm(np.diff(corners, axis=0), axis=1).cumsum()]
        steps = np.linspace(0, reached[-1], int(reached[-1] / 2) + 2)
        corners = np.column_stack([np.interp(steps, reached, coordinate) for coordinate in corners.T])
    return corners[((corners >= frame[0] - 1) & (corners <= frame[1] + 1)).all(axis=1)]


def _is_other(line: Line2D, group: list[Line2D], traces: dict[Line2D, Array]) -> bool:
    """A line's own markers are no rival for its label."""
    if line.get_gid() and any(line.get_color() == member.get_color() for member in group):
        return bool(placing.apart(traces[line], np.vstack([traces[member] for member in group])).max(initial=0) > _SAME)
    return line not in group


def _coinciding(lines: list[Line2D], traces: dict[Line2D, Array]) -> list[list[Line2D]]:
    def together(one: Line2D, other: Line2D) -> bool:
        return all(np.mean(placing.apart(traces[a], traces[b]) < _SAME) > 0.7 for a, b in ((one, other), (other, one)))

    groups: list[list[Line2D]] = []
    for line in lines:
        group = next((group for group in groups if together(line, group[0])), None)
        if group is None:
            groups.append([line])
        else:
            group.append(line)
    return [sorted(group, key=lambda line: -round(traces[line][-1, 1])) for group in groups]
