"""The steps that concern a single row: (1) to (4), (6) to (8), and the move to the net in step 6.

Nothing is sampled but the predictors. After step 1 each inequality is given the least V that (1) allows for the
predictors in it, which is a harder test than V = 20 B.
"""

import math
from collections.abc import Callable, Iterator
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from paidreg.audit.any_law import formulas
from paidreg.audit.any_law.laws import PAYMENTS, Law
from paidreg.audit.chain import tightest
from paidreg.audit.evidence import Case, Evidence, bounded
from paidreg.support.checks import Array

LEVELS = (math.log(8), 5.0, 12.0)
# Several steps are equalities somewhere, and a small excess is the difference of two much larger losses.
CANCELLATION = 1e-6


class Row(NamedTuple):
    """One row's law, for several predictors beside the best one at the payment that is judged."""

    law: Law
    paid: int
    chances: Array
    best: Array  # the best predictor's residuals
    others: Array  # the residuals of each other predictor
    excess: Array  # each one's, at the payment that is judged
    distance: Array  # from the best predictor, over S
    scale: Array  # the least V at which both it and the best predictor satisfy (1)

    def mean(self, values: Array | NDArray[np.bool_]) -> Array:
        return values @ self.chances

    def capped_difference(self, level: float) -> Array:
        """Y, in step 4."""
        cap = self.scale[:, None] * level
        return formulas.capped(self.others, cap) - formulas.capped(self.best, cap)


Sides = Iterator[tuple[ArrayLike, ArrayLike]]  # of inequalities: the smaller side, and the larger


def counted_rows() -> list[tuple[int, int]]:
    """Each payment that is judged, with each payment whose rows may count for it."""
    return list(combinations_with_replacement(range(len(PAYMENTS)), 2))


def rows_of(law: Law, rng: np.random.Generator, directions: int) -> list[Row]:
    rows = []
    for judged, paid in counted_rows():
        best, axes = law.best[judged], np.linalg.eigh(law.moments[paid, :-1, :-1])[1].T
        aims = np.vstack([axes[[0, -1]], -axes[[0, -1]], rng.standard_normal((directions, law.dim))])
        far = law.radius * aims / np.linalg.norm(aims, axis=1, keepdims=True)
        # Mirrored in the features' shortest axis, the best predictor changes only on rare rows or by very little.
        mirrored = best - 2 * (best @ axes[0]) * axes[0]
        predictors = np.vstack([far, best + 0.01 * (far - best), mirrored])
        distance = np.linalg.norm(predictors - best, axis=1) / law.radius
        # Where the excess is rounding error, both sides of each inequality are.
        kept = law.excess(judged, predictors) > 1e-9 * law.radius**2
        chances, own, others = law.residuals(paid, best, predictors[kept])
        scales = least_scale(chances, np.vstack([own, others]))
        scale = np.maximum(scales[1:], scales[0])
        rows.append(Row(law, paid, chances, own, others, law.excess(judged, predictors[kept]), distance[kept], scale))
    return rows


def least_scale(chances: Array, residuals: Array) -> Array:
    """The least V with E exp(r^2 / V) <= 2, for each line of residuals, to three digits and never too low."""
    squares = np.maximum(residuals**2, np.finfo(float).tiny)
    low, high = squares @ chances / math.log(2), squares.max(axis=1) / math.log(2)
    for _ in range(14):
        middle = np.sqrt(low) * np.sqrt(high)
        enough = np.exp(np.minimum(squares / middle[:, None], 700)) @ chances <= 2
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return high


def light_tails(row: Row) -> Sides:
    yield row.scale, row.law.scale


def consequences(row: Row) -> Sides:
    squares, scale = row.others**2, row.scale
    yield row.mean(squares), scale
    for level in LEVELS:
        over = squares - scale[:, None] * level
        yield row.mean(over > 0), formulas.tail(level)
        yield row.mean(np.maximum(over, 0)), scale * formulas.tail(level)
    # The predictors include both ends of the features' longest axis, from which (3) follows.
    yield row.law.radius**2 * np.linalg.eigvalsh(row.law.moments[row.paid, :-1, :-1])[-1], scale.max()


