"""Intervals, fits and comparisons, on planted data."""

import numpy as np
import pytest

from paidreg.analysis.comparisons import comparisons_table
from paidreg.analysis.slopes import slopes_table
from tests.analysis.planted import HORIZONS, TWO, one_claim, planted


@pytest.mark.parametrize("seeds", [2, 4, 16])
def test_the_slope_interval_covers_a_planted_exponent_at_its_stated_rate(tmp_path, seeds):
    agenda = one_claim(tmp_path, {"rule": "ceiling"}, instances="averaging", seeds=seeds)
    slopes = [planted(agenda, lambda _, T: T**0.6, 0.3, seed)[0].slope("regret", HORIZONS) for seed in range(500)]
    assert np.mean([slope.low <= 0.6 <= slope.high for slope in slopes]) == pytest.approx(0.95, abs=0.03)


def test_the_worst_rung_is_chosen_inside_each_resample(tmp_path):
    measured = planted(one_claim(tmp_path, {"rule": "floor"}), lambda s, T: 1.0)[0]
    winners = measured.means("regret", 0).argmax(axis=1)
    assert set(winners) == {0, 1}
    assert (measured.worst("regret")[:, 0] >= measured.means("regret", 0)[:, winners[0]]).all()


def test_only_the_window_is_fitted_and_local_slopes_stand_beside_it(tmp_path):
    agenda = one_claim(tmp_path, {"rule": "floor"}, window=[2**14, 2**18])
    fits = slopes_table(planted(agenda, lambda s, T: min(T, 128 * T**0.5), noise=0)).query("quantity == 'regret'")
    assert list(zip(fits.kind, fits.slope.round(9), strict=True)) == [("global", 0.5), ("local", 1), ("local", 0.5)]


def test_comparisons_are_paired(tmp_path):
    study = planted(one_claim(tmp_path, {"rule": "floor"}, **TWO), lambda s, T: 10.0, noise=0.5)
    study[1].values[-1]["payment_regret"] = study[0].values[-1]["payment_regret"] + 0.01
    row = comparisons_table(study).iloc[0]
    assert (row.low, row.difference, row.high) == pytest.approx((-0.01,) * 3)
