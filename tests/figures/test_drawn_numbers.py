"""What each figure draws equals the tables behind it.

A figure is read by its labels and colours, as a person would read it, and each point, band and fitted number is then
looked up in the tables. Figures are found by their cards, so a new one is checked without being named here.
"""

from functools import cache
from importlib import import_module
from tempfile import TemporaryDirectory
from unittest import mock

import pytest

from paidreg.figures import experiment, parts
from paidreg.figures.parts import curves, regret_panels
from paidreg.pipeline import outputs, preparing
from tests import shown
from tests.figures import meanings, reading

# The figure that any experiment can have: of curves and ranks, and of a swept key.
NAMES = [*outputs.FIGURES, "experiment by horizon", "experiment by dimension"]


@cache
def agenda():
    with TemporaryDirectory() as folder:
        return preparing.make_agenda(overrides={"outdir": folder})[0]


@cache
def experiments_of(name):
    if name in outputs.FIGURES:
        return tuple(outputs.FIGURES[name].experiments(agenda()))
    counts = shown.Tables().table("regret").groupby("experiment")[["learner", name.split()[-1]]].nunique()
    return (counts[counts.iloc[:, 1] > 2].learner.idxmax(),)


def draw(name, **change):
    tables = shown.Tables(experiments=experiments_of(name), **change)
    parts.use_style()
    with mock.patch.object(parts, "finish", lambda figure: figure):  # it only places the labels, and is slow
        if name in outputs.FIGURES:
            return reading.panels(import_module(f"paidreg.figures.{name}").draw(tables))
        return reading.panels(experiment.draw(tables, *experiments_of(name)))


drawn = cache(draw)


def complaints(name, panels, **fault):
    return meanings.complaints(panels, shown.Tables(experiments=experiments_of(name), **fault))


@pytest.mark.parametrize("name", NAMES)
def test_what_is_drawn_equals_the_tables_and_no_others(name):
    panels = drawn(name)
    assert panels and list(complaints(name, panels)) == []
    if name not in outputs.FIGURES or outputs.FIGURES[name].tables:
        for fault in shown.FAULTS:
            assert next(complaints(name, panels, fault=fault), None), fault.__name__


def with_table(change):
    """A fault in which ``Curves`` takes something else for the regret of the worst rung."""

    def start(self, results, right=curves.Curves.__init__):
        right(self, results)
        self.worst = change(self)

    return curves.Curves, "__init__", start


def with_band(change):
    def band(*arguments, right=curves.band):
        right(*change(*arguments))

    return curves, "band", band


def plot_at_another_rate(self, axis, points, rate=0.0, look=None, right=curves.Curves.plot):
    right(self, axis, points, rate * 1.001, look)


def slopes_of_payment_regret(self, points, kind, right=curves.Curves.slopes):
    return right(self, points, kind, "payment_regret")


def floor_twice_as_high(axis, setting, points, right=regret_panels.theorems.lower_bound):
    right(axis, setting, points.assign(floor=2 * points.floor))


MISTAKES = {
    "payment regret": with_table(lambda study: study.worst.assign(regret=study.worst.payment_regret)),
    "a rung that is not the worst": with_table(lambda study: study.rungs[~study.rungs.worst]),
    "a horizon left out": with_table(lambda study: study.worst[study.worst.horizon != study.worst.horizon.unique()[1]]),
    "another rate": (curves.Curves, "plot", plot_at_another_rate),
    "another fit": (curves.Curves, "slopes", slopes_of_payment_regret),
    "another floor": (regret_panels.theorems, "lower_bound", floor_twice_as_high),
    "half a band": with_band(lambda axis, x, y, low, *rest: (axis, x, y, y, *rest)),
    "another name": with_band(lambda *first: (*first[:-1], first[-1]._replace(label="Round-robin"))),
    "another method": with_band(lambda *first: (*first[:-2], ["fluid"] * len(first[1]), first[-1])),
}


@pytest.mark.parametrize("mistake", [None, *MISTAKES])
def test_a_mistake_in_the_drawing_code_is_caught(mistake, monkeypatch):
    if mistake:
        monkeypatch.setattr(*MISTAKES[mistake])
    panels = draw("known_regret", fault=lambda table: table[table.learner == "known-greedy"])  # one is quicker
    assert any(complaints("known_regret", panels)) == bool(mistake)


def test_an_axis_that_has_no_meaning_yet_is_not_passed_over():
    panel = drawn("known_regret")[0]._replace(ylabel="something new")
    with pytest.raises(LookupError, match="something new"):
        list(complaints("known_regret", [panel]))
