"""The noise that local differential privacy needs when a payment buys epsilon.

Epsilon rises linearly with the payment and covers the whole feature vector. Each curve is the variance for
sensitivity 1; the caller scales it to the features' ranges.
"""

import math
from itertools import pairwise

import numpy as np

from paidreg.problem.curves import ZERO, Curve, Piece, line_through
from paidreg.support.checks import Array, as_written

# With this ratio between neighbouring knots, the noise's standard deviation is at most 0.2% above the least.
KNOT_RATIO = 1.25


def laplace_curve(first: float, last: float) -> Curve:
    """2 / epsilon^2, the variance of Laplace noise of scale 1 / epsilon."""
    start, rise = as_written(first), as_written(last) - as_written(first)
    return (Piece(ZERO, ZERO, bend=2 / rise**2, pole=start / rise, power=2),)


def gaussian_curve(first: float, last: float, delta: float) -> Curve:
    """sigma^2 for (epsilon, delta)-privacy, with 1 / sigma interpolated linearly between exact values.

    The exact 1 / sigma is concave in epsilon, so its chords lie below it: the noise never falls short.
    """
    epsilons = np.geomspace(first, last, 1 + math.ceil(math.log(last / first, KNOT_RATIO)))
    knots = [
        (as_written((epsilon - first) / (last - first)), as_written(gaussian_precision(epsilon, delta)))
        for epsilon in epsilons
    ]
    chords = [line_through(*left, *right) for left, right in pairwise(knots)]
    return tuple(
        Piece(chord.start, ZERO, bend=1 / chord.slope**2, pole=chord.level / chord.slope, power=2) for chord in chords
    )


def gaussian_precision(epsilon: float, delta: float) -> float:
    """The largest m = 1 / sigma with Phi(m/2 - epsilon/m) - e^epsilon Phi(-m/2 - epsilon/m) <= delta.

    That condition is exact for every epsilon (the analytic Gaussian mechanism of Balle and Wang, 2018), whereas
    sigma = sqrt(2 ln(1.25 / delta)) / epsilon is proved only below epsilon = 1.
    """
    from scipy.optimize import brentq
    from scipy.special import log_ndtr, ndtr

    def excess(m: float) -> float:
        return ndtr(m / 2 - epsilon / m) - math.exp(epsilon + log_ndtr(-m / 2 - epsilon / m)) - delta

    return float(brentq(excess, epsilon / 1e3, 1e3, xtol=1e-300, rtol=1e-14, maxiter=500))


def joint_epsilon(epsilons: Array, delta: float | None) -> float:
    """The whole vector's epsilon, where each feature gets the noise that it would under its own entry of ``epsilons``.

    Each of d features then spends 1/d of a Laplace budget (``delta`` is None), or 1/d of a Gaussian 1 / sigma^2.
    """
    from scipy.optimize import brentq

    if delta is None or np.ptp(epsilons) < 1e-9:
        return float(epsilons.mean())
    precision = math.sqrt(np.mean([gaussian_precision(epsilon, delta) ** 2 for epsilon in epsilons.tolist()]))
    return float(brentq(lambda joint: gaussian_precision(joint, delta) - precision, epsilons.min(), epsilons.max()))
