"""Who has the least regret at an experiment's longest horizon, and whom the seeds cannot tell apart.

Where a learner has horizons of its own, there is a further ranking at the longest that it shares with the others.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from paidreg.analysis.bootstrap import Estimate
from paidreg.analysis.comparisons import difference, fields, paired, rivals
from paidreg.analysis.samples import Measured, is_bracketed
from paidreg.store.results import table_of

if TYPE_CHECKING:
    import pandas as pd

RANKING_COLUMNS = [
    *("experiment", "learner", "dimension", "horizon", "regret", "low", "high", "rank"),
    *("tied_with_best", "tied_with_next", "seeds", "engine", "told_noise", "price", "label"),
    *("can_be_negative", "settings"),
]
FALSE_ALARM = 0.05  # of telling the true best apart from the one that came first


def ranking_table(study: list[Measured]) -> pd.DataFrame:
    rows = []
    for group in (field for everyone in rivals(study) for field in fields(everyone)):
        ranked = sorted(group, key=lambda one: one.last_worst(one.series.seeds)[0])
        regrets = [one.last_worst(one.series.seeds)[0] for one in ranked]
        for place, one in enumerate(ranked):
            series = one.series
            row = (
                *(series.experiment, series.learner, series.dimension, series.horizons[-1]),
                *one.estimate(one.last_worst(series.seeds)),
                1 + regrets.index(regrets[place]),
                not told_apart(ranked[0], one, len(ranked)),
                place + 1 < len(ranked) and not told_apart(one, ranked[place + 1], len(ranked)),
                *(series.seeds, series.engine, series.told_noise),
            )
            more = {"label": series.label, "can_be_negative": one.can_be_negative, **series.columns()}
            rows.append(dict(zip(RANKING_COLUMNS, row, strict=False)) | more)
    return table_of(rows, RANKING_COLUMNS)


def told_apart(better: Measured, worse: Measured, learners: int) -> bool:
    return lead(better, worse, learners).low > 0


def lead(one: Measured, other: Measured, learners: int) -> Estimate:
    """How much less the first loses, by a paired t test on the resamples' spread.

    Any of the ``learners`` could lead by luck, so they share the false alarms. For two, this is a 95% interval.
    Against a bracket, the lead must clear its nearer end.
    """
    from scipy import special

    if is_bracketed(one.series) or is_bracketed(other.series):
        return difference(other, one)
    seeds, ahead, behind = paired(one, other)
    gap, tail = behind - ahead, FALSE_ALARM / max(learners - 1, 2)
    margin = -special.stdtrit(seeds - 1, tail) * math.sqrt(seeds / (seeds - 1)) * gap[1:].std()
    margin += 1e-9 * abs(behind[0])  # rounding is no lead
    return Estimate(float(gap[0]), float(gap[0] - margin), float(gap[0] + margin))
