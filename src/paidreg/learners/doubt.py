"""The constants and formulas by which ``known-descent`` decides that a payment is no longer in doubt.

The plain learner applies them to arrays and the compiled one to numbers, so none of them branches or calls another.
"""

from typing import Any, NamedTuple

import numpy as np

TINY = 1e-150  # keeps 0/0 away when a sample is all zeros
ROUNDING = 1e-14  # two losses that differ by less than this share of E[y^2] cannot be told apart
FLAT = 1e-9  # a variance under this share of the total counts as zero
NARROWEST = 2.0**-48  # no narrower cell is split
SCAN = 16  # the cells into which curved stretches of the noise are cut at first
MOST_SPLITS = 400  # no cell is split once the search holds so many payments more than it began with


class Constants(NamedTuple):
    """``benchmarks/descent.py tuning`` shows what each does, on other seeds and horizons than the study's."""

    growth: float = 0.25  # a plan, as a share of the rows so far
    tail: float = 1.0  # the power by which a wrong drop gets rarer as it gets dearer
    offset: float = 1.0  # keeps the confidence level above zero at the horizon
    floor: float = 1.0  # the weight of the part of a width that does not trust the rows' own spread
    resolution: float = 0.02  # a cell is split if it may hide this many times E[y^2] / rows
    alarm: float = 2.0  # every drop is undone once the caution is this many times that of any drop


CONSTANTS = Constants()


def half_plan(constants: Constants, rows: float, dim: int) -> Any:
    """The rounds in each of a plan's two blocks."""
    return np.ceil(max(constants.growth * rows, dim + 3.0) / 2)


def confidence(constants: Constants, horizon: float, rows: float) -> Any:
    """A level like that of MOSS (Audibert and Bubeck, 2009): a drop is wrong with a chance of about rows / T."""
    return constants.tail * np.log(constants.offset + max(horizon / rows, 1.0))


def mean_square(squares: Any, targets: float, rounds: float) -> Any:
    """Kept above the rounding error in a sum of squares, which is in proportion to that of the targets."""
    return (np.abs(squares) + FLAT * targets) / rounds + TINY


def disagreement(first: Any, first_rounds: float, second: Any, second_rounds: float) -> Any:
    """From two sums of squares of one law, an unbiased estimate of the variance of one square."""
    return (first / first_rounds - second / second_rounds) ** 2 / (1 / first_rounds + 1 / second_rounds)


def heaviness(in_targets: float, in_predictions: float, in_errors: float, plans: float, power: float) -> Any:
    """How many times more a square varies than a Gaussian's would, less two standard errors, and at least 1.

    The sums are of disagreements, one for each plan. The last two are relative to that plan's mean square. A rare
    feature that drowns in the output noise shows in the predictions, and heavy-tailed noise shows in the errors.
    """
    estimate = max(in_targets / (power * power + TINY), in_predictions, in_errors) / (2 * max(plans, 1.0))
    return max(estimate / (1 + 2 * np.sqrt(2 / max(plans, 1.0))), 1.0)


def spread(apart: Any, error: Any, other_error: Any) -> Any:
    """The standard deviation of the difference of two squared Gaussian errors, from their mean squares.

    ``apart`` is the mean square of the difference between the two errors.
    """
    return np.sqrt(np.maximum(apart * (2 * (error + other_error) - apart), 0.0) + (error - other_error) ** 2)


def width(
    constants: Constants, deviation: Any, blur: Any, level: float, rows: float, dim: int, heavy: float, power: float
) -> Any:
    """How far chance may move the difference of two payments' estimated losses, in the form of Bernstein's bound.

    ``blur`` is the log of the ratio of the determinants of the features' second moments at the two. It is zero where
    they buy the same noise, and bounds the share of E[y^2] that the cleaner one can gain.
    """
    floor = constants.floor * heavy * (np.minimum(blur, dim) + 2 * level * np.minimum(blur, 1.0)) / rows
    return deviation * np.sqrt(2 * heavy * level / rows) + (floor + ROUNDING) * power


def curvature(fall: Any, left: Any, rise: Any, right: Any) -> Any:
    """Half the second derivative at a point, from its neighbours' heights above it and their distances."""
    return (fall / left + rise / right) / (left + right)


def dips_below_zero(start: Any, end: Any, sag: Any) -> Any:
    """Whether a parabola does so between two heights of zero or more, if its middle is ``sag`` under the chord."""
    return np.sqrt(start) + np.sqrt(end) < 2 * np.sqrt(sag)
