"""A fault planted in any constant or step of a refining grid changes what a user would see."""

import numpy as np
import pytest

import paidreg
from paidreg.learners import adaptive, refinement
from paidreg.learners.adaptive import AdaptiveGrid, ZoomingGrid

STEP = {"profile": "step", "threshold": 0.3, "before": 3}
LAPLACE = {"profile": "averaging", "law": "laplace"}
CASES = [
    (paidreg.make_instance(covariance=1, theta=[0.6, 0.8], output_noise=0.2, price=0.5, noise=STEP), 2**18, "block"),
    (paidreg.make_instance(covariance=1, theta=[1], price=0.5, noise=LAPLACE), 2**14, "exact"),
    (paidreg.averaging(1, price=10), 2**20, "block"),
]
# A name fixes its numbers. These are the regrets on seed 3 when each learner was released.
RELEASED = {
    AdaptiveGrid: [1333.454440115583, 151.68470267289422, 5157.694455395503],
    ZoomingGrid: [1123.2005569297335, 224.0205643560647, 2307.9617950144984],
}


def keeps_its_numbers(kind, **changes):
    planted = type("Planted", (kind,), changes)  # a subclass runs the plain code, and not the compiled one
    found = (
        paidreg.simulate(instance, planted, horizon, [3], "block" if engine == "block" else "step").regret.iloc[-1]
        for instance, horizon, engine in CASES
    )
    return all(one == pytest.approx(other, rel=1e-6) for one, other in zip(found, RELEASED[kind], strict=True))


@pytest.mark.parametrize(("kind", "name"), [(AdaptiveGrid, "unknown-adaptive"), (ZoomingGrid, "unknown-zooming")])
def test_each_grid_keeps_its_numbers_plain_and_by_name(kind, name):
    assert keeps_its_numbers(kind)
    found = [paidreg.simulate(instance, name, T, [3], engine).regret.iloc[-1] for instance, T, engine in CASES]
    assert found == pytest.approx(RELEASED[kind], rel=1e-6)


@pytest.mark.parametrize("name", refinement.Constants._fields)
@pytest.mark.parametrize("kind", RELEASED)
def test_a_wrong_constant_is_seen(kind, name):
    wrong = 0.7 * getattr(kind.constants, name) or 1.0
    assert not keeps_its_numbers(kind, constants=kind.constants._replace(**{name: wrong}))


def pooled_without_weights(self):
    total = self._sums[:, -1].sum(axis=0)
    return total[-1] / self._pulls.sum(), total[:-1] / total[-1]


def split_without_inheritance(self, parents, predictors, split=AdaptiveGrid._split):
    split(self, parents, 0 * predictors)


FAULTY_STEPS = {
    "the dispersion is never measured": (refinement, "dispersion_from", lambda *_: 2.0),
    "the dispersion starts elsewhere": (refinement, "GAUSSIAN_DISPERSION", 3.0),
    "the dispersion forgets its prior": (refinement, "PRIOR_BLOCKS", 1.0),
    "surprises are not scaled": (refinement, "surprise", lambda earlier, *_: np.ones(len(earlier))),
    "all cells have one share": (refinement, "share_of", lambda constants, size, _: constants.patience + 0 * size),
    "the level ignores the horizon": (refinement, "confidence", lambda _, __, ___, pulls, dim: 1 / (pulls + 1)),
    "the floor is the estimate": (refinement, "error_floor", lambda _, error, *__: 0.9 * error),
    "no cell splits": (refinement, "is_ripe", lambda _, width, *__: width < 0),
    "a first block is long": (refinement, "first_block", lambda _, goal, dim: np.ceil(goal)),
    "no cell catches up": (refinement, "next_block", lambda _, pulls, goal: np.ceil(0.4 * pulls)),
    "no predictor is shrunk": (refinement, "own_weight", lambda _, apart, *__: np.ones(len(apart))),
    "no limit is borrowed": (adaptive, "_borrowed", lambda floor: floor),
    "noisy cells count in full": (AdaptiveGrid, "_pooled", pooled_without_weights),
    "no predictor is inherited": (AdaptiveGrid, "_split", split_without_inheritance),
    "the ball is ignored": (
        adaptive,
        "minimize_on_ball",
        lambda hessian, linear, _, solve=adaptive.minimize_on_ball: solve(hessian, linear, 1e6),
    ),
}


@pytest.mark.parametrize("fault", FAULTY_STEPS)
@pytest.mark.parametrize("kind", RELEASED)
def test_a_wrong_step_is_seen(kind, fault, monkeypatch):
    monkeypatch.setattr(*FAULTY_STEPS[fault])
    assert not keeps_its_numbers(kind)
