"""The figures of the three rates, the dimension and the price show what the tables hold."""

from importlib import import_module

import pytest

from paidreg.figures import parts
from paidreg.pipeline import outputs
from tests.figures.test_paper import line, worst
from tests.studies import agenda_for, build, tiny

ZOOMING = {"learners": ["unknown-zooming"], "engine": "block"}
DIPS = ZOOMING | {"instances": "k_profile_ladder"}
EXPERIMENTS = {
    "corner": ZOOMING | {"instances": "averaging", "parameters": {"price": 10}},
    "curved": ZOOMING | {"instances": "averaging"},
    "unknown-dense": DIPS,
    "wide": DIPS | {"dimensions": [1, 2, 8], "parameters": {"within": 2}},
    "easy": ZOOMING | {"instances": "averaging", "dimensions": [1, 3], "horizons": [64]},
    "priced": DIPS | {"prices": [1 / 8, 1, 8], "horizons": [512], "parameters": {"within": 2}},
    "told-far": {"instances": "k_profile_ladder", "parameters": {"up_to_power": 0.6}, "learners": ["known-greedy"]},
}


def study(*names):
    return tiny(seeds=2, learners={}, claims={}, experiments={name: EXPERIMENTS[name] for name in names})


def drawn(folder, figure, *names):
    parts.use_style()
    assert figure in outputs.applicable(outputs.FIGURES, agenda_for(folder, study(*names))[0])
    results = build(folder, study(*names))
    return results, import_module(f"paidreg.figures.{figure}").draw(results).axes


def test_each_shape_is_divided_by_its_own_rate(tmp_path):
    results, axes = drawn(tmp_path, "three_rates", "corner", "curved", "unknown-dense")
    for axis, name, rate in zip(axes[3:], ("corner", "curved", "unknown-dense"), (1 / 2, 3 / 5, 2 / 3), strict=True):
        horizons, heights = line(axis, "Zooming")
        assert heights * horizons**rate == pytest.approx(worst(results, name, "unknown-zooming"))


def test_each_horizon_has_its_own_curve_and_exponent_in_the_dimension(tmp_path):
    results, (_, axis) = drawn(tmp_path, "dimension", "wide", "easy")
    regret = worst(results, "wide", "unknown-zooming").reshape(3, 2)
    slopes = results.table("dimension_slopes").query("experiment == 'wide' and quantity == 'regret'").slope
    for column, horizon in enumerate((64, 256)):
        label = "Zooming grid (ours), " * column + f"{parts.at_horizon(horizon)}: {parts.signed(slopes.iloc[column])}"
        assert line(axis, label)[1] == pytest.approx(regret[:, column] / regret[0, column])
    assert line(axis, r"$\sqrt{d}$")[1][-1] == pytest.approx(8**0.5)


def test_a_study_with_only_an_easy_sweep_still_gets_its_dimension_figure(tmp_path):
    _, (axis,) = drawn(tmp_path, "dimension", "easy")
    assert line(axis, f"Zooming grid (ours), {parts.at_horizon(64)}")[0].tolist() == [1, 3]


def test_the_price_is_drawn_beside_its_cube_root(tmp_path):
    results, (axis,) = drawn(tmp_path, "price", "priced")
    heights = line(axis, parts.at_horizon(512))[1]
    assert heights == pytest.approx(worst(results, "priced", "unknown-zooming") / 64)
    assert line(axis, "Theorem 3")[1] == pytest.approx([heights[0], 4 * heights[0]])


def test_the_told_learner_is_compared_on_its_longer_ladder(tmp_path):
    results, (axis,) = drawn(tmp_path, "separation", "unknown-dense", "told-far")
    expected = worst(results, "unknown-dense", "unknown-zooming") / worst(results, "told-far", "known-greedy")
    assert line(axis, "Zooming")[1] == pytest.approx(expected)
