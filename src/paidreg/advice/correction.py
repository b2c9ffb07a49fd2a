"""The paper's correction (its Section 4): the features' known noise is subtracted from their second moments."""

import numpy as np

from paidreg.support.checks import Array

# What is left in any direction is at least this many standard errors of a variance. Less could not be told from none,
# and would promise that some purchase predicts without any error.
LEAST_LEFT = 0.5


def _directions(covariances: Array, noises: Array) -> tuple[Array, Array]:
    """A root of each covariance, and for each of its columns the share of that direction's variance that is noise."""
    spread = np.sqrt(np.maximum(np.diagonal(covariances, axis1=-2, axis2=-1), 0))[..., None]
    divisor = np.where(spread > 0, spread, np.inf)
    values, vectors = np.linalg.eigh(covariances / divisor / np.swapaxes(divisor, -1, -2))
    lengths = np.sqrt(np.where(values > 1e-13, values, 0))[..., None, :]
    whitening = (vectors / divisor / np.where(lengths > 0, lengths, np.inf))[..., -noises.shape[-1] - 1 : -1, :]
    shares, turn = np.linalg.eigh(np.swapaxes(whitening, -1, -2) @ noises @ whitening)
    return (spread * vectors * lengths) @ turn, shares


def corrected(covariances: Array, noises: Array, rows: float) -> Array:
    """Covariances of (free columns, features, target) less the features' noise, as some population could have them.

    By chance, some combination of the columns can vary less than its noise alone should. Less is then subtracted in
    that direction alone. Measured against the covariance itself, this is the nearest valid matrix: it does not depend
    on the columns' units, and it leaves the moments of the target and of every exact column as they are.

    >>> corrected(np.array([[2.0, 0.5], [0.5, 1.0]]), np.array([[1.0]]), rows=1000).round(9).tolist()
    [[1.0, 0.5], [0.5, 1.0]]
    """
    root, shares = _directions(covariances, noises)
    left = np.maximum(1 - shares, LEAST_LEFT * np.sqrt(2 / rows))
    return (root * left[..., None, :]) @ np.swapaxes(root, -1, -2)


def is_overdrawn(covariance: Array, noise: Array, rows: int) -> bool:
    """Whether some combination of the columns varies less than its noise, by more than chance explains."""
    # The least singular value of normal noise falls this far short in under 1% of tables (Davidson and Szarek, 2001).
    least = 1 - np.sqrt(len(covariance) / rows) - 3.1 / np.sqrt(rows)
    return bool(least > 0 and _directions(covariance, noise)[1].max() * least**2 > 1)
