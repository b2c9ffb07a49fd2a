"""Warnings about what the advice's arithmetic cannot see."""

import numpy as np

from paidreg.advice.bootstrap import as_measured
from paidreg.advice.correction import is_overdrawn
from paidreg.advice.held_out import best_predictor
from paidreg.problem.noise import Noise
from paidreg.support.checks import Array
from paidreg.tables.scaling import Scaled
from paidreg.tables.sheet import listed

# A normal law has the skewness 0 and the kurtosis 3. Past these limits the bootstrap's interval was seen to fall short.
SKEWNESS, KURTOSIS = 0.9, 4.5
ROWS_PER_KURTOSIS = 200  # with more rows than this, a variance is known to 7% whatever the tails


def units_note(table: Scaled, noise: Noise) -> list[str]:
    """Variances that are absurd as shares of the features' own, and sensible in the table's units."""
    variances, own = np.diag(noise(0.0)), table.unit[-len(table.names) :] ** 2
    if not (table.standardized and (noisy := variances > 0).any()):
        return []
    as_read, otherwise = np.abs(np.log10([variances[noisy], variances[noisy] / own[noisy]]))
    if not (as_read - otherwise > 1).any() or as_read.mean() < max(otherwise.mean() + 0.5, 1):
        return []
    place = int(np.flatnonzero(noisy)[np.argmax(as_read - otherwise)])
    return [
        f"the noise of {table.names[place]!r} at payment 0 was read as {variances[place]:.6g} times that feature's "
        "variance: if the variances are in the table's own units, use --no-standardize, and give the price in the "
        "target's units, squared"
    ]


def history_notes(table: Scaled) -> list[str]:
    """Where the correction takes out so much that little is left to go by."""
    if table.past_noise is None:
        return []
    rows, measured, noise = len(table.target), as_measured(table), table.past_noise.mean
    left = 1 - np.diag(noise) / np.diag(measured)[len(table.free_names) : -1]
    notes = []
    if lost := [name for name, share in zip(table.names, left, strict=True) if share < min(2 * (2 / rows) ** 0.5, 0.5)]:
        notes.append(
            f"the stated error is about all the spread of {listed(lost)}: these rows cannot show what a cleaner "
            "measurement would be worth"
        )
    if is_overdrawn(measured, noise, rows):
        notes.append(
            "the columns go together more closely than their stated errors allow: the errors are overstated or not "
            "independent, so do not rely on what is promised for cleaner measurements"
        )
    return notes


def tails_note(table: Scaled, covariance: Array, consequence: str) -> list[str]:
    """Resamples can only repeat the rows that there are, and a sample from a long tail mostly lacks its far end."""
    rows, free = len(table.target), len(table.free_names)
    covariance = covariance if table.past_noise is None else as_measured(table)
    nu = best_predictor(covariance, np.zeros((len(table.names),) * 2))
    fit = table.free @ nu[:free] + table.features @ nu[free:]
    parts = {repr(table.target_name): table.target, "what the features predict": fit}
    for name, values in (parts | {"what the features leave unexplained": table.target - fit}).items():
        squares = values * values
        if (variance := squares.mean()) < 1e-12 * covariance[-1, -1]:
            continue
        skewness, kurtosis = abs(squares @ values) / rows / variance**1.5, squares @ squares / rows / variance**2
        # Few normal rows reach the limits by chance, so three standard errors are allowed for.
        is_long = skewness > max(SKEWNESS, 3 * (6 / rows) ** 0.5) or kurtosis > max(
            KURTOSIS, 3 + 3 * (24 / rows) ** 0.5
        )
        if is_long and rows < ROWS_PER_KURTOSIS * kurtosis:
            return [
                f"{name} is skewed or has heavy tails (kurtosis {kurtosis:.3g}, where a normal law has 3), and "
                f"{rows:,} rows may miss its extreme values: {consequence}"
            ]
    return []
