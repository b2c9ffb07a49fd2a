"""The hard instances, padded with features that carry almost nothing."""

import numpy as np
import pytest

import paidreg
from paidreg.problem.families import FAMILIES, family_rungs
from paidreg.problem.instance import assemble

PLAIN = [paidreg.two_arm(-0.1), paidreg.two_arm(0.3, signal=2, scale=3), paidreg.k_profile(4, 2, price=3)]


@pytest.mark.parametrize("plain", PLAIN)
def test_padding_keeps_every_best_loss_and_the_papers_assumptions(plain):
    instance, payments = paidreg.padded(plain, 5, turn=7), np.linspace(0, 1, 41)
    from_scratch = assemble(instance.population, instance.noise, instance.price, instance.radius)
    for landscape in (instance.landscape, from_scratch.landscape):
        assert landscape.quote(payments).gap == pytest.approx(plain.landscape.quote(payments).gap, abs=1e-9)
        assert landscape.optimal_loss == pytest.approx(plain.optimal_loss)
    assert instance.broken_assumptions() == []
    variances = np.linalg.eigvalsh(instance.population.second_moment)
    assert variances[:-1] == pytest.approx(1e-8 * plain.noise(0.0)[0, 0], rel=1e-5)


def test_the_basis_turns_with_the_seed_and_is_the_same_on_every_rung():
    first, second = family_rungs("padded_two_arm_ladder", 100, 6, {})[:2]
    thetas = np.array([first.instance(seed).population.theta for seed in range(200)])
    assert (thetas**2).mean(axis=0) == pytest.approx(1 / 6, abs=0.05)
    assert (second.instance(3).population.theta == thetas[3]).all()
    assert paidreg.padded(PLAIN[0], 3).population.theta.tolist() == [1, 0, 0]


@pytest.mark.parametrize("name", ["two_arm", "two_arm_ladder", "k_profile", "k_profile_ladder"])
def test_a_padded_family_has_the_plain_ones_rungs_and_parameters(name):
    plain, padded = (family_rungs(one, 1000, 2, {"scale": 2}) for one in (name, f"padded_{name}"))
    assert [rung.instance(1).optimal_loss for rung in padded] == [rung.instance(1).optimal_loss for rung in plain]
    assert FAMILIES[f"padded_{name}"].parameters == FAMILIES[name].parameters


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((paidreg.averaging(1), 4), "two_arm or paidreg.k_profile"),
        (("two_arm", 4), "two_arm or paidreg.k_profile"),
        ((paidreg.two_arm(0.1, dim=2), 4), "one feature, not 2"),
        ((PLAIN[0], 0), "dim"),
        ((PLAIN[0], 4, -1), "turn"),
    ],
)
def test_what_cannot_be_padded_is_refused_with_the_reason(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        paidreg.padded(*arguments)
