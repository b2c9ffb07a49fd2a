"""Does a printed algorithm's regret follow the explicit bound that ends its proof, and not only stay under it?"""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from paidreg.agenda.series import Series
from paidreg.analysis.bootstrap import Estimate, log_log_slope
from paidreg.analysis.explicit_bound import worst_rungs_bounds
from paidreg.analysis.rule import Finding, Rule, by_learner, span
from paidreg.analysis.samples import Measured
from paidreg.analysis.verdicts import weakest, within
from paidreg.config.schema import Band, Number, Window
from paidreg.support.notation import compact


class _OfBound(Rule):
    window: Window | None = None  # by default, each experiment's own

    takes_brackets: ClassVar[bool] = True

    def horizons(self, series: Series) -> list[int]:
        return [T for T in series.horizons if self.window[0] <= T <= self.window[1]] if self.window else series.window

    def subjects(self, series: list[Series]) -> list[Series]:
        return [one for one in super().subjects(series) if one.printed]

    def obstacle(self, chosen: list[Series], series: list[Series]) -> str | None:
        short = (one for one in chosen if len(self.horizons(one)) < self.least_horizons)
        needed = "two horizons" if self.least_horizons > 1 else "a horizon"
        return next((f"{one.experiment} needs {needed} inside the window" for one in short), None)


class ShareRule(_OfBound):
    """The worst rung's regret over the bound must lie in the band, at every setting and horizon of the window."""

    rule: Literal["share"]
    band: Band

    def judge(self, chosen: list[Measured], study: list[Measured]) -> Iterator[Finding]:
        for group in by_learner(chosen):
            shares, horizons = list[Estimate](), list[int]()
            for one in group:
                horizons += (own := self.horizons(one.series))
                shares += map(one.estimate, (one.worst("regret", own) / worst_rungs_bounds(one, own)).T)
            values, lows, highs = np.transpose(shares)
            verdicts = [within(share.low, share.high, *self.band) for share in shares]
            swept = dict.fromkeys(key for one in group for key in one.series.settings)
            note = f"the range over {len(shares)} points"
            note += f", T from {compact(min(horizons))} to {compact(max(horizons))}" * (len(set(horizons)) > 1)
            note += f", sweeping {', '.join(swept)}" * bool(swept)
            expected = f"regret / explicit bound in [{self.band[0]:g}, {self.band[1]:g}] everywhere"
            spread = Estimate(float(np.median(values)), float(lows.min()), float(highs.max()))
            yield Finding(group, expected, spread, weakest(*verdicts), note)


class BoundSlopeRule(_OfBound):
    """The bound is a power of T times logarithms. So regret that has its slope owes its excess to those logarithms."""

    rule: Literal["bound-slope"]
    tolerance: Annotated[Number, Field(gt=0)]

    least_horizons: ClassVar[int] = 2

    def judge(self, chosen: list[Measured], study: list[Measured]) -> Iterator[Finding]:
        for one in chosen:
            horizons = self.horizons(one.series)
            own = float(log_log_slope(horizons, worst_rungs_bounds(one, horizons)))
            excess = Estimate(*(end - own for end in one.slope("regret", horizons)))
            expected = f"slope less the explicit bound's within {self.tolerance:g} of 0"
            verdict = within(excess.low, excess.high, -self.tolerance, self.tolerance)
            yield Finding([one], expected, excess, verdict, f"{span(horizons)}; the bound's slope is {own:.4f}")


RULES = (ShareRule, BoundSlopeRule)
