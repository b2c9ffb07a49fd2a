"""The named instances: the paper's hard families, and ours."""

import math
from fractions import Fraction

import numpy as np

from paidreg.problem import curves
from paidreg.problem.curves import ONE, ZERO, Piece
from paidreg.problem.hard import MAX_BRACKET_DIMENSION, SWITCH, Dip, HardFeatures, HardNoise, Switch
from paidreg.problem.instance import Instance, assemble
from paidreg.problem.noise import CurveNoise
from paidreg.problem.populations import Gaussian, OneHot
from paidreg.support import checks, limits

# (1 - c)/(1 + c): with unit feature variance and price 1/2, every payment has the same best loss.
FLAT = Piece(ZERO, -ONE, bend=Fraction(2))
HARD_PRICES = (1e-6, 1e6)  # beyond these, a dip is lost in the rounding of the noise or of the payment
HARD_FACTORS = (1e-6, 1e6)  # of signal and scale


def two_arm(epsilon: float, dim: int = 1, signal: float = 1.0, scale: float = 1.0) -> Instance:
    """The pair behind the sqrt(T)/240 bound: feature variance 1 + epsilon, no noise from payment 1/2 on.

    The paper has one feature. With ``dim`` alike and a unit theta, every payment keeps its best loss.
    ``signal`` is the length of theta, and so S. ``scale`` multiplies the features and the noise, and so R.
    Together they multiply every error by (signal scale)^2. That is also the price, so the two payments stay tied.

    >>> two_arm(-0.5).optimal_payment, two_arm(0.5, dim=16).optimal_payment
    (0.0, 0.5)
    >>> two_arm(0, signal=2, scale=3).price
    36.0
    """
    epsilon, unit = _epsilon(epsilon), loss_unit(signal, scale)
    # The price is rounded to a double, and at the longest horizons even that much can break the tie.
    return _hard(Switch(checks.as_written(float(unit)) / unit), epsilon, dim, float(unit), signal, scale)


def smooth_flat(epsilon: float) -> Instance:
    """Feature variance 1 + epsilon under the smooth noise (1 - c)/(1 + c)."""
    return _tilted(epsilon, (FLAT,), price=0.5)


def smooth_curved(epsilon: float) -> Instance:
    """Feature variance 1 + epsilon under the smooth noise of ``averaging``."""
    return _tilted(epsilon, curves.averaged(8), price=0.5)


def k_profile(
    cells: int, cell: int, dim: int = 1, price: float = 0.5, signal: float = 1.0, scale: float = 1.0
) -> Instance:
    """The paper's p_k, behind the T^(2/3)/256 bound: a flat landscape with a dip in one of ``cells`` cells.

    The paper has one feature and the price 1/2. At any price the noise 1/(1/2 + price c) - 1 makes the loss flat
    until the noise is gone, and the cells fill the third quarter of that range. ``dim`` changes no best loss.
    ``signal`` and ``scale`` are as in ``two_arm``, but the price stays: the noise follows price / (signal scale)^2.

    >>> k_profile(cells=2, cell=1).optimal_loss == 1 / 2 - 1 / 32
    True
    >>> k_profile(cells=2, cell=1, dim=16, price=8).optimal_payment == k_profile(2, 1).optimal_payment / 16
    True
    """
    cells = checks.whole("cells", cells, 1, 10**13)
    shape = Dip(cells, checks.whole("cell", cell, 1, cells), relative_price(price, signal, scale))
    return _hard(shape, 0.0, dim, float(price), signal, scale)


def loss_unit(signal: float, scale: float) -> Fraction:
    """(signal scale)^2, by which the two multiply every squared error of a hard instance."""
    given = {"signal": signal, "scale": scale}
    signal, scale = (checks.number(name, checks.positive(name, value), *HARD_FACTORS) for name, value in given.items())
    return (checks.as_written(signal) * checks.as_written(scale)) ** 2


