"""Does regret follow one power of a swept key, and not its rivals? A control asks that it does not."""

from collections import Counter
from collections.abc import Iterator
from typing import ClassVar, Literal

from pydantic import Field

from paidreg.agenda.series import Series
from paidreg.analysis.rule import Finding, Rule, short
from paidreg.analysis.samples import Measured
from paidreg.analysis.slopes import along, exponent_along, has_power, line_of
from paidreg.analysis.verdicts import opposite, weakest, within
from paidreg.config.schema import Band, Name, Number, Quantity
from paidreg.support.notation import compact

NAMES = {"dimension": "d", "price": "the price"}


class ExponentRule(Rule):
    """It is judged at the longest horizon, and the whole interval must lie in the band."""

    rule: Literal["exponent", "exponent-control"]
    axis: Name
    band: Band
    rivals: list[Number] = Field(default=[])
    quantity: Quantity = "regret"

    takes_brackets: ClassVar[bool] = True

    def obstacle(self, chosen: list[Series], series: list[Series]) -> str | None:
        lines = Counter(line_of(one, self.axis) for one in chosen)
        for one in chosen:
            if self.axis not in one.settings or lines[line_of(one, self.axis)] < 2:
                swept = f" (it sweeps {', '.join(one.settings)})" * bool(one.settings.keys() - {self.axis})
                values = f"{self.axis}s" if self.axis in NAMES else f"values of {self.axis} under sweep"
                return f"{one.experiment} needs two {values}{swept}"
            if not has_power(one, self.axis):
                value = one.setting_texts[self.axis]
                return f"a power needs numbers above 0, and {one.experiment} has {self.axis} {value}"
        return None

    def judge(self, chosen: list[Measured], study: list[Measured]) -> Iterator[Finding]:
        of = "" if self.quantity == "regret" else f" of {self.quantity.replace('_', ' ')}"
        name = NAMES.get(self.axis, self.axis)
        expected = f"exponent{of} in {name} in [{self.band[0]:g}, {self.band[1]:g}]"
        rivals = f", not {' or '.join(map(short, self.rivals))}" if self.rivals else ""
        for group in along(chosen, self.axis):
            horizon, ends = group[0].series.horizons[-1], [group[end].series.settings[self.axis] for end in (0, -1)]
            found = exponent_along(group, self.axis, self.quantity, horizon)
            undecided = any(found.low <= rival <= found.high for rival in self.rivals)
            verdict = weakest(within(found.low, found.high, *self.band), "inconclusive" if undecided else "holds")
            note = f"{name.removeprefix('the ')} from {ends[0]:g} to {ends[1]:g} at T = {compact(horizon)}"
            if self.rule == "exponent":
                yield Finding(group, expected + rivals, found, verdict, note)
            else:
                yield Finding(group, f"no {expected}", found, opposite(verdict), f"{note}; the rule says {verdict}")


RULES = (ExponentRule,)
