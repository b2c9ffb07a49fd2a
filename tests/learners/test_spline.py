"""The built-in learner that is not linear."""

import numpy as np
import pytest

import paidreg
from paidreg.learners.spline import SplineGrid
from paidreg.problem.nonlinear import yes_or_no


def test_it_predicts_with_the_function_that_it_fitted():
    learner, rng = SplineGrid(dim=2, horizon=10**4, price=0.5), np.random.default_rng(0)
    for x in rng.normal(size=(600, 2)):
        learner.update(x, abs(x[0]) + x[1])
    probes = 3 * rng.normal(size=(200, 2))  # many lie beyond the knots
    assert list(map(learner.predict, probes)) == pytest.approx(learner._basis(probes) @ learner._weights[learner._arm])
    assert [learner.predict(np.array([x, 0.5])) for x in (-1, 1)] == pytest.approx([1.5, 1.5], abs=0.2)


def test_it_beats_every_line_on_a_yes_or_no_feature():
    runs = paidreg.simulate(yes_or_no(), "unknown-spline", 2**14)
    assert -0.13 < runs.regret.iloc[-1] / 2**14 < -0.09
