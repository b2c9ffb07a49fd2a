"""What the engines need where each feature has its own payment."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from paidreg.engines.runs import QUANTITIES, Run
from paidreg.problem.landscape import Quote
from paidreg.problem.per_feature.instance import PerFeatureInstance
from paidreg.problem.per_feature.noise import SeparateNoise
from paidreg.support.checks import Array

Payments = tuple[float, ...]


class PerFeatureNoise:
    """As ``NoisyFeatures``."""

    def __init__(self, noise: SeparateNoise) -> None:
        self._spread = lru_cache(maxsize=1024)(lambda payments: np.sqrt(noise.variances(np.array(payments))))

    def at_one_payment(self, payments: Payments, clean: Array, standard: Array) -> Array:
        return clean + standard * self._spread(payments)

    def round_by_round(self, clean: Array, standard: Array) -> Callable[[Payments, int], Array]:
        return lambda payments, row: clean[row] + standard[row] * self._spread(payments)


class PerFeatureScorer:
    """As ``Scorer``. A round's payment is the mean over the features."""

    def __init__(self, instance: PerFeatureInstance) -> None:
        self.landscape = instance.landscape

    def __call__(self, payments: Array, predictors: Array) -> Array:
        changed = np.append(True, (payments[1:] != payments[:-1]).any(axis=1))
        quote = Quote(*(field[changed.cumsum() - 1] for field in self.landscape.quote(payments[changed])))
        return np.column_stack([quote.gap, self.landscape.prediction_regret(quote, predictors), payments.mean(axis=1)])


def one_payment_runs(runs: Sequence[Run]) -> list[Run]:
    """A learner with one payment sees the same rounds on the ordinary instance, where every engine can run it."""
    return [
        Run(instance.one_payment if isinstance(instance, PerFeatureInstance) else instance, seed)
        for instance, seed in runs
    ]


def with_one_payment_gaps(totals: Array, runs: Sequence[Run], marks: Sequence[int]) -> Array:
    """Turn the regret of ``one_payment_runs`` into regret against the best vector of payments."""
    for total, (instance, _) in zip(totals, runs, strict=True):
        if isinstance(instance, PerFeatureInstance):
            total[:, QUANTITIES.index("payment_regret")] += instance.one_payment_gap * np.array(marks, dtype=float)
    return totals
