"""Per-seed results, gathered from the job files into one array for each point."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from paidreg.agenda.agenda import Agenda
from paidreg.agenda.failures import failures_in, without
from paidreg.agenda.series import Series
from paidreg.analysis.bootstrap import Estimate, interval, log_log_slope, resampled_means
from paidreg.engines.catalog import ENGINES
from paidreg.engines.notes import WHY_NEGATIVE
from paidreg.engines.runs import QUANTITIES
from paidreg.simulation.points import Point
from paidreg.store.jobfiles import read_footer, read_job
from paidreg.support.checks import Array
from paidreg.validity.inventory import refuse_mixed_inputs

REGRETS = ("regret", "payment_regret", "prediction_regret")
STORED = (*QUANTITIES, "worst_gap")


@dataclass
class Measured:
    """A series with its results: for each horizon, quantity -> values[checkpoint, rung, seed]."""

    series: Series
    points: list[Point]
    values: list[dict[str, Array]]
    resamples: int
    notes: dict[int, set[str]] = field(default_factory=dict)  # by horizon: the limits that its runs met
    _last: dict[int, Array] = field(default_factory=dict, init=False, repr=False, compare=False)

    def final(self, quantity: str, index: int) -> Array:
        """values[rung, seed] at the end of the index-th horizon."""
        if quantity == "regret":
            return self.final("payment_regret", index) + self.final("prediction_regret", index)
        return self.values[index][quantity][-1]

    @cached_property
    def can_be_negative(self) -> bool:
        """A linear predictor within the ball cannot beat the benchmark, so an interval of its regret may stop at 0."""
        if any(note in WHY_NEGATIVE for notes in self.notes.values() for note in notes):
            return True
        # The first releases stored no such notes.
        return any(self.final("regret", index).min() < -1e-6 for index in range(len(self.points)))

    def first_negative(self, quantity: str, horizons: list[int]) -> int | None:
        """The first of these horizons at which the worst rung's mean is below zero, by more than rounding."""
        means = self.worst(quantity, horizons)[0] if self.can_be_negative else np.zeros(len(horizons))
        return next((horizon for horizon, mean in zip(horizons, means, strict=True) if mean < 0), None)

    @cached_property
    def _means(self) -> list[Array]:
        finals = [[self.final(quantity, index) for quantity in REGRETS] for index in range(len(self.points))]
        means = resampled_means(np.concatenate(finals, axis=1), self.resamples, self.points[0].study_seed)
        return np.split(means, np.cumsum([len(final[0]) for final in finals])[:-1], axis=2)

    def means(self, quantity: str, index: int) -> Array:
        """[1 + resample, rung] at the index-th horizon."""
        return self._means[index][:, REGRETS.index(quantity)]

    def resampled_ends(self, quantity: str, index: int) -> Array:
        """[middle or low or high, 1 + resample, rung]. A sampled run is its own two ends."""
        return np.array([self.means(quantity, index)] * 3)

    def worst(self, quantity: str, horizons: list[int] | None = None) -> Array:
        """[1 + resample, horizon]: the worst rung's mean, chosen anew inside each resample."""
        indices = [self.series.horizons.index(horizon) for horizon in horizons or self.series.horizons]
        return np.stack([self.means(quantity, index).max(axis=1) for index in indices], axis=1)

    def last_worst(self, seeds: int) -> Array:
        """[1 + resample]: the worst rung's mean regret at the longest horizon, over the first so many seeds."""
        if seeds == self.series.seeds:
            return self.means("regret", -1).max(axis=1)
        if seeds not in self._last:
            means = resampled_means(self.final("regret", -1)[:, :seeds], self.resamples, self.points[0].study_seed)
            self._last[seeds] = means.max(axis=1)
        return self._last[seeds]

    def estimate(self, statistic: Array) -> Estimate:
        return interval(statistic, self.series.seeds)

    def standard_error(self, quantity: str, index: int, rung: int) -> float:
        return float(self.final(quantity, index)[rung].std(ddof=1) / math.sqrt(self.series.seeds))

    def power(self, sizes: Sequence[float], values: Array) -> Estimate:
        """The log-log slope of values[1 + resample, size]."""
        return self.estimate(log_log_slope(sizes, values))

    def slope(self, quantity: str, horizons: list[int]) -> Estimate:
        return self.power(horizons, self.worst(quantity, horizons))


