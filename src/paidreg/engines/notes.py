"""What a reader of a run's regret must know about it. A study stores these notes with the run's results."""

import warnings

from paidreg.problem.instance import Instance
from paidreg.problem.rows import Rows
from paidreg.support.checks import Array
from paidreg.support.limits import LimitWarning

# Stored results are searched for these two, so their words must stay as they are.
NOT_LINEAR = "the learner is not linear, so it is scored on its realised errors, and its regret can be negative"
LEFT_THE_BALL = (
    "the learner's predictor left the ball, within which the benchmark stays, and gained by it. So its regret can be "
    "negative: shorten its weights to the radius, or give the instance a larger one"
)
WHY_NEGATIVE = (NOT_LINEAR, LEFT_THE_BALL)


class Remark(LimitWarning):
    """Worth storing with a result, but no news to whoever passes the learner to ``simulate``."""


def of_any_predictor(instance: Instance, horizon: int) -> None:
    warnings.warn(NOT_LINEAR, Remark, stacklevel=2)
    if isinstance(table := instance.population, Rows) and horizon > len(table.features):
        message = (
            f"the learner runs for more rounds than the table's {len(table.features):,} rows, so it meets each row "
            "again. A model that memorises them gains what it would not gain on new rows: give the table more rows, "
            "or shorten the horizon"
        )
        warnings.warn(message, LimitWarning, stacklevel=2)


class BallWatch:
    """Only a linear predictor outside the ball can lose less than the best one inside it."""

    def __init__(self, instance: Instance) -> None:
        # A learner that projects in single precision overshoots the radius a little.
        self.least, self.noted = -1e-5 * instance.population.mean_square, False

    def see(self, prediction_regrets: Array) -> None:
        if not self.noted and prediction_regrets.min() < self.least:
            self.noted = True
            warnings.warn(LEFT_THE_BALL, LimitWarning, stacklevel=2)
