"""Learners that say linear = False, and the notes on runs whose regret can be negative."""

import math
import re
import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest

import paidreg
from paidreg.engines import notes
from paidreg.problem.nonlinear import yes_or_no
from paidreg.support.limits import LimitWarning
from tests.studies import ROOT

EXAMPLES = ROOT / "examples"


class Fixed:
    linear = False

    def __init__(self, payment=0.75, function=lambda x_hat: 0.0):
        self.payment, self.function, self.rounds = payment, function, 0

    def pay(self):
        return self.payment

    def predict(self, x_hat):
        return self.function(x_hat)

    def update(self, x_hat, y):
        self.rounds += 1


def a_round(instance, learner, horizon, seeds=1):
    runs = paidreg.simulate(instance, learner, horizon, seeds)
    return runs[runs.t == horizon].drop(columns=["seed", "t"]) / horizon


def test_the_score_meets_a_closed_form_at_a_payment_that_is_not_the_best():
    # At the payment 3/4 the noise has variance 1/7. A guess by the sign is wrong by 2, with the chance Phi(-sqrt 7).
    error, line = 2 * math.erfc(math.sqrt(7 / 2)), 1 / 8
    found = a_round(yes_or_no(), partial(Fixed, 0.75, lambda x_hat: math.copysign(1, x_hat[0])), 2**13, 8)
    assert list(found.payment_regret) == pytest.approx([line + 0.75 / 2 - 0.375] * 8)
    assert found.prediction_regret.sem() < 0.002
    assert found.prediction_regret.mean() == pytest.approx(error - line, abs=4 * found.prediction_regret.sem())


@pytest.mark.parametrize("per_feature", [False, True])
def test_the_score_is_unbiased_while_the_payment_moves(per_feature):
    instance = paidreg.make_instance(
        covariance=[[1, 0.5], [0.5, 2]],
        theta=[0.6, -0.5],
        mean=[0.5, 0],
        output_noise=0.2,
        price=0.2,
        noise="averaging",
        radius=0.55,  # it binds
        per_feature=per_feature,
    )

    class Moving(Fixed):
        def pay(self):
            return [self.rounds % 3 / 2, 0.4] if per_feature else self.rounds % 3 / 2

        def predict(self, x_hat):
            return 0.1 * x_hat[0] - 0.4 * x_hat[1]

    exact = a_round(instance, type("Linear", (Moving,), {"linear": True}), 1500).iloc[0]
    found = a_round(instance, Moving, 1500, 8)
    assert list(found.payment_regret) == pytest.approx([exact.payment_regret] * 8)
    assert found.regret.sem() < 0.1 * exact.prediction_regret
    assert found.regret.mean() == pytest.approx(exact.regret, abs=4 * found.regret.sem())


def test_the_best_line_scores_zero_on_every_row():
    found = a_round(paidreg.averaging(1), partial(Fixed, 0.25, lambda x_hat: 0.75 * x_hat), 600)
    assert found.abs().to_numpy().max() < 1e-12


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (math.nan, "returned NaN"),
        (-math.inf, "returned -inf"),
        (None, "returned None, not a number"),
        ("1", "returned '1', not a number"),
        (True, "returned True, not a number"),
        (1j, "returned 1j, not a number"),
        ([0.1, 0.2], r"returned \[0.1, 0.2\], not a number"),
        ([[0.1], 0.2], "not a number"),
        (np.empty(0), "not a number"),
        (1e200, r"returned 1e\+200"),
    ],
)
def test_a_prediction_that_is_not_one_finite_number_is_named_with_its_round(answer, message):
    class Faulty(Fixed):
        def predict(self, x_hat):
            return answer if self.rounds == 600 else 0.5

    with pytest.raises(ValueError, match=rf"'Faulty', seed 0, round 601: .*predict\(\) .*{message}"):
        paidreg.simulate(paidreg.averaging(2), Faulty, 700)


@pytest.mark.parametrize("flag", [True, None, 0.0, np.zeros(2)])
def test_only_false_is_the_switch_and_a_refusal_names_it(flag):
    with pytest.raises(ValueError, match=r"has an intercept.*put linear = False in the class"):
        paidreg.simulate(paidreg.averaging(1), type("Mine", (Fixed,), {"linear": flag, "predict": lambda *_: 1.0}), 9)


def test_a_plan_does_not_stand_in_for_predictions_that_are_not_linear():
    class Curved(paidreg.ZoomingGrid):
        linear = False

        def predict(self, x_hat):
            return math.tanh(3 * x_hat[0])

    assert a_round(yes_or_no(), Curved, 400).prediction_regret.item() < -0.05
    with pytest.raises(ValueError, match=r"before round 1: has linear = False.*use the step engine"):
        paidreg.simulate(paidreg.averaging(1), Curved, 100, engine="block")


def test_more_rounds_than_rows_warn_only_if_the_learner_could_memorise():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(50, 2)), columns=["x", "y"])
    instance = paidreg.make_instance(table=frame, target="y", price=0.5, noise="averaging")
    with pytest.warns(LimitWarning, match="more rounds than the table's 50 rows"):
        paidreg.simulate(instance, Fixed, 51)
    with warnings.catch_warnings(action="error"):
        paidreg.simulate(instance, Fixed, 50)
        paidreg.simulate(instance, "unknown-tuned", 51, engine="step")


@pytest.mark.parametrize("plans", [False, True])
def test_a_line_that_gains_by_leaving_the_ball_is_noted(plans):
    instance = paidreg.make_instance(covariance=1, theta=[1], price=0.5, noise="averaging", radius=0.5)

    def line(weight):
        verbs = {"plan": lambda _: ([0.25], [[weight]], [10]), "observe": lambda *_: None}
        stepping = {"linear": True, "pay": lambda _: 0.25, "predict": lambda _, x_hat: weight * x_hat[0]}
        return type("Line", (), verbs) if plans else type("Line", (Fixed,), stepping)

    with pytest.warns(LimitWarning) as caught:
        assert a_round(instance, line(0.75), 30).regret.item() < 0
    assert [str(one.message) for one in caught] == [notes.LEFT_THE_BALL]
    with warnings.catch_warnings(action="error"):
        a_round(instance, line(0.5 + 1e-7), 30)


@pytest.mark.parametrize("example", ["river_model.py:Tree", "sklearn_model.py:Network"])
def test_the_examples_are_short_and_beat_every_line(example):
    assert len((EXAMPLES / example.partition(":")[0]).read_text().splitlines()) < 30
    instance = paidreg.make_instance(
        table=f"{EXAMPLES}/harvest.py:rows", target="harvest", price=0.3, noise="averaging"
    )
    runs = paidreg.simulate(instance, f"{EXAMPLES}/{example}", 1800).set_index("t")
    assert (runs.prediction_regret[1800] - runs.prediction_regret[1000]) / 800 < -0.03


def test_the_manual_quotes_the_examples_and_its_code_beats_the_benchmark():
    page = (ROOT / "docs" / "any_predictor.md").read_text(encoding="utf-8")
    learner, run = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert (EXAMPLES / "river_model.py").read_text().endswith(learner)
    assert (EXAMPLES / "any_predictor.yaml").read_text().endswith(re.search(r"```yaml\n(.*?)```", page, re.DOTALL)[1])
    exec(learner + run, names := {})
    assert (names["runs"].query("t == 2000").regret < 0).all()
