"""Does regret have to grow with the number of features?"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from paidreg.agenda.agenda import Agenda
from paidreg.engines.catalog import of_kind
from paidreg.figures import parts
from paidreg.figures.card import CURVES, LADDERS, FigureCard, has_dimensions
from paidreg.learners import catalog
from paidreg.store.results import Results

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from paidreg.figures.parts.theorems import NoiseSetting

ALLOWED = {True: (1, "d"), False: (2 / 3, "d^{2/3}")}  # by whether the noise is known
PADDED = "padded_"
HARD = (*LADDERS, *(PADDED + name for name in LADDERS))
EASY = ("averaging",)  # drawn only by a study that has no sweep of the hard ladders
DASHES = ((0, (5, 1.2)), (0, (4, 1, 1, 1)), (0, (1.5, 1)))  # of a learner's further lines in one panel


def _experiments(agenda: Agenda) -> list[str]:
    def sweeping(families: tuple[str, ...]) -> list[str]:
        return [
            name for name in agenda.experiments if any(has_dimensions(agenda.only([name]), one) for one in families)
        ]

    return sweeping(HARD) or sweeping(EASY)


def draw(results: Results) -> Figure:
    study, fits = parts.Curves(results), results.table("dimension_slopes")
    sweeps = parts.sweeps(study.worst, HARD, longest_only=False) or parts.sweeps(study.worst, EASY)
    proved = [rows for rows in sweeps if rows.engine.iloc[0] in of_kind("bounds")]
    others = [rows for rows in sweeps if rows.engine.iloc[0] not in of_kind("bounds")]
    panels: list[Callable[[Axes, parts.Curves, pd.DataFrame], None]] = []
    for setting in parts.theorems.SETTINGS:
        if own := [rows for rows in others if _setting_of(rows) is setting]:
            panels.append(partial(_over_the_rate, setting, _at_the_longest_horizon(own)))
    if proved:
        panels.append(partial(_printed, proved))
    if early := _over_several_horizons([rows for rows in others if not _setting_of(rows).told_noise]):
        panels.append(partial(_open_question, early))
    figure, axes = parts.panels(len(panels), 2.9)
    for axis, panel in zip(axes, panels, strict=True):
        panel(axis, study, fits)
    return parts.finish(figure)


def _setting_of(rows: pd.DataFrame) -> NoiseSetting:
    """A control makes no use of the noise, so it goes with the setting whose ladder it ran on."""
    first, known = rows.iloc[0], parts.theorems.KNOWN
    is_known = known.ladder in first.family if first.learner in catalog.named("control") else first.told_noise
    return known if is_known else parts.theorems.UNKNOWN


def _at_the_longest_horizon(sweeps: list[pd.DataFrame]) -> list[pd.DataFrame]:
    """Each experiment's last sweep by each learner. Of two on one family at one horizon, the wider stays."""
    last = {}
    for rows in sorted(sweeps, key=lambda rows: rows.horizon.iloc[0]):
        last[rows.experiment.iloc[0], rows.learner.iloc[0], _held(rows)] = rows
    kept = {}
    for rows in sorted(last.values(), key=len):
        kept[rows.learner.iloc[0], rows.family.iloc[0].partition("(")[0], rows.horizon.iloc[0], _held(rows)] = rows
    return sorted(kept.values(), key=lambda rows: (-rows.horizon.iloc[0], rows.family.iloc[0].startswith(PADDED)))


def _over_several_horizons(sweeps: list[pd.DataFrame]) -> list[pd.DataFrame]:
    """The sweeps of the first experiment and learner that have more than one horizon, the longest first."""
    groups: dict[tuple[str, str, str], list[pd.DataFrame]] = {}
    for rows in sweeps:
        groups.setdefault((rows.experiment.iloc[0], rows.learner.iloc[0], _held(rows)), []).append(rows)
    found = next((group for group in groups.values() if len(group) > 1), [])
    return sorted(found, key=lambda rows: -rows.horizon.iloc[0])


def _held(rows: pd.DataFrame) -> str:
    """The values of any other swept keys."""
    return str(rows.settings.iloc[0])


def _over_the_rate(
    setting: NoiseSetting, sweeps: list[pd.DataFrame], axis: Axes, study: parts.Curves, fits: pd.DataFrame
) -> None:
    for place, rows in enumerate(sweeps):
        first, earlier = rows.iloc[0], sum(other.learner.iloc[0] == rows.learner.iloc[0] for other in sweeps[:place])
        look = study.look(rows).saying(
            f"{', padded' * first.family.startswith(PADDED)}, {parts.at_horizon(first.horizon)}"
        )
        _line(axis, rows, first.horizon**setting.rate, _dashed(look, earlier), fits)
    parts.log_axes(axis, "dimension $d$", setting.divided, setting.title)
    parts.dimension_axis(axis, np.concatenate([rows.dimension for rows in sweeps]))
    parts.headroom(axis, 0.16, 0.1)


