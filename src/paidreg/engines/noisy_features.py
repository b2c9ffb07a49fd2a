"""Adds a payment's noise to the features, quickly even if every round has a new payment."""

import math
from bisect import bisect_right
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from paidreg.problem.noise import CurveNoise, Noise, noise_factor
from paidreg.support.checks import Array

# From a payment and a round's place in the stretch, that round's noisy features.
AddNoise = Callable[[float, int], Array]


class NoisyFeatures:
    def __init__(self, noise: Noise) -> None:
        self.noise = noise
        self.factor_at = lru_cache(maxsize=max(2**16 // noise.dim**2, 16))(self._factor)
        # One curve times one matrix, as most profiles are: the payment only scales one factor.
        self._shape: Array | None = None
        if isinstance(noise, CurveNoise) and len(noise.matrices) == 1:
            self._shape = noise_factor(noise.matrices[0])
            self._starts, self._pieces = [float(start) for start in noise.starts], noise.coefficients[:, 0].tolist()

    def at_one_payment(self, payment: float, clean: Array, standard: Array) -> Array:
        return clean + standard @ self.factor_at(payment).T

    def round_by_round(self, clean: Array, standard: Array) -> AddNoise:
        if self._shape is None:
            return lambda payment, row: clean[row] + self.factor_at(payment).dot(standard[row])
        pairs, weights, scale = np.stack([clean, standard @ self._shape.T], axis=1), np.ones(2), self._scale

        def add_noise(payment: float, row: int) -> Array:
            weights[1] = scale(payment)
            return weights.dot(pairs[row])  # one call of NumPy, where a product and a sum would be two

        return add_noise

    def _scale(self, payment: float) -> float:
        level, slope, bend, pole, power = self._pieces[bisect_right(self._starts, payment) - 1]
        height = level + slope * payment + bend / (payment + pole) ** power
        return math.sqrt(height) if height > 0 else 0.0

    def _factor(self, payment: float) -> Array:
        if self._shape is not None:
            return self._scale(payment) * self._shape
        covariance = self.noise(payment)
        variances = covariance.diagonal()
        if np.count_nonzero(covariance) == np.count_nonzero(variances):
            return np.sqrt(np.maximum(covariance, 0.0))
        try:
            factor = np.linalg.cholesky(covariance)
        except np.linalg.LinAlgError:
            return noise_factor(covariance)
        return factor if (factor.diagonal() ** 2 > 1e-9 * variances).all() else noise_factor(covariance)
