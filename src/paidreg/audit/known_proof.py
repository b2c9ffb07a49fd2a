"""The proof of Theorem 2 as a chain of bounds, from the exact least regret down to sqrt(T)/240."""

import numpy as np

from paidreg import theory
from paidreg.audit import divergences
from paidreg.audit.chain import Inequality, tightest
from paidreg.problem import named
from paidreg.theory.bayes import two_arm_gaps

GAP_SHARE = 1 / 5  # both gaps are at least this share of epsilon
KL_FACTOR = 4  # one round's divergence is at most this times epsilon^2
ERROR_CHANCE = 1 / 12


def steps(horizon: int) -> list[Inequality]:
    epsilon = theory.hard_epsilon(horizon)
    stated_gaps, gaps = two_arm_gaps(epsilon), _measured_gaps(epsilon)
    variances = (1 - epsilon, 1 + epsilon)

    least_regret = theory.bayes_floor(horizon)
    # The best that any event can do, N_T > T/2 included, when it may use all T samples.
    false_high, false_low = divergences.decision_errors(horizon, *variances, odds=gaps[0] / gaps[1])
    counted = horizon / 2 * (gaps[0] * false_high + gaps[1] * false_low) / 2
    least_error = sum(divergences.decision_errors(horizon, *variances)) / 2
    stake = GAP_SHARE * epsilon * horizon / 2

    excess = 2 * epsilon / (1 - epsilon)
    exact_kl = horizon * float(divergences.gaussian_kl(excess))
    quadratic_kl = horizon * float(divergences.quadratic_kl(excess))
    stated_kl = horizon * KL_FACTOR * epsilon**2
    exact, quadratic, stated = map(divergences.bretagnolle_huber, (exact_kl, quadratic_kl, stated_kl))
    floor = theory.known_floor(horizon)
    return [
        Inequality("gaps", "Exact gaps, exact least regret", *tightest(stated_gaps, gaps), least_regret),
        Inequality("counting", "Count only runs wrong in half the rounds", counted, least_regret, counted),
        Inequality("gap-bound", "Both gaps are at least eps/5", GAP_SHARE * epsilon, min(gaps), stake * least_error),
        Inequality("bretagnolle-huber", "Bretagnolle-Huber inequality", exact, least_error, stake * exact),
        Inequality("logarithm", "Quadratic bound on the KL divergence", exact_kl, quadratic_kl, stake * quadratic),
        Inequality("kl-bound", "The total KL divergence is at most 1", quadratic_kl, stated_kl, stake * stated),
        Inequality("rounding", "Round 1/(4e) down to 1/12", ERROR_CHANCE, stated, stake * ERROR_CHANCE),
        Inequality("conclusion", "Collect the constants into 1/240", floor, stake * ERROR_CHANCE, floor),
    ]


def _measured_gaps(epsilon: float) -> tuple[float, float]:
    """The least loss above the optimum anywhere in the wrong half of the payments, under p- and under p+."""
    cheap = np.linspace(0, 0.5, 32, endpoint=False)
    dear = np.linspace(0.5, 1, 33)
    low, high = named.two_arm(-epsilon).landscape.quote(dear), named.two_arm(epsilon).landscape.quote(cheap)
    return float(low.gap.min()), float(high.gap.min())
