"""Where a line's label can stand: beside its line, clear of the others. Geometry only, and all in points."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paidreg.support.checks import Array

GAP = 2.6  # between a line and its label
CLEAR = 1.7  # the least distance from a label to any line or label
DOUBT = 8.0  # another line that is nearer than this might be taken for the label's own
LEADERS = (11.0, 20.0, 32.0)  # lengths of the pointers that are tried where nothing nearer is free
_STEEPEST = np.radians(48)
_ANCHORS, _TRIES, _NO_ROOM = 24, 3, 60.0


class Wanted(NamedTuple):
    trace: Array  # (n, 2): points along its line, left to right
    others: Array  # (m, 2): points of the other lines
    width: float
    height: float


class Spot(NamedTuple):
    centre: Array
    angle: float
    anchor: Array | None  # where a pointer from the label meets its line
    cost: float  # about how many points further from its line it might as well be


class _Options(NamedTuple):
    centres: Array
    angles: Array
    anchors: Array
    leaders: Array
    costs: Array


def place(wanted: list[Wanted], frame: Array, edges: Array) -> list[Spot | None]:
    """A spot inside ``frame``, [[left, bottom], [right, top]], for each label; None where there is no room.

    ``edges`` are points on the outlines of bands, which a label would rather not lie across.
    """
    options = [_scored(one, frame, edges) for one in wanted]
    # Labels with few good spots choose first. One that the others left with a poor spot then tries going first.
    order = sorted(range(len(wanted)), key=lambda index: float(np.exp(-options[index].costs / 4).sum()))
    tries = []
    for _ in range(_TRIES):
        tries.append(spots := _in_turn(wanted, options, order))
        lost = [cost([spot]) - min(own.costs.min(), _NO_ROOM) for spot, own in zip(spots, options, strict=True)]
        if max(lost, default=0) < 3:
            break
        order.insert(0, order.pop(order.index(int(np.argmax(lost)))))
    return min(tries, key=cost)


def cost(spots: list[Spot | None]) -> float:
    return sum(_NO_ROOM if spot is None else spot.cost for spot in spots)


def _in_turn(wanted: list[Wanted], options: list[_Options], order: list[int]) -> list[Spot | None]:
    spots: list[Spot | None] = [None] * len(wanted)
    taken = np.empty((0, 2))
    for index in order:
        own, label = options[index], wanted[index]
        costs = np.where((_distances(own, label, taken) < CLEAR) | _crosses(own, taken), np.inf, own.costs)
        if np.isfinite(costs[best := int(costs.argmin())]):
            anchor = own.anchors[best] if own.leaders[best] else None
            spots[index] = spot = Spot(own.centres[best], own.angles[best], anchor, costs[best])
            taken = np.vstack([taken, _covered(spot, label)])
    return spots


def _scored(label: Wanted, frame: Array, edges: Array) -> _Options:
    picks = np.unique(np.linspace(0, len(label.trace) - 1, _ANCHORS).astype(int))
    rows = [row for anchor in label.trace[picks] for row in (*_alongside(label, anchor), *_around(label, anchor))]
    options = _Options(*(np.array(column) for column in zip(*rows, strict=True)))
    cos, sin = np.abs(np.cos(options.angles)), np.abs(np.sin(options.angles))
    reach = np.column_stack([cos * label.width + sin * label.height, sin * label.width + cos * label.height]) / 2
    inside = ((options.centres - reach >= frame[0] + CLEAR) & (options.centres + reach <= frame[1])).all(axis=1)
    options.costs[~inside] = np.inf
    own, nearest = (_distances(options, label, points) for points in (label.trace, label.others))
    options.costs[np.minimum(own, nearest) < CLEAR] = np.inf
    # Without a pointer, a label is read as that of the line nearest to it.
    to_own, to_other = (apart(options.centres, points) for points in (label.trace, label.others))
    options.costs[(options.leaders == 0) & (to_other < to_own)] = np.inf
    options.costs[(options.leaders == 0) & (nearest < own)] += 4
    crowding = apart(options.anchors, label.others)
    doubt = np.maximum(DOUBT - nearest, 0) * np.where(options.leaders > 0, 0.3, 1.3) + np.maximum(5 - crowding, 0)
    leftness = (frame[1, 0] - options.centres[:, 0]) / (frame[1, 0] - frame[0, 0])
    options.costs[:] += doubt + 2 * leftness + 8 * _crosses(options, label.others)
    options.costs[_distances(options, label, edges) == 0] += 3
    return options


def _alongside(label: Wanted, anchor: Array) -> list[tuple]:
    """Above and below the stretch of line around the anchor, turned with it."""
    near = label.trace[np.linalg.norm(label.trace - anchor, axis=1) <= label.width / 2] - anchor
    run, rise = near[-1] - near[0]
    angle = float(np.arctan2(rise, run))
    if abs(angle) > _STEEPEST:
        return []
    angle = angle if abs(angle) > np.radians(2.5) else 0.0
    normal = np.array([-np.sin(angle), np.cos(angle)])
    overhang = max(1 - np.hypot(run, rise) / label.width, 0)
    rows = []
    for side in (1, -1):
        heights = side * near @ normal
        price = 0.7 * (heights.max() - heights.mean()) + 10 * overhang + 2 * abs(angle) + 0.5 * (side < 0)
        for more in (0, 3):
            centre = anchor + side * normal * (heights.max() + GAP + more + label.height / 2)
            rows.append((centre, angle, anchor, 0.0, price + more / 2))
    return rows


def _around(label: Wanted, anchor: Array) -> list[tuple]:
    """Level, in each of eight directions: next to the anchor, or further off with a pointer."""
    rows, half = [], np.array([label.width, label.height]) / 2
    for across, up in ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1)):
        step = np.array([across, up])
        at_end = (across, up) == (1, 0) and (anchor == label.trace[-1]).all()
        for leader in (0.0, *LEADERS):
            centre = anchor + step * (half + (leader or GAP + 2) / np.hypot(across, up))
            rows.append((centre, 0.0, anchor, leader, 11 + leader / 5 if leader else 0.0 if at_end else 8.0))
    return rows


def apart(points: Array, trace: Array) -> Array:
    """From each of the points to the nearest of a trace."""
    squares = (points[:, :1] - trace[:, 0]) ** 2 + (points[:, 1:] - trace[:, 1]) ** 2
    return np.sqrt(squares.min(axis=1, initial=np.inf))


def _distances(options: _Options, label: Wanted, points: Array) -> Array:
    """From the label, at each of its options that is still open, to the nearest of the points."""
    found, live = np.full(len(options.costs), np.inf), np.isfinite(options.costs)
    x, y = (points[:, axis] - options.centres[live, axis, None] for axis in (0, 1))
    cos, sin = np.cos(options.angles[live, None]), np.sin(options.angles[live, None])
    along = np.maximum(np.abs(x * cos + y * sin) - label.width / 2, 0)
    across = np.maximum(np.abs(y * cos - x * sin) - label.height / 2, 0)
    found[live] = np.sqrt((along**2 + across**2).min(axis=1, initial=np.inf))
    return found


def _crosses(options: _Options, points: Array) -> NDArray[np.bool_]:
    """Whether each option's pointer passes through the points."""
    found, live = np.zeros(len(options.costs), bool), np.isfinite(options.costs) & (options.leaders > 0)
    heading = np.sign(np.round(options.centres[live] - options.anchors[live], 6))
    heading /= np.linalg.norm(heading, axis=1, keepdims=True)
    x, y = (points[:, axis] - options.anchors[live, axis, None] for axis in (0, 1))
    along, across = x * heading[:, :1] + y * heading[:, 1:], y * heading[:, :1] - x * heading[:, 1:]
    found[live] = ((along > 2) & (along < options.leaders[live, None]) & (np.abs(across) < 2)).any(axis=1)
    return found


def pointer(spot: Spot, label: Wanted) -> Array:
    """The two ends of the line from a spot's anchor to its label."""
    half = np.array([label.width, label.height]) / 2 + 1
    assert spot.anchor is not None
    return np.array([spot.anchor, np.clip(spot.anchor, spot.centre - half, spot.centre + half)])


def _covered(spot: Spot, label: Wanted) -> Array:
    """Points that fill a placed label and its pointer."""
    sizes = (label.width + DOUBT, label.height)  # two labels end to end would read as one
    along, across = np.meshgrid(*(np.linspace(-size / 2, size / 2, int(size / 3) + 2) for size in sizes))
    cos, sin = np.cos(spot.angle), np.sin(spot.angle)
    box = spot.centre + np.column_stack([(along * cos - across * sin).ravel(), (along * sin + across * cos).ravel()])
    if spot.anchor is None:
        return box
    start, end = pointer(spot, label)
    return np.vstack([box, np.linspace(start, end, 12)])
