"""Does an approximate method agree with the one below it?"""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from paidreg.agenda.series import Series
from paidreg.analysis.bootstrap import Estimate
from paidreg.analysis.comparisons import agreement_rows
from paidreg.analysis.rule import Finding, Rule, by_learner
from paidreg.analysis.samples import Measured
from paidreg.analysis.verdicts import weakest, within
from paidreg.config.schema import Number
from paidreg.support.notation import compact


class AgreementRule(Rule):
    rule: Literal["agreement"]
    tolerance: Annotated[Number, Field(gt=0)]

    takes_brackets: ClassVar[bool] = True

    def obstacle(self, chosen: list[Series], series: list[Series]) -> str | None:
        for one in chosen:
            if not any(other.checks == one.experiment and other.default_method for other in series):
                return f"{one.experiment} needs an entry in cross_checks with no leap_fraction"
        return None

    def judge(self, chosen: list[Measured], study: list[Measured]) -> Iterator[Finding]:
        for group in by_learner(chosen):
            rows = [row for one in group for row in agreement_rows(one, study) if row["default"] and row["worst"]]
            verdict = weakest(*(within(row["low"], row["high"], -self.tolerance, self.tolerance) for row in rows))
            row = max(rows, key=lambda row: max(-row["low"], row["high"]))
            expected = f"{row['engine']} / {row['reference_engine']} - 1 within {self.tolerance:g}"
            note = f"widest of {len(rows)}: {row['quantity'].replace('_', ' ')} at T = {compact(row['horizon'])}"
            checks = [
                one for one in study if one.series.checks in self.experiments and one.series.learner == row["learner"]
            ]
            yield Finding([*group, *checks], expected, Estimate(row["bias"], row["low"], row["high"]), verdict, note)


RULES = (AgreementRule,)
