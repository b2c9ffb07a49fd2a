"""Families of instances. An experiment runs every rung of a family, and reports the worst."""

import inspect
import math
from collections.abc import Callable, Collection
from fractions import Fraction
from functools import cache, partial, wraps
from typing import Any, NamedTuple

from paidreg import theory
from paidreg.problem import named, nonlinear
from paidreg.problem.instance import Instance
from paidreg.problem.padding import padded
from paidreg.problem.per_feature.named import dips, signs
from paidreg.support import checks
from paidreg.theory.peaks import dip_peaks, tilt_peak

# Where a good learner's regret peaks along each ladder: a gap that it can only just detect in T rounds.
HARDEST_TILT = 3.0  # epsilon sqrt(T)
HARDEST_SHARE = 1 / 32  # of the paper's number of cells
HARDEST_SIGNS = 11.0  # epsilon sqrt(T) at d = 8 or so, where each feature has its own sign
# These parameters only choose among a ladder's rungs.
RUNG_CHOICES = ("per_doubling", "within", "up_to_power", "focus")
MAX_PER_DOUBLING = 256


class Rung(NamedTuple):
    label: str
    instance: Callable[[int], Instance]  # from the run's seed


class Family(NamedTuple):
    summary: str
    rungs: Callable[..., list[Rung]]  # takes the horizon, then the family's parameters
    setting: str | None = None  # whose floor applies
    dim: int | None = 1  # None: the experiment chooses, and `rungs` takes `dim`

    @property
    def parameters(self) -> list[str]:
        return [name for name in list(inspect.signature(self.rungs).parameters)[1:] if name != "dim"]

    def setting_with(self, parameters: Collection[str], dim: int = 1) -> str | None:
        """More rungs keep the paper's instance among them. Any other change replaces it, and its floor."""
        return self.setting if dim == 1 and set(parameters) <= {"per_doubling", "focus"} else None


def single(label: str, make: Callable[[], Instance]) -> Rung:
    once = cache(make)
    return Rung(label, lambda _: once())


def epsilon_ladder(horizon: int, per_doubling: int = 1) -> list[float]:
    """1/2, 1/4, ... down to the paper's epsilon, with ``per_doubling`` steps from each to the next."""
    steps, least = checks.whole("per_doubling", per_doubling, 1, MAX_PER_DOUBLING), theory.hard_epsilon(horizon)
    halvings = [k for k in range(1, horizon.bit_length() + 1) if 4 ** (k - 1) < horizon]
    sizes = [0.5 ** (k + step / steps) for k in halvings for step in range(steps)]
    return [*(size for place, size in enumerate(sizes) if size > least or place % steps == 0), least]


def most_cells(horizon: int, price: float = 0.5) -> int:
    """The paper's number of cells. Under its price a dip is shallower by 2 price, which T must make up for twice."""
    shallower = min(2 * checks.as_written(checks.positive("price", price)), Fraction(1))
    return theory.hard_cells(math.ceil(horizon * shallower**2))


def cell_ladder(horizon: int, per_doubling: int = 1, price: float = 0.5, up_to_power: float | None = None) -> list[int]:
    """1, 2, 4, ... up to the paper's number of cells, with ``per_doubling`` steps from each to the next.

    With ``up_to_power`` it runs on to T to that power, if that is more.
    """
    most, steps = most_cells(horizon, price), checks.whole("per_doubling", per_doubling, 1, MAX_PER_DOUBLING)
    if up_to_power is not None:
        most = max(most, round(horizon ** checks.number("up_to_power", up_to_power, 0, 1)))
    rungs = {round(2 ** (k / steps)) for k in range(steps * most.bit_length())}
    return [*sorted(cells for cells in rungs if cells < most), most]


def _near(sizes: list[Any], hardest: float, within: float | None) -> list[Any]:
    """The rungs within a factor of the hardest size, or else the nearest one."""
    if within is None:
        return sizes
    apart = [max(size / hardest, hardest / size) for size in sizes]
    reach = max(checks.number("within", within, 1), min(apart))
    return [size for size, factor in zip(sizes, apart, strict=True) if factor <= reach]


def _in_focus(sizes: list[Any], peak: float, focus: float) -> list[Any]:
    """The rungs within a factor of the size at which a printed algorithm loses most, or of the end nearest to it."""
    return _near(sizes, min(max(peak, min(sizes)), max(sizes)), checks.number("focus", focus, 1))


def cell_for(seed: int, cells: int) -> int:
    """Spread seeds evenly over the cells, however many seeds follow (a van der Corput sequence).

    The irrational turn keeps the cells from lining up with a learner's grid.
    """
    place = int(f"{seed:032b}"[::-1], 2) / 2**32 + math.sqrt(2)
    return 1 + min(int(place % 1 * cells), cells - 1)


def _signed(name: str, make: Callable[[float], Instance], sizes: list[float]) -> list[Rung]:
    return [_tilted(name, make, sign * size) for size in sizes for sign in (-1, 1)]


