"""The best loss as a function of the payment, and its distance from the optimum.

At long horizons that distance is far below the rounding error of the losses, so it is never found by
subtracting them. Each piece of the noise profile has an *anchor*, its best payment a, and

    best_loss(c) - best_loss(a) = nu_c' (N(c) - N(a)) nu_a + (mu_c - mu_a)(nu_c' nu_a - S^2) + price (c - a),

where N is the noise covariance and mu the multiplier of the ball. In one dimension, and where features and noise
are alike in every direction, the anchors' own distances from the optimum are computed in rational arithmetic.
"""

import math
from abc import ABC, abstractmethod
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from paidreg.problem.ball import minimize_on_ball
from paidreg.problem.curves import secant_slopes
from paidreg.problem.noise import CurveNoise, Noise
from paidreg.problem.populations import Population
from paidreg.support.checks import Array, as_written


class Quote(NamedTuple):
    """What a payment buys. For an array of payments, each field has an entry for each."""

    noise: Array
    hessian: Array  # second moment of the noisy features
    nu: Array  # the best predictor
    multiplier: Array
    gap: Array  # best_loss(payment) - optimal_loss


class BaseLandscape(ABC):
    """All that the step and block engines ask of a problem, whether a payment is a number or a vector."""

    payment_shape: tuple[int, ...] = ()
    optimal_loss: float

    def __init__(self, population: Population, radius: float) -> None:
        self.population, self.radius = population, radius
        self.linear = population.second_moment @ population.theta

    @abstractmethod
    def quote(self, payments: Array) -> Quote: ...

    def prediction_regret(self, quote: Quote, nu: Array) -> Array:
        """loss(c, nu) - best_loss(c), as a quadratic form in the predictor's error."""
        error = nu - quote.nu
        excess = np.einsum("...a,...ab,...b->...", error, quote.hessian, error)
        return excess + quote.multiplier * (np.sum(error**2, axis=-1) + self._slack(nu))

    def error(self, noise: Array, nu: Array) -> Array:
        """The expected squared error of a predictor under a noise covariance."""
        bias = nu - self.population.theta
        return (
            np.einsum("...a,...ab,...b->...", nu, noise, nu)
            + np.einsum("...a,ab,...b->...", bias, self.population.second_moment, bias)
            + self.population.residual_variance
        )

    def _slack(self, nu: Array) -> Array:
        slack = self.radius**2 - np.sum(nu**2, axis=-1)
        return np.where(np.abs(slack) < 1e-13 * self.radius**2, 0.0, slack)