class Bracketed(Measured):
    """A series of proved bounds: its values are [low or high, rung, seed], and no estimate of it is an interval.

    Where a sampled series has its mean and then its resamples, this has three rows: the middle, the lower end and the
    upper end. They stay that under whatever rises with every regret, such as a maximum. A fit needs ``power``.
    """

    def _ends(self, quantity: str, index: int) -> Array:
        parts = REGRETS[1:] if quantity == "regret" else (quantity,)
        low, high = np.sum([self.values[index][part] for part in parts], axis=0)
        return np.array([(low + high) / 2, low, high])

    def final(self, quantity: str, index: int) -> Array:
        return self._ends(quantity, index)[0]

    def means(self, quantity: str, index: int) -> Array:
        return self._ends(quantity, index).mean(axis=2)

    def resampled_ends(self, quantity: str, index: int) -> Array:
        """A seed may choose the instance, so against a simulation the seeds' bounds are resampled with its runs."""
        return resampled_means(self._ends(quantity, index), self.resamples, self.points[0].study_seed).swapaxes(0, 1)

    def last_worst(self, seeds: int) -> Array:
        return self._ends("regret", -1)[..., :seeds].mean(axis=2).max(axis=1)

    def estimate(self, statistic: Array) -> Estimate:
        return Estimate(*statistic.tolist())

    def standard_error(self, quantity: str, index: int, rung: int) -> float:
        return math.nan

    def power(self, sizes: Sequence[float], values: Array) -> Estimate:
        """The range of the fit over all curves within the brackets. It is steepest if they start low and end high."""
        middle, low, high = values
        logs = np.log(np.array(sizes, dtype=float))
        late = logs > logs.mean()
        return self.estimate(
            log_log_slope(sizes, np.array([middle, np.where(late, low, high), np.where(late, high, low)]))
        )


def is_bracketed(series: Series) -> bool:
    return ENGINES[series.engine].kind == "bounds"


def apart(first: Estimate, second: Estimate) -> Estimate:
    """The first less the second, end against end. A bracket shares no draws with anything, so nothing is paired."""
    return Estimate(first.value - second.value, first.low - second.high, first.high - second.low)


def gather(agenda: Agenda, folder: Path) -> list[Measured]:
    """Every series but those of a learner that failed."""
    refuse_mixed_inputs(folder, agenda.jobs_of_users_code, agenda.points)
    agenda = without(agenda, failures_in(agenda, folder))
    pieces: dict[tuple[str, str, str], dict[int, dict[str, Array]]] = defaultdict(dict)
    notes: dict[tuple[str, str, str], set[str]] = defaultdict(set)
    for name, job in agenda.jobs.items():
        path = folder / f"{name}.parquet"
        (units, columns), footer = read_job(path), read_footer(path)
        for unit in job.units:
            if unit not in units:
                if any(unit == fault.unit for fault in footer.faults):
                    continue
                raise ValueError(f"{path} lacks seeds that its name promises: delete it and run again")
            rows = columns["unit"] == units.index(unit)
            shape = (unit.stop - unit.first, columns["rung"][rows].max() + 1, columns["checkpoint"][rows].max() + 1)
            values = {quantity: columns[quantity][rows].reshape(shape).T for quantity in STORED}
            pieces[job.experiment, job.learner, unit.point][unit.first] = values
            notes[job.experiment, job.learner, unit.point].update(footer.notes.get(unit, ()))

    def joined(series: Series, key: str) -> dict[str, Array]:
        seeds, parts = (
            series.seeds,
            [part for _, part in sorted(pieces[series.experiment, series.learner, key].items())],
        )
        # A fixed memory layout fixes the order of sums, and so the last digits, however seeds were cut.
        whole = {
            q: np.ascontiguousarray(np.concatenate([part[q] for part in parts], axis=2)[..., :seeds]) for q in STORED
        }
        if whole["paid"].shape[2] != seeds:
            raise ValueError(f"the job files in {folder} lack seeds: run the study again")
        return whole

    return [
        (Bracketed if is_bracketed(series) else Measured)(
            series,
            [agenda.points[key] for key in series.points],
            [joined(series, key) for key in series.points],
            agenda.config["resamples"],
            {agenda.points[key].horizon: notes[series.experiment, series.learner, key] for key in series.points},
        )
        for series in agenda.series
    ]
