"""Does regret follow one power of a swept key, and not its rivals? A control asks that it does not."""

from collections import Counter
from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from paidreg.agenda.series import Series
from paidreg.analysis.bootstrap import Estimate
from paidreg.analysis.explicit_bound import UNDER_BOUND, stays_under_bound
from paidreg.analysis.rule import Finding, Rule, short
from paidreg.analysis.samples import Measured
from paidreg.analysis.slopes import along, exponent_along, has_power, line_of
from paidreg.analysis.verdicts import at_most, opposite, weakest, within
from paidreg.config.schema import Band, Name, Number, Quantity
from paidreg.support.notation import compact

NAMES = {"dimension": "d", "price": "the price"}


class ExponentRule(Rule):
    """It is judged at the longest horizon, and the whole interval must lie in the band.

    A learner that learns nothing has the power 0 in most keys. ``ceiling`` exposes it: the regret must also be at
    most ``ceiling * T^rate`` at every value of the key. ``under_bound`` does that for a printed algorithm.
    """

    rule: Literal["exponent", "exponent-control"]
    axis: Name
    band: Band
    rivals: list[Number] = Field(default=[])
    quantity: Quantity = "regret"
    ceiling: Annotated[Number, Field(gt=0)] | None = None
    rate: Annotated[Number, Field(ge=0, le=1)] | None = None
    under_bound: bool = False

    takes_brackets: ClassVar[bool] = True

    @model_validator(mode="after")
    def _ceiling_has_a_unit(self) -> Self:
        if (self.ceiling is None) != (self.rate is None):
            raise ValueError("give ceiling and rate together: regret must be at most ceiling * T^rate")
        return self

    def obstacle(self, chosen: list[Series], series: list[Series]) -> str | None:
        lines = Counter(line_of(one, self.axis) for one in chosen)
        for one in chosen:
            if self.axis not in one.settings or lines[line_of(one, self.axis)] < 2:
                swept = f" (it sweeps {', '.join(one.settings)})" * bool(one.settings.keys() - {self.axis})
                values = f"{self.axis}s" if self.axis in NAMES else f"values of {self.axis} under sweep"
                return f"{one.experiment} needs two {values}{swept}"
            if self.under_bound and not one.printed:
                return f"under_bound needs a printed algorithm, and {one.learner} is none"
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
            note = f"{name.removeprefix('the ')} from {_shown(ends[0])} to {_shown(ends[1])} at T = {compact(horizon)}"
            note += f"; {group[0].series.experiment}" * (len(self.experiments) > 1)
            capped = ""
            if self.ceiling is not None and self.rate is not None:
                unit, most = f"T^({short(self.rate)})", self._largest(group, horizon, float(horizon) ** self.rate)
                capped = f"at most {self.ceiling:g} {unit} throughout"
                verdict = weakest(verdict, at_most(most.low, most.high, self.ceiling))
                note += f"; the largest is {most.value:.3g} [{most.low:.3g}, {most.high:.3g}] {unit}"
            if self.under_bound:
                capped = " and ".join(filter(None, [capped, UNDER_BOUND]))
                verdict = weakest(verdict, stays_under_bound(group, horizon))
            if self.rule == "exponent":
                yield Finding(group, expected + rivals + (capped and f", and {capped}"), found, verdict, note)
            else:
                denied = f"not both: {expected}, and {capped}" if capped else f"no {expected}"
                yield Finding(group, denied, found, opposite(verdict), f"{note}; the rule says {verdict}")

    def _largest(self, group: list[Measured], horizon: int, unit: float) -> Estimate:
        """Over all values of the key and all rungs, chosen anew inside each resample."""
        worst = np.concatenate([one.worst(self.quantity, [horizon]) for one in group], axis=1)
        return group[0].estimate(worst.max(axis=1) / unit)


def _shown(value: float) -> str:
    return compact(value) if isinstance(value, int) else f"{value:g}"


RULES = (ExponentRule,)
