"""Argument checks. Each raises a ValueError that names the argument."""

import math
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating]


def as_written(value: float | Fraction) -> Fraction:
    """The number as its shortest decimal, so that 0.1 is one tenth and 1e24 is 10^24."""
    if isinstance(value, Fraction):
        return value
    return Fraction(int(value)) if isinstance(value, Integral) else Fraction(repr(float(value)))


def number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, int) and value.bit_length() > 256:
        raise ValueError(f"{name} is too large: it has about {value.bit_length() * 0.301:.0f} digits")
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value!r}")
    if not low <= float(value) <= high:
        allowed = f"at least {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
        raise ValueError(f"{name} must be {allowed}, not {value!r}")
    return float(value)


def positive(name: str, value: Any) -> float:
    if number(name, value) <= 0:
        raise ValueError(f"{name} must be positive, not {value!r}")
    return float(value)


def whole(name: str, value: Any, low: int = 1, high: float = math.inf) -> int:
    number(name, value)
    exact = as_written(value)
    if exact.denominator != 1 or not low <= exact <= high:
        allowed = f"of at least {low}" if high == math.inf else f"from {low} to {high}"
        raise ValueError(f"{name} must be a whole number {allowed}, not {value!r}")
    return int(exact)


def finite_array(name: str, value: Any) -> Array:
    try:
        if np.iscomplexobj(value):
            raise TypeError
        array = np.array(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name} must be a regular array of real numbers, not {value!r}") from None
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, but holds NaN or infinity")
    return array


def vector(name: str, value: Any, dim: int | None = None) -> Array:
    array = np.atleast_1d(finite_array(name, value))
    if array.ndim != 1 or array.size == 0 or (dim is not None and array.size != dim):
        raise ValueError(f"{name} must have shape ({dim or 'dim'},), not {array.shape}")
    return array


def one_or_each(name: str, value: Any, dim: int) -> Array:
    """A vector, given in full or as one number for all its entries."""
    array = finite_array(name, value)
    if array.shape not in ((), (dim,)):
        raise ValueError(
            f"{name} must be one number, or one for each of the {dim} features, not of shape {array.shape}"
        )
    return np.full(dim, array)


def covariance(name: str, value: Any, dim: int) -> Array:
    """A PSD matrix, given in full, as its diagonal, or as a multiple of the identity."""
    array = finite_array(name, value)
    if array.shape in ((), (dim,)):
        array = np.eye(dim) * array
    if array.shape != (dim, dim):
        raise ValueError(f"{name} must have shape ({dim}, {dim}), not {array.shape}")
    return semidefinite(name, array)


def semidefinite(name: str, matrices: Array) -> Array:
    """Check one matrix or a stack of them, and return it exactly symmetric."""
    tolerance = 1e-10 * np.abs(matrices).max()
    mirrored = np.swapaxes(matrices, -1, -2)
    if np.abs(matrices - mirrored).max() > tolerance:
        raise ValueError(f"{name} must be symmetric")
    smallest = np.linalg.eigvalsh(matrices).min()
    if smallest < -tolerance:
        raise ValueError(f"{name} must be positive semi-definite, but has the eigenvalue {smallest:.3g}")
    return (matrices + mirrored) / 2
