"""A hard instance in the units of the proof: theta has length 1, and so has the noise at payment 0."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from paidreg.problem.curves import ZERO, Curve, piece_at
from paidreg.problem.hard import Dip, HardFeatures, HardNoise, Switch
from paidreg.problem.instance import Instance
from paidreg.problem.named import HARD_FACTORS, loss_unit
from paidreg.support import checks


@dataclass(frozen=True)
class Reduced:
    """Its losses are exact fractions, since at long horizons a gap is far below their rounding error."""

    shape: Switch | Dip
    variance: Fraction  # of each feature
    feature_unit: float  # scale^2
    loss_unit: float  # (signal scale)^2

    @cached_property
    def _curve(self) -> Curve:
        return self.shape.curve

    def noise(self, payment: Fraction) -> Fraction:
        return piece_at(self._curve, payment).at(payment)

    def best_loss(self, payment: Fraction) -> Fraction:
        noise = self.noise(payment)
        return self.variance * noise / (self.variance + noise) + self.shape.price * payment

    @cached_property
    def optimal_loss(self) -> Fraction:
        return min(self.best_loss(piece.start) for piece in self._curve)

    def gap(self, payment: Fraction) -> Fraction:
        return self.best_loss(payment) - self.optimal_loss

    @cached_property
    def worst_payment(self) -> float:
        """The most payment regret of a round."""
        if isinstance(self.shape, Switch):
            return float(self.gap(ZERO) + self.shape.price)
        return float(max(self.gap(ZERO), self.gap(Fraction(1))))

    @property
    def worst_prediction(self) -> float:
        """The most prediction regret of a round, which is that of -theta under the most noise."""
        variance = float(self.variance)
        return (2 * variance + 1) ** 2 / (variance + 1)

    @property
    def worst_gap(self) -> float:
        """The most that a round can lose, in the instance's own units: -theta at the dearest end of a convex piece."""
        ends = [piece.start for piece in self._curve[1:]] + [Fraction(1)]
        dearest = max(piece.at(end) + self.shape.price * end for piece, end in zip(self._curve, ends, strict=True))
        return float(4 * self.variance + max(dearest, Fraction(1)) - self.optimal_loss) * self.loss_unit


def reduce(instance: Instance) -> Reduced:
    """Raises a ValueError, with the reason, for an instance that the proof does not cover."""
    features, noise = instance.population, instance.noise
    if instance.per_feature or not (isinstance(features, HardFeatures) and isinstance(noise, HardNoise)):
        raise ValueError(
            "a bracket is proved only on two_arm and k_profile, whose features and noise are Gaussian and alike in "
            "every direction: simulate this instance instead"
        )
    if (features.scale, features.dim) != (noise.scale, noise.dim) or (
        isinstance(noise.shape, Dip) and features.tilt != 1
    ):
        raise ValueError("a bracket needs the features and the noise of one hard instance, not those of two")
    unit = loss_unit(features.signal, features.scale)
    if instance.radius != features.signal:
        raise ValueError(
            f"a bracket needs the radius to be the length of theta, {features.signal!r}, not {instance.radius!r}"
        )
    if instance.price != (price := float(noise.shape.price * unit)):  # a gap can be far below any tolerance
        raise ValueError(f"a bracket needs the price that the noise was made for, {price!r}, not {instance.price!r}")
    checks.number("subgaussian / scale", instance.subgaussian / features.scale, *HARD_FACTORS)
    return Reduced(noise.shape, features.tilt, features.scale**2, float(unit))
