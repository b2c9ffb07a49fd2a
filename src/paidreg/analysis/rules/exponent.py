"""Does regret follow one power of the dimension or the price, and not its rivals? A control asks that it does not."""

from collections import Counter
from collections.abc import Iterator
from typing import Literal

from pydantic import Field

from paidreg.agenda.points import Series
from paidreg.analysis.rule import Finding, Rule, short
from paidreg.analysis.samples import Measured
from paidreg.analysis.slopes import Axis, along, exponent_along, line_of
from paidreg.analysis.verdicts import opposite, weakest, within
from paidreg.config.schema import Band, Number
from paidreg.support.notation import compact

NAMES = {"dimension": "d", "price": "the price"}


class ExponentRule(Rule):
    """It is judged at the longest horizon, and the whole interval must lie in the band."""

    rule: Literal["exponent", "exponent-control"]
    axis: Axis
    band: Band
    rivals: list[Number] = Field(default=[])
    quantity: Literal["regret", "payment_regret", "prediction_regret"] = "regret"

    def obstacle(self, chosen: list[Series], series: list[Series]) -> str | None:
        lines = Counter(line_of(one, self.axis) for one in chosen)
        return next((f"{line[0]} needs two {self.axis}s" for line, count in lines.items() if count < 2), None)

    def judge(self, chosen: list[Measured], study: list[Measured]) -> Iterator[Finding]:
        of = "" if self.quantity == "regret" else f" of {self.quantity.replace('_', ' ')}"
        expected = f"exponent{of} in {NAMES[self.axis]} in [{self.band[0]:g}, {self.band[1]:g}]"
        rivals = f", not {' or '.join(map(short, self.rivals))}" if self.rivals else ""
        for group in along(chosen, self.axis):
            horizon, ends = group[0].series.horizons[-1], [getattr(group[end].series, self.axis) for end in (0, -1)]
            found = exponent_along(group, self.axis, self.quantity, horizon)
            undecided = any(found.low <= rival <= found.high for rival in self.rivals)
            verdict = weakest(within(found.low, found.high, *self.band), "inconclusive" if undecided else "holds")
            note = f"{NAMES[self.axis].removeprefix('the ')} from {ends[0]:g} to {ends[1]:g} at T = {compact(horizon)}"
            if self.rule == "exponent":
                yield Finding(group, expected + rivals, found, verdict, note)
            else:
                yield Finding(group, f"no {expected}", found, opposite(verdict), f"{note}; the rule says {verdict}")


RULES = (ExponentRule,)
