"""Is regret logarithmic? Two laws with two parameters each, compared by their relative misfit."""

from typing import NamedTuple

import numpy as np

from paidreg.analysis.bootstrap import log_log_slope
from paidreg.support.checks import Array


class GrowthFits(NamedTuple):
    per_log: Array  # b of a + b ln T
    log_curve: Array
    exponent: Array  # p of a T^p
    power_curve: Array

    def misfit_ratio(self, values: Array) -> Array:
        """The logarithm's root-mean-square relative error over the power law's."""
        errors = [np.sum((curve / values - 1) ** 2, axis=-1) for curve in (self.log_curve, self.power_curve)]
        return np.sqrt(errors[0] / errors[1])


def fit_growth(horizons: list[int], values: Array) -> GrowthFits:
    """Fit along the last axis of ``values``."""
    logs, weights = np.log(np.array(horizons, dtype=float)), values**-2.0

    def weighted_mean(terms: Array) -> Array:
        return np.sum(weights * terms, axis=-1, keepdims=True) / np.sum(weights, axis=-1, keepdims=True)

    centred = logs - weighted_mean(logs)
    per_log = weighted_mean(centred * values) / weighted_mean(centred**2)
    exponent = log_log_slope(horizons, values)
    power = np.exp(np.log(values).mean(axis=-1, keepdims=True) + exponent[..., None] * (logs - logs.mean()))
    return GrowthFits(per_log[..., 0], weighted_mean(values) + per_log * centred, exponent, power)
