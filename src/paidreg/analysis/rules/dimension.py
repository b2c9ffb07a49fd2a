"""On which side of an exponent does regret grow with the dimension?"""

from collections.abc import Iterator
from typing import ClassVar, Literal

import numpy as np

from paidreg.agenda.series import Series
from paidreg.analysis.bootstrap import log_log_slope
from paidreg.analysis.explicit_bound import UNDER_BOUND, stays_under_bound
from paidreg.analysis.rule import Finding, Rule, short
from paidreg.analysis.samples import Measured
from paidreg.analysis.slopes import along, exponent_along
from paidreg.analysis.summaries import bound_for
from paidreg.analysis.verdicts import at_least, at_most, weakest
from paidreg.config.schema import Number, Quantity
from paidreg.support.notation import compact


class DimensionRule(Rule):
    rule: Literal["dimension-at-most", "dimension-at-least"]
    exponent: Number
    quantity: Quantity = "regret"
    under_bound: bool = False

    takes_brackets: ClassVar[bool] = True

    def obstacle(self, chosen: list[Series], series: list[Series]) -> str | None:
        for one in chosen:
            if len({other.dimension for other in chosen if other.experiment == one.experiment}) < 2:
                return f"{one.experiment} needs two dimensions"
            if self.under_bound and not one.printed:
                return f"under_bound needs a printed algorithm, and {one.learner} is none"
        return None

    def judge(self, chosen: list[Measured], study: list[Measured]) -> Iterator[Finding]:
        test, sign = (at_most, "<=") if self.rule == "dimension-at-most" else (at_least, ">=")
        for group in along(chosen, "dimension"):
            first = group[0].series
            horizon, note = first.horizons[-1], f"d from {first.dimension} to {group[-1].series.dimension}"
            note += f" at T = {compact(horizon)}"
            if first.printed:
                bounds = [bound_for(one.series, one.points[-1].rungs()[0], horizon) for one in group]
                own = log_log_slope([one.series.dimension for one in group], np.array(bounds))
                note += f"; the explicit bound: {own:.2f}"
            for others in along(study, "dimension"):
                other = others[0].series
                alike = other.meeting == first.meeting and other.told_noise == first.told_noise
                if alike and other != first:
                    note += (
                        f"; {other.learner}: {exponent_along(others, 'dimension', self.quantity, horizon).value:.2f}"
                    )
            slope = exponent_along(group, "dimension", self.quantity, horizon)
            expected = f"exponent of {self.quantity.replace('_', ' ')} in d {sign} {short(self.exponent)}"
            verdict = test(slope.low, slope.high, self.exponent)
            if self.under_bound:
                expected, verdict = (
                    f"{expected}, and {UNDER_BOUND}",
                    weakest(verdict, stays_under_bound(group, horizon)),
                )
            yield Finding(group, expected, slope, verdict, note)


RULES = (DimensionRule,)
