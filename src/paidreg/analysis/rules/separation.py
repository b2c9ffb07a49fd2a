"""Does knowing the noise change the rate, from T^(2/3) to sqrt(T) or less?"""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from paidreg.agenda.series import Series
from paidreg.analysis.bootstrap import interval, log_log_slope
from paidreg.analysis.rule import Finding, Rule, span
from paidreg.analysis.rules.rate import rate_verdict
from paidreg.analysis.samples import Measured, apart, is_bracketed
from paidreg.analysis.verdicts import Verdict, at_least, at_most, weakest
from paidreg.config.schema import Name, Names, Window
from paidreg.problem.families import RUNG_CHOICES
from paidreg.support.checks import Array

UNTOLD_BAND, UNTOLD_RIVALS = (0.60, 0.73), (1 / 2, 3 / 4, 1)
# No lower limit: on a ladder that stops at 2 T^(1/3) cells, a told learner's slope drifts toward 1/3.
TOLD_AT_MOST = 0.57
LEAST_DIFFERENCE = 1 / 6 - 0.05


class SeparationRule(Rule):
    rule: Literal["separation"]
    learners: Annotated[Names, Field(min_length=2, max_length=2)]  # the one that is told the noise, then the other
    window: Window
    windows: dict[Name, Window] = Field(default={})  # a learner's own, where the two reach their rates far apart

    takes_brackets: ClassVar[bool] = True

    @model_validator(mode="after")
    def _windows_are_for_its_learners(self) -> Self:
        for name in self.windows.keys() - self.learners:
            raise ValueError(f"windows: {name!r} is not one of this claim's learners")
        return self

    def _horizons(self, chosen: list[Series]) -> list[list[int]]:
        """Each learner's. With one window for both, only those that they share."""
        found = []
        for learner in self.learners:
            first, last = self.windows.get(learner, self.window)
            found.append({T for one in chosen if one.learner == learner for T in one.horizons if first <= T <= last})
        return [sorted(own if self.windows else found[0] & found[1]) for own in found]

    def obstacle(self, chosen: list[Series], series: list[Series]) -> str | None:
        if len(set(map(_instances, chosen))) > 1:
            return "its experiments must share one family, dimension and price"
        if len({(one.learner, is_bracketed(one)) for one in chosen}) > len({one.learner for one in chosen}):
            return "one slope cannot be fitted to both sampled runs and proved bounds"
        if min(map(len, self._horizons(chosen))) < 2:
            return f"its two learners need two horizons {'each' if self.windows else 'in common'} inside the window"
        return None

    def judge(self, chosen: list[Measured], study: list[Measured]) -> Iterator[Finding]:
        # Where experiments overlap in a horizon, the first one listed is used.
        ordered = sorted(chosen, key=lambda one: -self.experiments.index(one.series.experiment))
        horizons, sides, worst = self._horizons([one.series for one in chosen]), [], []
        for name, own in zip(self.learners, horizons, strict=True):
            source = {T: one for one in ordered if one.series.learner == name for T in one.series.horizons}
            sides.append([source[T] for T in own])
            worst.append(np.concatenate([source[T].worst("regret", [T]) for T in own], axis=1))
        seeds = [min(one.series.seeds for one in side) for side in sides]
        slopes = [log_log_slope(*pair) for pair in zip(horizons, worst, strict=True)]
        bounded = [is_bracketed(side[0].series) for side in sides]
        told, untold = (
            sides[n][0].power(horizons[n], worst[n]) if bounded[n] else interval(slopes[n], seeds[n]) for n in (0, 1)
        )
        lower = apart(untold, told) if any(bounded) else interval(slopes[1] - slopes[0], min(seeds))
        roles = [side[0].series.told_noise for side in sides]
        conditions: dict[str, Verdict] = {
            "the first must be told the noise": "holds" if roles[0] else "fails",
            "the second must not be told the noise": "fails" if roles[1] else "holds",
            "the second's slope must be in the T^(2/3) band": rate_verdict(
                untold, UNTOLD_BAND, UNTOLD_RIVALS, bounded[1]
            ),
            "the first's slope must not be above the sqrt(T) band": at_most(told.low, told.high, TOLD_AT_MOST),
            f"the slopes must differ by {LEAST_DIFFERENCE:.3f}": at_least(lower.low, lower.high, LEAST_DIFFERENCE),
        }
        # A pair in other roles is no test of the claim, and so cannot refute it.
        verdict = weakest(*conditions.values()) if roles == [True, False] else "inconclusive"
        notes = [_windows(horizons), f"slopes {told.value:.3f} and {untold.value:.3f}", *_factor(horizons, worst)]
        notes += [f"not shown: {condition}" for condition, found in conditions.items() if found != "holds"]
        expected = f"{self.learners[1]} has slope 2/3, and this one's is lower by {LEAST_DIFFERENCE:.3f} or more"
        yield Finding([*sides[0], *sides[1]], expected, lower, verdict, "; ".join(notes))


def _instances(series: Series) -> tuple[object, ...]:
    """What it ran on, whichever of a ladder's rungs were chosen."""
    parameters = sorted(item for item in series.parameters.items() if item[0] not in RUNG_CHOICES)
    return series.family_name, series.dimension, series.place(*series.parameters), *parameters


def _windows(horizons: list[list[int]]) -> str:
    return " and ".join(dict.fromkeys(map(span, horizons)))


def _factor(horizons: list[list[int]], worst: list[Array]) -> list[str]:
    first, last = (worst[1][0, end] / worst[0][0, end] for end in (0, -1))
    return [f"the factor goes from {first:.3g} to {last:.3g}"] if horizons[0] == horizons[1] else []


RULES = (SeparationRule,)
