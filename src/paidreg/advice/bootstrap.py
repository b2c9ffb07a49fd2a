"""A table's covariance, and that of its resamples and folds, at a cost that does not grow with the rows.

The columns are always in the order (free columns, features, target).
"""

import numpy as np

from paidreg.support.checks import Array
from paidreg.tables.scaling import Scaled

# Longer tables are dealt at random into this many groups, and whole groups are resampled. A group's sums are
# independent draws just as the rows are, so the resampled covariance has the same spread.
GROUPS = 2000
CHUNK = 100  # groups or resamples held at once


def covariance_of(table: Scaled) -> Array:
    parts = table.free, table.features, table.target[:, None]
    return np.block([[left.T @ right for right in parts] for left in parts]) / len(table.target)


def group_sums(table: Scaled, rng: np.random.Generator) -> Array:
    """For each random group of rows, the sums of products of (1, the columns)."""
    count, size = len(table.target), len(table.free_names) + len(table.names) + 2
    groups = np.array_split(rng.permutation(count), min(count, GROUPS))
    sums = np.empty((len(groups), size, size))
    for number, rows in enumerate(groups):
        block = np.column_stack([np.ones(len(rows)), table.free[rows], table.features[rows], table.target[rows]])
        sums[number] = block.T @ block
    return sums


def centred(sums: Array) -> tuple[Array, Array]:
    """Means and covariances from a stack of sums."""
    moments = sums / sums[:, :1, :1]
    covariances = moments[:, 1:, 1:] - moments[:, 1:, :1] * moments[:, :1, 1:]
    # Some of the rows can leave a column constant, and rounding must not pass for its signal.
    varying = np.diagonal(covariances, axis1=1, axis2=2) > 1e-10 * np.diagonal(moments, axis1=1, axis2=2)[:, 1:]
    return moments[:, 0, 1:], covariances * (varying[:, :, None] & varying[:, None, :])


def units_of(table: Scaled, covariances: Array) -> Array:
    """What each column would be divided by, had the table held only the rows behind each covariance."""
    variances = np.diagonal(covariances, axis1=1, axis2=2)
    units = np.sqrt(np.where((variances > 0) & table.standardized, variances, 1.0))
    if table.ranges is not None:
        units[:, :-1] = 1.0  # the stated ranges fix the noise, whatever these rows' spread
    return units


def given_free(covariances: Array, free: int) -> Array:
    """The covariance of what the free columns leave unexplained of (features, target)."""
    if not free:
        return covariances
    # Free columns have unit variance in the table. The ridge lets a resample miss one of their categories.
    known, cross = covariances[..., :free, :free] + 1e-11 * np.eye(free), covariances[..., :free, free:]
    return covariances[..., free:, free:] - np.swapaxes(cross, -1, -2) @ np.linalg.solve(known, cross)


def resampled_covariances(table: Scaled, sums: Array, samples: int, rng: np.random.Generator) -> Array:
    """``given_free`` for each resample of the groups, centred and standardised afresh as the table was."""
    draws = rng.integers(len(sums), size=(samples, len(sums)))
    resampled = np.empty((samples, len(table.names) + 1, len(table.names) + 1))
    for start in range(0, samples, CHUNK):
        weights = np.array([np.bincount(row, minlength=len(sums)) for row in draws[start : start + CHUNK]], float)
        _, covariances = centred(np.tensordot(weights, sums, axes=1))
        units = units_of(table, covariances)
        covariances /= units[:, :, None] * units[:, None, :]
        resampled[start : start + CHUNK] = given_free(covariances, len(table.free_names))
    return resampled
