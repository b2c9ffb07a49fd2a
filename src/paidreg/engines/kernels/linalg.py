"""Small dense linear algebra. Symmetric matrices are read from their lower triangles.

At these sizes a call into LAPACK costs more than the work, so it serves only the rare awkward cases.
"""

import math

import numpy as np

from paidreg.engines.kernels.jit import allocating_helper, helper, inlined
from paidreg.support.checks import Array

NEGLIGIBLE = 1e-12  # as in problem.ball
ON_SPHERE = 1 + 2e-15


@inlined
def span(start: int, stop: int) -> range:
    """A range of unsigned indices, which spares each lookup its test for a negative one and lets loops vectorise."""
    return range(np.uintp(start), np.uintp(stop))


@inlined
def dot(one: Array, other: Array) -> float:
    total = 0.0
    for i in range(len(one)):
        total += one[i] * other[i]
    return total


@inlined
def bilinear(one: Array, matrix: Array, other: Array) -> float:
    total = 0.0
    for i in range(len(one)):
        row = 0.0
        for j in range(len(one)):
            row += matrix[i, j] * other[j]
        total += one[i] * row
    return total


@helper
def noise_factor(covariance: Array, factor: Array) -> None:
    """As problem.noise.noise_factor."""
    for j in range(len(covariance)):
        scale = 0.0
        for i in range(j, len(covariance)):
            rest = covariance[i, j]
            for k in range(j):
                rest -= factor[i, k] * factor[j, k]
            if i == j and rest > 1e-12 * covariance[j, j]:
                scale = 1 / math.sqrt(rest)
            factor[i, j] = rest * scale


@helper
def factorize(matrix: Array, shift: float, factor: Array) -> bool:
    """L D L' of matrix + shift I, with 1/D on the diagonal. False unless it is safely positive definite."""
    dim = len(matrix)
    largest = 0.0
    for i in range(dim):
        largest = max(largest, matrix[i, i] + shift)
    for j in span(0, dim):
        pivot = matrix[j, j] + shift
        for k in span(0, j):
            pivot -= factor[j, k] * factor[k, j]
        if not pivot > 1e-6 * largest:
            return False
        factor[j, j] = inverse = 1 / pivot
        # Four rows at a time share each load of this column, and their sums do not wait for one another.
        alone = np.intp(j) + 1 + (dim - np.intp(j) - 1) % 4
        for i in range(alone, dim, 4):
            a, b, c, d = np.uintp(i), np.uintp(i + 1), np.uintp(i + 2), np.uintp(i + 3)
            one, two, three, four = matrix[a, j], matrix[b, j], matrix[c, j], matrix[d, j]
            for k in span(0, j):
                shared = factor[k, j]
                one, two = one - factor[a, k] * shared, two - factor[b, k] * shared
                three, four = three - factor[c, k] * shared, four - factor[d, k] * shared
            factor[j, a], factor[j, b], factor[j, c], factor[j, d] = one, two, three, four
            factor[a, j], factor[b, j] = one * inverse, two * inverse
            factor[c, j], factor[d, j] = three * inverse, four * inverse
        for i in span(np.intp(j) + 1, alone):
            rest = matrix[i, j]
            for k in span(0, j):
                rest -= factor[i, k] * factor[k, j]
            factor[j, i] = rest  # the upper triangle keeps L D
            factor[i, j] = rest * inverse
    return True


@inlined
def forward(factor: Array, right: Array, out: Array) -> float:
    """Solve L out = right, and return right' (L D L')^-1 right."""
    total = 0.0
    for i in range(len(right)):
        rest = right[i]
        for k in range(i):
            rest -= factor[i, k] * out[k]
        out[i] = rest
        total += rest * rest * factor[i, i]
    return total


@inlined
def backward(factor: Array, out: Array) -> None:
    for i in range(len(out) - 1, -1, -1):
        rest = out[i] * factor[i, i]
        for k in range(len(out) - 1, i, -1):
            rest -= factor[k, i] * out[k]
        out[i] = rest


@inlined
def solve_interval(curvature: float, linear: float, radius: float) -> float:
    if abs(linear) <= radius * curvature:
        return linear / curvature if curvature > 0 else 0.0
    return radius if linear >= 0 else -radius


@inlined
def solve_ball(hessian: Array, linear: Array, radius: float, nu: Array, scratch: Array) -> tuple[float, float]:
    """As problem.ball.minimize_on_ball: fill ``nu``, and return the value and the multiplier."""
    if len(linear) > 1:
        return _by_factoring(hessian, linear, radius, nu, scratch)
    curvature = hessian[0, 0]
    nu[0] = solve_interval(curvature, linear[0], radius)
    return nu[0] * (curvature * nu[0] - 2 * linear[0]), max(abs(linear[0]) / radius - curvature, 0.0)


@helper
def _by_factoring(hessian: Array, linear: Array, radius: float, nu: Array, scratch: Array) -> tuple[float, float]:
    multiplier = 0.0
    for _ in range(12):
        if not factorize(hessian, multiplier, scratch):
            break
        gain = forward(scratch, linear, nu)
        backward(scratch, nu)
        square = dot(nu, nu)
        if square <= (radius * ON_SPHERE) ** 2.0:
            return -gain - multiplier * square, multiplier
        multiplier += square * (math.sqrt(square) / radius - 1) / forward(scratch, nu, scratch[len(nu)])
    return _in_eigenbasis(hessian, linear, radius, nu)


