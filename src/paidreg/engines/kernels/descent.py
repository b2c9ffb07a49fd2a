"""``known-descent`` on the block engine, as in learners.descent, whose formulas it compiles.

Predictors are kept in the eigenbasis of the rows' second moment. Where the noise is a multiple of the identity, that
basis makes the features' second moment diagonal at every payment, so that a payment costs O(d).
"""

import math
from typing import NamedTuple

import numpy as np

from paidreg.engines.kernels.blocks import draw_block
from paidreg.engines.kernels.jit import allocating_helper, helper, inlined, kernel
from paidreg.engines.kernels.layout import Features, Grid, PackedLandscape, Priced
from paidreg.engines.kernels.linalg import NEGLIGIBLE, ON_SPHERE, bilinear, dot, solve_ball
from paidreg.engines.kernels.pricing import charge, height, noise_at, prediction_regret, price_payment
from paidreg.learners import doubt
from paidreg.learners.doubt import FLAT, NARROWEST, TINY, Constants
from paidreg.support.checks import Array

# Columns of the table of payments, which has a row for each, in their order. Its predictor takes the rest of a row.
PAYMENT, LOSS, VOLUME, ERROR, BEND, NU = range(6)
# Entries of Workspace.tally.
SEEN, SQUARES, IN_TARGETS, IN_PREDICTIONS, IN_ERRORS, PLANS, ROWS, COUNT, LEAST_HEAVY, LEAST_FLOOR = range(10)

_confidence = inlined(doubt.confidence)
_curvature = inlined(doubt.curvature)
_dips_below_zero = inlined(doubt.dips_below_zero)
_disagreement = inlined(doubt.disagreement)
_half_plan = inlined(doubt.half_plan)
_heaviness = inlined(doubt.heaviness)
_mean_square = inlined(doubt.mean_square)
_spread = inlined(doubt.spread)
_width = inlined(doubt.width)


class Workspace(NamedTuple):
    starts: Array  # of the noise's pieces
    first: Array  # the payments that the search begins with
    table: Array
    tally: Array
    sums: Array  # [3, d + 1, d + 1]: over the rows, and over each block of a plan
    bought: Array  # the sum of the rows' noise covariances
    residual: Array  # the predictor that is played, and then -1
    axes: Array  # the eigenvectors of the rows' second moment, as columns
    values: Array  # its eigenvalues
    pull: Array  # the mean of x_hat y along each axis
    hessian: Array
    lines: Array  # [2, d]: the mean of x_hat y, and a predictor
    scratch: Array


def new_workspace(starts: Array, first: Array, dim: int) -> Workspace:
    table, square = (len(first) + doubt.MOST_SPLITS, NU + dim), (dim, dim)
    line, joint = (dim,), (3, dim + 1, dim + 1)
    shapes = (table, (10,), joint, square, (dim + 1,), square, line, line, square, (2, dim), (dim + 2, dim + 2))
    work = Workspace._make([starts, first, *(np.zeros(shape) for shape in shapes)])
    work.residual[-1] = -1.0
    return work


@inlined
def _piece_of(starts: Array, payment: float) -> int:
    piece = len(starts) - 1
    while starts[piece] > payment:
        piece -= 1
    return piece


@inlined
def _is_curved(grid: Grid, piece: int) -> bool:
    bends = 0.0
    for term in range(len(grid.norms)):
        bends += grid.coefficients[piece, term, 2]
    return bends > 0


@allocating_helper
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


@inlined
def _solve_diagonal(values: Array, added: float, pull: Array, radius: float, tiny: float, nu: Array) -> None:
    """As problem.ball, for the Hessian diag(values + added), which has no eigenvalue below ``-tiny``."""
    extra = 0.0
    for j in range(len(nu)):
        if values[j] + added > tiny or abs(pull[j]) > tiny * radius:
            extra = max(extra, abs(pull[j]) / radius - (values[j] + added if values[j] + added > tiny else 0.0))
    for _ in range(100):
        square, rate = 0.0, 0.0
        for j in range(len(nu)):
            flat, nu[j] = values[j] + added <= tiny, 0.0
            if not flat or abs(pull[j]) > tiny * radius:
                divisor = extra if flat else values[j] + added + extra
                nu[j] = pull[j] / divisor
                square, rate = square + nu[j] ** 2.0, rate + nu[j] ** 2.0 / divisor
        if square <= (radius * ON_SPHERE) ** 2.0:
            break
        extra += square * (math.sqrt(square) / radius - 1) / rate