def relative_price(price: float, signal: float, scale: float) -> Fraction:
    """The price in that unit."""
    unit = loss_unit(signal, scale)
    relative = checks.as_written(checks.positive("price", price)) / unit
    checks.number("price" if unit == 1 else "price / (signal scale)^2", float(relative), *HARD_PRICES)
    return relative


def averaging(dim: int, price: float = 0.5) -> Instance:
    """Standard normal features, measured 1 + 8c times and averaged. The optimum is the same in every dimension.

    >>> round(averaging(dim=8).optimal_payment, 12)
    0.25
    """
    population = _alike(1.0, dim)
    return assemble(population, CurveNoise([(curves.averaged(8), 1.0)], population.dim), price, 1.0, 1.0)


def correlated(price: float = 0.1) -> Instance:
    """Three correlated features with non-zero mean, output noise, and two noise sources that do not commute.

    Leaning on the second feature in place of the noisy first takes weights longer than theta, so the ball binds
    although theta lies inside it.
    """
    population = Gaussian(
        covariance=[[1.0, 0.55, 0.2], [0.55, 0.33, 0.1], [0.2, 0.1, 0.8]],
        theta=[0.9, 0.1, 0.4],
        mean=[0.4, 0.2, -0.2],
        output_noise=0.05,
    )
    slow = [[1.2, -0.05, 0.0], [-0.05, 0.01, 0.0], [0.0, 0.0, 0.02]]
    fast = [[0.2, 0.0, 0.1], [0.0, 0.05, 0.05], [0.1, 0.05, 0.6]]
    noise = CurveNoise([(curves.averaged(2), slow), (curves.averaged(30), fast)], 3)
    return assemble(population, noise, price, radius=1.0)


def one_hot(dim: int, epsilon: float) -> Instance:
    """The paper's d-dimensional construction, with noise that is independent of the features.

    One coordinate at a time is N(0, 1 + epsilon) and theta is all ones. Below payment 1/2 every coordinate
    gets noise of variance 1/d, which keeps the two payments tied at epsilon = 0, as in ``two_arm``.
    """
    dim = checks.whole("dim", dim, 1, limits.MAX_DIMENSION)
    epsilon = checks.number("epsilon", epsilon, -0.5, 0.5)
    population = OneHot(np.full(dim, 1 + epsilon), np.ones(dim))
    return assemble(population, CurveNoise([(SWITCH, 1 / dim)], dim), 1.0, math.sqrt(dim), math.sqrt(1 + abs(epsilon)))


def _alike(variance: float | Fraction, dim: int) -> Gaussian:
    """Independent features of one variance, which share a unit theta equally."""
    dim = checks.whole("dim", dim, 1, limits.MAX_DIMENSION)
    return Gaussian(variance, np.full(dim, 1 / math.sqrt(dim)))


def _epsilon(epsilon: float) -> float:
    epsilon = checks.number("epsilon", epsilon)
    if not -1 < epsilon <= 1:
        raise ValueError(f"epsilon must be above -1 and at most 1, not {epsilon!r}")
    return epsilon


def _hard(shape: Switch | Dip, epsilon: float, dim: int, price: float, signal: float, scale: float) -> Instance:
    dim, signal, scale = checks.whole("dim", dim, 1, MAX_BRACKET_DIMENSION), float(signal), float(scale)
    population = HardFeatures(1 + Fraction(epsilon), dim, signal, scale)
    return Instance(population, HardNoise(shape, dim, scale), price, signal, scale * math.sqrt(1 + abs(epsilon)))


def _tilted(epsilon: float, curve: curves.Curve, price: float) -> Instance:
    epsilon = _epsilon(epsilon)
    population = _alike(1 + Fraction(epsilon), 1)
    return assemble(population, CurveNoise([(curve, 1.0)], 1), price, 1.0, math.sqrt(1 + abs(epsilon)))
