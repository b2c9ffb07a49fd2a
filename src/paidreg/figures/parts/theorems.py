"""The paper's two settings, and how their theorems are drawn."""

from typing import NamedTuple

import pandas as pd
from matplotlib.axes import Axes

from paidreg import theory
from paidreg.figures.parts import axes, lines
from paidreg.learners import catalog


class NoiseSetting(NamedTuple):
    title: str
    told_noise: bool
    hard: str  # the family of its lower bound
    ladder: str
    rate: float
    rate_label: str
    power: str  # T to the rate, as mathematics
    constant: float  # of its lower bound
    upper: int  # the theorems' numbers
    lower: int

    @property
    def printed(self) -> str:
        return catalog.printed(self.told_noise).name

    @property
    def divided(self) -> str:
        return rf"${axes.REGRET}\,/\,{self.power}$"


KNOWN = NoiseSetting(
    "Known noise", True, "two_arm", "two_arm_ladder", 1 / 2, "1/2", r"\sqrt{T}", theory.known_floor(1), 1, 2
)
UNKNOWN = NoiseSetting(
    "Unknown noise", False, "k_profile", "k_profile_ladder", 2 / 3, "2/3", "T^{2/3}", theory.unknown_floor(1), 3, 4
)
SETTINGS = (KNOWN, UNKNOWN)


def divided_axes(axis: Axes, setting: NoiseSetting, title: str, floor: bool = True, below: float = 0.1) -> None:
    """Finish a panel of regret over the setting's rate, where the lower bound is a level line."""
    axes.log_axes(axis, axes.HORIZON, setting.divided, title)
    axes.headroom(axis, below, 0.04, including=setting.constant if floor else None)
    if floor:
        lines.floor(axis, setting.constant, f"floor 1/{1 / setting.constant:.0f} (Theorem {setting.lower})")


def lower_bound(axis: Axes, setting: NoiseSetting, points: pd.DataFrame) -> None:
    """On a panel of plain regret, at the horizons where it applies to some of the points."""
    rows = points.dropna(subset="floor").drop_duplicates("horizon").sort_values("horizon")
    label = f"Theorem {setting.lower}: ${setting.power}/{1 / setting.constant:.0f}$"
    lines.reference(axis, rows.horizon, rows.floor, label, "-")


def upper_bound(axis: Axes, setting: NoiseSetting, points: pd.DataFrame, rate: float = 0.0) -> None:
    """Dotted where no policy could lose as much: the bound is true there, but says nothing."""
    bound, empty = points.bound / points.horizon**rate, points.bound >= points.most_possible
    label = f"bound of Theorem {setting.upper}"
    lines.reference(axis, points.horizon, bound, label)
    lines.reference(axis, points.horizon, bound.where(~empty), "", "-")
