"""Algorithm 1's argmin over its whole grid, which is never stored or scanned.

The objective is F(c) = G(N(c)) + price c, where G, the minimum over the ball, is concave and increasing
in the noise N. So F is concave wherever N is linear, and an end of the piece wins. On a curved piece F
lies above its chord less a parabola, which gives branch and bound. In one dimension its stationary
points have a closed form.
"""

import math

import numpy as np

from paidreg.engines.kernels.jit import helper, inlined
from paidreg.engines.kernels.layout import Grid, Search
from paidreg.engines.kernels.linalg import (
    bilinear,
    shifted_minimum,
    solve_ball,
    solve_interval,
    tridiagonalize,
)
from paidreg.engines.kernels.pricing import height, noise_at, noise_secant
from paidreg.support.checks import Array

# A split leaves at most 15/16 of a stretch, so 1024 levels reach any grid that a double can tell apart.
STACK_SHAPE = (1024, 6)
# On finer grids neighbours' values differ by less than rounding, and only the derivative can rank them.
POLISH_FROM = 1e7


@inlined
def decide(grid: Grid, search: Search, seen: float, ridge: float) -> tuple[int, float]:
    """Return the piece and payment for the next round, and leave its predictor in ``search.nu``."""
    dim, share = len(search.nu), 1 / max(seen, 1.0)
    for a in range(dim):
        search.linear[a] = search.cross[a] * share
        for b in range(a + 1):
            search.shared[a, b] = (search.outer[a, b] + (ridge if a == b else 0.0)) * share
    if seen == 0:
        return _first_payment(grid)
    return _branch_and_bound(grid, search)


@inlined
def decide_scalar(grid: Grid, outer: float, cross: float, seen: float, ridge: float) -> tuple[int, float, float]:
    """As ``decide``, for a grid with a closed form. It takes the two sums, and returns the predictor too."""
    if seen == 0:
        piece, payment = _first_payment(grid)
        return piece, payment, 0.0
    share = 1 / seen
    return _closed_form(grid, (outer + ridge) * share, cross * share)


@inlined
def _first_payment(grid: Grid) -> tuple[int, float]:
    piece = 0
    while grid.spans[piece, 0] > grid.spans[piece, 1]:
        piece += 1
    return piece, grid.spans[piece, 0]


@inlined
def _is_flat(grid: Grid, piece: int) -> bool:
    """Whether paying more on this piece buys nothing, so that only its first payment can win."""
    return grid.isotropic and grid.coefficients[piece, 0, 1] == 0 and grid.coefficients[piece, 0, 2] == 0


@inlined
def _closed_form(grid: Grid, shared: float, linear: float) -> tuple[int, float, float]:
    best = (math.inf, 0.0, 0, 0.0)
    for piece in range(len(grid.spans)):
        first, last = grid.spans[piece, 0], grid.spans[piece, 1]
        if first > last:
            continue
        best = _try_scalar(grid, shared, linear, piece, first, best)
        if _is_flat(grid, piece):
            continue
        best = _try_scalar(grid, shared, linear, piece, last, best)
        term, scale = grid.coefficients[piece, 0], grid.norms[0]
        if term[2] > 0:
            root = math.sqrt(scale * term[2] / grid.price)
            inside_ball = (abs(linear) * root - scale * term[2]) / (shared + scale * term[0]) - term[3]
            for stationary in (inside_ball, grid.radius * root - term[3]):
                if first < stationary < last:
                    below = np.floor(stationary * grid.size)
                    for up in range(2):
                        payment = min(max((below + up) / grid.size, first), last)
                        best = _try_scalar(grid, shared, linear, piece, payment, best)
    return best[2], best[1], best[3]


@inlined
def _try_scalar(
    grid: Grid,
    shared: float,
    linear: float,
    piece: int,
    payment: float,
    best: tuple[float, float, int, float],
) -> tuple[float, float, int, float]:
    curvature = shared + grid.norms[0] * height(grid.coefficients[piece, 0], payment)
    nu = solve_interval(curvature, linear, grid.radius)
    value = nu * (curvature * nu - 2 * linear) + grid.price * payment
    return (value, payment, piece, nu) if _beats(value, payment, best[0], best[1]) else best


@inlined
def _beats(value: float, payment: float, best_value: float, best_payment: float) -> bool:
    return value < best_value or (value == best_value and payment < best_payment)


@helper
def _solve_at(grid: Grid, search: Search, piece: int, payment: float) -> float:
    noise_at(grid, piece, payment, search.hessian)
    for a in range(len(search.nu)):
        for b in range(a + 1):
            search.hessian[a, b] += search.shared[a, b]
    return solve_ball(search.hessian, search.linear, grid.radius, search.nu, search.scratch)[0]


