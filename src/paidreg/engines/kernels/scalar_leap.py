"""The leap engine in one dimension, with the draws and the arithmetic of ``leap_grid`` and ``leap_arms``.

With the sums in registers and no loop over coordinates, a block costs a fraction of what it does there.
"""

import math

import numpy as np

from paidreg.engines.kernels.arms import arm_index, settle
from paidreg.engines.kernels.jit import kernel
from paidreg.engines.kernels.layout import Arms, Features, Grid, PackedLandscape, Priced, Quotes
from paidreg.engines.kernels.linalg import solve_interval
from paidreg.engines.kernels.pricing import charge, prediction_regret, price_payment
from paidreg.engines.kernels.scalar_blocks import scalar_law, scalar_sums, standard_block
from paidreg.engines.kernels.search import decide_scalar
from paidreg.engines.kernels.tournament import play_all, set_leaf, update_key, winner
from paidreg.support.checks import Array


@kernel
def draw_standard_blocks(rng: np.random.Generator, lengths: Array, draws: Array) -> None:
    """Algorithm 1's blocks do not depend on its decisions, so all rungs of a seed can share their draws."""
    for i in range(len(lengths)):
        draws[i, 0], draws[i, 1], draws[i, 2], draws[i, 3], draws[i, 4] = standard_block(rng, lengths[i])
        draws[i, 5] = math.sqrt(lengths[i])


@kernel
def leap_scalar_grid(
    grid: Grid,
    landscape: PackedLandscape,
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
        piece, payment, nu[0] = decide_scalar(grid, outer, cross, starts[i], ridges[i])
        if payment != priced_at:
            priced_at = payment
            gap, multiplier = price_payment(grid, landscape, piece, payment, priced, joint[2])
            law = scalar_law(features, priced.hessian, joint)
        excess = prediction_regret(nu, priced.nu, priced.hessian, multiplier, grid.radius, True)
        charge(added[mark], lengths[i], gap, excess, payment)
        xx, xy, _ = scalar_sums(draws[i, 5], law, (draws[i, 0], draws[i, 1], draws[i, 2], draws[i, 3], draws[i, 4]))
        outer, cross = outer + (xx - lengths[i] * priced.noise[0, 0]), cross + xy
        mark += i == closing[mark]


@kernel
def leap_scalar_arms(
    quotes: Quotes,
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
        laws[arm, 0], laws[arm, 1], laws[arm, 2], laws[arm, 3], laws[arm, 4] = scalar_law(
            features, quotes.hessian[arm], joint
        )
    for i in range(len(starts)):
        for arm in range(len(laws)):
            set_leaf(arms.tree, arm, arms.pulls[arm] if cyclic else arm_index(arms, arm, widths[i]))
        play_all(arms.tree)
        left = lengths[i]
        while left > 0:
            arm = winner(arms.tree)
            rounds = min(max(np.floor(fraction * arms.pulls[arm]), 1.0), left)
            excess = prediction_regret(
                arms.nu[arm, :1], quotes.nu[arm], quotes.hessian[arm], quotes.multiplier[arm], radius, True
            )
            charge(totals[i], rounds, quotes.gap[arm], excess, quotes.payment[arm])
            law = (laws[arm, 0], laws[arm, 1], laws[arm, 2], laws[arm, 3], laws[arm, 4])
            xx, xy, yy = scalar_sums(math.sqrt(rounds), law, standard_block(rng, rounds))
            outer, cross = arms.outer[arm, 0, 0] + xx, arms.cross[arm, 0] + xy
            nu = solve_interval(outer, cross, radius)
            arms.outer[arm, 0, 0], arms.cross[arm, 0], arms.nu[arm, 0] = outer, cross, nu
            arms.squares[arm] += yy
            arms.pulls[arm] += rounds
            left -= rounds
            settle(arms, arm, nu * (outer * nu - 2 * cross), price * quotes.payment[arm])
            update_key(arms.tree, arm, arms.pulls[arm] if cyclic else arm_index(arms, arm, widths[i]))
