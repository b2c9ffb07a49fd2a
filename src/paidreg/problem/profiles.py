"""The noise profiles that a configuration, ``make_instance`` and ``paidreg advise`` can name."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from paidreg.problem import curves, privacy
from paidreg.problem.noise import CurveNoise, FunctionNoise, Noise
from paidreg.support import checks, plugins
from paidreg.support.checks import Array

MAX_MEASURED_PAYMENTS = 200


class FeatureList(NamedTuple):
    dim: int
    names: Sequence[str] | None = None  # where they come from a table


class Mechanism(NamedTuple):
    """What happens to the features before the learner sees them."""

    noise: Noise
    clip: Array | None = None  # [feature, (low, high)], applied before the noise
    epsilon: tuple[float, float] | None = None  # at payments 0 and 1
    delta: float | None = None  # of the Gaussian mechanism


def step(
    features: FeatureList, threshold: Any = 0.5, before: Any = 1, after: Any = 0, law: Any = "gaussian"
) -> Mechanism:
    threshold = checks.positive("threshold", checks.number("threshold", threshold, 0, 1))
    early, late = checks.covariance("before", before, features.dim), checks.covariance("after", after, features.dim)
    if np.ndim(before) == np.ndim(after) == 0:
        return Mechanism(CurveNoise([(curves.step(threshold, early[0, 0], late[0, 0]), 1.0)], features.dim, law))
    terms = [(curves.step(threshold, 1, 0), early), (curves.step(threshold, 0, 1), late)]
    return Mechanism(CurveNoise(terms, features.dim, law))


def averaging(features: FeatureList, variance: Any = 1, repeats: Any = 8, law: Any = "gaussian") -> Mechanism:
    term = curves.averaged(checks.positive("repeats", repeats)), checks.covariance("variance", variance, features.dim)
    return Mechanism(CurveNoise([term], features.dim, law))


def laplace(features: FeatureList, epsilon: Any = (1, 10), clip: Any = 3) -> Mechanism:
    budget, ranges = _budget(epsilon), _ranges(clip, features.dim)
    # Measured in widths of their ranges, two feature vectors are at most dim apart in the 1-norm.
    term = privacy.laplace_curve(*budget), (features.dim * np.ptp(ranges, axis=1)) ** 2
    return Mechanism(CurveNoise([term], features.dim, "laplace"), ranges, budget)


def gaussian(features: FeatureList, epsilon: Any = (1, 10), delta: Any = 1e-5, clip: Any = 3) -> Mechanism:
    budget, ranges = _budget(epsilon), _ranges(clip, features.dim)
    delta = checks.number("delta", delta, 1e-30, 0.5)
    # Measured in widths of their ranges, two feature vectors are at most sqrt(dim) apart in the 2-norm.
    term = privacy.gaussian_curve(*budget, delta), features.dim * np.ptp(ranges, axis=1) ** 2
    return Mechanism(CurveNoise([term], features.dim), ranges, budget, delta)


def measured(features: FeatureList, payments: Any = None, variances: Any = None, table: Any = None) -> Mechanism:
    if (payments is None, variances is None) != (table is not None,) * 2:
        raise ValueError("give either payments and variances, or table")
    if table is not None:
        from paidreg.tables.variances import read_variances

        payments, variances = read_variances(Path(table), features.names)
    payments, variances = checks.vector("payments", payments), checks.finite_array("variances", variances)
    count = len(payments)
    if variances.shape not in ((count,), (count, 1), (count, features.dim)):
        raise ValueError(
            f"variances must have a row for each of the {count} payments, holding one number or one for each of "
            f"the {features.dim} features, but has shape {variances.shape}"
        )
    if payments.min() != 0 or payments.max() != 1 or len(set(payments)) < count or count > MAX_MEASURED_PAYMENTS:
        raise ValueError(f"payments must run from 0 to 1, with none twice and at most {MAX_MEASURED_PAYMENTS} in all")
    if variances.min() < 0:
        raise ValueError(f"variances must be at least 0, not {variances.min():g}")
    order = np.argsort(payments)
    by_feature = np.broadcast_to(variances.reshape(count, -1)[order], (count, features.dim)).T
    terms = [
        (curves.interpolated(payments[order].tolist(), values), (by_feature == values).all(axis=1).astype(float))
        for values in np.unique(by_feature, axis=0)
    ]
    return Mechanism(CurveNoise(terms, features.dim))


def function(features: FeatureList, function: Any = None, law: Any = "gaussian") -> Mechanism:
    loaded = plugins.FunctionInFolder(function) if isinstance(function, str) else function
    if not callable(loaded):
        raise ValueError(f"function must name a function, as in my_file.py:name, not {function!r}")
    return Mechanism(FunctionNoise(_Guarded(loaded), features.dim, law))


@dataclass(frozen=True)
class _Guarded:
    """A user's function, whose failures say at which payment they happened."""

    function: Callable[[float], Any]

    def __call__(self, payment: float) -> Any:
        try:
            return self.function(payment)
        except Exception as error:
            raise ValueError(f"noise({payment}) raised {type(error).__name__}: {error}") from error