@inlined
def _log_determinant(matrix: Array, shift: float) -> float:
    """Of matrix + shift I, but for its sign. It overwrites the lower triangle."""
    total = 0.0
    for j in range(len(matrix)):
        pivot = matrix[j, j] + shift
        total += math.log(abs(pivot))
        for i in range(j + 1, len(matrix)):
            for k in range(j + 1, i + 1):
                matrix[i, k] -= matrix[i, j] * matrix[k, j] / pivot
    return total


@helper
def _fit(grid: Grid, work: Workspace, row: Array) -> None:
    """Fill a payment's row, but for its bend."""
    values, pull, nu, rows = work.values, work.pull, row[NU:], work.tally[ROWS]
    dim, piece, least = len(nu), _piece_of(work.starts, row[PAYMENT]), TINY
    for j in range(dim):
        least += FLAT * values[j]
    added = height(grid.coefficients[piece, 0], row[PAYMENT]) * grid.matrices[0, 0, 0] - work.bought[0, 0] / rows
    tiny = NEGLIGIBLE * max(values[-1] + added, math.sqrt(dot(pull, pull)) / grid.radius)
    if grid.isotropic and values[0] + added >= -tiny:
        _solve_diagonal(values, added, pull, grid.radius, tiny, nu)
        value, row[VOLUME] = 0.0, 0.0
        for j in range(dim):
            value += nu[j] * ((values[j] + added) * nu[j] - 2 * pull[j])
            row[VOLUME] += math.log(abs(values[j] + added + least))
    else:
        noise_at(grid, piece, row[PAYMENT], work.hessian)
        for a in range(dim):
            for b in range(dim):
                work.hessian[a, b] += (work.sums[0, a, b] - work.bought[a, b]) / rows
        value = solve_ball(work.hessian, work.lines[0], grid.radius, work.lines[1], work.scratch)[0]
        row[VOLUME] = _log_determinant(work.hessian, least)
        for j in range(dim):
            nu[j] = 0.0
            for a in range(dim):
                nu[j] += work.axes[a, j] * work.lines[1, a]
    error = work.sums[0, dim, dim] / rows
    for j in range(dim):
        error += nu[j] * (values[j] * nu[j] - 2 * pull[j])
    row[LOSS], row[ERROR] = value + grid.price * row[PAYMENT], max(error, 0.0)


@helper
def _margin(
    constants: Constants, work: Workspace, k: int, level: float, rows: float, heavy: float, power: float
) -> float:
    own, dim, margin = work.table[k], len(work.values), 0.0
    for lower in range(k):
        other, apart = work.table[lower], 0.0
        if own[LOSS] - other[LOSS] > margin:
            for j in range(dim):
                apart += work.values[j] * (own[NU + j] - other[NU + j]) ** 2.0
            deviation, blur = _spread(apart, own[ERROR], other[ERROR]), abs(own[VOLUME] - other[VOLUME])
            width = _width(constants, deviation, blur, level, rows, dim, heavy, power)
            margin = max(margin, own[LOSS] - other[LOSS] - width)
    return margin


@inlined
def _sag(table: Array, cell: int) -> float:
    return (
        max(table[cell, BEND], table[cell + 1, BEND], 0.0)
        * (table[cell + 1, PAYMENT] - table[cell, PAYMENT]) ** 2.0
        / 4
    )


@helper
def _descend(constants: Constants, grid: Grid, work: Workspace, horizon: float, heavy: float, power: float) -> int:
    """Return how many payments are left, and set the predictor for the last of them."""
    table, dim, sums, rows = work.table, len(work.values), work.sums[0], work.tally[ROWS]
    count, level = int(work.tally[COUNT]), _confidence(constants, horizon, rows)
    if dim == 1:
        work.axes[0, 0], work.values[0] = 1.0, sums[0, 0] / rows
    else:
        _diagonalize(sums, rows, work.axes, work.values)
    for j in range(dim):
        work.pull[j], work.lines[0, j] = 0.0, sums[dim, j] / rows
        for a in range(dim):
            work.pull[j] += work.axes[a, j] * sums[dim, a] / rows
    for k in range(count):
        table[k, LOSS] = math.nan
    while True:
        best = math.inf
        for k in range(count):
            if math.isnan(table[k, LOSS]):
                _fit(grid, work, table[k])
            best, table[k, BEND] = min(best, table[k, LOSS]), 0.0
        for k in range(1, count - 1):
            payment, loss = table[k, PAYMENT], table[k, LOSS]
            piece = _piece_of(work.starts, payment)
            if _is_curved(grid, piece) and payment > work.starts[piece]:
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


