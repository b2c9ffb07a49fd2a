"""Is regret above a lower bound at every horizon?"""

from collections.abc import Callable, Iterator
from typing import ClassVar, Literal

import numpy as np

from paidreg import theory
from paidreg.agenda.series import Series
from paidreg.analysis.bootstrap import Estimate
from paidreg.analysis.rule import Finding, Rule, by_learner
from paidreg.analysis.samples import Measured
from paidreg.analysis.summaries import FLOORS
from paidreg.analysis.verdicts import at_least, opposite
from paidreg.support.checks import Array
from paidreg.support.notation import compact

FLOOR_NAMES = {"known": "sqrt(T)/240", "unknown": "T^(2/3)/256"}


def _smallest_ratio(group: list[Measured], expected: str, ratio: Callable[[Measured, int], Array]) -> Finding:
    found = [(one.estimate(ratio(one, i)), T) for one in group for i, T in enumerate(one.series.horizons)]
    smallest = Estimate(*np.min([estimate for estimate, _ in found], axis=0).tolist())
    note = f"smallest of {len(found)} horizons, at T = {compact(min(found)[1])}"
    return Finding(group, expected, smallest, at_least(smallest.low, smallest.high, 1), note)


class FloorRule(Rule):
    """``floor-control`` takes the learners that ``floor`` leaves out, and asks that they fall under it."""

    rule: Literal["floor", "floor-control"]

    takes_brackets: ClassVar[bool] = True

    def subjects(self, series: list[Series]) -> list[Series]:
        control = self.rule == "floor-control"
        return [one for one in super().subjects(series) if (one.floor == "unknown" and one.told_noise) == control]

    def obstacle(self, chosen: list[Series], series: list[Series]) -> str | None:
        return next((f"no floor applies to {one.family}" for one in chosen if one.floor is None), None)

    def judge(self, chosen: list[Measured], study: list[Measured]) -> Iterator[Finding]:
        def ratio(one: Measured, index: int) -> Array:
            return one.means("regret", index).max(axis=1) / FLOORS[str(one.series.floor)](one.series.horizons[index])

        for group in by_learner(chosen):
            measure = f"regret / ({FLOOR_NAMES[str(group[0].series.floor)]})"
            if self.rule == "floor":
                yield _smallest_ratio(group, f"{measure} >= 1", ratio)
                continue
            # At the end, not at its smallest: the least of many noisy ratios is biased towards holding.
            longest = max(group, key=lambda one: one.series.horizons[-1])
            horizons = longest.series.horizons
            last = longest.estimate(ratio(longest, len(horizons) - 1))
            under = [T for index, T in enumerate(horizons) if ratio(longest, index)[0] < 1]
            note = f"at T = {compact(horizons[-1])}" + (f"; first under it at T = {compact(under[0])}" if under else "")
            yield Finding(
                [longest], f"{measure} < 1 at the end", last, opposite(at_least(last.low, last.high, 1)), note
            )


class TrueFloorRule(Rule):
    rule: Literal["true-floor"]

    takes_brackets: ClassVar[bool] = True

    def obstacle(self, chosen: list[Series], series: list[Series]) -> str | None:
        return None if all(one.family == "two_arm" for one in chosen) else "the true floor is that of the two_arm pair"

    def judge(self, chosen: list[Measured], study: list[Measured]) -> Iterator[Finding]:
        def ratio(one: Measured, index: int) -> Array:
            return one.means("payment_regret", index).mean(axis=1) / theory.bayes_floor(one.series.horizons[index])

        for group in by_learner(chosen):
            yield _smallest_ratio(group, "payment regret, mean of both signs / true floor >= 1", ratio)


RULES = (
    FloorRule,
    TrueFloorRule,
)
