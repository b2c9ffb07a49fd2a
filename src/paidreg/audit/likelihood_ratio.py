"""The audit of the true floor: the likelihood-ratio learner, simulated, against ``theory.bayes_floor``."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import integrate, optimize, special

from paidreg import theory
from paidreg.analysis.verdicts import Claim
from paidreg.audit.evidence import Case, agrees, equal, sampled, stream
from paidreg.audit.likelihood_learner import pays
from paidreg.problem import named
from paidreg.support.checks import Array

HORIZONS = (1, 4, 16, 64, 256, 1024, 4096)
# Here the floor is within about 1/sqrt(T) of its limit.
LONG = 10**12
DRAWS_AT_ONCE = 2**14  # larger arrays are mapped afresh each time, which takes as long as the sums


def run(seed: int, samples: int) -> tuple[pd.DataFrame, list[Claim]]:
    scale, constant = _peak(lambda scale: theory.bayes_floor(LONG, scale / math.sqrt(LONG)) / math.sqrt(LONG))
    rows, cases, runs = [], [], 10 * samples
    for tilt, times_root in (("paper", 0.5), ("hardest", scale)):
        for horizon in HORIZONS:
            epsilon, label = times_root / math.sqrt(horizon), f"{tilt} at T = {horizon}"
            if epsilon <= 0.5:
                regrets = simulate(horizon, epsilon, runs, stream(seed, f"likelihood-ratio {label}"))
                cases.append(case := sampled(label, regrets, theory.bayes_floor(horizon, epsilon)))
                measured = {"payment_regret": case.observed, "payment_regret_se": case.standard_error}
                setting = {"tilt": tilt, "horizon": horizon, "epsilon": epsilon, "runs": runs}
                rows.append(setting | measured | {"bayes_floor": case.stated})
    return pd.DataFrame(rows), [_attained(cases), _limit(), _hardest(scale, constant)]


def payment_regrets(targets: Array, epsilon: float, gaps: Array) -> Array:
    """The learner's payment regret on each row of targets, given the gaps of paying 0 and of paying 1/2."""
    horizon = targets.shape[1]
    squares = np.zeros_like(targets)
    np.cumsum(targets[:, :-1] ** 2, axis=1, out=squares[:, 1:])
    paid = pays(np.arange(horizon), squares, epsilon).sum(axis=1)
    return (horizon - paid) * gaps[0] + paid * gaps[1]


def simulate(horizon: int, epsilon: float, runs: int, rng: np.random.Generator) -> Array:
    """Each run's payment regret, averaged over the two signs.

    The signs share their draws. Luck that helps under one hurts under the other, so most of the variance cancels.
    """
    regrets, batch = np.zeros(runs), max(DRAWS_AT_ONCE // horizon, 1)
    gaps = {tilt: named.two_arm(tilt).landscape.quote(np.array([0.0, 0.5])).gap for tilt in (-epsilon, epsilon)}
    for first in range(0, runs, batch):
        base = rng.standard_normal((min(batch, runs - first), horizon))
        for tilt in gaps:
            regrets[first : first + batch] += payment_regrets(math.sqrt(1 + tilt) * base, epsilon, gaps[tilt]) / 2
    return regrets


def limiting_constant(scale: float) -> float:
    """The limit of floor / sqrt T at epsilon = scale / sqrt T, by the central limit theorem."""
    return scale / 4 * integrate.quad(lambda u: special.ndtr(-scale * math.sqrt(u / 2)), 0, 1)[0]


def _peak(constant_at: Callable[[float], float]) -> tuple[float, float]:
    found = optimize.minimize_scalar(lambda scale: -constant_at(scale), bounds=(0.1, 10), options={"xatol": 1e-4})
    return float(found.x), float(-found.fun)


def _attained(cases: list[Case]) -> Claim:
    claim = agrees("true-floor", "simulated payment regret equals the exact floor", cases).claim
    # The verdict is about every case; the number shown is their mean ratio.
    ratio = float(np.mean([case.observed / case.stated for case in cases]))
    margin = 1.96 * math.hypot(*(case.standard_error / case.stated for case in cases)) / len(cases)
    note = f"mean simulated/floor; {claim.note}, and it is {claim.measured:.1f}"
    return claim._replace(
        learner="likelihood-ratio", measured=ratio, low=ratio - margin, high=ratio + margin, note=note
    )


def _limit() -> Claim:
    constant = theory.bayes_floor(LONG) / math.sqrt(LONG)
    expected = "at the paper's eps, floor / sqrt T tends to its normal limit"
    claim = equal("true-floor-limit", expected, [Case("paper", constant, limiting_constant(0.5))], 1e-4).claim
    times = theory.bayes_floor(LONG) / theory.known_floor(LONG)
    note = f"floor / sqrt T at T = {LONG:.0e}: {times:.1f} times the theorem's 1/240"
    return claim._replace(measured=constant, low=constant, high=constant, note=note)


def _hardest(scale: float, constant: float) -> Claim:
    limit_scale, limit_constant = _peak(limiting_constant)
    cases = [Case("eps", scale, limit_scale), Case("floor", constant, limit_constant)]
    claim = equal("hardest-epsilon", "the floor peaks where its normal limit does", cases, 1e-3).claim
    note = f"floor / sqrt T at the hardest eps, {scale:.2f} / sqrt T"
    return claim._replace(measured=constant, low=constant, high=constant, required=False, note=note)
