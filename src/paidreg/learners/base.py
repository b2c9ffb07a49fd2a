"""What every learner shares: the order of calls in a round, and the checks on a sample."""

from abc import ABC, abstractmethod
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from paidreg.learners.schedules import Setting
from paidreg.support import checks, limits
from paidreg.support.checks import Array

STATE_FORMAT = 1
# Squares of samples, and their sums over any horizon, stay finite below this.
LARGEST_SAMPLE = 1e60


class Learner(Protocol):
    """All that the step engine asks of a learner."""

    def pay(self) -> float | Array: ...
    def predict(self, x_hat: Array) -> float: ...
    def update(self, x_hat: Array, y: float) -> None: ...


def is_linear(learner: object) -> bool:
    """Only ``linear = False`` says no. A learner may well use that name for a layer or a vector of its own."""
    flag = getattr(learner, "linear", True)
    return flag is not False and flag is not np.False_


class LinearLearner(ABC):
    """A round is ``pay()``, any number of ``predict(x_hat)``, then ``update(x_hat, y)``.

    A call out of order raises RuntimeError and a bad sample ValueError, both before any state changes.
    The horizon sets the constants; a learner keeps working past it, without the theorem's guarantee.
    """

    def __init__(self, dim: int, horizon: int, price: float, radius: float, subgaussian: float) -> None:
        self.dim = checks.whole("dim", dim, 1, limits.MAX_DIMENSION)
        self.horizon = checks.whole("horizon", horizon)
        self.price = checks.positive("price", price)
        self.radius = checks.positive("radius", radius)
        self.subgaussian = checks.positive("subgaussian", subgaussian)
        self.rounds = 0
        self._decision: tuple[int, Array] | None = None

    @property
    def setting(self) -> Setting:
        return Setting(self.dim, self.horizon, self.price, self.radius, self.subgaussian)

    def pay(self) -> float:
        """Open a round, and return its payment in [0, 1]."""
        if self._decision is not None:
            raise RuntimeError("pay() was called twice: finish the round with update(x_hat, y) first")
        self._decision = self._decide()
        return self._payment(self._decision[0])

    def predict(self, x_hat: ArrayLike) -> float:
        """Predict the target from the noisy features. This changes no state."""
        _, nu = self._open_decision("predict")
        return float(nu @ self._features(x_hat))

    def update(self, x_hat: ArrayLike, y: float) -> None:
        """Close the round with its noisy features and its target."""
        index, _ = self._open_decision("update")
        self._learn(index, self._features(x_hat), checks.number("y", y, -LARGEST_SAMPLE, LARGEST_SAMPLE))
        self.rounds += 1
        self._decision = None

    @abstractmethod
    def _decide(self) -> tuple[int, Array]:
        """This round's place on the payment grid, from 0, and its predictor."""

    @abstractmethod
    def _payment(self, index: int) -> float: ...

    @abstractmethod
    def _learn(self, index: int, x_hat: Array, y: float) -> None: ...

    def _open_decision(self, call: str) -> tuple[int, Array]:
        if self._decision is None:
            raise RuntimeError(f"{call}() was called before pay() opened the round")
        return self._decision

    def _features(self, x_hat: ArrayLike) -> Array:
        features = checks.vector("x_hat", x_hat, self.dim)
        if np.abs(features).max() > LARGEST_SAMPLE:
            raise ValueError(f"x_hat must stay within {LARGEST_SAMPLE:g} of zero")
        return features

    def __getstate__(self) -> dict[str, Any]:
        return {"format": STATE_FORMAT, "state": self.__dict__}

    def __setstate__(self, saved: dict[str, Any]) -> None:
        if saved.get("format") != STATE_FORMAT:
            raise ValueError(f"this learner was saved in format {saved.get('format')}: upgrade paidreg to load it")
        self.__dict__.update(saved["state"])
