"""The exact least regret on the two-arm pair. This is ours, not the paper's: ``docs/proofs.md`` derives it."""

import math

import numpy as np

from paidreg.support import checks
from paidreg.support.checks import Array
from paidreg.theory.grids import hard_epsilon

# Rounds up to here are summed one by one; the smooth remainder is integrated.
SUMMED_ROUNDS = 2**17
# Beyond this many samples the chi-square law is taken in its Wilson-Hilferty form, which errs by O(1/n).
NORMAL_FROM = 1e9


def two_arm_gaps(epsilon: float) -> tuple[float, float]:
    """What the wrong payment costs in a round, under variance 1 - epsilon and under 1 + epsilon."""
    return epsilon / (2 * (2 - epsilon)), epsilon / (2 * (2 + epsilon))


def bayes_threshold(samples: Array, epsilon: float) -> Array:
    """The sum of y^2 above which paying 1/2 has the lower posterior regret: a likelihood-ratio test."""
    return samples * (1 + _drift(epsilon)) + _offset(epsilon)


def bayes_floor(horizon: int, epsilon: float | None = None) -> float:
    """The least regret of any policy on ``two_arm(+-epsilon)``, averaged over the two signs.

    y = x is seen whatever is paid, so each round's best payment is a likelihood-ratio test on the sum of
    y^2, and its risk is a pair of chi-square tails. This is payment regret: a learner that must also
    predict loses more. ``epsilon`` defaults to the paper's 1 / (2 sqrt T).

    >>> round(bayes_floor(4096), 4)
    3.257
    """
    horizon = checks.whole("horizon", horizon)
    epsilon = hard_epsilon(horizon) if epsilon is None else abs(checks.number("epsilon", epsilon))
    if epsilon >= 1:
        raise ValueError(f"epsilon must lie strictly between -1 and 1, not {epsilon!r}")
    if epsilon == 0:
        return 0.0
    # The first round has no sample to test, and takes the smaller of the two risks.
    total = min(two_arm_gaps(epsilon)) / 2 + _risk(np.arange(1.0, min(horizon, SUMMED_ROUNDS)), epsilon).sum()
    if horizon > SUMMED_ROUNDS:
        edges = np.geomspace(SUMMED_ROUNDS - 0.5, horizon - 0.5, 4 * horizon.bit_length())
        nodes, weights = np.polynomial.legendre.leggauss(12)
        half = np.diff(edges)[:, None] / 2
        total += np.sum(half * weights * _risk(edges[:-1, None] + half * (1 + nodes), epsilon))
    return float(total)


def _drift(epsilon: float) -> float:
    """(1 - e^2) atanh(e) / e - 1, by its series where the subtraction would lose it."""
    if epsilon < 1e-3:
        return -2 / 3 * epsilon**2 - 2 / 15 * epsilon**4
    return (1 - epsilon**2) * math.atanh(epsilon) / epsilon - 1


def _offset(epsilon: float) -> float:
    """The test leans towards paying nothing, because wrongly paying costs more."""
    return 2 * math.atanh(epsilon / 2) * (1 - epsilon**2) / epsilon


def _risk(samples: Array, epsilon: float) -> Array:
    """The test's expected regret in the round after each count of samples, averaged over the signs."""
    from scipy import special  # slow to import, and simulation jobs do not need it

    excess = _drift(epsilon) + _offset(epsilon) / samples
    risk = np.zeros_like(samples)
    for sign, gap, tail in zip((-1, 1), two_arm_gaps(epsilon), (special.chdtrc, special.chdtr), strict=True):
        relative = (excess - sign * epsilon) / (1 + sign * epsilon)
        spread = 2 / (9 * samples)
        normal = special.ndtr(sign * (np.expm1(np.log1p(relative) / 3) + spread) / np.sqrt(spread))
        risk += gap / 2 * np.where(samples < NORMAL_FROM, tail(samples, samples * (1 + relative)), normal)
    return risk
