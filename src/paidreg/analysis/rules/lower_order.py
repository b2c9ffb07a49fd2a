"""Does learning the predictor cost about d ln T, and from which horizon does that stop mattering?"""

import math
from collections.abc import Iterator
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from paidreg.agenda.series import Series
from paidreg.analysis.bootstrap import interval
from paidreg.analysis.rule import Finding, Rule, by_learner
from paidreg.analysis.samples import Measured
from paidreg.analysis.verdicts import at_most
from paidreg.config.schema import Number
from paidreg.support.notation import compact

MINOR = 0.1  # the share of the sqrt(T) term under which the other no longer matters


class LowerOrderRule(Rule):
    """Prediction regret over d ln T must be one constant, within ``factor``, at every dimension and horizon."""

    rule: Literal["lower-order"]
    factor: Annotated[Number, Field(gt=1)]

    def obstacle(self, chosen: list[Series], series: list[Series]) -> str | None:
        horizons = {horizon for one in chosen for horizon in one.horizons}
        enough = len({one.dimension for one in chosen}) > 1 and len(horizons) > 1 and 1 not in horizons
        return None if enough else "its experiments need two dimensions, and two horizons above 1"

    def judge(self, chosen: list[Measured], study: list[Measured]) -> Iterator[Finding]:
        for group in by_learner(chosen):
            ratios = np.concatenate([_per_dimension_and_log(one) for one in group], axis=1)
            ratios = np.where(ratios > 0, ratios, np.nan)  # a negative factor would pass for a small one
            spread = interval(ratios.max(axis=1) / ratios.min(axis=1), min(one.series.seeds for one in group))
            widest = max(group, key=lambda one: (one.series.dimension, one.series.horizons[-1], one.series.seeds))
            dim, horizon = widest.series.dimension, widest.series.horizons[-1]
            leading = widest.worst("payment_regret")[0, -1] / math.sqrt(horizon)
            lower = _per_dimension_and_log(widest)[0, -1]
            note = f"at d = {dim} and T = {compact(horizon)}, regret is {leading:.2f} sqrt(T) + {lower:.2f} d ln T"
            minor = (2**k for k in range(4, 200) if lower * dim * k * math.log(2) < MINOR * leading * 2 ** (k / 2))
            if first := next(minor, None):
                note += f"; the second term is under {MINOR:g} of the first from T = {compact(first)}"
            expected = f"prediction regret / (d ln T) varies by a factor <= {self.factor:g}"
            yield Finding(group, expected, spread, at_most(spread.low, spread.high, self.factor), note)


def _per_dimension_and_log(one: Measured) -> np.ndarray:
    return one.worst("prediction_regret") / (one.series.dimension * np.log(np.array(one.series.horizons, float)))


RULES = (LowerOrderRule,)
