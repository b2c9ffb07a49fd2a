"""A table's covariance, and its bootstrap distribution at a cost that does not grow with the rows."""

import numpy as np

from paidreg.support.checks import Array
from paidreg.tables.scaling import Scaled

# Longer tables are dealt at random into this many groups, and whole groups are resampled. A group's sums are
# independent draws just as the rows are, so the resampled covariance has the same spread.
GROUPS = 2000


def covariance_of(table: Scaled) -> Array:
    """The covariance of (features, target)."""
    cross = table.target @ table.features
    blocks = [[table.features.T @ table.features, cross[:, None]], [cross, table.target @ table.target]]
    return np.block(blocks) / len(table.target)


def resampled_covariances(table: Scaled, samples: int, seed: int) -> Array:
    """``covariance_of`` for each resample, centred and standardised afresh as the table was."""
    rng, count = np.random.default_rng(seed), len(table.target)
    groups = np.array_split(rng.permutation(count), min(count, GROUPS))
    size = len(table.names) + 2
    sums = np.empty((len(groups), size, size))
    for number, rows in enumerate(groups):
        block = np.column_stack([np.ones(len(rows)), table.features[rows], table.target[rows]])
        sums[number] = block.T @ block
    weights = rng.multinomial(len(groups), np.full(len(groups), 1 / len(groups)), size=samples)
    moments = np.tensordot(weights.astype(float), sums, axes=1)
    moments /= moments[:, :1, :1].copy()
    covariances = moments[:, 1:, 1:] - moments[:, 1:, :1] * moments[:, :1, 1:]
    variances = np.diagonal(covariances, axis1=1, axis2=2)
    # A resample can leave a column constant, and rounding must not pass for its signal.
    varying = variances > 1e-10 * np.diagonal(moments, axis1=1, axis2=2)[:, 1:]
    covariances *= varying[:, :, None] & varying[:, None, :]
    if not table.standardized:
        return covariances
    spread = np.sqrt(np.where(varying, variances, 1.0))
    if table.ranges is not None:
        spread[:, :-1] = 1.0  # the stated ranges fix the noise, whatever a resample's spread
    return covariances / spread[:, :, None] / spread[:, None, :]
