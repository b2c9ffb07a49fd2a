"""Is a printed algorithm's regret under the explicit bound that ends its proof?"""

from collections.abc import Iterator
from typing import ClassVar, Literal

import numpy as np

from paidreg.agenda.series import Series
from paidreg.analysis.bootstrap import Estimate
from paidreg.analysis.rule import Finding, Rule, by_learner
from paidreg.analysis.samples import Measured
from paidreg.analysis.summaries import regret_rows
from paidreg.analysis.verdicts import at_most
from paidreg.support.notation import compact


class CeilingRule(Rule):
    rule: Literal["ceiling"]

    takes_brackets: ClassVar[bool] = True

    def subjects(self, series: list[Series]) -> list[Series]:
        return [one for one in super().subjects(series) if one.printed]

    def judge(self, chosen: list[Measured], study: list[Measured]) -> Iterator[Finding]:
        for group in by_learner(chosen):
            rows = [row for measured in group for row in regret_rows(measured)]
            shares = [[row[key] / row["bound"] for key in ("regret", "low", "high")] for row in rows]
            largest = Estimate(*np.max(shares, axis=0).tolist())  # Python's max would pass over a NaN
            binding = [row["horizon"] for row in rows if row["bound"] < row["most_possible"]]
            note = (
                f"largest of {len(rows)} points, d up to {max(row['dimension'] for row in rows)}; at "
                f"{len(rows) - len(binding)} of them the bound exceeds what any policy could lose"
            )
            note += f", and it first says something at T = {compact(min(binding))}" if binding else ""
            yield Finding(group, "regret / explicit bound <= 1", largest, at_most(largest.low, largest.high, 1), note)


RULES = (CeilingRule,)
