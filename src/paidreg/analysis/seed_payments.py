"""What each seed paid, where an experiment keeps trajectories."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from paidreg.analysis.samples import Measured
from paidreg.analysis.summaries import per_round
from paidreg.engines.catalog import ENGINES
from paidreg.engines.runs import checkpoints
from paidreg.store.results import table_of

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ["experiment", "learner", "instance", "dimension", "horizon", "seed", "t", "payment", "price", "settings"]
MOST_SEEDS = 16  # the job files hold the others


def seed_payments_table(study: list[Measured]) -> pd.DataFrame:
    """A round's mean payment between checkpoints, at each series' longest horizon."""
    rows = []
    for measured in study:
        series, point = measured.series, measured.points[-1]
        if point.trajectories and ENGINES[series.engine].samples:
            marks = checkpoints(point.horizon)
            paid = per_round(measured.values[-1]["paid"][..., :MOST_SEEDS], marks)
            for number, rung in enumerate(point.rungs()):
                names = (
                    series.experiment,
                    series.learner,
                    rung.label or series.family,
                    series.dimension,
                    point.horizon,
                )
                for (seed, place), payment in np.ndenumerate(paid[:, number].T):
                    row = (*names, seed, marks[place], payment)
                    rows.append(dict(zip(COLUMNS, row, strict=False)) | series.columns())
    return table_of(rows, COLUMNS)
