"""Phased elimination's bound on E[y^2]."""

import warnings

import pytest

import paidreg
from paidreg.support.limits import LimitWarning


def regret(instance, **parameters):
    return paidreg.simulate(instance, "unknown-elimination", 2**24, engine="block", parameters=parameters).regret.iloc[
        -1
    ]


def test_a_bound_that_the_targets_exceed_is_named_and_can_be_raised():
    instance = paidreg.make_instance(covariance=1, theta=[1], output_noise=100, price=0.5, noise="averaging")
    with pytest.warns(LimitWarning, match=r"E\[y\^2\] to be at most 100,.*raise its parameter mean_square"):
        regret(instance)
    with warnings.catch_warnings(action="error"):
        regret(instance, mean_square=101)
        tight = paidreg.averaging(1)
        assert regret(tight) == regret(tight, mean_square=1) < regret(tight, mean_square=4)
