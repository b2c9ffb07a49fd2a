"""Does a learner's regret, or its payment, come to a given value a round? A control asks that it does not."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from paidreg.agenda.series import Series
from paidreg.analysis.bootstrap import resampled_means
from paidreg.analysis.rule import Finding, Rule
from paidreg.analysis.samples import Measured
from paidreg.analysis.verdicts import opposite, within
from paidreg.config.schema import Number
from paidreg.problem.any_predictor import best_of_all
from paidreg.problem.families import family_rungs
from paidreg.support.checks import Array
from paidreg.support.notation import compact

WORDS = {"regret": "regret a round", "payment_regret": "payment regret a round", "payment": "mean payment"}


class LimitRule(Rule):
    """It is judged on the worst rung at the longest horizon, and the whole interval must lie within the tolerance.

    A target that names a family is what the best of all predictors gets there, found by integration.
    """

    rule: Literal["limit", "limit-control"]
    quantity: Literal["regret", "payment_regret", "payment"] = "regret"
    target: Literal["averaging", "yes_or_no", "bent_averaging"] | Number
    tolerance: Annotated[Number, Field(gt=0)]

    def _value(self, series: Series) -> float:
        if not isinstance(self.target, str):
            return self.target
        parameters = series.parameters if series.family_name == self.target else {}
        instance = family_rungs(self.target, 1, 1, parameters)[0].instance(0)
        payment, loss = best_of_all(instance)
        if self.quantity == "payment":
            return payment
        return (loss if self.quantity == "regret" else instance.best_loss(payment)) - instance.optimal_loss

    def judge(self, chosen: list[Measured], study: list[Measured]) -> Iterator[Finding]:
        for one in chosen:
            target, horizons = self._value(one.series), one.series.horizons
            first, last = (one.estimate(self._a_round(one, index)) for index in (0, -1))
            verdict = within(last.low, last.high, target - self.tolerance, target + self.tolerance)
            expected = f"{WORDS[self.quantity]} within {self.tolerance:g} of {round(target, 4):z.3g}"
            note = f"in {one.series.experiment} at T = {compact(horizons[-1])}"
            note += f"; it was {first.value:.3g} at T = {compact(horizons[0])}" * (len(horizons) > 1)
            note += f"; the target is the best predictor's on {self.target}, by integration" * isinstance(
                self.target, str
            )
            if self.rule == "limit":
                yield Finding([one], expected, last, verdict, note)
            else:
                yield Finding([one], f"no {expected}", last, opposite(verdict), f"{note}; the rule says {verdict}")

    def _a_round(self, one: Measured, index: int) -> Array:
        if self.quantity != "payment":
            return one.means(self.quantity, index).max(axis=1) / one.series.horizons[index]
        paid = one.final("paid", index)[one.means("regret", index)[0].argmax()]
        return resampled_means(paid, one.resamples, one.points[index].study_seed) / one.series.horizons[index]


RULES = (LimitRule,)
