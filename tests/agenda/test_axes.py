"""Any key of a family or of a user's instance can be swept, or made a ladder."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from snakemake.io import PeriodicityDetector

import paidreg
from paidreg.figures import experiment
from paidreg.publish import macros, standings, views
from tests.studies import agenda_for, build, pending, tiny

SENSORS = {"covariance": 1, "theta": [0.6, 0.8], "price": 0.5, "noise": "averaging"}
LEARNERS = ["fixed-payment", "round-robin"]


def study(claims=None, **keys):
    keys = {"instances": "sensors", "learners": LEARNERS} | keys
    return tiny(instances={"sensors": SENSORS}, experiments={"e": keys}, claims=claims or {})


def simulated(instance):
    runs = paidreg.simulate(instance, "fixed-payment", 256, seeds=4, study_seed=2026)
    return runs[runs.t == 256].regret.mean()


def test_a_swept_key_is_a_column_a_folder_an_exponent_and_a_panel(tmp_path):
    grows = {"rule": "exponent", "axis": "output_noise", "experiments": ["e"], "band": [5, 6], "required": False}
    config = study({"grows": grows}, sweep={"output_noise": [1, "1/100"], "noise.repeats": [2, 8]})
    config["experiments"]["plain"] = {"instances": "two_arm", "learners": ["fixed-payment"]}
    results, agenda = build(tmp_path, config), agenda_for(tmp_path, config)[0]
    rows = results.table("regret").query("experiment == 'e' and learner == 'fixed-payment' and horizon == 256")
    settings = list(zip(rows.output_noise, rows["noise.repeats"], strict=True))
    assert settings == [(0.01, 2), (0.01, 8), (1, 2), (1, 8)]
    for (output_noise, repeats), regret in zip(settings, rows.regret, strict=True):
        keys = {"output_noise": output_noise, "noise": {"profile": "averaging", "repeats": repeats}}
        assert regret == pytest.approx(simulated(paidreg.make_instance(**SENSORS | keys)))
    assert results.table("regret").query("experiment == 'plain'").output_noise.isna().all()
    assert "e/fixed-payment/d2_output_noise0.01_noise.repeats8" in {name.partition("/T")[0] for name in agenda.jobs}

    fits = results.table("sweep_slopes").query("learner == 'fixed-payment' and horizon == 256 and quantity == 'regret'")
    claims = results.table("claims").query("learner == 'fixed-payment'")
    by_noise = rows.regret.to_numpy().reshape(2, 2)
    powers = [pytest.approx(float(power)) for power in np.log10(by_noise[1] / by_noise[0]) / 2]
    assert list(fits[fits.axis == "output_noise"].slope) == powers == list(claims.measured)
    assert list(claims.settings) == ["noise.repeats 2", "noise.repeats 8"]

    ranking = results.table("ranking").query("experiment == 'e'")
    assert sorted(ranking["rank"]) == [1] * 4 + [2] * 4 and len(views.slopes_view(results)) == 9
    assert "output_noise 0.01, noise.repeats 8" in standings.ranking_text(agenda, ranking)
    assert "{e, output_noise 1, noise.repeats 2}{round-robin}" in macros.macros(results.table("claims"), results)

    figure = experiment.draw(results, "e")
    (panel,) = (axis for axis in figure.axes if axis.get_xlabel() == "output_noise")
    drawn = [(list(line.get_xdata()), list(line.get_ydata())) for line in panel.lines]
    assert ([0.01, 1], list(by_noise[:, 0])) in drawn
    plt.close(figure)


@pytest.mark.parametrize(
    ("family", "key", "values"),
    [("sensors", "price", [0.1, 0.4]), ("sensors", "theta.0", [0.1, 2]), ("k_profile", "cells", [1, 3])],
)
def test_a_ladder_runs_what_a_sweep_does_and_reports_the_worst(tmp_path, family, key, values):
    swept, laddered = (
        build(tmp_path / kind, study(instances=family, **{kind: {key: values}})) for kind in ("sweep", "ladder")
    )
    one, other = (results.table("regret").query("horizon == 256") for results in (swept, laddered))
    assert list(other.regret) == pytest.approx(list(one.regret)) and other.instance.nunique() == 2
    assert list(other.regret[other.worst]) == pytest.approx(list(one.groupby("learner").regret.max()))
    assert len(laddered.table("ranking")) == 2


def test_dimensions_and_prices_are_cases_of_a_sweep(tmp_path):
    listed, swept = (
        agenda_for(tmp_path, study(instances="averaging", **keys))[0]
        for keys in ({"dimensions": [1, 2], "prices": [0.25, 1]}, {"sweep": {"Price": [1, "1/4"], "dimension": [2, 1]}})
    )
    assert list(listed.jobs) == list(swept.jobs) and len(swept.jobs) == 8


def test_text_and_files_are_swept_too_and_only_an_edited_file_runs_again(tmp_path):
    for name, slope in {"a.csv": 1, "b.csv": 2}.items():
        (tmp_path / name).write_text("x,y\n" + "".join(f"{x},{slope * x + x % 3}\n" for x in range(30)))
    config = study(sweep={"table": ["b.csv", "a.csv"], "noise.law": ["Laplace"]}, learners=["fixed-payment"])
    config["instances"]["sensors"] = {"table": "a.csv", "target": "y", "price": 0.5, "noise": "averaging"}
    results = build(tmp_path, config)
    assert list(results.table("ranking").settings) == [f"table {name}.csv, noise.law laplace" for name in "ba"]
    plt.close(experiment.draw(results, "e"))
    assert not pending(agenda_for(tmp_path, config)[0])
    (tmp_path / "b.csv").write_text((tmp_path / "b.csv").read_text() + "31,0\n")
    jobs = agenda_for(tmp_path, config)[0].jobs
    assert ["b.csv" in name for name, job in jobs.items() if job.is_to_simulate] == [True]


def test_close_values_are_two_settings(tmp_path):
    ranking = build(tmp_path, study(instances="averaging", prices=[0.1000001, 0.1000002])).table("ranking")
    assert list(ranking.settings[ranking["rank"] == 1]) == ["price 0.1000001", "price 0.1000002"]


def test_no_name_looks_like_a_cycle_to_snakemake(tmp_path):
    weights = [[2] + [0] * 23, [1] + [0] * 23]
    config = study(sweep={"theta": weights})
    config["learners"] = {"a" * 30: "unknown-paper", "m": {"use": "own.py:Own", "sweep": {"w": weights}}}
    far = {"instances": "k_profile", "learners": ["a" * 30], "engine": "fluid", "horizons": [64, int("1" * 24)]}
    config["experiments"] |= {"e" * 30: far, "own": {"instances": "two_arm", "learners": ["m"]}}
    (tmp_path / "own.py").write_text(
        "class Own:\n    def __init__(self, w): pass\n    def pay(self): return 0\n"
        "    def predict(self, x): return 0.0\n    def update(self, x, y): pass\n"
    )
    agenda, _ = agenda_for(tmp_path, config)
    assert len({one.learner for one in agenda.series if one.sweep}) == 2
    parts = {part for name in agenda.jobs for part in name.split("/")} | {*agenda.own_figures.values()}
    assert [part for part in parts if PeriodicityDetector().is_periodic(part)] == []


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"sweep": {"colour": [1, 2]}}, "no key 'colour'.*output_noise"),
        ({"sweep": {"noise.width": [1, 2]}}, "sensors with noise.width=1.*width"),
        ({"sweep": {"price.low": [1, 2]}}, "price holds no keys"),
        ({"sweep": {"theta.2": [1, 2]}}, "theta.0 to theta.1"),
        ({"sweep": {"output_noise": [-1, 1]}}, "output_noise=-1.*greater than or equal to 0"),
        ({"sweep": {"price": [0.5, "1/2"]}}, "listed twice"),
        ({"sweep": {"price": []}}, "at least 1"),
        ({"sweep": {"price": [1, 2]}, "ladder": {"price": [3]}}, "both sweep and ladder"),
        ({"sweep": {"price": [1, 2]}, "prices": [3]}, "both prices and sweep"),
        ({"ladder": {"theta": [[1], [1, 1]]}}, "same features"),
        ({"ladder": {"dimension": [1, 2]}}, "under sweep"),
        ({"sweep": {key: list(range(1, 100)) for key in ("price", "radius", "output_noise")}}, "970299 instances"),
        ({"instances": "two_arm", "sweep": {"cells": [1, 2]}}, "sweep.cells: two_arm has no key 'cells'.*k_profile"),
        ({"instances": "two_arm", "ladder": {"epsilon": ["small"]}}, "'small' is not one"),
        ({"instances": "two_arm", "sweep": {"dimension": [1.5]}}, "dimension: .*whole number"),
    ],
)
def test_a_sweep_that_cannot_run_is_refused_with_the_cause(tmp_path, keys, cause):
    with pytest.raises(ValueError, match=cause):
        agenda_for(tmp_path, study(**keys))


@pytest.mark.parametrize(
    ("axis", "cause"), [("radius", "two values of radius.*it sweeps output_noise"), ("output_noise", "above 0")]
)
def test_an_exponent_needs_a_swept_key_with_logarithms(tmp_path, axis, cause):
    claim = {"rule": "exponent", "axis": axis, "experiments": ["e"], "band": [0, 1]}
    with pytest.raises(ValueError, match=cause):
        agenda_for(tmp_path, study({"c": claim}, sweep={"output_noise": [0, 1]}))
