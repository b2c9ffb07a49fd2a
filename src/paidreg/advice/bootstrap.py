"""A table's covariance, and that of its resamples and folds, at a cost that does not grow with the rows.

The columns are always in the order (free columns, features, target). Where the rows are noisy, the covariances are
corrected to those of the clean features.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from paidreg.advice.correction import corrected
from paidreg.support.checks import Array
from paidreg.tables.scaling import Scaled

# Longer tables are dealt at random into this many groups, and whole groups are resampled. A group's sums are
# independent draws just as the rows are, so the resampled covariance has the same spread.
GROUPS = 2000
CHUNK = 100  # resamples held at once
CHUNK_ROWS = 200  # and about as many rows, unless one group has more


class Sums(NamedTuple):
    """For each of several sets of rows."""

    products: Array  # the sums of products of (1, the columns)
    noise: Array | None  # the sum of the covariances of the noise in the features, if there is any

    def mixed(self, weights: Array) -> "Sums":
        """For new sets, each of which holds these sets as often as a row of the weights says."""
        noise = None if self.noise is None else np.tensordot(weights, self.noise, axes=1)
        return Sums(np.tensordot(weights, self.products, axes=1), noise)


class Samples(NamedTuple):
    """Sets of groups, each centred and standardised afresh as the table was."""

    weights: Array  # [sample, group]
    means: Array
    units: Array
    covariances: Array


def as_measured(table: Scaled) -> Array:
    """The covariance, with any noise left in."""
    parts = table.free, table.features, table.target[:, None]
    return np.block([[left.T @ right for right in parts] for left in parts]) / len(table.target)


def covariance_of(table: Scaled, error_factor: float = 1.0) -> Array:
    """``error_factor`` multiplies the standard deviations of the noise in the rows."""
    if table.past_noise is None:
        return as_measured(table)
    return corrected(as_measured(table), error_factor**2 * table.past_noise.mean, len(table.target))


def group_sums(table: Scaled, rng: np.random.Generator) -> Sums:
    """For random groups of rows."""
    count, size = len(table.target), len(table.free_names) + len(table.names) + 2
    groups = np.array_split(rng.permutation(count), min(count, GROUPS))
    products, group_of = np.empty((len(groups), size, size)), np.empty(count, np.intp)
    # Groups come in two sizes, and those of one size are multiplied together.
    for length in {len(rows) for rows in groups}:
        alike = np.flatnonzero([len(rows) == length for rows in groups])
        for numbers in np.array_split(alike, min(1 + len(alike) * length // CHUNK_ROWS, len(alike))):
            rows = np.array([groups[number] for number in numbers])
            ones, target = np.ones((*rows.shape, 1)), table.target[rows][..., None]
            block = np.concatenate([ones, table.free[rows], table.features[rows], target], axis=2)
            products[numbers], group_of[rows] = np.swapaxes(block, 1, 2) @ block, numbers[:, None]
    return Sums(products, None if table.past_noise is None else table.past_noise.by_group(group_of))


def centred(sums: Array) -> tuple[Array, Array]:
    """Means and covariances from a stack of sums."""
    moments = sums / sums[:, :1, :1]
    covariances = moments[:, 1:, 1:] - moments[:, 1:, :1] * moments[:, :1, 1:]
    # Some of the rows can leave a column constant, and rounding must not pass for its signal.
    varying = np.diagonal(covariances, axis1=1, axis2=2) > 1e-10 * np.diagonal(moments, axis1=1, axis2=2)[:, 1:]
    return moments[:, 0, 1:], covariances * (varying[:, :, None] & varying[:, None, :])


def _units(table: Scaled, covariances: Array, noises: Array | None) -> Array:
    """What each column would be divided by, had the table held only the rows behind each covariance."""
    variances = np.diagonal(covariances, axis1=1, axis2=2).copy()
    if noises is not None:  # in a standardised table, noise is a share of the clean variance
        variances[:, len(table.free_names) : -1] /= 1 + np.diagonal(noises, axis1=1, axis2=2)
    units = np.sqrt(np.where((variances > 0) & table.standardized, variances, 1.0))
    if table.ranges is not None:
        units[:, :-1] = 1.0  # the stated ranges fix the noise, whatever these rows' spread
    return units


def samples_of(table: Scaled, sums: Sums, weights: Array) -> Samples:
    products, noise = sums.mixed(weights)
    (means, covariances), noises = centred(products), None if noise is None else noise / products[:, :1, :1]
    units = _units(table, covariances, noises)
    covariances /= units[:, :, None] * units[:, None, :]
    if noises is not None:
        covariances = corrected(covariances, noises, len(table.target))
    return Samples(weights, means, units, covariances)


def given_free(covariances: Array, free: int) -> Array:
    """The covariance of what the free columns leave unexplained of (features, target)."""
    if not free:
        return covariances
    # Free columns have unit variance in the table. The ridge lets a resample miss one of their categories.
    known, cross = covariances[..., :free, :free] + 1e-11 * np.eye(free), covariances[..., :free, free:]
    return covariances[..., free:, free:] - np.swapaxes(cross, -1, -2) @ np.linalg.solve(known, cross)


def resamples(table: Scaled, sums: Sums, samples: int, rng: np.random.Generator) -> Iterator[Samples]:
    """Of the groups, a few at a time."""
    groups = len(sums.products)
    draws = rng.integers(groups, size=(samples, groups))
    for start in range(0, samples, CHUNK):
        weights = np.array([np.bincount(row, minlength=groups) for row in draws[start : start + CHUNK]], float)
        yield samples_of(table, sums, weights)


def resampled_covariances(table: Scaled, sums: Sums, samples: int, rng: np.random.Generator) -> Array:
    """``given_free`` for each resample."""
    resampled = np.empty((samples, len(table.names) + 1, len(table.names) + 1))
    for number, part in enumerate(resamples(table, sums, samples, rng)):
        resampled[number * CHUNK : (number + 1) * CHUNK] = given_free(part.covariances, len(table.free_names))
    return resampled
