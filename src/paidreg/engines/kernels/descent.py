"""``known-descent`` on the block engine, as in learners.descent, whose formulas it compiles.

It takes noise that is a falling curve times the identity. One eigendecomposition for each plan then makes the
features' second moment diagonal at every payment, so that a payment costs O(d).
"""

import math
from typing import NamedTuple

import numpy as np

from paidreg.engines.kernels.blocks import draw_block
from paidreg.engines.kernels.jit import allocating, helper, inlined, kernel
from paidreg.engines.kernels.layout import Features, Grid, PackedLandscape, Priced
from paidreg.engines.kernels.linalg import NEGLIGIBLE, ON_SPHERE, bilinear, dot
from paidreg.engines.kernels.pricing import charge, height, prediction_regret, price_payment
from paidreg.learners import doubt
from paidreg.learners.doubt import FLAT, NARROWEST, TINY, Constants
from paidreg.support.checks import Array

# Columns of the table of payments, which has a row for each, in their order. Its predictor takes the rest of a row.
PAYMENT, LOSS, VOLUME, ERROR, BEND, NU = range(6)

_confidence = inlined(doubt.confidence)
_curvature = inlined(doubt.curvature)
_dips_below_zero = inlined(doubt.dips_below_zero)
_disagreement = inlined(doubt.disagreement)
_half_plan = inlined(doubt.half_plan)
_heaviness = inlined(doubt.heaviness)
_spread = inlined(doubt.spread)
_width = inlined(doubt.width)


class Workspace(NamedTuple):
    starts: Array  # of the noise's pieces
    first: Array  # the payments that the search begins with
    table: Array
    sums: Array  # [3, d + 1, d + 1]: over the rows, and over each block of a plan
    axes: Array  # the eigenvectors of the rows' second moment, as columns
    values: Array  # its eigenvalues
    pull: Array  # the mean of x_hat y along each axis
    residual: Array  # the predictor that is played, and then -1


def new_workspace(starts: Array, first: Array, dim: int) -> Workspace:
    shapes = ((len(first) + doubt.MOST_SPLITS, NU + dim), (3, dim + 1, dim + 1), (dim, dim), dim, dim, dim + 1)
    return Workspace(starts, first, *map(np.zeros, shapes))


@inlined
def _piece_of(starts: Array, payment: float) -> int:
    piece = len(starts) - 1
    while starts[piece] > payment:
        piece -= 1
    return piece


@inlined
def _variance(grid: Grid, starts: Array, payment: float) -> float:
    return height(grid.coefficients[_piece_of(starts, payment), 0], payment) * grid.matrices[0, 0, 0]


@allocating
def _diagonalize(sums: Array, rows: float, axes: Array, values: Array) -> None:
    dim = len(values)
    for a in range(dim):
        for b in range(dim):
            axes[a, b] = sums[a, b] / rows
    found, vectors = np.linalg.eigh(axes)
    for a in range(dim):
        values[a] = found[a]
        for b in range(dim):
            axes[a, b] = vectors[a, b]


@helper
def _fit(work: Workspace, row: Array, added: float, price: float, radius: float, squares: float) -> None:
    """Fill a payment's row, where ``added`` is how much noisier it is than the rows. As in problem.ball."""
    values, pull, nu = work.values, work.pull, row[NU:]
    tiny = NEGLIGIBLE * max(values[-1] + added, math.sqrt(dot(pull, pull)) / radius)
    extra, least = 0.0, TINY
    for j in range(len(nu)):
        least += FLAT * values[j]
        if values[j] + added > tiny or abs(pull[j]) > tiny * radius:
            extra = max(extra, abs(pull[j]) / radius - (values[j] + added if values[j] + added > tiny else 0.0))
    for _ in range(100):
        square, rate = 0.0, 0.0
        for j in range(len(nu)):
            flat, nu[j] = values[j] + added <= tiny, 0.0
            if not flat or abs(pull[j]) > tiny * radius:
                divisor = extra if flat else values[j] + added + extra
                nu[j] = pull[j] / divisor
                square, rate = square + nu[j] ** 2, rate + nu[j] ** 2 / divisor
        if square <= (radius * ON_SPHERE) ** 2:
            break
        extra += square * (math.sqrt(square) / radius - 1) / rate
    seen, volume = 0.0, 0.0
    for j in range(len(nu)):
        seen += nu[j] * (values[j] * nu[j] - 2 * pull[j])
        volume += math.log(abs(values[j] + added + least))
    row[LOSS] = seen + added * dot(nu, nu) + price * row[PAYMENT]
    row[VOLUME], row[ERROR] = volume, max(seen + squares, 0.0)


@helper
def _margin(
    constants: Constants, work: Workspace, k: int, level: float, rows: float, heavy: float, power: float
) -> float:
    own, dim, margin = work.table[k], len(work.values), 0.0
    for lower in range(k):
        other, apart = work.table[lower], 0.0
        if own[LOSS] - other[LOSS] > margin:
            for j in range(dim):
                apart += work.values[j] * (own[NU + j] - other[NU + j]) ** 2
            deviation, blur = _spread(apart, own[ERROR], other[ERROR]), abs(own[VOLUME] - other[VOLUME])
            width = _width(constants, deviation, blur, level, rows, dim, heavy, power)
            margin = max(margin, own[LOSS] - other[LOSS] - width)
    return margin


@inlined
def _sag(table: Array, cell: int) -> float:
    return (
        max(table[cell, BEND], table[cell + 1, BEND], 0.0) * (table[cell + 1, PAYMENT] - table[cell, PAYMENT]) ** 2 / 4
    )


