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


class Entry(NamedTuple):
    line: Line2D
    text: str

    @property
    def height(self) -> float:
        return ROW + 2.5 * ("^" in self.text or r"\sqrt" in self.text)


class Arrangement(NamedTuple):
    axis: Axes
    placed: list[tuple[list[Entry], placing.Wanted, placing.Spot]]
    left_over: list[Line2D]


def arrange(axis: Axes) -> Arrangement:
    """Find spots for the labels of an axis that is already laid out."""
    frame = _in_points(axis).inverted().transform(axis.bbox.get_points())
    traces = {line: _trace(axis, line, frame) for line in axis.lines}
    named = [line for line in axis.lines if len(traces[line]) and str(line.get_label())[:1] not in ("", "_")]
    if len(named) > MOST_LABELS:
        return Arrangement(axis, [], named)
    groups, edges = _coinciding(named, traces), _edges(axis)

    def attempt(narrow: list[bool]) -> tuple[list[list[Entry]], list[placing.Wanted], list[placing.Spot | None]]:
        stacks = [_rows(group, wraps) for group, wraps in zip(groups, narrow, strict=True)]
        wanted = [_wanted(axis, rows, traces) for rows in stacks]
        return stacks, wanted, placing.place(wanted, frame, edges)

    best = attempt([False] * len(groups))
    cramped = [
        (spot is None or spot.anchor is not None) and _rows(group, True) != rows
        for group, rows, spot in zip(groups, best[0], best[2], strict=True)
    ]
    if any(cramped):
        best = min(best, attempt(cramped), key=lambda tried: placing.cost(tried[2]))
    placed = [(rows, label, spot) for rows, label, spot in zip(*best, strict=True) if spot is not None]
    left_over = [line for group, spot in zip(groups, best[2], strict=True) if spot is None for line in group]
    return Arrangement(axis, placed, left_over)


def write(arrangement: Arrangement) -> None:
    axis = arrangement.axis
    points = _in_points(axis)
    for rows, label, spot in arrangement.placed:
        up = np.array([-np.sin(spot.angle), np.cos(spot.angle)])
        for row, depth in zip(rows, np.cumsum([row.height for row in rows]), strict=True):
            x, y = spot.centre + up * (label.height / 2 - depth + 0.26 * ROW)
            text = axis.text(x, y, row.text, color=ink(row.line.get_color()), transform=points, zorder=5)
            text.set(rotation=np.degrees(spot.angle), rotation_mode="anchor", ha="center", va="baseline")
        if spot.anchor is not None:
            xs, ys = placing.pointer(spot, label).T
            axis.add_artist(Line2D(xs, ys, color=ink(rows[0].line.get_color()), lw=0.5, transform=points, zorder=5))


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


def _rows(group: list[Line2D], narrow: bool) -> list[Entry]:
    labels = {line: str(line.get_label()).replace(", ", ",\n", 1 if narrow else 0) for line in group}
    return [Entry(line, text) for line, label in labels.items() for text in label.split("\n")]


def _wanted(axis: Axes, rows: list[Entry], traces: dict[Line2D, Array]) -> placing.Wanted:
    group = list(dict.fromkeys(row.line for row in rows))
    own = np.vstack([traces[line] for line in group])
    others = np.vstack([np.empty((0, 2)), *(traces[line] for line in traces if _is_other(line, group, traces))])
    width, height = max(_width(axis, row.text) for row in rows), sum(row.height for row in rows)
    return placing.Wanted(own[np.argsort(own[:, 0], kind="stable")], others, width, height)


def _edges(axis: Axes) -> Array:
    to_points = axis.transData - _in_points(axis)
    outlines = (to_points.transform(path.vertices) for band in axis.collections for path in band.get_paths())
    return np.vstack([np.empty((0, 2)), *(_along(outline, 8) for outline in outlines)])


def _along(corners: Array, spacing: float) -> Array:
    corners = np.clip(corners[np.isfinite(corners).all(axis=1)], -2e3, 2e3)  # a log axis has its zero very far below
    if len(corners) < 2:
        return corners
    reached = np.r_[0, np.linalg.norm(np.diff(corners, axis=0), axis=1).cumsum()]
    steps = np.linspace(0, reached[-1], int(reached[-1] / spacing) + 2)
    return np.column_stack([np.interp(steps, reached, coordinate) for coordinate in corners.T])


def _trace(axis: Axes, line: Line2D, frame: Array) -> Array:
    """Points two apart along what can be seen of a line; for markers alone, their centres."""
    corners = (line.get_transform() - _in_points(axis)).transform(line.get_xydata())
    corners = corners if line.get_linestyle() == "None" else _along(corners, 2)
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
