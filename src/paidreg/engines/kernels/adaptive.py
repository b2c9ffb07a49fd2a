"""The refining grids on the block engine, as in learners.adaptive, whose formulas it compiles."""

import math

import numpy as np

from paidreg.engines.kernels.blocks import draw_block
from paidreg.engines.kernels.jit import inlined, kernel
from paidreg.engines.kernels.layout import Cells, Features, Grid, PackedLandscape, Priced
from paidreg.engines.kernels.linalg import bilinear, dot, solve_ball, solve_interval, span
from paidreg.engines.kernels.pricing import charge, prediction_regret, price_payment
from paidreg.engines.kernels.scalar_blocks import scalar_law, scalar_sums, standard_block
from paidreg.engines.kernels.tournament import play_all, set_leaf, update_key, winner
from paidreg.learners import refinement
from paidreg.learners.refinement import TINY, Constants
from paidreg.support.checks import Array

# Entries of Cells.tally.
SEEN, COUNT, SURPRISES, SURPRISE_COUNT, CAPPED = range(5)

_confidence = inlined(refinement.confidence)
_dispersion_from = inlined(refinement.dispersion_from)
_error_floor = inlined(refinement.error_floor)
_first_block = inlined(refinement.first_block)
_is_ripe = inlined(refinement.is_ripe)
_next_block = inlined(refinement.next_block)
_own_weight = inlined(refinement.own_weight)
_share_of = inlined(refinement.share_of)
_surprise = inlined(refinement.surprise)


@inlined
def _pool(cells: Cells, count: int, slope: Array) -> float:
    """Fill ``slope``, and return E[y^2]."""
    dim, squares, weighted = len(slope), 0.0, TINY
    for a in range(dim):
        slope[a] = 0.0
    for k in range(count):
        trace = TINY
        for a in range(dim):
            trace += cells.sums[k, a, a]
        weight = cells.pulls[k] / trace
        for a in range(dim):
            slope[a] += weight * cells.sums[k, dim, a]
        squares, weighted = squares + cells.sums[k, dim, dim], weighted + weight * cells.sums[k, dim, dim]
    for a in range(dim):
        slope[a] /= weighted
    return squares / max(cells.tally[SEEN], 1.0)


@inlined
def _set_levels(constants: Constants, cells: Cells, count: int, horizon: float) -> None:
    for k in range(count):
        share = _share_of(constants, cells.high[k] - cells.low[k], cells.crowds[cells.depth[k]])
        if share != cells.share[k]:
            cells.share[k] = share
            cells.level[k] = _confidence(constants, horizon, share, cells.pulls[k], cells.nu.shape[1])


@inlined
def _refit(constants: Constants, cells: Cells, count: int, radius: float, scratch: Array) -> float:
    """Fit every cell anew, and return E[y^2]."""
    dim, seen = cells.nu.shape[1], max(cells.tally[SEEN], 1.0)
    slope, linear, own, hessian = cells.room[dim], cells.room[dim + 1], cells.room[dim + 2], cells.room[:dim]
    power = _pool(cells, count, slope)
    dispersion = _dispersion_from(cells.tally[SURPRISES], cells.tally[SURPRISE_COUNT])
    for a in range(dim):
        linear[a] = power * slope[a]
    for k in range(count):
        pulls = cells.pulls[k]
        share = 1 / max(pulls - dim + 1, 1.0)
        for a in range(dim):
            left = cells.sums[k, dim, a] - slope[a] * cells.sums[k, dim, dim]
            for b in range(dim):
                scatter = cells.sums[k, a, b] - slope[a] * cells.sums[k, dim, b] - left * slope[b]
                hessian[a, b] = scatter * share + linear[a] * slope[b]
        error = max(power + solve_ball(hessian, linear, radius, own, scratch)[0], 0.0)
        own_part = max(bilinear(own, hessian, own) - power * dot(own, slope) ** 2.0, 0.0)
        for a in range(dim):
            own[a] -= cells.inherited[k, a]
        weight = _own_weight(constants, max(bilinear(own, hessian, own), 0.0), error, own_part, pulls, seen, dim)
        for a in range(dim):
            cells.nu[k, a] = cells.inherited[k, a] + weight * own[a]
        cells.floor[k] = _error_floor(constants, error, own_part, cells.level[k], dispersion)
        cells.width[k] = error - cells.floor[k]
    return power


@inlined
def _refit_scalar(constants: Constants, cells: Cells, count: int, radius: float) -> float:
    """``_refit`` for one feature, operation for operation. Without loops over coordinates it is faster."""
    power, seen = _pool(cells, count, cells.room[1]), max(cells.tally[SEEN], 1.0)
    dispersion, slope = _dispersion_from(cells.tally[SURPRISES], cells.tally[SURPRISE_COUNT]), cells.room[1, 0]
    linear = power * slope
    for k in span(0, count):
        pulls, cross, inherited = cells.pulls[k], cells.sums[k, 1, 0], cells.inherited[k, 0]
        scatter = cells.sums[k, 0, 0] - slope * cross - (cross - slope * cells.sums[k, 1, 1]) * slope
        hessian = scatter * (1 / max(pulls, 1.0)) + linear * slope
        own = solve_interval(hessian, linear, radius)
        error = max(power + own * (hessian * own - 2 * linear), 0.0)
        own_part, apart = max(own * (hessian * own) - power * (own * slope) ** 2.0, 0.0), own - inherited
        weight = _own_weight(constants, max(apart * (hessian * apart), 0.0), error, own_part, pulls, seen, 1)
        cells.nu[k, 0] = inherited + weight * apart
        cells.floor[k] = floor = _error_floor(constants, error, own_part, cells.level[k], dispersion)
        cells.width[k] = error - floor
    return power