@inlined
def _evaluate(grid: Grid, search: Search, piece: int, payment: float) -> tuple[float, float]:
    """F at a payment, and the slope of G along the first noise matrix."""
    if grid.isotropic:
        value, square = shifted_minimum(search.bands, grid.norms[0] * height(grid.coefficients[piece, 0], payment))
        if square <= grid.radius**2.0:
            return value + grid.price * payment, grid.norms[0] * square
    value = _solve_at(grid, search, piece, payment)
    return value + grid.price * payment, bilinear(search.nu, grid.matrices[0], search.nu)


@inlined
def _lower_bound(grid: Grid, piece: int, stretch: Array) -> tuple[float, float]:
    """A bound on F strictly between two evaluated payments, and the payment at which to split them."""
    left, left_value, left_slope, right, right_value, right_slope = stretch
    first, last = np.rint(left * grid.size) + 1, np.rint(right * grid.size) - 1
    if first > last:
        return math.inf, left
    if len(grid.table):
        rise = grid.rise[int(last)] - grid.rise[int(first) - 1]
        saving = grid.price * (right - first / grid.size) + grid.radius**2.0 * rise
        return right_value - saving, np.floor((first + last) / 2) / grid.size
    sag = 0.0
    for j in range(len(grid.norms)):
        term = grid.coefficients[piece, j]
        near, far = left + term[3], right + term[3]
        second_difference = term[2] / (near**2.0 * far) * ((near + 2 * far) / (near * far) if term[4] == 2 else 1.0)
        steepest = max(left_slope, right_slope) if len(grid.norms) == 1 else grid.radius**2.0 * grid.norms[j]
        sag += steepest * second_difference
    if sag <= 0 or right - left < 1e-9:
        return math.inf, left
    chord = (right_value - left_value) / (right - left)
    lowest = min(max(np.rint(((left + right) / 2 - chord / (2 * sag)) * grid.size), first), last)
    offset, margin = lowest / grid.size - left, np.floor((last - first) / 16)
    bound = left_value + offset * (chord - sag * (right - left - offset))
    return bound, min(max(lowest, first + margin), last - margin) / grid.size


@helper
def _branch_and_bound(grid: Grid, search: Search) -> tuple[int, float]:
    if grid.isotropic:
        tridiagonalize(search.shared, search.linear, search.bands, search.scratch)
    stack, hint = search.stack, search.last_payment[0]
    best_value, best_payment = math.inf, 0.0
    best_piece = int(np.intp(0))  # a literal 0 would compile its users twice
    for piece in range(len(grid.spans)):
        if grid.spans[piece, 0] > grid.spans[piece, 1]:
            continue
        flat = _is_flat(grid, piece)
        for end in range(1 if flat else 2):
            payment = grid.spans[piece, end]
            value, slope = _evaluate(grid, search, piece, payment)
            stack[0, 3 * end], stack[0, 3 * end + 1], stack[0, 3 * end + 2] = payment, value, slope
            if _beats(value, payment, best_value, best_payment):
                best_value, best_payment, best_piece = value, payment, piece
        top = -1 if flat else 0
        while top >= 0:
            bound, split = _lower_bound(grid, piece, stack[top])
            if bound >= best_value:
                top -= 1
                continue
            # The last winner is nearly the next, and a good incumbent prunes the most.
            if stack[top, 0] < hint < stack[top, 3]:
                split = hint
            value, slope = _evaluate(grid, search, piece, split)
            if _beats(value, split, best_value, best_payment):
                best_value, best_payment, best_piece = value, split, piece
            for column in range(6):
                stack[top + 1, column] = stack[top, column]
            worse = 0 if stack[top, 1] > stack[top, 4] else 3  # the half at the worse end waits
            stack[top, 3 - worse], stack[top, 4 - worse], stack[top, 5 - worse] = split, value, slope
            top += 1
            stack[top, worse], stack[top, worse + 1], stack[top, worse + 2] = split, value, slope
    if grid.size > POLISH_FROM and not len(grid.table):
        best_payment = _polish(grid, search, best_piece, best_payment)
    _solve_at(grid, search, best_piece, best_payment)
    search.last_payment[0] = best_payment
    return best_piece, best_payment


@helper
def _polish(grid: Grid, search: Search, piece: int, payment: float) -> float:
    """Move to the nearby root of F' by the secant method, if F has a minimum there."""
    first, last, reach = grid.spans[piece, 0], grid.spans[piece, 1], 1e-6
    if not first + reach < payment < last - reach:
        return payment
    point, previous, previous_slope = payment + reach, 0.0, 0.0
    for attempt in range(3):
        _solve_at(grid, search, piece, point)
        slope = noise_secant(grid, piece, point, search.nu, point, search.nu) + grid.price
        following = payment
        if attempt:
            curvature = (slope - previous_slope) / (point - previous)
            following = point - slope / curvature
            if not (curvature > 0 and abs(following - payment) < reach):
                return payment
            if abs(following - point) < 1e-11:
                point = following
                break
        point, previous, previous_slope = following, point, slope
    return np.rint(point * grid.size) / grid.size
