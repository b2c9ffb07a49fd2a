"""The hard instances, padded with features that carry almost nothing."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import numpy as np

from paidreg.problem.hard import HardNoise
from paidreg.problem.instance import Instance
from paidreg.problem.landscape import Landscape
from paidreg.problem.noise import CurveNoise
from paidreg.problem.populations import Gaussian
from paidreg.support import checks, limits

FAINT = 1e-8  # the variance of an added feature, as a share of the noise at payment 0
ROOM = 2.0  # the radius, as a multiple of the length of theta


def padded(instance: Instance, dim: int, turn: int | None = None) -> Instance:
    """A one-feature ``two_arm`` or ``k_profile`` with ``dim - 1`` more features, and a ball of twice the radius.

    The added features have weight 0 and variance 1e-8, and get the same noise as the first. So every payment keeps
    its best loss, but a learner that subtracts the noise is left with a second moment that is nearly singular.
    ``turn`` seeds a random rotation, after which no one coordinate holds the feature that matters.

    >>> from paidreg import two_arm
    >>> instance = padded(two_arm(0.25), dim=8, turn=0)
    >>> instance.dim, instance.radius, instance.optimal_loss == two_arm(0.25).optimal_loss
    (8, 2.0, True)
    """
    if not isinstance(instance, Instance) or not isinstance(instance.noise, HardNoise):
        raise ValueError("instance must come from paidreg.two_arm or paidreg.k_profile")
    if instance.dim != 1:
        raise ValueError(f"instance must have one feature, not {instance.dim}: give dim to padded() alone")
    dim, noise, plain = checks.whole("dim", dim, 1, limits.MAX_DIMENSION), instance.noise, instance.population
    # The added features are alike, so a rotation is known by where it sends the first.
    axis = np.eye(dim)[0] if turn is None else np.random.default_rng(checks.whole("turn", turn, 0)).standard_normal(dim)
    axis /= np.linalg.norm(axis)
    along = np.outer(axis, axis)
    covariance = plain.second_moment[0, 0] * along + FAINT * noise.scale**2 * (np.eye(dim) - along)
    return _Padded(
        Gaussian(covariance, plain.theta[0] * axis),
        CurveNoise([(noise.shape.curve, noise.scale**2)], dim),
        instance.price,
        ROOM * instance.radius,
        instance.subgaussian,
        instance,
    )


@dataclass(frozen=True, eq=False, repr=False)
class _Padded(Instance):
    plain: Instance = field(repr=False)

    @cached_property
    def landscape(self) -> Landscape:
        return _SameLosses(self, self.plain.landscape)


class _SameLosses(Landscape):
    """Takes each piece's best payment from the instance with one feature, where it is found in exact arithmetic."""

    def __init__(self, instance: Instance, plain: Landscape) -> None:
        self._plain = plain
        super().__init__(instance.population, instance.noise, instance.price, instance.radius)

    def _best_on_piece(self, noise: CurveNoise, piece: int) -> tuple[Fraction, Fraction]:
        plain = self._plain
        return plain.exact_anchors[piece], Fraction(plain.optimal_loss) + Fraction(plain.anchor_gaps[piece])