def _budget(epsilon: Any) -> tuple[float, float]:
    ends = checks.finite_array("epsilon", epsilon)
    if ends.shape != (2,) or not 1e-3 <= ends[0] < ends[1] <= 1e3:
        raise ValueError(f"epsilon must be [at payment 0, at payment 1], rising, within 0.001 to 1000, not {epsilon!r}")
    return float(ends[0]), float(ends[1])


def _ranges(clip: Any, dim: int) -> Array:
    ends = checks.finite_array("clip", clip)
    if ends.ndim == 0:
        ends = np.array([-ends, ends])
    if ends.shape not in ((2,), (dim, 2)) or (ends[..., 0] >= ends[..., 1]).any():
        raise ValueError(
            f"clip must be a positive number, a range [low, high], or a range for each of the {dim} features, "
            f"not {clip!r}"
        )
    return np.broadcast_to(ends, (dim, 2))


@dataclass(frozen=True)
class Profile:
    build: Callable[..., Mechanism]
    about: str

    @property
    def defaults(self) -> dict[str, Any]:
        return {key: entry.default for key, entry in list(inspect.signature(self.build).parameters.items())[1:]}

    @property
    def summary(self) -> str:
        shown = (
            key if value is None else f"{key}={list(value) if isinstance(value, tuple) else value}"
            for key, value in self.defaults.items()
        )
        return f"{self.about} ({', '.join(shown)})"


PROFILES = {
    "step": Profile(step, "one variance below a threshold payment, another from it on"),
    "averaging": Profile(averaging, "averaged measurements: variance / (1 + repeats c)"),
    "laplace": Profile(laplace, "Laplace mechanism of local privacy; payment buys epsilon"),
    "gaussian": Profile(gaussian, "Gaussian mechanism of local privacy; payment buys epsilon"),
    "measured": Profile(measured, "variances by payment and feature, inline or from a table, joined by lines"),
    "function": Profile(function, "your own file.py:name, from a payment to a covariance"),
}


def split_noise(noise: Mapping[str, Any]) -> tuple[Profile, dict[str, Any]]:
    """The profile that a ``noise`` mapping names, and the parameters that it gives."""
    parameters = dict(noise)
    name = parameters.pop("profile", None)
    if not isinstance(name, str) or name not in PROFILES:
        raise ValueError(f"profile must be one of {', '.join(PROFILES)}, not {name!r}")
    profile = PROFILES[name]
    for key in parameters:
        if key not in profile.defaults:
            raise ValueError(f"{key!r} is not a parameter of {name} (it has: {', '.join(profile.defaults)})")
    return profile, parameters


def make_mechanism(noise: Mapping[str, Any], features: FeatureList) -> Mechanism:
    try:
        profile, parameters = split_noise(noise)
        return profile.build(features, **parameters)
    except ValueError as error:
        raise ValueError(f"noise: {error}") from error
