"""A printed algorithm's regret beside the explicit bound that ends its proof."""

import numpy as np

from paidreg.analysis.samples import Measured
from paidreg.analysis.summaries import bound_for
from paidreg.analysis.verdicts import Verdict, at_most, weakest
from paidreg.support.checks import Array

UNDER_BOUND = "under the explicit bound throughout"


def worst_rungs_bounds(measured: Measured, horizons: list[int]) -> Array:
    found = []
    for horizon in horizons:
        index = measured.series.horizons.index(horizon)
        rung = measured.points[index].rungs()[measured.means("regret", index)[0].argmax()]
        found.append(bound_for(measured.series, rung, horizon))
    return np.array(found)


def stays_under_bound(group: list[Measured], horizon: int) -> Verdict:
    """A learner that learns nothing can have a theorem's power of a key, but not at the theorem's level."""
    shares = (one.estimate(one.worst("regret", [horizon])[:, 0] / worst_rungs_bounds(one, [horizon])) for one in group)
    return weakest(*(at_most(share.low, share.high, 1) for share in shares))
