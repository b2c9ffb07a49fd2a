"""The units in which noise, price and loss are stated, and the way back to the table's own."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paidreg.support.checks import Array
from paidreg.tables.dataset import Dataset, collinear_note


class PastNoise(NamedTuple):
    """The covariance of the noise that is in the features already, in their scaled units."""

    mean: Array  # over the rows
    by_group: Callable[[NDArray[np.intp]], Array]  # from each row's group to each group's sum


class Scaled(NamedTuple):
    """Features and target are always centred, which gives the predictor its intercept."""

    names: tuple[str, ...]
    features: Array
    target_name: str
    target: Array
    standardized: bool
    centre: Array  # of (free columns, features)
    unit: Array
    target_centre: float
    target_unit: float
    ranges: Array | None  # what the features were clipped to, in the table's units
    notes: tuple[str, ...]
    free_names: tuple[str, ...]
    free: Array  # always standardised, as no noise is stated in their units
    past_noise: PastNoise | None = None

    def in_table_units(self, nu: Array) -> tuple[float, Array]:
        """The intercept and the coefficients of a predictor from (free columns, features)."""
        coefficients = self.target_unit * nu / self.unit
        return self.target_centre - float(coefficients @ self.centre), coefficients


def scale(dataset: Dataset, standardize: bool, clip: Array | None) -> Scaled:
    """``clip`` is in standard deviations from the mean if ``standardize``, and else in the table's units."""
    raw, notes, ranges = dataset.features, list(dataset.notes), None
    unit = np.array([(standardize and column.std()) or 1.0 for column in raw.T])
    features = np.array(raw, order="C")
    if clip is not None:
        ranges = raw.mean(axis=0)[:, None] + unit[:, None] * clip if standardize else np.array(clip)
        np.clip(features, *ranges.T, out=features)
        if (flat := np.ptp(features, axis=0) == 0).any():
            place = int(np.argmax(flat))
            low, high = ranges[place]
            units = (
                ": clip was read in standard deviations from the mean; for the table's own units use "
                "--no-standardize, or standardize: false in a study"
            )
            raise ValueError(
                f"noise: clip to [{low:g}, {high:g}] leaves column {dataset.names[place]!r} constant"
                + units * standardize
            )
        if changed := np.count_nonzero(features != raw):
            notes.append(f"clipping changes {100 * changed / raw.size:.2g}% of the feature values")
    centre = features.mean(axis=0)
    features -= centre
    features /= unit
    notes += collinear_note(dataset.names, features.T @ features)
    target_centre, target_unit = float(dataset.target.mean()), float((standardize and dataset.target.std()) or 1.0)
    target = (dataset.target - target_centre) / target_unit
    free = np.empty((len(target), 0)) if dataset.free is None else dataset.free
    free_centre, free_unit = free.mean(axis=0), np.array([column.std() or 1.0 for column in free.T])
    return Scaled(
        names=dataset.names,
        features=features,
        target_name=dataset.target_name,
        target=target,
        standardized=standardize,
        centre=np.append(free_centre, centre),
        unit=np.append(free_unit, unit),
        target_centre=target_centre,
        target_unit=target_unit,
        ranges=ranges,
        notes=tuple(notes),
        free_names=dataset.free_names,
        free=(free - free_centre) / free_unit,
    )
