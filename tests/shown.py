"""What the tests of figures and of published tables share: a study's tables, and faults to plant in them."""

import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from paidreg.store.results import Results
from tests.studies import ROOT

# The committed study, unless this names the results folder of another one.
FOLDER = Path(os.environ.get("PAIDREG_TEST_RESULTS", ROOT / "results"))


@cache
def stored(folder, name):
    return Results(folder).table(name)


def _measures(table):
    """The columns of measured numbers, as against those that say which row is which."""
    settings = list(table.loc[:, "settings":]) if "settings" in table else []
    places = ["price", "payment", "epsilon", "leap_fraction", "first_price", "last_price", *settings]
    return [name for name in table.select_dtypes(float) if name not in places]


def wrong_column(table):
    names = _measures(table)
    return table.assign(**dict(zip(names, np.roll(table[names].to_numpy(), 1, axis=1).T, strict=True)))


def wrong_row(table):
    names = _measures(table)
    return table.assign(**dict(zip(names, np.roll(table[names].to_numpy(), 1, axis=0).T, strict=True)))


def wrong_factor(table):
    """It differs a little from row to row, since one factor for all would cancel in a ratio."""
    factor = np.linspace(1.02, 1.05, len(table))
    return table.assign(**{name: factor * table[name] for name in _measures(table)})


FAULTS = [wrong_column, wrong_row, wrong_factor]


@dataclass(frozen=True)
class Tables(Results):
    """Each file is read once. ``experiments`` keeps only their rows, as the pipeline does for a figure."""

    folder: Path = FOLDER
    experiments: tuple = ()
    fault: object = None  # changes every table

    def table(self, name):
        table = stored(self.folder, name).copy()
        if self.experiments and "experiment" in table:
            table = table[table.experiment.isin(self.experiments)].reset_index(drop=True)
        return self.fault(table) if self.fault else table

    def learners(self):
        return list(stored(self.folder, "regret").learner.unique())

    def labels(self):
        table = stored(self.folder, "regret")
        return dict(zip(table.learner[table.label != ""], table.label[table.label != ""], strict=True))
