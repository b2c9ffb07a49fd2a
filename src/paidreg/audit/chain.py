"""A step of a lower-bound proof."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike


class Inequality(NamedTuple):
    """The step asserts ``smaller <= larger``, and leaves ``bound`` as the bound on regret."""

    step: str
    description: str
    smaller: float
    larger: float
    bound: float


def tightest(smaller: ArrayLike, larger: ArrayLike) -> tuple[float, float]:
    """Of an inequality that is asserted at many points, the two sides where it comes closest to failing."""
    smaller, larger = (side.ravel() for side in np.broadcast_arrays(smaller, larger))
    worst = np.argmax(smaller / larger)
    return float(smaller[worst]), float(larger[worst])