def moment_generating(row: Row) -> Sides:
    centred = row.others**2 - row.mean(row.others**2)[:, None]
    for share in (-1, -0.1, 0.1, 1):
        tilt = share / row.scale
        yield np.log(row.mean(np.exp(tilt[:, None] * centred))), formulas.log_mgf(tilt, row.scale)


def curvature(row: Row) -> Sides:
    yield row.mean((row.others - row.best) ** 2), row.excess


def variance(row: Row) -> Sides:
    for level in LEVELS:
        yield row.mean(row.capped_difference(level) ** 2), 4 * row.scale * level * row.excess


def supermartingale(row: Row) -> Sides:
    for level in LEVELS:
        tilt, capped = formulas.tilt(row.scale * level), row.capped_difference(level)
        luck = row.mean(capped)[:, None] - capped
        yield np.log1p(row.mean(np.expm1(tilt[:, None] * luck))), tilt * row.excess / 2


def rounding(row: Row) -> Sides:
    """Step 6 moves a predictor by epsilon S. Here the best predictor stands for the point of the net."""
    scale = row.scale.max()
    yield np.abs(row.mean(row.others**2 - row.best**2)), 2 * row.distance * scale
    for level in LEVELS:
        yield row.mean(np.abs(row.capped_difference(level))), 2 * math.sqrt(level) * row.distance * scale


STEPS: dict[str, tuple[Callable[[Row], Sides], str]] = {
    "tails": (light_tails, "the least V with E exp(r^2/V) <= 2 is at most 20 B"),
    "moments": (consequences, "the bounds (2) and (3) on a residual and on the features"),
    "mgf": (moment_generating, "ln E exp(eta D) <= eta^2 V^2"),
    "curvature": (curvature, "mean squared difference from the best predictor's residual <= excess"),
    "variance": (variance, "E Y^2 <= 4 V L times the excess"),
    "supermartingale": (supermartingale, "ln E exp(eta (E Y - Y)) <= eta times half the excess"),
    "rounding": (rounding, "a move of eps S changes E Y by at most 2 eps V sqrt(L), and the loss by 2 eps V"),
}


def check(step: str, rows: dict[str, list[Row]]) -> Evidence:
    """A case for each law, where the step comes closest to failing."""
    sides, expected = STEPS[step]
    cases = []
    for name, own in rows.items():
        closest = np.array([tightest(*pair) for row in own for pair in sides(row)])
        cases.append(Case(name, *tightest(*closest.T)))
    return bounded(f"any-law-{step}", expected, cases, CANCELLATION)


def best_predictor() -> Evidence:
    """(5), from the exact tails of a mean of squares: of a normal residual, and of one that is zero or one."""
    cases = []
    for level in LEVELS:
        for rows in (1, 3, 30, 10**4, 10**8):
            where, allowed = f"L = {level:.3g}, n = {rows}", formulas.tail(level)
            width = formulas.best_width(8 / 3, level, rows)  # the least V of a standard normal
            chance = special.chdtrc(rows, rows * (1 + width)) + special.chdtr(rows, rows * max(1 - width, 0))
            cases.append(Case(f"normal, {where}", chance, allowed))
            for share in (0.5, 0.1, 1e-3):
                width = formulas.best_width(1 / math.log1p(1 / share), level, rows)
                most, fewest = math.floor(rows * (share + width)), math.ceil(rows * (share - width))
                above = special.bdtrc(most, rows, share) if most < rows else 0.0
                below = special.bdtr(fewest - 1, rows, share) if fewest > 0 else 0.0
                cases.append(Case(f"nonzero with chance {share:g}, {where}", above + below, allowed))
    return bounded("any-law-best-predictor", "chance that the best predictor's loss leaves (5) <= 2 exp(-L)", cases)
