"""Is the slope of the payment regret, or of another quantity, near a target?

On the paper's own instances every payment's gap shrinks with T, so this checks the instances and no learner.
"""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from paidreg.analysis.rule import Finding, Rule, short, span
from paidreg.analysis.samples import Measured
from paidreg.analysis.verdicts import within
from paidreg.config.schema import Number, Quantity


class SlopeRule(Rule):
    rule: Literal["slope"]
    target: Number
    tolerance: Annotated[Number, Field(gt=0)]
    quantity: Quantity = "payment_regret"

    least_horizons: ClassVar[int] = 2
    users_join: ClassVar[bool] = True
    takes_brackets: ClassVar[bool] = True

    def judge(self, chosen: list[Measured], study: list[Measured]) -> Iterator[Finding]:
        for one in chosen:
            slope = one.slope(self.quantity, one.series.window)
            verdict = within(slope.low, slope.high, self.target - self.tolerance, self.target + self.tolerance)
            expected = f"{self.quantity.replace('_', ' ')} slope within {self.tolerance:g} of {short(self.target)}"
            caution = "; this checks the instances, not the learner: a fixed payment passes it"
            tied_to_horizon = one.series.family in ("two_arm", "k_profile") and self.quantity == "payment_regret"
            yield Finding([one], expected, slope, verdict, span(one.series.window) + caution * tied_to_horizon)


RULES = (SlopeRule,)
