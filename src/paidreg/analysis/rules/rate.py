"""Does regret grow at one rate, and not at its rivals? A control asks that the same test say no."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from paidreg.agenda.series import Series
from paidreg.analysis.bootstrap import Estimate
from paidreg.analysis.rule import Finding, Rule, short, span
from paidreg.analysis.samples import Measured, is_bracketed
from paidreg.analysis.summaries import regret_rows
from paidreg.analysis.verdicts import Verdict, opposite, weakest
from paidreg.config.schema import Band, Number
from paidreg.support.notation import compact


def rate_verdict(slope: Estimate, band: tuple[float, float], rivals: Iterable[float], whole: bool = False) -> Verdict:
    """Holds if the slope is in the band and no rival rate is in its interval; fails if the interval misses the band.

    A bracket's middle is no estimate, so the ``whole`` of it must be in the band.
    """
    if slope.high < band[0] or slope.low > band[1]:
        return "fails"
    decided = slope.low <= slope.high and not any(slope.low <= rival <= slope.high for rival in rivals)
    inside = all(band[0] <= value <= band[1] for value in (slope if whole else [slope.value]))
    return "holds" if decided and inside else "inconclusive"


def _judged(measured: Measured, slope: Estimate) -> Iterable[float]:
    return slope if is_bracketed(measured.series) else [slope.value]


def _settling(measured: Measured, band: tuple[float, float]) -> str:
    """From which horizon the local slope stays in the band, and how far the bound then is."""
    settled = None
    for pair in reversed(list(pairwise(measured.series.horizons))):
        if not all(band[0] <= value <= band[1] for value in _judged(measured, measured.slope("regret", list(pair)))):
            break
        settled = pair[0]
    note = f"local slope in the band from T = {compact(settled)}" if settled else "last local slope outside the band"
    if not measured.series.printed:
        return note
    last = [row for row in regret_rows(measured) if row["worst"]][-1]
    if last["regret"] > 0:
        note += (
            f"; {last['bound'] / last['regret']:.3g} times under the explicit bound at T = {compact(last['horizon'])}"
        )
    return note


def stretches(horizons: list[int], factor: float) -> list[list[int]]:
    """From each horizon to the first that is ``factor`` times as long or more."""
    ends = ((first, next((T for T in horizons if T >= factor * first), None)) for first in horizons)
    return [[first, last] for first, last in ends if last]


class RateRule(Rule):
    rule: Literal["rate", "control"]
    band: Band
    rivals: list[Number] = Field(default=[])
    local_factor: Annotated[Number, Field(gt=1)] | None = None

    least_horizons: ClassVar[int] = 2
    users_join: ClassVar[bool] = True
    takes_brackets: ClassVar[bool] = True

    def subjects(self, series: list[Series]) -> list[Series]:
        named = self.learners is not None and self.rule == "control"
        return [one for one in super().subjects(series) if not named or one.learner in (self.learners or ())]

    def obstacle(self, chosen: list[Series], series: list[Series]) -> str | None:
        factor = self.local_factor
        narrow = (one for one in chosen if factor and not stretches(one.window, factor))
        problems = (f"the horizons of {one.experiment} must span a factor of {factor:g}" for one in narrow)
        return super().obstacle(chosen, series) or next(problems, None)

    def judge(self, chosen: list[Measured], study: list[Measured]) -> Iterator[Finding]:
        expected = f"slope in [{self.band[0]:g}, {self.band[1]:g}]"
        for one in chosen:
            slope, whole = one.slope("regret", one.series.window), is_bracketed(one.series)
            verdict, fitted = rate_verdict(slope, self.band, self.rivals, whole), span(one.series.window)
            if self.local_factor:
                # One fit can average a steep stretch and a flat one into the band.
                local = [one.slope("regret", pair) for pair in stretches(one.series.window, self.local_factor)]
                verdict = weakest(verdict, *(rate_verdict(estimate, self.band, (), whole) for estimate in local))
                values = [estimate.value for estimate in local]
                fitted += f"; local slopes from {min(values):.3f} to {max(values):.3f}"
            if self.rule == "control":
                yield Finding(
                    [one], f"no {expected}", slope, opposite(verdict), f"{fitted}; the rate rule says {verdict}"
                )
                continue
            rivals = f", not {' or '.join(map(short, self.rivals))}" if self.rivals else ""
            if self.local_factor:
                yield Finding(
                    [one],
                    f"{expected}{rivals}; in the band over every factor of {self.local_factor:g}",
                    slope,
                    verdict,
                    fitted,
                )
            else:
                yield Finding([one], expected + rivals, slope, verdict, f"{fitted}; {_settling(one, self.band)}")


RULES = (RateRule,)
