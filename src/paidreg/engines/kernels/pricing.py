"""The noise at a payment and the regret of a decision, as in problem.noise and problem.landscape."""

import math

from paidreg.engines.kernels.jit import inlined
from paidreg.engines.kernels.layout import PAID, PAYMENT_REGRET, PREDICTION_REGRET, Grid, PackedLandscape, Priced
from paidreg.engines.kernels.linalg import bilinear, dot, solve_ball, span
from paidreg.support.checks import Array


@inlined
def height(term: Array, payment: float) -> float:
    value = term[0] + term[1] * payment
    if term[2] > 0:
        value += term[2] / (payment + term[3]) ** 2.0 if term[4] == 2 else term[2] / (payment + term[3])
    return max(value, 0.0)


@inlined
def noise_secant(grid: Grid, piece: int, payment: float, nu: Array, other: float, other_nu: Array) -> float:
    """nu' (N(payment) - N(other)) other_nu / (payment - other), and its limit where the payments meet."""
    total = 0.0
    for j in range(len(grid.norms)):
        term = grid.coefficients[piece, j]
        product = (payment + term[3]) * (other + term[3])
        slope = term[1] - term[2] / product * ((payment + other + 2 * term[3]) / product if term[4] == 2 else 1.0)
        matrix = grid.matrices[j]
        total += slope * (matrix[0, 0] * dot(nu, other_nu) if grid.isotropic else bilinear(nu, matrix, other_nu))
    return total


@inlined
def noise_at(grid: Grid, piece: int, payment: float, out: Array) -> None:
    dim = len(out)
    for j in range(len(grid.norms)):
        if len(grid.table):
            weight, matrix = 1.0, grid.table[round(payment * grid.size) - 1]
        else:
            weight, matrix = height(grid.coefficients[piece, j], payment), grid.matrices[j]
        for a in range(dim):
            for b in range(dim):
                out[a, b] = weight * matrix[a, b] + (out[a, b] if j else 0.0)


@inlined
def slack(nu: Array, radius: float) -> float:
    room = radius**2.0 - dot(nu, nu)
    return room if abs(room) >= 1e-13 * radius**2.0 else 0.0


@inlined
def _price_diagonal(grid: Grid, landscape: PackedLandscape, piece: int, payment: float, out: Priced) -> bool:
    """Fill ``out`` in O(d), unless the ball binds or the Hessian is close to singular. Its other entries stay zero."""
    for j in range(len(grid.norms)):
        weight = height(grid.coefficients[piece, j], payment)
        for a in span(0, len(out.nu)):
            out.noise[a, a] = weight * grid.matrices[j, a, a] + (out.noise[a, a] if j else 0.0)
    least, largest, square = math.inf, 0.0, 0.0
    for a in span(0, len(out.nu)):
        out.hessian[a, a] = curvature = landscape.second_moment[a, a] + out.noise[a, a]
        out.nu[a] = landscape.linear[a] / curvature
        least, largest, square = min(least, curvature), max(largest, curvature), square + out.nu[a] ** 2.0
    return least > 1e-6 * largest and square < grid.radius**2.0


@inlined
def price_payment(
    grid: Grid, landscape: PackedLandscape, piece: int, payment: float, out: Priced, scratch: Array
) -> tuple[float, float]:
    """Fill ``out`` but for its factor, and return the payment's gap and the multiplier of its best predictor."""
    dim = len(out.nu)
    multiplier = 0.0
    if not (landscape.diagonal and _price_diagonal(grid, landscape, piece, payment, out)):
        noise_at(grid, piece, payment, out.noise)
        for a in range(dim):
            for b in range(dim):
                out.hessian[a, b] = landscape.second_moment[a, b] + out.noise[a, b]
        _, multiplier = solve_ball(out.hessian, landscape.linear, grid.radius, out.nu, scratch)
    anchor, anchor_nu = landscape.anchors[piece], landscape.anchor_nu[piece]
    if len(grid.table):
        gap = bilinear(out.nu, out.noise, anchor_nu) - bilinear(out.nu, landscape.anchor_noise[piece], anchor_nu)
        gap += grid.price * (payment - anchor)
    else:
        gap = (payment - anchor) * (noise_secant(grid, piece, payment, out.nu, anchor, anchor_nu) + grid.price)
    if multiplier != landscape.anchor_multiplier[piece]:
        apart = slack(out.nu, grid.radius) + slack(anchor_nu, grid.radius)
        for a in range(dim):
            apart += (out.nu[a] - anchor_nu[a]) ** 2.0
        gap -= (multiplier - landscape.anchor_multiplier[piece]) * apart / 2
    return max(gap + landscape.anchor_gaps[piece], 0.0), multiplier


@inlined
def prediction_regret(
    nu: Array, best: Array, hessian: Array, multiplier: float, radius: float, diagonal: bool
) -> float:
    total, square = 0.0, 0.0
    for a in range(len(nu)):
        error, row = nu[a] - best[a], 0.0
        if not diagonal:
            for b in range(a):
                row += hessian[a, b] * (nu[b] - best[b])
        total += error * (2 * row + hessian[a, a] * error)
        square += error * error
    return total + multiplier * (square + slack(nu, radius)) if multiplier > 0 else total


@inlined
def scalar_prediction_regret(nu: float, best: float, hessian: float, multiplier: float, radius: float) -> float:
    return (hessian + multiplier) * (nu - best) ** 2.0 + multiplier * (radius**2.0 - nu**2.0)


@inlined
def charge(totals: Array, rounds: float, gap: float, excess: float, payment: float) -> None:
    totals[PAYMENT_REGRET] += rounds * gap
    totals[PREDICTION_REGRET] += rounds * excess
    totals[PAID] += rounds * payment
