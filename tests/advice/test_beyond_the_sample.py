"""The interval's coverage, the held-out loss, free columns, a payment for each feature, and the Python call."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest

import paidreg
from benchmarks.advise_coverage import Case, study
from paidreg.commands.cli import main
from paidreg.problem.profiles import FeatureList, make_mechanism

pytestmark = pytest.mark.usefixtures("few_resamples")

ASKED = {"target": "y", "noise": "averaging", "price": 0.1}


def table(rows, theta, correlation=0.0, seed=0):
    rng, dim = np.random.default_rng(seed), len(theta)
    x = rng.multivariate_normal(np.zeros(dim), correlation + (1 - correlation) * np.eye(dim), rows)
    return pd.DataFrame(x).add_prefix("x").assign(y=x @ theta + 0.5 * rng.standard_normal(rows))


@pytest.mark.parametrize(
    "case",
    [
        Case("normal", "averaging", 12, 100),
        Case("normal", "step", 12, 100),
        Case("no signal", "averaging", 12, 100, 0.02),
    ],
    ids=lambda case: f"{case.population}-{case.profile}",
)
def test_the_interval_covers_and_the_held_out_loss_does_not_flatter(case):
    found = study(case, tables=50, samples=200)
    assert found["covered"] >= 0.88  # quantiles of the resampled optima cover half of these tables, or fewer
    assert found["loss"] < found["true"] - 0.05
    assert found["true"] - 0.02 < found["held out"] < found["true"] + 0.1  # it trains on nine tenths of the rows


def test_pure_noise_is_called_too_few_rows():
    advice = paidreg.advise(table(130, np.zeros(12)), **ASKED | {"price": 0.02})
    assert advice.interval[0] == 0 < advice.best_payment
    assert any("too few to tell whether paying is worth it" in note for note in advice.notes)


def test_uncorrelated_features_get_the_closed_form():
    signs = np.array(list(product([-1.0, 1.0], repeat=4)) * 4)
    theta, prices = np.array([0.8, 0.5, 0.05]), np.array([0.3, 0.9, 0.3])
    frame = pd.DataFrame(signs[:, :3]).add_prefix("x").assign(y=signs @ [*theta, np.sqrt(1 - theta @ theta)])
    advice = paidreg.advise(frame, **ASKED | {"price": 0.3}, feature_prices={"x1": 0.9})
    expected = np.clip((np.sqrt(8 * 3 * theta**2 / prices) - 2) / 8, 0, 1)
    assert list(advice.per_feature["payments"].values()) == pytest.approx(expected, abs=3e-4)
    assert advice.price == pytest.approx(prices.mean())


@pytest.mark.parametrize(("profile", "seed"), list(product(("averaging", "step", "laplace"), range(4))))
def test_correlated_features_get_what_brute_force_finds(profile, seed):
    rng = np.random.default_rng(seed)
    frame, price = table(200, rng.normal(size=3), rng.uniform(0.3, 0.95), seed), rng.uniform(0.05, 0.6)
    noise = {"profile": profile} | ({"epsilon": [1, 60], "clip": 9} if profile == "laplace" else {})
    advice = paidreg.advise(frame, target="y", noise=noise, price=price, per_feature=True)
    levels, moments = np.linspace(0, 1, 41), frame.corr().to_numpy()
    variances = make_mechanism(noise, FeatureList(3)).noise(levels)[:, 0, 0]
    choices = np.array(list(product(range(41), repeat=3)))
    fits = np.linalg.solve(moments[:3, :3] + variances[choices][:, :, None] * np.eye(3), moments[:3, 3:])[..., 0]
    least = (1 - fits @ moments[3, :3] + price * levels[choices].mean(axis=1)).min()
    assert least - 2e-3 <= advice.per_feature["loss"] <= least + 1e-9
    assert advice.per_feature["saving_over_one_payment"] == pytest.approx(advice.loss - advice.per_feature["loss"])
    if profile == "laplace":
        assert advice.per_feature["epsilon"] == pytest.approx(
            1 + 59 * np.mean([*advice.per_feature["payments"].values()])
        )


def test_noise_that_ties_features_together_has_no_payment_for_each():
    with pytest.raises(ValueError, match="independent between features"):
        paidreg.advise(table(50, [1, 1]), **ASKED | {"noise": lambda c: (2 - c) * (np.eye(2) + 1)}, per_feature=True)


def test_a_free_category_can_make_paying_pointless():
    frame = table(300, [0.0]).assign(kind=["a", "b", "c"] * 100)
    frame[["x0", "y"]] += 6 * frame.kind.map({"a": 0, "b": 1, "c": 3}).to_numpy()[:, None]
    without, known = paidreg.advise(frame, **ASKED), paidreg.advise(frame, **ASKED, free="kind")
    assert "--free" in without.notes[0]
    assert (without.best_payment > 0.5, known.best_payment) == (True, 0)
    assert [known.coefficients["kind=b"], known.coefficients["kind=c"]] == pytest.approx([6, 18], abs=0.2)
    assert known.loss == pytest.approx(frame.groupby("kind").y.var(ddof=0).mean() / frame.y.var(ddof=0), rel=1e-3)


def test_the_command_prints_what_the_function_returns(tmp_path, capsys):
    frame = table(80, [1, 0.2, 0]).rename(columns={"x0": "<b>$x$"}).assign(kind=["u", "v"] * 40)
    frame.to_parquet(tmp_path / "t.parquet")
    options = "--target y --noise averaging --price 0.1 --free kind --exclude x2 --feature-price x1=0.2 --json"
    assert main(["advise", str(tmp_path / "t.parquet"), *options.split(), "--plot", str(tmp_path / "p.svg")]) == 0
    advice = paidreg.advise(frame, **ASKED, free=["kind"], exclude=["x2"], feature_prices={"x1": 0.2})
    assert json.loads(capsys.readouterr().out) == advice.to_dict()
    assert list(advice.per_feature["prices"].items()) == [("<b>$x$", 0.1), ("x1", 0.2)]
    assert "A payment for each feature" in (tmp_path / "p.svg").read_text()
    assert "&lt;b&gt;$x$" in advice._repr_html_()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"free": "y"}, "column 'y' has two roles"),
        ({"exclude": "x9"}, "there is no column 'x9'"),
        ({"feature_prices": {"x0": -1}}, "the price of 'x0'"),
        ({"feature_prices": {"y": 1}}, "there is no feature 'y'"),
        ({"free": "name"}, "merge some categories"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        paidreg.advise(table(20, [1, 1]).assign(name=list("abcdefghijklmnopqrst")), **ASKED, **options)
