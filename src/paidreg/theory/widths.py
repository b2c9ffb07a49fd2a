"""Confidence widths. ``t`` may be a number or an array of rounds."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from paidreg.support import checks


def beta(t: ArrayLike, dim: int, radius: float, subgaussian: float, delta: float) -> Any:
    """beta_t = R^2 (d + 2 sqrt(d L) + 2 L) + S^2 (1 + 2 sqrt(L/d)), with L = ln(3 t (t+1) / delta).

    It bounds a sample's squared norm in the known-noise concentration proposition.
    """
    return _beta(_union_log(t, delta), dim, radius, subgaussian)


def matrix_width(t: ArrayLike, dim: int, radius: float, subgaussian: float, delta: float) -> Any:
    """sqrt(8 t beta_t^2 ln(3 d t (t+1) / delta)): the matrix lemma's bound on a sum of t outer products."""
    log = _union_log(t, delta)
    return _beta(log, dim, radius, subgaussian) * np.sqrt(8 * np.asarray(t, dtype=float) * (log + np.log(dim)))


def gamma(t: ArrayLike, dim: int, radius: float, subgaussian: float, delta: float) -> Any:
    """gamma_t, twice the matrix width: the regulariser of Algorithm 1."""
    return 2 * matrix_width(t, dim, radius, subgaussian, delta)


def loss_width(t: ArrayLike, dim: int, radius: float, subgaussian: float, delta: float) -> Any:
    """9 S^2 times the matrix width: the proposition's bound on the error of the loss summed over t rounds."""
    return 9 * matrix_width(t, dim, radius, subgaussian, delta) * radius**2


def _union_log(t: ArrayLike, delta: float) -> Any:
    rounds = checks.finite_array("t", t)
    if (rounds < 1).any():
        raise ValueError("t must be at least 1")
    return np.log(3 * rounds * (rounds + 1) / checks.number("delta", checks.positive("delta", delta), 0, 1))


def _beta(log: Any, dim: int, radius: float, subgaussian: float) -> Any:
    root = np.sqrt(log / checks.whole("dim", dim))
    spread, mean = checks.positive("subgaussian", subgaussian) ** 2, checks.positive("radius", radius) ** 2
    return spread * (dim + 2 * dim * root + 2 * log) + mean * (1 + 2 * root)
