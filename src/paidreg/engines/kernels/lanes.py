"""Algorithm 1 without its regulariser on several two-payment instances at once, one in each SIMD lane.

The arithmetic is ``play_corners``'s, operation for operation, so a run's bits do not depend on its company.
"""

from paidreg.engines.kernels.jit import inlined, kernel
from paidreg.engines.kernels.pricing import scalar_prediction_regret
from paidreg.engines.kernels.streaks import corner_minimum
from paidreg.support.checks import Array

LANES = 24
# Rows of one flat table. Constant offsets let the compiler prove that the lanes are independent.
OUTER, CROSS, GAPS, EXCESS, PAID, SHIFT, SPREAD, THETA, RADIUS, LOW = range(10)
# A payment's rows, counted from LOW for the cheaper and from HIGH for the dearer.
PAYMENT, COST, VARIANCE, BLUR, GAP, TARGET, HESSIAN, MULTIPLIER = range(8)
HIGH, ROWS = LOW + 8, LOW + 16


@inlined
def _minimum(table: Array, lane: int, side: int, rounds: float) -> tuple[float, float]:
    cross, radius = table[CROSS * LANES + lane], table[RADIUS * LANES + lane]
    curvature = table[OUTER * LANES + lane] + rounds * table[(side + VARIANCE) * LANES + lane]
    return corner_minimum(curvature, cross, radius, rounds * table[(side + COST) * LANES + lane])


@inlined
def _chosen(table: Array, lane: int, dear: bool, row: int) -> float:
    low, high = table[(LOW + row) * LANES + lane], table[(HIGH + row) * LANES + lane]
    return high if dear else low


@kernel
def play_lanes(table: Array, seen: int, base: Array, residual: Array, noise: Array) -> None:
    for i in range(len(residual)):
        rounds, standard, extra, jitter = float(seen + i), base[i], residual[i], noise[i]
        for lane in range(LANES):
            low_value, low_nu = _minimum(table, lane, LOW, rounds)
            high_value, high_nu = _minimum(table, lane, HIGH, rounds)
            dear = high_value < low_value
            x = table[SHIFT * LANES + lane] + table[SPREAD * LANES + lane] * standard
            x_hat = x + _chosen(table, lane, dear, BLUR) * jitter
            table[OUTER * LANES + lane] += x_hat * x_hat - _chosen(table, lane, dear, VARIANCE)
            table[CROSS * LANES + lane] += x_hat * (table[THETA * LANES + lane] * x + extra)
            table[GAPS * LANES + lane] += _chosen(table, lane, dear, GAP)
            table[PAID * LANES + lane] += _chosen(table, lane, dear, PAYMENT)
            table[EXCESS * LANES + lane] += scalar_prediction_regret(
                high_nu if dear else low_nu,
                _chosen(table, lane, dear, TARGET),
                _chosen(table, lane, dear, HESSIAN),
                _chosen(table, lane, dear, MULTIPLIER),
                table[RADIUS * LANES + lane],
            )