@helper
def decide(constants: Constants, grid: Grid, work: Workspace, horizon: float) -> tuple[float, float]:
    """The next plan's payment, and the rounds in each of its two blocks. Its predictor is in ``work.residual``."""
    tally, table = work.tally, work.table
    power = tally[SQUARES] / max(tally[SEEN], 1.0)
    heavy = _heaviness(tally[IN_TARGETS], tally[IN_PREDICTIONS], tally[IN_ERRORS], tally[PLANS], power)
    alarmed = heavy > constants.alarm * tally[LEAST_HEAVY] or heavy * power > constants.alarm * tally[LEAST_FLOOR]
    if alarmed or not tally[SEEN]:
        tally[COUNT], tally[ROWS], tally[LEAST_HEAVY], tally[LEAST_FLOOR] = len(work.first), 0.0, math.inf, math.inf
        for k in range(len(work.first)):
            table[k, PAYMENT] = work.first[k]
    else:
        top = table[int(tally[COUNT]) - 1, PAYMENT]
        tally[COUNT] = _descend(constants, grid, work, horizon, heavy, power)
        if table[int(tally[COUNT]) - 1, PAYMENT] < top:
            tally[LEAST_HEAVY] = min(tally[LEAST_HEAVY], heavy)
            tally[LEAST_FLOOR] = min(tally[LEAST_FLOOR], heavy * power)
    return table[int(tally[COUNT]) - 1, PAYMENT], _half_plan(constants, tally[ROWS], len(work.values))


@helper
def absorb(work: Workspace, half: float, noise: Array) -> None:
    """Learn from the two blocks in ``work.sums``, of ``half`` rounds each, that were bought with this noise."""
    tally, sums, dim = work.tally, work.sums, len(work.values)
    for a in range(dim + 1):
        for b in range(dim + 1):
            sums[0, a, b] = (sums[0, a, b] if tally[ROWS] else 0.0) + (sums[1, a, b] + sums[2, a, b])
            if a < dim and b < dim:
                work.bought[a, b] = (work.bought[a, b] if tally[ROWS] else 0.0) + 2 * half * noise[a, b]
    first, second = sums[1, dim, dim], sums[2, dim, dim]
    for entry in range(IN_PREDICTIONS, IN_ERRORS + 1):
        direction = work.residual[: dim + (entry == IN_ERRORS)]
        one, other = bilinear(direction, sums[1], direction), bilinear(direction, sums[2], direction)
        size = _mean_square(one + other, first + second, 2 * half)
        tally[entry] += _disagreement(one / size, half, other / size, half)
    tally[ROWS] += 2 * half
    tally[SEEN] += 2 * half
    tally[SQUARES] += first + second
    tally[IN_TARGETS] += _disagreement(first, half, second, half)
    tally[PLANS] += 1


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
    plans: int,
    marks: Array,
    added: Array,
) -> None:
    """Play up to ``plans`` plans. ``added[i]`` gets what the rounds after one mark and up to ``marks[i]`` add."""
    horizon, nu = marks[-1], work.residual[:-1]
    priced_at, gap, multiplier = -1.0, 0.0, 0.0
    for _ in range(plans):
        payment, half = decide(constants, grid, work, horizon)
        if payment != priced_at:
            gap, multiplier = price_payment(grid, landscape, _piece_of(work.starts, payment), payment, priced, scratch)
            priced_at = payment
        excess = prediction_regret(nu, priced.nu, priced.hessian, multiplier, grid.radius, features.diagonal)
        seen, end = work.tally[SEEN], min(work.tally[SEEN] + 2 * half, horizon)
        for mark in range(len(marks)):
            rounds = min(end, marks[mark]) - (max(seen, marks[mark - 1]) if mark else seen)
            if rounds > 0:
                charge(added[mark], rounds, gap, excess, payment)
        if end == horizon:
            work.tally[SEEN] = horizon
            return
        for block in range(1, 3):
            draw_block(features, priced.hessian, half, joint, rng, work.sums[block])
        absorb(work, half, priced.noise)