def _tilted(name: str, make: Callable[[float], Instance], epsilon: float) -> Rung:
    return single(f"{name}(epsilon={epsilon:+.6g})", lambda: make(epsilon))


def _spread(cells: int, dim: int, price: float, signal: float = 1.0, scale: float = 1.0) -> Rung:
    make = cache(lambda cell: named.k_profile(cells, cell, dim, price, signal, scale))
    return Rung(f"k_profile(cells={cells})", lambda seed: make(cell_for(seed, cells)))


def _two_arm(
    horizon: int, dim: int, epsilon: float | None = None, signal: float = 1.0, scale: float = 1.0
) -> list[Rung]:
    make = partial(named.two_arm, dim=dim, signal=signal, scale=scale)
    if epsilon is None:
        return _signed("two_arm", make, [theory.hard_epsilon(horizon)])
    return [_tilted("two_arm", make, checks.number("epsilon", epsilon))]


def _two_arm_ladder(
    horizon: int,
    dim: int,
    within: float | None = None,
    per_doubling: int = 1,
    focus: float | None = None,
    signal: float = 1.0,
    scale: float = 1.0,
) -> list[Rung]:
    make = partial(named.two_arm, dim=dim, signal=signal, scale=scale)
    sizes = _near(epsilon_ladder(horizon, per_doubling), HARDEST_TILT / math.sqrt(horizon), within)
    if focus is None:
        return _signed("two_arm", make, sizes)
    # The regulariser makes Algorithm 1 pay too little, so only a positive epsilon has a peak.
    untilted, coarse = make(0.0), set(epsilon_ladder(horizon))
    peak = tilt_peak(horizon, dim, untilted.radius, untilted.subgaussian)
    close = set(_in_focus(sizes, peak, focus))
    tilts = [sign * size for size in sizes for sign in (-1, 1) if size in coarse or sign * size in close]
    return [_tilted("two_arm", make, epsilon) for epsilon in tilts]


def _k_profile(
    horizon: int,
    dim: int,
    cells: int | None = None,
    cell: int | None = None,
    price: float = 0.5,
    signal: float = 1.0,
    scale: float = 1.0,
) -> list[Rung]:
    relative = float(named.relative_price(price, signal, scale))
    count = most_cells(horizon, relative) if cells is None else checks.whole("cells", cells)
    if cell is None:
        return [_spread(count, dim, price, signal, scale)]
    chosen = checks.whole("cell", cell, 1, count)
    make = partial(named.k_profile, count, chosen, dim, price, signal, scale)
    return [single(f"k_profile(cells={count}, cell={chosen})", make)]


def _k_profile_ladder(
    horizon: int,
    dim: int,
    per_doubling: int = 1,
    price: float = 0.5,
    within: float | None = None,
    up_to_power: float | None = None,
    focus: float | None = None,
    signal: float = 1.0,
    scale: float = 1.0,
) -> list[Rung]:
    relative = float(named.relative_price(price, signal, scale))
    ladder = cell_ladder(horizon, per_doubling, relative, up_to_power)
    ladder = _near(ladder, HARDEST_SHARE * most_cells(horizon, relative), within)
    if focus is not None:
        kept = set(cell_ladder(horizon, 1, relative, up_to_power))
        for cells in dip_peaks(horizon, dim, price, signal, scale):
            kept.update(_in_focus(ladder, cells, focus))
        ladder = [cells for cells in ladder if cells in kept]
    # Rungs that move with the price would give a learner that learns nothing the right exponent. One cell exposes it.
    return [_spread(cells, dim, price, signal, scale) for cells in sorted({1, *ladder})]


def _padded(rungs: Callable[..., list[Rung]]) -> Callable[..., list[Rung]]:
    """The same rungs and parameters. Each seed turns the basis its own way."""

    def turned(rung: Rung, dim: int) -> Rung:
        return Rung(f"padded_{rung.label}", lambda seed: padded(rung.instance(seed), dim, turn=seed))

    @wraps(rungs)
    def padded_rungs(horizon: int, dim: int, **parameters: Any) -> list[Rung]:
        return [turned(rung, dim) for rung in rungs(horizon, 1, **parameters)]

    return padded_rungs


def _signs(size: float, dim: int) -> Rung:
    """Neighbouring features have opposite signs, and the next seed turns them all."""
    make = cache(lambda turn: signs([size * (-1) ** (turn + feature) for feature in range(dim)]))
    return Rung(f"per_feature_signs(epsilon={size:.6g})", lambda seed: make(seed % 2))


def _sign_ladder(horizon: int, dim: int, within: float | None = None) -> list[Rung]:
    """The rungs must not move with ``dim``: a fixed payment would then have any exponent that they gave it."""
    return [_signs(size, dim) for size in _near(epsilon_ladder(horizon), HARDEST_SIGNS / math.sqrt(horizon), within)]


def _dips(cells: int, dim: int) -> Rung:
    make = cache(lambda places: dips(cells, places))
    return Rung(
        f"per_feature_dips(cells={cells})",
        lambda seed: make(tuple(cell_for(seed * dim + feature, cells) for feature in range(dim))),
    )


