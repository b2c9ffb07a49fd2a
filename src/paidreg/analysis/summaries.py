"""Tables of means: regret at each point, and payments over time."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from paidreg import theory
from paidreg.agenda.series import Series
from paidreg.analysis.samples import REGRETS, Measured
from paidreg.engines.runs import checkpoints, setting_of
from paidreg.learners.catalog import printed
from paidreg.problem.families import Rung
from paidreg.store.results import table_of
from paidreg.support.checks import Array

if TYPE_CHECKING:
    import pandas as pd

FLOORS = {"known": theory.known_floor, "unknown": theory.unknown_floor}
REGRET_COLUMNS = [
    *("experiment", "learner", "instance", "engine", "dimension", "horizon", "seeds", "regret"),
    *("regret_se", "payment_regret", "prediction_regret", "low", "high", "payment_se", "prediction_se", "family"),
    *("worst", "floor", "bound", "most_possible", "leap_fraction", "told_noise", "validation", "price", "label"),
    *("note", "can_be_negative", "settings"),
]
PAYMENT_COLUMNS = [
    *("experiment", "learner", "instance", "engine", "dimension", "horizon"),
    *("t", "payment", "low", "high", "optimum"),
    *("payment_regret", "payment_regret_se", "price", "settings"),
]


def floor_for(series: Series, horizon: int) -> float:
    if series.floor is None or (series.floor == "unknown" and series.told_noise):
        return math.nan
    return FLOORS[series.floor](horizon)


def bound_for(series: Series, rung: Rung, horizon: int) -> float:
    return printed(series.told_noise).bound_at(setting_of(rung.instance(0), horizon)) if series.printed else math.nan


def regret_rows(measured: Measured) -> Iterator[dict[str, Any]]:
    series = measured.series
    for index, point in enumerate(measured.points):
        means = measured.means("regret", index)
        payment, prediction, worst_gap = (measured.final(part, index) for part in (*REGRETS[1:], "worst_gap"))
        for number, rung in enumerate(point.rungs()):
            estimate = measured.estimate(means[:, number])
            errors = [measured.standard_error(quantity, index, number) for quantity in REGRETS]
            yield {
                "experiment": series.experiment,
                "learner": series.learner,
                "instance": rung.label or series.family,
                "engine": series.engine,
                "dimension": series.dimension,
                "horizon": point.horizon,
                "seeds": series.seeds,
                "regret": estimate.value,
                "regret_se": errors[0],
                "payment_regret": payment[number].mean(),
                "prediction_regret": prediction[number].mean(),
                "low": estimate.low,
                "high": estimate.high,
                "payment_se": errors[1],
                "prediction_se": errors[2],
                "family": series.family,
                "worst": number == means[0].argmax(),
                "floor": floor_for(series, point.horizon),
                "bound": bound_for(series, rung, point.horizon),
                "most_possible": worst_gap[number].max() * float(point.horizon),
                "leap_fraction": series.leap_fraction,
                "told_noise": series.told_noise,
                "validation": series.validation,
                "label": series.label,
                "can_be_negative": measured.can_be_negative,
                "note": "; ".join(sorted(measured.notes.get(point.horizon, ()))),
                **series.columns(),
            }


def regret_table(study: list[Measured]) -> pd.DataFrame:
    return table_of([row for measured in study for row in regret_rows(measured)], REGRET_COLUMNS)


def per_round(totals: Array, marks: tuple[int, ...]) -> Array:
    """From totals[checkpoint, rung, seed], the mean of a round since the checkpoint before."""
    return np.diff(totals, axis=0, prepend=0) / np.diff(np.array(marks, float), prepend=0)[:, None, None]


def payments_table(study: list[Measured]) -> pd.DataFrame:
    """A round's mean payment and payment regret between checkpoints, where an experiment keeps trajectories."""
    rows = []
    for measured in study:
        series = measured.series
        for point, values in zip(measured.points, measured.values, strict=True):
            if not point.trajectories:
                continue
            marks = checkpoints(point.horizon)
            paid, lost = (per_round(values[total], marks) for total in ("paid", "payment_regret"))
            for number, rung in enumerate(point.rungs()):
                names = (
                    series.experiment,
                    series.learner,
                    rung.label or series.family,
                    series.engine,
                    series.dimension,
                    point.horizon,
                )
                optimum = np.mean([rung.instance(seed).optimal_payment for seed in range(series.seeds)])
                for t, payments, losses in zip(marks, paid[:, number], lost[:, number], strict=True):
                    regret = (losses.mean(), losses.std(ddof=1) / math.sqrt(series.seeds))
                    row = (*names, t, payments.mean(), *np.quantile(payments, [0.1, 0.9]), optimum, *regret)
                    rows.append(dict(zip(PAYMENT_COLUMNS, row, strict=False)) | series.columns())
    return table_of(rows, PAYMENT_COLUMNS)