@helper
def _descend(
    constants: Constants,
    grid: Grid,
    work: Workspace,
    count: int,
    level: float,
    rows: float,
    bought: float,
    heavy: float,
    power: float,
) -> int:
    """Return how many payments are left, and set the predictor for the last of them."""
    table, dim, sums = work.table, len(work.values), work.sums[0]
    if dim == 1:
        work.axes[0, 0], work.values[0] = 1.0, sums[0, 0] / rows
    else:
        _diagonalize(sums, rows, work.axes, work.values)
    for j in range(dim):
        work.pull[j] = 0.0
        for a in range(dim):
            work.pull[j] += work.axes[a, j] * sums[dim, a] / rows
    for k in range(count):
        table[k, LOSS] = math.nan
    while True:
        best = math.inf
        for k in range(count):
            if math.isnan(table[k, LOSS]):
                added = _variance(grid, work.starts, table[k, PAYMENT]) - bought / rows
                _fit(work, table[k], added, grid.price, grid.radius, sums[dim, dim] / rows)
            best, table[k, BEND] = min(best, table[k, LOSS]), 0.0
        for k in range(1, count - 1):
            payment, loss = table[k, PAYMENT], table[k, LOSS]
            piece = _piece_of(work.starts, payment)
            if grid.coefficients[piece, 0, 2] > 0 and payment > work.starts[piece]:
                left, right = payment - table[k - 1, PAYMENT], table[k + 1, PAYMENT] - payment
                table[k, BEND] = _curvature(table[k - 1, LOSS] - loss, left, table[k + 1, LOSS] - loss, right)
        top, margin = count - 1, _margin(constants, work, count - 1, level, rows, heavy, power)
        while margin > 0:
            below = _margin(constants, work, top - 1, level, rows, heavy, power)
            if _dips_below_zero(below, margin, _sag(table, top - 1)):
                break
            top, margin = top - 1, below
        before = count
        for cell in range(top - 1, -1, -1):
            sag, low, high = _sag(table, cell), table[cell, PAYMENT], table[cell + 1, PAYMENT]
            coarse = sag > constants.resolution * power / rows and high - low > NARROWEST and count < len(table)
            if coarse and (
                cell == top - 1 or _dips_below_zero(table[cell, LOSS] - best, table[cell + 1, LOSS] - best, sag)
            ):
                for k in range(count, cell + 1, -1):
                    for column in range(NU + dim):
                        table[k, column] = table[k - 1, column]
                table[cell + 1, PAYMENT], table[cell + 1, LOSS], count = (low + high) / 2, math.nan, count + 1
        if count == before:
            break
    for a in range(dim):
        work.residual[a] = dot(work.axes[a], table[top, NU:])
    return top + 1


@kernel
def play_descent(
    constants: Constants,
    grid: Grid,
    landscape: PackedLandscape,
    features: Features,
    work: Workspace,
    priced: Priced,
    scratch: Array,
    joint: Array,
    rng: np.random.Generator,
    marks: Array,
    added: Array,
) -> None:
    """Play a whole run. ``added[i]`` gets what the rounds after one mark and up to ``marks[i]`` add."""
    dim, horizon, sums, table = len(work.values), marks[-1], work.sums, work.table
    seen, squares, in_targets, in_errors, plans, mark = 0.0, 0.0, 0.0, 0.0, 0.0, 0
    count, rows, bought, least_heavy, least_floor = 0, 0.0, 0.0, math.inf, math.inf
    payment, gap, multiplier = -1.0, 0.0, 0.0
    for a in range(dim + 1):
        work.residual[a] = 0.0 if a < dim else -1.0
    while True:
        power = squares / max(seen, 1.0)
        heavy = _heaviness(in_targets, in_errors, plans, power)
        if not seen or heavy > constants.alarm * least_heavy or heavy * power > constants.alarm * least_floor:
            count, rows, bought, least_heavy, least_floor = len(work.first), 0.0, 0.0, math.inf, math.inf
            for k in range(count):
                table[k, PAYMENT] = work.first[k]
        else:
            level = _confidence(constants, horizon, rows)
            count = _descend(constants, grid, work, count, level, rows, bought, heavy, power)
            if table[count - 1, PAYMENT] < payment:
                least_heavy, least_floor = min(least_heavy, heavy), min(least_floor, heavy * power)
        if table[count - 1, PAYMENT] != payment:
            payment = table[count - 1, PAYMENT]
            gap, multiplier = price_payment(grid, landscape, _piece_of(work.starts, payment), payment, priced, scratch)
        nu, half = work.residual[:dim], _half_plan(constants, rows, dim)
        excess = prediction_regret(nu, priced.nu, priced.hessian, multiplier, grid.radius, features.diagonal)
        end = min(seen + 2 * half, horizon)
        while seen < end:
            while marks[mark] <= seen:
                mark += 1
            charge(added[mark], min(end, marks[mark]) - seen, gap, excess, payment)
            seen = min(end, marks[mark])
        if seen >= horizon:
            return
        for block in range(1, 3):
            draw_block(features, priced.hessian, half, joint, rng, sums[block])
        for a in range(dim + 1):
            for b in range(dim + 1):
                sums[0, a, b] = (sums[0, a, b] if rows else 0.0) + (sums[1, a, b] + sums[2, a, b])
        rows, bought = rows + 2 * half, bought + 2 * half * _variance(grid, work.starts, payment)
        first, second = sums[1, dim, dim], sums[2, dim, dim]
        one, other = bilinear(work.residual, sums[1], work.residual), bilinear(work.residual, sums[2], work.residual)
        size = (abs(one + other) + FLAT * (first + second)) / (2 * half) + TINY
        squares, plans = squares + (first + second), plans + 1
        in_targets += _disagreement(first, half, second, half)
        in_errors += _disagreement(one / size, half, other / size, half)