@allocating_helper
def _in_eigenbasis(hessian: Array, linear: Array, radius: float, nu: Array) -> tuple[float, float]:
    dim = len(linear)
    symmetric = np.empty((dim, dim))
    for i in range(dim):
        for j in range(i + 1):
            symmetric[i, j] = symmetric[j, i] = hessian[i, j]
    values, vectors = np.linalg.eigh(symmetric)
    tiny = NEGLIGIBLE * max(abs(values[0]), abs(values[-1]), math.sqrt(dot(linear, linear)) / radius)
    shift = -values[0] if values[0] < -tiny else 0.0
    pull, weights = np.empty(dim), np.empty(dim)
    flat, extra, square = 0, 0.0, 0.0
    for j in range(dim):
        pull[j] = dot(vectors[:, j], linear)
        values[j] += shift
        if values[j] <= tiny:
            flat, values[j] = flat + 1, 0.0
            if abs(pull[j]) <= tiny * radius:
                pull[j] = 0.0
        extra = max(extra, abs(pull[j]) / radius - values[j])
    for _ in range(100):
        square, rate = 0.0, 0.0
        for j in range(dim):
            divisor = values[j] + extra if pull[j] != 0 else 1.0
            weights[j] = pull[j] / divisor
            square += weights[j] ** 2.0
            rate += weights[j] ** 2.0 / divisor
        if square <= (radius * ON_SPHERE) ** 2.0:
            break
        extra += square * (math.sqrt(square) / radius - 1) / rate
    if shift > 0 and extra == 0 and square < radius**2.0:
        deepest, axis = 0.0, 0
        for i in range(dim):
            pull[i] = dot(vectors[i, :flat], vectors[i, :flat])
            deepest = max(deepest, pull[i])
        while pull[axis] <= 0.499 * deepest:
            axis += 1
        for j in range(flat):
            weights[j] += math.sqrt((radius**2.0 - square) / pull[axis]) * vectors[axis, j]
    for i in range(dim):
        nu[i] = dot(vectors[i], weights)
    return bilinear(nu, symmetric, nu) - 2 * dot(nu, linear), shift + extra


@helper
def tridiagonalize(matrix: Array, start: Array, bands: Array, scratch: Array) -> None:
    """Rotate so that ``start`` lies along the first axis and ``matrix`` is tridiagonal (Householder).

    ``bands[0]`` gets the diagonal; ``bands[1]`` gets |start|^2, then the squared off-diagonal.
    """
    dim = len(start)
    mirror, image = scratch[dim], scratch[dim + 1]
    # Indices are reversed, so that each step works on a leading block.
    for i in range(dim):
        mirror[dim - 1 - i] = start[i]
        for j in range(i + 1):
            scratch[dim - 1 - i, dim - 1 - j] = scratch[dim - 1 - j, dim - 1 - i] = matrix[i, j]
    for size in range(dim, 0, -1):
        last, square = size - 1, 0.0
        for i in range(size):
            square += mirror[i] ** 2.0
        if size > 1 and square > 1e-200:
            length = math.copysign(math.sqrt(square), mirror[last])
            scale = 1 / (square + length * mirror[last])
            mirror[last] += length
            along = 0.0
            for i in span(0, size):
                total = 0.0
                for j in span(0, size):
                    total += scratch[i, j] * mirror[j]
                image[i] = scale * total
                along += image[i] * mirror[i]
            for i in range(size):
                image[i] -= 0.5 * scale * along * mirror[i]
            for i in span(0, size):
                one, other = mirror[i], image[i]
                for j in span(0, size):
                    scratch[i, j] -= one * image[j] + other * mirror[j]
        bands[0, dim - size], bands[1, dim - size] = scratch[last, last], square
        for i in range(last):
            mirror[i] = scratch[last, i]
    bands[1, dim] = 0.0


@inlined
def shifted_minimum(bands: Array, shift: float) -> tuple[float, float]:
    """The unconstrained minimum and |nu|^2 for a tridiagonalised problem plus shift I, in O(d).

    |nu|^2 is infinite unless the shifted matrix is safely positive definite.
    """
    # Each pivot is a ratio of two trailing determinants. Their recurrence has no division to wait for.
    outer, inner, weight = 1.0, 0.0, 0.0
    for i in range(bands.shape[1] - 2, -1, -1):
        diagonal, coupling = bands[0, np.uintp(i)], bands[1, np.uintp(i + 1)]
        outer, inner, weight = (diagonal + shift) * outer - coupling * inner, outer, outer * outer + coupling * weight
        if not outer > 1e-6 * (abs(diagonal) + shift) * inner:
            return 0.0, math.inf
        if not 1e-30 < outer < 1e30:
            outer, inner, weight = 1.0, inner / outer, weight / outer / outer
    inverse = 1 / outer
    return -bands[1, 0] * inner * inverse, bands[1, 0] * weight * inverse * inverse