def _deep_cells(horizon: int, per_doubling: int) -> list[int]:
    """A dip is 1 / (16 cells) deep. So past T^(1/3) / 16 cells, never finding one costs under T^(2/3)."""
    return [cells for cells in cell_ladder(horizon, per_doubling) if cells <= 2 or (16 * cells) ** 3 <= horizon]


def _dip_ladder(horizon: int, dim: int, per_doubling: int = 1) -> list[Rung]:
    return [_dips(cells, dim) for cells in _deep_cells(horizon, per_doubling)]


def _bent(rung: Rung, bend: float) -> Rung:
    make = cache(partial(nonlinear.bent, bend=checks.number("bend", bend, 0, nonlinear.MOST_BEND)))
    return Rung(f"bent_{rung.label}", lambda seed: make(rung.instance(seed)))


FAMILIES = {
    "two_arm": Family("the paper's pair, epsilon = +-1/(2 sqrt T); or one epsilon", _two_arm, "known", dim=None),
    "two_arm_ladder": Family("epsilon = +-1/2, +-1/4, ... down to the paper's", _two_arm_ladder, "known", dim=None),
    "k_profile": Family(
        "the paper's ceil(2 T^(1/3)) cells, with seeds spread over them", _k_profile, "unknown", dim=None
    ),
    "k_profile_ladder": Family(
        "1, 2, 4, ... cells up to the paper's, or per_doubling steps between those",
        _k_profile_ladder,
        "unknown",
        dim=None,
    ),
    **{
        f"padded_{name}": Family(f"{name} with one feature that matters, in a turned basis", _padded(rungs), dim=None)
        for name, rungs in (
            ("two_arm", _two_arm),
            ("two_arm_ladder", _two_arm_ladder),
            ("k_profile", _k_profile),
            ("k_profile_ladder", _k_profile_ladder),
        )
    },
    "averaging": Family(
        "standard normal features measured 1 + 8c times, in any dimension",
        lambda horizon, dim, price=0.5: [single("averaging", lambda: named.averaging(dim, price))],
        dim=None,
    ),
    "correlated": Family(
        "three correlated features with a mean, output noise and a binding ball",
        lambda horizon, price=0.1: [single("correlated", lambda: named.correlated(price))],
        dim=3,
    ),
    "smooth_flat": Family(
        "the paper's epsilon pair under the smooth noise (1-c)/(1+c)",
        lambda horizon: _signed("smooth_flat", named.smooth_flat, [theory.hard_epsilon(horizon)]),
    ),
    "smooth_curved_ladder": Family(
        "the epsilon ladder under the smooth noise 1/(1+8c)",
        lambda horizon: _signed("smooth_curved", named.smooth_curved, epsilon_ladder(horizon)),
    ),
    "one_hot_ladder": Family(
        "one non-zero coordinate at a time, over the epsilon ladder, in any dimension",
        lambda horizon, dim: _signed("one_hot", lambda epsilon: named.one_hot(dim, epsilon), epsilon_ladder(horizon)),
        dim=None,
    ),
    "yes_or_no": Family(
        "averaging with a feature of -1 or 1, on which the best predictor is not linear",
        lambda horizon, price=0.5: [single("yes_or_no", lambda: nonlinear.yes_or_no(price))],
    ),
    "bent_averaging": Family(
        "averaging with bend |x| added to the target",
        lambda horizon, price=0.5, bend=2.0: [_bent(single("averaging", lambda: named.averaging(1, price)), bend)],
    ),
    "bent_two_arm_ladder": Family(
        "two_arm_ladder with bend |x| added to the target",
        lambda horizon, bend=1.0: [_bent(rung, bend) for rung in _two_arm_ladder(horizon, 1)],
    ),
    "bent_k_profile_ladder": Family(
        "a dip in one of 1, 2, 4, ... T^(1/3)/16 cells, with bend |x| added to the target",
        lambda horizon, bend=1.0: [_bent(_spread(cells, 1, 0.5), bend) for cells in _deep_cells(horizon, 1)],
    ),
    "per_feature_signs": Family(
        "a payment for each feature, and the epsilon ladder with a sign for each", _sign_ladder, dim=None
    ),
    "per_feature_dips": Family(
        "a payment for each feature, and a dip for each in one of 1, 2, 4, ... T^(1/3)/16 cells", _dip_ladder, dim=None
    ),
}


def family_rungs(name: str, horizon: int, dim: int | None, parameters: dict[str, Any]) -> list[Rung]:
    if name not in FAMILIES:
        raise ValueError(f"instance {name!r} is unknown: choose from {', '.join(FAMILIES)}")
    family = FAMILIES[name]
    for key in parameters.keys() - family.parameters:
        raise ValueError(f"{key!r} is not a parameter of {name} (it has: {', '.join(family.parameters) or 'none'})")
    if family.dim is None:
        return family.rungs(horizon, 1 if dim is None else dim, **parameters)
    if dim not in (None, family.dim):
        raise ValueError(f"{name} has dimension {family.dim}, not {dim}")
    return family.rungs(horizon, **parameters)
