"""Two cases of the exact engine in one dimension, with the arithmetic of ``play_grid`` and ``play_scalar_arms``."""

from paidreg.engines.kernels.jit import kernel
from paidreg.engines.kernels.layout import (
    PAID,
    PAYMENT_REGRET,
    PREDICTION_REGRET,
    Arms,
    Features,
    Grid,
    PackedLandscape,
    Priced,
    Quotes,
)
from paidreg.engines.kernels.linalg import noise_factor, solve_interval
from paidreg.engines.kernels.pricing import charge, prediction_regret, price_payment, scalar_prediction_regret
from paidreg.engines.kernels.search import decide_scalar
from paidreg.support.checks import Array


@kernel
def play_scalar_grid(
    grid: Grid,
    landscape: PackedLandscape,
    features: Features,
    priced: Priced,
    scratch: Array,
    sums: Array,
    seen: int,
    base: Array,
    residual: Array,
    noise: Array,
    ridges: Array,
    totals: Array,
) -> None:
    """Algorithm 1 where its payment has a closed form. ``sums`` holds its two sums, and room for its predictor."""
    outer, cross, nu = sums[0], sums[1], sums[2:3]
    shift, spread, theta = features.shift[0], features.factor[0, 0], features.theta[0]
    priced_at, gap, multiplier, variance, blur = -1.0, 0.0, 0.0, 0.0, 0.0
    for i in range(len(residual)):
        piece, payment, nu[0] = decide_scalar(grid, outer, cross, float(seen + i), ridges[i])
        if payment != priced_at:
            priced_at = payment
            gap, multiplier = price_payment(grid, landscape, piece, payment, priced, scratch)
            noise_factor(priced.noise, priced.factor)
            variance, blur = priced.noise[0, 0], priced.factor[0, 0]
        charge(
            totals, 1.0, gap, prediction_regret(nu, priced.nu, priced.hessian, multiplier, grid.radius, True), payment
        )
        x = shift + spread * base[i]
        x_hat = x + blur * noise[i]
        outer, cross = outer + (x_hat * x_hat - variance), cross + x_hat * (theta * x + residual[i])
    sums[0], sums[1] = outer, cross


@kernel
def play_scalar_turns(
    quotes: Quotes,
    features: Features,
    radius: float,
    arms: Arms,
    seen: int,
    base: Array,
    residual: Array,
    noise: Array,
    widths: Array,
    totals: Array,
) -> None:
    """A learner that takes its arms in turn, and so needs no index."""
    shift, spread, theta = features.shift[0], features.factor[0, 0], features.theta[0]
    count, gaps, excess, paid = len(quotes.payment), 0.0, 0.0, 0.0
    arm = seen % count
    for i in range(len(residual)):
        best, hessian = quotes.nu[arm, 0], quotes.hessian[arm, 0, 0]
        excess += scalar_prediction_regret(arms.nu[arm, 0], best, hessian, quotes.multiplier[arm], radius)
        x = shift + spread * base[i]
        x_hat, y = x + quotes.factor[arm, 0, 0] * noise[i], theta * x + residual[i]
        outer, cross = arms.outer[arm, 0, 0] + x_hat * x_hat, arms.cross[arm, 0] + x_hat * y
        arms.outer[arm, 0, 0], arms.cross[arm, 0], arms.nu[arm, 0] = outer, cross, solve_interval(outer, cross, radius)
        gaps, paid = gaps + quotes.gap[arm], paid + quotes.payment[arm]
        arm = arm + 1 if arm + 1 < count else 0
    totals[PAYMENT_REGRET] += gaps
    totals[PREDICTION_REGRET] += excess
    totals[PAID] += paid
