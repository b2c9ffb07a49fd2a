"""The global minimum of a quadratic over a ball (the trust-region subproblem), for stacks of matrices."""

from typing import NamedTuple

import numpy as np

from paidreg.support.checks import Array

# Eigenvalues and components this small, relative to the problem, are rounding noise.
NEGLIGIBLE = 1e-12


class BallSolution(NamedTuple):
    nu: Array
    value: Array
    multiplier: Array  # of the constraint: (H + multiplier I) nu = b


def minimize_on_ball(hessian: Array, linear: Array, radius: float) -> BallSolution:
    """Minimise ``nu' H nu - 2 b' nu`` over ``|nu| <= radius`` for each symmetric H in ``hessian[..., d, d]``.

    H may be indefinite or singular, and b is one vector or one for each H. Among several minimisers the
    shortest is returned.
    """
    stack_shape, dim = hessian.shape[:-2], hessian.shape[-1]
    matrices, linear = hessian.reshape(-1, dim, dim), linear.reshape(-1, dim)
    if dim == 1:
        nu, multiplier = _on_interval(matrices[:, 0, 0], linear[:, 0], radius)
    else:
        nu, multiplier = _in_eigenbasis(matrices, linear, radius)
    value = np.einsum("ni,nij,nj->n", nu, matrices, nu) - 2 * (nu * linear).sum(axis=1)
    return BallSolution(nu.reshape(*stack_shape, dim), value.reshape(stack_shape), multiplier.reshape(stack_shape))


def _on_interval(curvature: Array, linear: Array, radius: float) -> tuple[Array, Array]:
    inside = abs(linear) <= radius * curvature
    nu = np.where(inside, 0.0, np.where(linear >= 0, radius, -radius))
    np.divide(linear, curvature, out=nu, where=inside & (curvature > 0))
    return nu[:, None], np.where(inside, 0.0, abs(linear) / radius - curvature)


def _eigh(matrices: Array) -> tuple[Array, Array]:
    """Diagonal matrices, as most instances have, need only be sorted."""
    diagonals = matrices.diagonal(axis1=1, axis2=2)
    if np.count_nonzero(matrices) > np.count_nonzero(diagonals):
        return np.linalg.eigh(matrices)
    order = np.argsort(diagonals, axis=1, kind="stable")
    return np.take_along_axis(diagonals, order, axis=1), np.eye(matrices.shape[1])[order].swapaxes(1, 2)


def _in_eigenbasis(matrices: Array, linear: Array, radius: float) -> tuple[Array, Array]:
    values, vectors = _eigh(matrices)
    pull = (linear[:, None] @ vectors)[:, 0]
    tiny = NEGLIGIBLE * np.maximum(np.abs(values).max(axis=1), np.linalg.norm(linear, axis=1) / radius)[:, None]
    shift = np.where(values[:, :1] < -tiny, -values[:, :1], 0.0)
    values = values + shift
    flat = values <= tiny
    values[flat] = 0.0
    pull[flat & (np.abs(pull) <= tiny * radius)] = 0.0

    # 1/|nu| is concave in the multiplier, so Newton's method climbs to the root from any lower bound.
    extra = np.maximum((np.abs(pull) / radius - values).max(axis=1, keepdims=True), 0.0)
    for _ in range(100):
        divisor = np.where(pull == 0, 1.0, values + extra)
        weights = pull / divisor
        length = np.linalg.norm(weights, axis=1, keepdims=True)
        outside = length > radius * (1 + 2e-15)
        if not outside.any():
            break
        rate = np.sum(weights**2 / divisor, axis=1, keepdims=True)
        extra[outside] += (length**2 * (length / radius - 1))[outside] / rate[outside]

    nu = np.einsum("nij,nj->ni", vectors, weights)
    # The hard case: b has no part along the most negative curvature, so walk that way to the sphere.
    for row in np.flatnonzero((shift > 0) & (extra == 0) & (length < radius)):
        nu[row] += np.sqrt(radius**2 - length[row, 0] ** 2) * _direction_in(vectors[row][:, flat[row]])
    return nu, (shift + extra)[:, 0]


def _direction_in(basis: Array) -> Array:
    """A unit vector that depends on the subspace alone, not on the basis that LAPACK chose for it."""
    shadows = np.sum(basis**2, axis=1)
    axis = np.argmax(shadows > 0.499 * shadows.max())
    return basis @ basis[axis] / np.sqrt(shadows[axis])
