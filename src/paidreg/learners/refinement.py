"""The constants and formulas of the two grids that refine themselves.

The plain learner applies them to arrays and the compiled one to numbers, so none of them branches or calls another.
"""

from typing import Any, NamedTuple

import numpy as np

TINY = 1e-150  # keeps 0/0 away when a sample is all zeros
GAUSSIAN_DISPERSION = 2.0  # Var(e^2) / E(e^2)^2 for a normal e
PRIOR_BLOCKS = 8.0  # the Gaussian value counts as this many blocks in the estimate of the dispersion


class Constants(NamedTuple):
    """``benchmarks/tuning.py`` shows what each does, on other seeds and horizons than the study's."""

    reach: float = 1.0  # standard errors in a width, for each root of the confidence level
    caution: float = 1.0  # the weight of the width's second-order term
    split: float = 1.0  # a cell splits when its width is under this share of price * size
    growth: float = 0.4  # a block, as a share of its cell's rounds
    epoch: float = 0.05  # a plan, as a share of all rounds
    ramp: float = 0.5  # how fast a new cell catches up with its parent
    catch_up: float = 1.0  # the share of its parent's rounds at which it has caught up
    loyalty: float = 1.0  # how long a cell keeps its parent's predictor
    crowding: float = 0.0  # 1 shares the horizon between the cells that exist, and 0 between all that could
    patience: float = 1.0  # the multiple of its share of the horizon that a cell is judged by
    tail: float = 1.0  # the power by which a wrong drop gets rarer as it gets dearer
    look: float = 0.0  # 1 starts a new cell with a few rounds of predicting zero, and 0 with its parent's predictor


ADAPTIVE = Constants()
ZOOMING = Constants(split=0.7, crowding=1.0, patience=0.005, tail=6.0, look=1.0)


def share_of(constants: Constants, size: Any, crowd: Any) -> Any:
    """A cell's share of the horizon, where ``crowd`` cells are as fine as it or finer, itself included."""
    return constants.patience * np.maximum(size, constants.crowding / crowd)


def confidence(constants: Constants, horizon: float, share: Any, pulls: Any, dim: int) -> Any:
    """The level ln(e + T share / pulls) of MOSS (Audibert and Bubeck, 2009), for each degree of freedom.

    ``tail`` multiplies it while the pulls are few, and leaves it at 1 once they are many.
    """
    level = constants.tail * np.log(np.exp(1 / constants.tail) + horizon * share / np.maximum(pulls, 1.0))
    return level / np.maximum(pulls - dim, 1.0)


def error_floor(constants: Constants, error: Any, own_part: Any, level: Any, dispersion: float) -> Any:
    """A lower confidence limit of a cell's error, of which only ``own_part`` rests on the cell's own rounds."""
    spread = constants.reach * np.sqrt(dispersion * level)
    return error * error / (error + spread * (own_part + constants.caution * error * spread) + TINY)


def is_ripe(constants: Constants, width: Any, size: Any, price: float, horizon: float, trial_cost: float) -> Any:
    """Whether a cell's size limits what is known of it more than its sample does, and a split could pay."""
    return (width < constants.split * price * size) & (price * size * horizon > trial_cost) & (size > 2.0**-48)


def first_block(constants: Constants, goal: Any, dim: int) -> Any:
    return np.maximum(np.ceil((1 - constants.look) * constants.ramp * np.sqrt(goal)), dim + 3.0)


def next_block(constants: Constants, pulls: Any, goal: Any) -> Any:
    """A cell short of its goal takes the geometric mean of the two, and so gets there in ln ln(goal) plans.

    What it risks is its width times the block, about sqrt(goal): no more than it cost to measure its parent.
    """
    catching_up = np.minimum(goal - pulls, constants.ramp * np.sqrt(goal * pulls))
    return np.ceil(np.maximum(np.maximum(constants.growth * pulls, catching_up), 1.0))


def own_weight(constants: Constants, apart: Any, error: Any, own_part: Any, pulls: Any, seen: float, dim: int) -> Any:
    """James and Stein's weight on a cell's own predictor, which is ``apart`` in loss from the inherited one."""
    by_chance = dim * (own_part + (error - own_part) * pulls / seen) / np.maximum(pulls - dim, 1.0)
    return np.maximum(1 - constants.loyalty * by_chance / (apart + TINY), 0.0)


def surprise(earlier: Any, pulls: Any, block: Any, rounds: Any) -> Any:
    """From two sums of squares of one law, an estimate of its dispersion."""
    mean = (earlier + block) / (pulls + rounds)
    return ((block / rounds - earlier / pulls) / mean) ** 2 / (1 / rounds + 1 / pulls)


def dispersion_from(surprises: float, count: float) -> float:
    return max((GAUSSIAN_DISPERSION * PRIOR_BLOCKS + surprises) / (PRIOR_BLOCKS + count), GAUSSIAN_DISPERSION)
