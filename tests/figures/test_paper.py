"""The figures say what the tables do, at their printed size and in the paper's words."""

import re
from functools import cache
from importlib import import_module

import numpy as np
import pytest
from matplotlib.text import Text

from paidreg.figures import parts
from paidreg.learners.catalog import BUILT_IN
from paidreg.pipeline import outputs
from tests.studies import agenda_for, build, tiny

DIPS, DENSE = {"instances": "k_profile_ladder"}, {"instances": "k_profile_ladder", "parameters": {"per_doubling": 2}}
FAR = {"engine": "fluid", "horizons": [10**6, 10**12, 10**18]}
STUDY = tiny(
    seeds=2,
    learners={},
    claims={},
    experiments={
        "steps": {"instances": "two_arm_ladder", "learners": ["known-greedy", "fixed-payment", "commit-pair"]},
        "plain": DIPS | {"learners": ["known-greedy", "unknown-tuned"], "horizons": [64, 128, 256]},
        "dense": DENSE | {"learners": ["known-greedy", "unknown-adaptive", "commit-grid"]},
        "far": DIPS | FAR | {"learners": ["unknown-paper", "unknown-width-3000"]},
        "paying": {
            "instances": "two_arm",
            "parameters": {"epsilon": 0.25},
            "learners": ["round-robin", "fixed-payment"],
            "horizons": [2**14],
            "trajectories": True,
        },
    },
)
NAMES = ["adaptive_grid", "headline", "instances", "ladders", "long_approach", "payments", "scaled_width", "separation"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("study")


@pytest.fixture(scope="module")
def results(folder):
    return build(folder, STUDY)


@pytest.fixture(scope="module")
def drawn(results):
    parts.use_style()
    return cache(lambda name: import_module(f"paidreg.figures.{name}").draw(results))


def line(axis, label):
    (found,) = (one for one in axis.lines if one.get_label().startswith(label))
    return np.asarray(found.get_xdata(), float), np.asarray(found.get_ydata(), float)


def worst(results, experiment, learner):
    return (
        results.table("regret").query("worst and experiment == @experiment and learner == @learner").regret.to_numpy()
    )


def test_figures_find_experiments_by_what_they_are(folder):
    assert outputs.applicable(outputs.FIGURES, agenda_for(folder, STUDY)[0]) == NAMES


def test_the_headline_divides_by_each_rate_and_keeps_to_the_dense_ladder(results, drawn):
    known, unknown = drawn("headline").axes
    assert line(known, "Algorithm 1")[1] == pytest.approx(worst(results, "steps", "known-greedy") / [8, 16])
    for label, learner in (("Adaptive", "unknown-adaptive"), ("Told", "known-greedy")):
        assert line(unknown, label)[1] == pytest.approx(worst(results, "dense", learner) / [16, 256 ** (2 / 3)])
    for axis, denominator in ((known, 240), (unknown, 256)):
        assert line(axis, f"floor 1/{denominator}")[1] == pytest.approx(1 / denominator)
        assert axis.get_ylim()[0] < 1 / denominator


def test_the_separation_compares_learners_on_the_same_rungs(results, drawn):
    (axis,) = drawn("separation").axes
    for label, experiment, learner in (("Adaptive", "dense", "unknown-adaptive"), ("Alg", "plain", "unknown-tuned")):
        expected = worst(results, experiment, learner) / worst(results, experiment, "known-greedy")
        assert line(axis, label)[1] == pytest.approx(expected)


def test_rescaling_brings_two_widths_together_past_the_bend(drawn):
    apart, together = (
        line(axis, "width as printed")[1][-1] / line(axis, "width / 3000")[1][-1] for axis in drawn("scaled_width").axes
    )
    assert apart > 1000
    assert 0.5 < together < 2


def test_a_payment_that_is_right_only_on_average_does_not_look_settled(results, drawn):
    last = results.table("payments").query("t == horizon and learner == 'round-robin'")
    assert last.payment.item() == pytest.approx(last.optimum.item(), abs=0.05)
    paid, axis = drawn("payments").axes
    each = results.table("seed_payments").query("t == 10_000 and learner == 'round-robin'")
    thin = [one for one in paid.lines if one.get_color() == BUILT_IN["round-robin"].colour and one.get_alpha()]
    assert [one.get_ydata()[list(one.get_xdata()).index(10_000)] for one in thin] == list(each.payment)
    assert len(thin) == 2
    assert line(axis, "Round-robin")[1][-1] > 0.2
    assert line(axis, "Fixed payment")[1][-1] == 0


@pytest.mark.parametrize("name", NAMES)
def test_a_figure_has_its_printed_size_and_no_name_from_the_code(drawn, name):
    figure = drawn(name)
    assert figure.get_figwidth() in (parts.COLUMN, parts.PAGE)
    box = figure.get_tightbbox()
    assert min(box.x0, box.y0, figure.get_figwidth() - box.x1, figure.get_figheight() - box.y1) > -0.01
    texts = [text for text in figure.findobj(Text) if text.get_visible() and text.get_text()]
    assert min(text.get_fontsize() for text in texts) >= 9
    words = re.sub(r"\$.*?\$", "", " ".join(text.get_text() for text in texts))
    assert not re.findall("|".join([*BUILT_IN, "_", r"\^"]), words)


@pytest.mark.parametrize("name", outputs.FIGURES)
def test_a_caption_opens_with_a_question_and_reads_without_tex(name):
    caption = outputs.FIGURES[name].caption
    assert re.match(r"[^.]*\?", caption)
    assert not re.search(r"[\\${}~_]", caption)
