"""Does knowing the noise change the rate?"""

import math
from collections.abc import Iterator
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from paidreg.analysis.bootstrap import interval, log_log_slope
from paidreg.analysis.rule import Finding, Rule, span
from paidreg.analysis.samples import Measured
from paidreg.analysis.verdicts import at_least, weakest
from paidreg.config.schema import Names, Window
from paidreg.plan.points import Series


class SeparationRule(Rule):
    rule: Literal["separation"]
    learners: Annotated[Names, Field(min_length=2, max_length=2)]  # the one that is told the noise, then the other
    window: Window

    def obstacle(self, chosen: list[Series], series: list[Series]) -> str | None:
        if len({(one.family, one.dimension) for one in chosen}) > 1:
            return "its experiments must share one family and dimension"
        told, untold = ({T for s in chosen if s.learner == learner for T in s.horizons} for learner in self.learners)
        if sum(self.window[0] <= horizon <= self.window[1] for horizon in told & untold) < 2:
            return "its two learners need two horizons in common inside the window"
        return None

    def judge(self, chosen: list[Measured], study: list[Measured]) -> Iterator[Finding]:
        # Where experiments overlap in a horizon, the first one listed is used.
        ordered = sorted(chosen, key=lambda one: -self.experiments.index(one.series.experiment))
        told, untold = (
            {T: one for one in ordered if one.series.learner == name for T in one.series.horizons}
            for name in self.learners
        )
        horizons = sorted(T for T in told.keys() & untold.keys() if self.window[0] <= T <= self.window[1])
        ratios = np.concatenate(
            [untold[T].worst("regret", [T]) / told[T].worst("regret", [T]) for T in horizons], axis=1
        )
        used = [side[T] for side in (told, untold) for T in horizons]
        seeds = min(one.series.seeds for one in used)
        slope, last = interval(log_log_slope(horizons, ratios), seeds), interval(ratios[:, -1], seeds)
        verdict = weakest(at_least(slope.low, slope.high, math.ulp(0)), at_least(last.low, last.high, 1))
        note = f"{span(horizons)}; the factor goes from {ratios[0, 0]:.3g} to {last.value:.3g}"
        yield Finding(used, f"{self.learners[1]} / this: slope > 0, and above 1 at the end", slope, verdict, note)


RULES = (SeparationRule,)