@inlined
def _rank(cells: Cells, count: int, price: float, tree: Array) -> None:
    for k in range(len(tree) // 2):
        index = max(cells.floor[k], cells.floor[cells.above[k]]) + price * cells.low[k] if k < count else math.inf
        set_leaf(tree, k, index)
    play_all(tree)


@inlined
def _split(constants: Constants, cells: Cells, parent: int) -> int:
    """Return the new cell, the parent's lower half."""
    child, dim = int(cells.tally[COUNT]), cells.nu.shape[1]
    cells.tally[COUNT] += 1
    middle = (cells.low[parent] + cells.high[parent]) / 2
    cells.low[child], cells.high[child], cells.low[parent] = cells.low[parent], middle, middle
    cells.goal[child] = constants.catch_up * cells.pulls[parent]
    cells.depth[child] = cells.depth[parent] = cells.depth[parent] + 1
    for depth in range(cells.depth[child]):
        cells.crowds[depth] += 1
    cells.crowds[cells.depth[child]] += 2
    if cells.low[child] > 0:
        cells.above[cells.below[parent]] = child
    cells.above[child], cells.below[child], cells.below[parent] = parent, cells.below[parent], child
    for a in range(dim):
        cells.inherited[child, a] = cells.nu[parent, a]
        cells.nu[child, a] = (1 - constants.look) * cells.nu[parent, a]
    return child


@inlined
def _absorb(cells: Cells, k: int, rounds: float, sums: Array, power: float, direction: Array) -> None:
    dim, pulls = cells.nu.shape[1], cells.pulls[k]
    for a in range(dim):
        direction[a] = cells.inherited[k, a]
    direction[dim] = -dot(cells.inherited[k], cells.room[dim])
    earlier, block = bilinear(direction, cells.sums[k], direction), bilinear(direction, sums, direction)
    if pulls > 0 and earlier + block > 1e-9 * power * (pulls + rounds) + TINY:
        cells.tally[SURPRISES] += _surprise(earlier, pulls, block, rounds)
        cells.tally[SURPRISE_COUNT] += 1
    for a in range(dim + 1):
        for b in range(dim + 1):
            cells.sums[k, a, b] += sums[a, b]
    cells.pulls[k] += rounds
    cells.share[k] = 0.0


@kernel
def play_adaptive(
    constants: Constants,
    grid: Grid,
    landscape: PackedLandscape,
    features: Features,
    piece_starts: Array,
    cells: Cells,
    priced: Priced,
    scratch: Array,
    joint: Array,
    rng: np.random.Generator,
    plans: int,
    most_cells: int,
    marks: Array,
    added: Array,
) -> None:
    """Play up to ``plans`` plans. ``added[i]`` gets what the rounds after one mark and up to ``marks[i]`` add.

    It stops early, before a plan, if the cells could outgrow their rows.
    """
    dim, horizon, mark, seen = cells.nu.shape[1], marks[-1], 0, cells.tally[SEEN]
    leaves = 1
    for _ in range(plans):
        count, budget = int(cells.tally[COUNT]), constants.epoch * seen
        if len(cells.low) < min(2 * count, most_cells):
            return
        _set_levels(constants, cells, count, horizon)
        if dim == 1:
            power = _refit_scalar(constants, cells, count, grid.radius)
        else:
            power = _refit(constants, cells, count, grid.radius, scratch)
        while leaves < count:
            leaves *= 2
        tree = cells.tree[: 2 * leaves]
        _rank(cells, count, grid.price, tree)
        for _ in range(count):
            k = winner(tree)
            update_key(tree, k, math.inf)
            rounds = _next_block(constants, cells.pulls[k], cells.goal[k]) if seen else dim + 3.0
            budget -= rounds
            ripe = _is_ripe(
                constants, cells.width[k], cells.high[k] - cells.low[k], grid.price, horizon, power * (dim + 3)
            )
            if ripe and seen and cells.tally[COUNT] >= most_cells:
                cells.tally[CAPPED] = 1.0
            elif ripe and seen:
                k = _split(constants, cells, k)
                rounds = _first_block(constants, cells.goal[k], dim)
            payment, piece = cells.high[k], len(piece_starts) - 1
            while piece_starts[piece] > payment:
                piece -= 1
            gap, multiplier = price_payment(grid, landscape, piece, payment, priced, scratch)
            excess = prediction_regret(
                cells.nu[k], priced.nu, priced.hessian, multiplier, grid.radius, features.diagonal
            )
            end = min(seen + rounds, horizon)
            while seen < end:
                while marks[mark] <= seen:
                    mark += 1
                charge(added[mark], min(end, marks[mark]) - seen, gap, excess, payment)
                seen = min(end, marks[mark])
            cells.tally[SEEN] = seen
            if seen >= horizon:
                return
            if dim == 1:
                law, draws = scalar_law(features, priced.hessian, joint), standard_block(rng, rounds)
                joint[2, 0, 0], joint[2, 1, 0], joint[2, 1, 1] = scalar_sums(math.sqrt(rounds), law, draws)
                joint[2, 0, 1] = joint[2, 1, 0]
            else:
                draw_block(features, priced.hessian, rounds, joint, rng, joint[2])
            _absorb(cells, k, rounds, joint[2], power, joint[3, 0])
            if budget <= 0:
                break