def _printed(sweeps: list[pd.DataFrame], axis: Axes, study: parts.Curves, fits: pd.DataFrame) -> None:
    """A learner's sweeps at one horizon make one line, whose number is the fit of the last of them."""
    import pandas as pd

    least = min(rows.dimension.iloc[0] for rows in sweeps)
    joined: dict[tuple[object, ...], list[pd.DataFrame]] = {}
    for rows in sorted(sweeps, key=lambda rows: rows.dimension.iloc[-1]):
        joined.setdefault(tuple(rows.iloc[0][["learner", "family", "horizon", "settings"]]), []).append(rows)
    for group in joined.values():
        rows = pd.concat(group).drop_duplicates("dimension").sort_values("dimension")
        first, look = rows.iloc[0], study.look(rows)
        _line(axis, rows, first.regret, look.saying(f", {parts.at_horizon(first.horizon)}"), fits, fitted=group[-1])
        power, label = ALLOWED[bool(first.told_noise)]
        ends = np.array([np.sqrt(least * rows.dimension.iloc[-1]), rows.dimension.iloc[-1]])
        allowed = 2 * rows.regret.iloc[-1] / first.regret * (ends / ends[-1]) ** power  # a little above the line's end
        parts.reference(axis, ends, allowed, f"Theorem {_setting_of(rows).upper}: ${label}$")
    title = "The printed algorithms have the theorems' $d$"
    parts.log_axes(axis, "dimension $d$", f"regret / regret at $d = {least}$", title)
    parts.headroom(axis, 0.08, 0.02)


def _open_question(sweeps: list[pd.DataFrame], axis: Axes, study: parts.Curves, fits: pd.DataFrame) -> None:
    look, dimensions = study.look(sweeps[0]), sweeps[0].dimension
    for place, rows in enumerate(sweeps):
        named = look._replace(label=f"{look.label}, " * (not place) + parts.at_horizon(rows.horizon.iloc[0]))
        _line(axis, rows, rows.regret.iloc[0], _dashed(named, place), fits)
    parts.reference(axis, dimensions, np.sqrt(dimensions / dimensions.iloc[0]), r"$\sqrt{d}$")
    title = "Open for unknown noise: is this growth needed?"
    parts.log_axes(axis, "dimension $d$", f"regret / regret at $d = {dimensions.iloc[0]}$", title)
    parts.dimension_axis(axis, dimensions)
    parts.headroom(axis, 0.12, 0.02)


def _dashed(look: parts.Look, earlier: int) -> parts.Look:
    return look._replace(dashes=DASHES[(earlier - 1) % len(DASHES)]) if earlier else look


def _line(
    axis: Axes,
    rows: pd.DataFrame,
    unit: float,
    look: parts.Look,
    fits: pd.DataFrame,
    fitted: pd.DataFrame | None = None,
) -> None:
    mean, low, high = (rows[column] / unit for column in ("regret", "low", "high"))
    power = parts.exponent(fits, rows if fitted is None else fitted, "regret")
    parts.band(axis, rows.dimension, mean, low, high, rows.engine, look.saying(f": {power}"))


CARD = FigureCard(
    "1 Theorems",
    (*CURVES, "dimension_slopes"),
    lambda agenda: bool(_experiments(agenda)),
    "Does regret have to grow with the number of features? Every payment has the same best loss in every dimension, "
    "and each point is the worst instance that was run. Numbers are fitted powers of $d$. A padded instance has one "
    "feature that matters, in a basis that turns with the seed, and others that carry almost nothing. With known "
    "noise, Algorithm~1 without its regulariser loses more with every such feature, while our descent does not. A "
    "fixed payment has the power 0 too, so a line must be low as well as flat. The printed algorithms do grow as their "
    "theorems allow, once $d$ outweighs the logarithms; their numbers are fitted to the largest dimensions. So that "
    "growth belongs to the algorithms, and not to the problem. With unknown noise, our bound keeps a term in "
    r"$\sqrt{dT}$ that leads at short horizons, and whether any learner can avoid it is open. Bands are 95\% "
    "intervals of the regret, or proved bounds for the printed algorithms. Dotted lines show only a slope.",
    experiments=_experiments,
)
