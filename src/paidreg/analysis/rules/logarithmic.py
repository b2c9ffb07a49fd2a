"""Does a logarithm fit the regret better than a power?"""

import math
from collections.abc import Iterator
from typing import ClassVar, Literal

import numpy as np

from paidreg.analysis.growth import fit_growth
from paidreg.analysis.rule import Finding, Rule, span
from paidreg.analysis.samples import Measured
from paidreg.analysis.verdicts import at_most


class LogarithmicRule(Rule):
    rule: Literal["logarithmic"]

    least_horizons: ClassVar[int] = 3

    def judge(self, chosen: list[Measured], study: list[Measured]) -> Iterator[Finding]:
        for one in chosen:
            values = one.worst("regret", one.series.window)
            values = np.where(values > 0, values, np.nan)
            fits = fit_growth(one.series.window, values)
            ratio = one.estimate(fits.misfit_ratio(values))
            note = (
                f"{span(one.series.window)}; a + b ln T has b = {fits.per_log[0]:.3g}, "
                f"a T^p has p = {fits.exponent[0]:.3f}; "
                f"regret ends at {values[0, -1]:.3g} = {values[0, -1] / math.sqrt(one.series.window[-1]):.3g} sqrt(T)"
            )
            note = span(one.series.window) if math.isnan(ratio.value) else note
            yield Finding(
                [one], "misfit of a + b ln T / misfit of a T^p <= 1", ratio, at_most(ratio.low, ratio.high, 1), note
            )


RULES = (LogarithmicRule,)
