"""The proof of Theorem 4 and Claim 6 as a chain of bounds, down to T^(2/3)/256.

The least regret on this family is not known, so the chain starts above it: from the payment regret of never
entering the dip, which no policy exceeds.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from paidreg import theory
from paidreg.audit import divergences
from paidreg.audit.chain import Inequality, tightest
from paidreg.problem import named
from paidreg.support.checks import Array

DEPTH_FACTOR = 1 / 16  # the dip is this deep, times 1/K
DIFFERENCE_FACTOR = 1.0  # it lowers the variance by at most this many widths of a cell
LEAST_VARIANCE = 1 / 8
KL_FACTOR = 1.0  # one round's divergence is at most this, times 1/K^2
VISIT_SHARE = 3 / 4
DEPTH_RATE = 1 / 64  # the dip is at least this deep, times T^(-1/3)


class Dips(NamedTuple):
    """Read off the instances of the first, second, middle and last cell."""

    depths: Array
    overlap: int  # the most instances that leave the flat profile at one payment
    flat: Array  # the flat profile's variance at payments inside each cell
    dipped: Array  # the variance there in that cell's own instance


@cache
def measure_dips(cells: int) -> Dips:
    chosen = np.unique([1, 2, (cells + 1) // 2, cells])
    instances = [named.k_profile(cells, int(cell)) for cell in chosen]
    payments = 0.5 + (chosen[:, None] - 1 + np.arange(1, 16) / 16) / (4 * cells)
    flat = (1 - payments) / (1 + payments)
    variances = np.array([instance.noise(payments)[..., 0, 0] for instance in instances])
    overlap = np.sum(np.abs(variances - flat) > 1e-13, axis=0).max()
    # Outside its cell an instance loses 1/2, so the gap at payment 0 is the depth.
    depths = np.array([instance.landscape.quote(np.array(0.0)).gap for instance in instances])
    return Dips(depths, int(overlap), flat, np.einsum("kkc->kc", variances))


def steps(horizon: int) -> list[Inequality]:
    cells = theory.hard_cells(horizon)
    dips, width, depth, share = measure_dips(cells), 1 / (4 * cells), DEPTH_FACTOR / cells, 1 / cells
    visits = horizon * share

    difference = dips.flat - dips.dipped
    exact = divergences.gaussian_kl(difference / dips.dipped)
    quadratic = divergences.quadratic_kl(difference / dips.dipped)
    by_width = divergences.quadratic_kl(DIFFERENCE_FACTOR * width / dips.dipped.min())
    by_constants = divergences.quadratic_kl(DIFFERENCE_FACTOR * width / LEAST_VARIANCE)
    stated_kl = KL_FACTOR / cells**2

    # Data processing, tried on the best test that the cell's share of the rounds allows at its most telling payment.
    telling, looks = int(np.argmax(exact)), math.ceil(visits)
    false_flat, false_dip = divergences.decision_errors(looks, dips.dipped.item(telling), dips.flat.item(telling))
    test_kl = divergences.binary_kl(false_dip, 1 - false_flat)
    exact_share = divergences.farthest_chance(share, visits * exact.max())

    def share_by_pinsker(kl_per_visit: float) -> float:
        return share + divergences.pinsker(visits * kl_per_visit)

    def regret(share_in_dip: float) -> float:
        return depth * horizon * (1 - share_in_dip)

    pinsker, logarithm, narrow, rounded, stated = map(
        share_by_pinsker, (exact.max(), quadratic.max(), by_width, by_constants, stated_kl)
    )
    stated_depth = DEPTH_RATE / math.cbrt(horizon)
    last, floor = stated_depth * horizon * (1 - VISIT_SHARE), theory.unknown_floor(horizon)
    return [
        Inequality("depth", "Depth 1/(16K), lost in every round", depth, dips.depths.min(), regret(0)),
        Inequality("pigeonhole", "Some cell gets at most T/K rounds", dips.overlap, 1, regret(share)),
        Inequality(
            "data-processing", "Data processing, with the exact KL", test_kl, looks * exact.max(), regret(exact_share)
        ),
        Inequality("pinsker", "Pinsker's inequality", exact_share - share, pinsker - share, regret(pinsker)),
        Inequality("logarithm", "Quadratic bound on the KL divergence", *tightest(exact, quadratic), regret(logarithm)),
        Inequality(
            "variance-difference",
            "Variances differ by at most a cell's width",
            # A dip above the flat profile would void the quadratic bound.
            difference.max() if difference.min() >= 0 else math.inf,
            DIFFERENCE_FACTOR * width,
            regret(narrow),
        ),
        Inequality(
            "least-variance", "The variance is at least 1/8", LEAST_VARIANCE, dips.dipped.min(), regret(rounded)
        ),
        Inequality("kl-bound", "A visit's KL is at most 1/K squared", exact.max(), stated_kl, regret(stated)),
        Inequality("visits", "At most 3T/4 rounds fall in the dip", stated, VISIT_SHARE, regret(VISIT_SHARE)),
        Inequality("ceiling", "K is at most 4 times the cube root of T", stated_depth, depth, last),
        Inequality("conclusion", "Collect the constants into 1/256", floor, last, floor),
    ]
