"""Our hard instances for a payment for each feature: the paper's constructions, once in every feature."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from paidreg.problem import named
from paidreg.problem.noise import CurveNoise, Noise
from paidreg.problem.per_feature.instance import PerFeatureInstance, assemble_per_feature
from paidreg.problem.per_feature.noise import side_by_side
from paidreg.problem.populations import Gaussian
from paidreg.support import checks, limits


def signs(tilts: Sequence[float]) -> PerFeatureInstance:
    """Like ``two_arm``, with a tilt in each weight. Paying 1/2 cleans a feature: worth it if its tilt is positive.

    >>> signs([0.1, -0.1, 0.1]).optimal_payment.tolist()
    [0.5, 0.0, 0.5]
    """
    dim = checks.whole("dim", len(tilts), 1, limits.MAX_DIMENSION)
    population = Gaussian(1.0, np.sqrt((1 + np.array(tilts)) / (2 * dim)), output_noise=0.5)
    return assemble_per_feature(population, CurveNoise([(named.SWITCH, 1.0)], dim), 0.5, 1.0, 1.0)


def dips(cells: int, places: Sequence[int]) -> PerFeatureInstance:
    """``k_profile`` in each feature: its loss is flat, but for a dip in its own one of ``cells`` cells.

    >>> dips(2, [1, 2]).optimal_payment.tolist()
    [0.5625, 0.6875]
    """
    dim = checks.whole("dim", len(places), 1, limits.MAX_DIMENSION)
    noise = side_by_side([_dipped(cells, cell) for cell in places])
    return assemble_per_feature(Gaussian(1.0, np.full(dim, dim**-0.5)), noise, 0.5, 1.0, 1.0)


@lru_cache(maxsize=1024)
def _dipped(cells: int, cell: int) -> Noise:
    return named.k_profile(cells, cell).noise