class Landscape(BaseLandscape):
    def __init__(self, population: Population, noise: Noise, price: float, radius: float) -> None:
        super().__init__(population, radius)
        self.noise, self.price = noise, price
        if isinstance(noise, CurveNoise):
            found = [self._best_on_piece(noise, piece) for piece in range(len(noise.starts))]
        else:
            found = [self._best_by_zooming()]
        self.exact_anchors = [payment for payment, _ in found]
        lowest = min(loss for _, loss in found)
        self.anchors = np.array(self.exact_anchors, dtype=float)
        self.anchor_gaps = np.array([loss - lowest for _, loss in found], dtype=float)
        self.anchor_noise = self._noise_on(np.arange(len(found)), self.anchors)
        self.anchor_nu, _, self.anchor_multiplier = self._solve(self.anchor_noise)
        self.optimal_loss = float(lowest)
        self.optimal_payment = float(self.anchors[np.argmin(self.anchor_gaps)])

    def quote(self, payments: Array) -> Quote:
        piece = self.noise.piece_of(payments) if isinstance(self.noise, CurveNoise) else 0
        return self.quote_near_anchor(piece, payments, payments - self.anchors[piece])

    def quote_near_anchor(self, piece: Any, payments: Array, offsets: Array) -> Quote:
        """For callers who know ``payments - anchor`` to more digits than a subtraction gives."""
        noise = self._noise_on(piece, payments)
        nu, _, multiplier = self._solve(noise)
        anchor_nu, anchor_multiplier = self.anchor_nu[piece], self.anchor_multiplier[piece]
        if isinstance(self.noise, CurveNoise):
            gap = offsets * self._secant(self.noise, piece, payments, nu, self.anchors[piece], anchor_nu)
        else:
            change = noise - self.anchor_noise[piece]
            gap = np.einsum("...a,...ab,...b->...", nu, change, anchor_nu) + self.price * offsets
        apart = np.sum((nu - anchor_nu) ** 2, axis=-1) + self._slack(nu) + self._slack(anchor_nu)
        gap = gap - (multiplier - anchor_multiplier) * apart / 2 + self.anchor_gaps[piece]
        return Quote(noise, self.population.second_moment + noise, nu, multiplier, np.maximum(gap, 0.0))

    def _solve(self, noise: Array) -> tuple[Array, Array, Array]:
        return minimize_on_ball(self.population.second_moment + noise, self.linear, self.radius)

    def _noise_on(self, piece: Any, payments: Array) -> Array:
        return self.noise.on_piece(piece, payments) if isinstance(self.noise, CurveNoise) else self.noise(payments)

    def _losses(self, piece: int, payments: Array) -> Array:
        noise = self._noise_on(piece, payments)
        return self.error(noise, self._solve(noise)[0]) + self.price * payments

    def _secant(self, noise: CurveNoise, piece: Any, one: Array, nu: Array, other: Array, other_nu: Array) -> Array:
        slopes = secant_slopes(noise.coefficients[piece], one[..., None], other[..., None])
        return np.einsum("...j,...a,jab,...b->...", slopes, nu, noise.matrices, other_nu) + self.price

    def _best_on_piece(self, noise: CurveNoise, piece: int) -> tuple[Fraction, Fraction]:
        # Where the noise is linear in the payment the best loss is concave, so an end wins.
        payments = [noise.starts[piece], noise.ends[piece]]
        if noise.is_curved(piece):
            payments += map(Fraction, self._local_minima(noise, piece))
        loss, payment = min((self._exact_loss(noise, piece, payment), payment) for payment in payments)
        return payment, loss

    def _local_minima(self, noise: CurveNoise, piece: int) -> list[float]:
        def slopes(payments: Array) -> Array:
            nu = self._solve(noise.on_piece(piece, payments))[0]
            return self._secant(noise, piece, payments, nu, payments, nu)

        grid = np.linspace(float(noise.starts[piece]), float(noise.ends[piece]), 129)
        # The margin keeps rounding noise on a flat stretch from passing for minima.
        falling = np.asarray(slopes(grid) < -1e-14 * self.price)
        minima = []
        for left in np.flatnonzero(falling[:-1] & ~falling[1:]):
            low, high = grid[left], grid[min(int(left) + 2, 128)]
            for _ in range(14):
                points = np.linspace(low, high, 17)
                first = 1 + int(np.argmax(np.append(slopes(points[1:-1]) >= 0, True)))
                low, high = points[first - 1], points[first]
            minima.append(float(high))
        return minima

    def _exact_loss(self, noise: CurveNoise, piece: int, payment: Fraction) -> Fraction:
        if not self._is_isotropic:
            return Fraction(float(self._losses(piece, np.array(float(payment)))))
        signal, theta, radius, residual, price = self._exact_constants
        terms = zip(noise.pieces[piece], noise.matrices[:, 0, 0].tolist(), strict=True)
        heights = [term.at(payment) if scale == 1 else term.at(payment) * Fraction(scale) for term, scale in terms]
        variance = sum(heights[1:], heights[0])
        nu = signal * theta / (signal + variance)
        if abs(nu) <= radius:
            return variance * nu * theta + residual + price * payment
        return variance * radius**2 + signal * (abs(theta) - radius) ** 2 + residual + price * payment

    @cached_property
    def _is_isotropic(self) -> bool:
        """Then the best predictor lies along theta, and the losses are those of one feature."""
        assert isinstance(self.noise, CurveNoise)
        matrices = np.array([self.population.second_moment, *self.noise.matrices])
        return np.array_equal(matrices, matrices[:, :1, :1] * np.eye(self.noise.dim))

    @cached_property
    def _exact_constants(self) -> tuple[Fraction, ...]:
        theta = self.population.theta
        # A unit theta's entries are rounded, and its length must still come out as 1.
        length = theta[0] if len(theta) == 1 else f"{math.hypot(*theta):.15g}"
        given = map(Fraction, (length, self.radius, self.population.residual_variance))
        return self.population.exact_second_moment, *given, as_written(self.price)

    def _best_by_zooming(self) -> tuple[Fraction, Fraction]:
        """For a function with no known form: scan, then close in on the lowest valleys, jumps included."""
        grid = np.linspace(0, 1, 4097)
        losses = np.concatenate([self._losses(0, part) for part in np.array_split(grid, 32)])
        walls = np.pad(losses, 1, constant_values=np.inf)
        valleys = np.flatnonzero((losses <= walls[:-2]) & (losses <= walls[2:]))
        found = []
        for lowest in valleys[np.argsort(losses[valleys], kind="stable")[:8]].tolist():
            points, values = grid, losses
            for _ in range(14):
                points = np.linspace(points[max(lowest - 1, 0)], points[min(lowest + 1, len(points) - 1)], 17)
                values = self._losses(0, points)
                lowest = int(np.argmin(values))
            found.append((values[lowest], points[lowest]))
        loss, payment = min(found)
        return Fraction(payment), Fraction(loss)
