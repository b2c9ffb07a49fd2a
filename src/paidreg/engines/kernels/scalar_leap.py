"""The leap engine in one dimension, with the draws and the arithmetic of ``leap_grid`` and ``leap_arms``.

With the sums in registers and no loop over coordinates, a block costs a fraction of what it does there.
"""

import math

import numpy as np

from paidreg.engines.kernels.arms import arm_index, settle
from paidreg.engines.kernels.jit import inlined, kernel
from paidreg.engines.kernels.layout import Arms, Features, Grid, Menu, Priced, Truth
from paidreg.engines.kernels.linalg import noise_factor, solve_interval
from paidreg.engines.kernels.normals import normal
from paidreg.engines.kernels.pricing import charge, prediction_regret, price_payment
from paidreg.engines.kernels.sampling import chi, joint_law
from paidreg.engines.kernels.search import closed_form, first_payment
from paidreg.engines.kernels.tournament import play_all, replay, set_leaf, winner
from paidreg.support.checks import Array

Five = tuple[float, float, float, float, float]


@inlined
def _standard_block(rng: np.random.Generator, rounds: float) -> Five:
    """Two normals for the sample mean, then Bartlett's three entries."""
    one, two = normal(rng), normal(rng)
    if rounds < 2:
        return one, two, 0.0, 0.0, 0.0
    top, corner = chi(rng, rounds - 1), normal(rng)
    return one, two, top, corner, chi(rng, rounds - 2) if rounds > 2 else 0.0


@inlined
def _law(features: Features, hessian: Array, joint: Array) -> Five:
    """The mean of (x_hat, y), and the lower triangle of its covariance's factor."""
    joint_law(features, hessian, joint[0], joint[3, 0])
    noise_factor(joint[0], joint[1])
    return joint[3, 0, 0], joint[3, 0, 1], joint[1, 0, 0], joint[1, 1, 0], joint[1, 1, 1]


@inlined
def _sums(root: float, law: Five, draws: Five) -> tuple[float, float, float]:
    """Of x_hat^2, x_hat y and y^2 over root^2 rounds."""
    x_mean, y_mean, x_scale, shared, y_scale = law
    one, two, top, corner, bottom = draws
    x, y = root * x_mean + x_scale * one, root * y_mean + shared * one + y_scale * two
    x_spread, y_spread, y_rest = x_scale * top, shared * top + y_scale * corner, y_scale * bottom
    return x_spread**2 + x**2, y_spread * x_spread + y * x, y_rest**2 + (y_spread**2 + y**2)


@kernel
def draw_standard_blocks(rng: np.random.Generator, lengths: Array, draws: Array) -> None:
    """Algorithm 1's blocks do not depend on its decisions, so all rungs of a seed can share their draws."""
    for i in range(len(lengths)):
        draws[i, 0], draws[i, 1], draws[i, 2], draws[i, 3], draws[i, 4] = _standard_block(rng, lengths[i])
        draws[i, 5] = math.sqrt(lengths[i])


@kernel
def leap_scalar_grid(
    grid: Grid,
    truth: Truth,
    features: Features,
    priced: Priced,
    joint: Array,
    draws: Array,
    starts: Array,
    lengths: Array,
    ridges: Array,
    closing: Array,
    added: Array,
) -> None:
    """``added[mark]`` gets what the blocks after one checkpoint and up to block ``closing[mark]`` add."""
    outer, cross, mark, nu = 0.0, 0.0, 0, joint[3, 1, :1]
    priced_at, gap, multiplier, law = -1.0, 0.0, 0.0, (0.0, 0.0, 0.0, 0.0, 0.0)
    for i in range(len(starts)):
        if i:
            share = 1 / starts[i]
            piece, payment, nu[0] = closed_form(grid, (outer + ridges[i]) * share, cross * share)
        else:
            (piece, payment), nu[0] = first_payment(grid), 0.0
        if payment != priced_at:
            priced_at = payment
            gap, multiplier = price_payment(grid, truth, piece, payment, priced, joint[2])
            law = _law(features, priced.hessian, joint)
        excess = prediction_regret(nu, priced.nu, priced.hessian, multiplier, grid.radius, True)
        charge(added[mark], lengths[i], gap, excess, payment)
        xx, xy, _ = _sums(draws[i, 5], law, (draws[i, 0], draws[i, 1], draws[i, 2], draws[i, 3], draws[i, 4]))
        outer, cross = outer + (xx - lengths[i] * priced.noise[0, 0]), cross + xy
        mark += i == closing[mark]


@kernel
def leap_scalar_arms(
    menu: Menu,
    features: Features,
    price: float,
    radius: float,
    cyclic: bool,
    arms: Arms,
    fraction: float,
    laws: Array,
    joint: Array,
    rng: np.random.Generator,
    starts: Array,
    lengths: Array,
    widths: Array,
    totals: Array,
) -> None:
    """``laws`` is room for five numbers an arm."""
    for arm in range(len(laws) if starts[0] == 0 else 0):
        laws[arm, 0], laws[arm, 1], laws[arm, 2], laws[arm, 3], laws[arm, 4] = _law(features, menu.hessian[arm], joint)
    for i in range(len(starts)):
        for arm in range(len(laws)):
            set_leaf(arms.tree, arm, arms.pulls[arm] if cyclic else arm_index(arms, arm, widths[i]))
        play_all(arms.tree)
        left = lengths[i]
        while left > 0:
            arm = winner(arms.tree)
            rounds = min(max(np.floor(fraction * arms.pulls[arm]), 1.0), left)
            excess = prediction_regret(
                arms.nu[arm, :1], menu.nu[arm], menu.hessian[arm], menu.multiplier[arm], radius, True
            )
            charge(totals[i], rounds, menu.gap[arm], excess, menu.payment[arm])
            law = (laws[arm, 0], laws[arm, 1], laws[arm, 2], laws[arm, 3], laws[arm, 4])
            xx, xy, yy = _sums(math.sqrt(rounds), law, _standard_block(rng, rounds))
            outer, cross = arms.outer[arm, 0, 0] + xx, arms.cross[arm, 0] + xy
            nu = solve_interval(outer, cross, radius)
            arms.outer[arm, 0, 0], arms.cross[arm, 0], arms.nu[arm, 0] = outer, cross, nu
            arms.squares[arm] += yy
            arms.pulls[arm] += rounds
            left -= rounds
            settle(arms, arm, nu * (outer * nu - 2 * cross), price * menu.payment[arm])
            replay(arms.tree, arm, arms.pulls[arm] if cyclic else arm_index(arms, arm, widths[i]))
