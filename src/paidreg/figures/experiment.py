"""One experiment: how does each learner's regret grow, and who is ahead at the end?

Each experiment is saved under its own name, so this module has no card.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from paidreg.figures import parts
from paidreg.learners.catalog import BUILT_IN
from paidreg.store.results import Results, swept_keys
from paidreg.support.mathtext import plain_text

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

TABLES = ("regret", "slopes", "ranking", "sweep_slopes")
_EXPLANATION = (
    "Curves show the worst instance's regret, with its fitted slope beside each name. Regret below zero beats the "
    "best linear predictor, and has no slope; the scale is then linear around zero. Rows rank the learners at the "
    "longest horizon that they share, and a hollow point is one that the seeds tell apart from the best. Bars, and "
    r"bands where curves are few, are 95\% intervals, or proved bounds for a bracket."
    " Where the experiment sweeps keys, the first panels show "
    "regret against each, with its fitted power, and the others show up to three of its settings, from the first to "
    "the last. A learner that failed to run is left out."
)
CAPTION = plain_text(f"Who has the least regret in this experiment? {_EXPLANATION}")
MOST_OWN = 12  # users' learners in one panel: the best of them
MOST_BANDS = 4  # more would hide the curves
MOST_PLACES = 4  # rows of panels, one for each setting
MOST_KEYS = 3  # and one for each swept key
LONGEST_NAME = 48  # characters


def latex_caption(title: str) -> str:
    """``title`` is the experiment's name, as LaTeX."""
    return rf"Who has the least regret in the experiment \emph{{{title}}}? {_EXPLANATION}"


def draw(results: Results, name: str) -> Figure:
    import pandas as pd

    ranking = results.table("ranking")
    ranking = ranking[ranking.experiment == name]
    if ranking.empty:
        return nothing_to_draw()
    study = parts.Curves(results)
    regrets = study.checked if name in set(study.checked.experiment) else study.worst
    regrets = regrets[regrets.experiment == name]
    places = list(dict.fromkeys(zip(ranking.dimension, ranking.settings, strict=True)))
    keys = swept_keys(regrets)
    if (
        regrets.settings.nunique() == len(places) and len(keys) > 1
    ):  # the dimension only follows another key, if it varies
        keys = [key for key in keys if key != "dimension"]
    keys = keys[:MOST_KEYS]
    most = MOST_PLACES - min(len(keys), 2)
    places = list(dict.fromkeys(places[round(k * (len(places) - 1) / (most - 1))] for k in range(most)))
    has_curves, rows = regrets.horizon.nunique() > 1, min(ranking.learner.nunique(), MOST_OWN + len(BUILT_IN))
    heights = [2.2 if len(keys) < 2 else 1.7] * len(keys) + [
        max((2.0 if keys else 2.9) * has_curves, 0.8 + 0.2 * rows)
    ] * len(places)
    widths = (2.2, 1) if has_curves else (1,)
    figure, axes = parts.new_figure(len(heights), len(widths), sum(heights), width_ratios=widths, height_ratios=heights)
    figure.set_figwidth(parts.PAGE)
    looks = {learner: _look(study, learner) for learner in _best(ranking.drop_duplicates("learner")).learner}
    for panels, key in zip(axes, keys, strict=False):
        fits = results.table("sweep_slopes")
        parts.against_key(_across(panels), regrets, fits[fits.experiment == name], key, looks)
    for panels, (dimension, place) in zip(axes[len(keys) :], places, strict=True):
        field, curves = (rows[(rows.dimension == dimension) & (rows.settings == place)] for rows in (ranking, regrets))
        fullest = max((rows for _, rows in field.groupby("horizon", sort=False)), key=len)
        drawn = _best(pd.concat([fullest, field]).drop_duplicates("learner"))
        field, shown = fullest, _best(fullest)
        title = parts.literal(_shortened(name)) + f", $d = {dimension}$" * (ranking.dimension.nunique() > 1)
        title += f", {parts.literal(_shortened(place))}" * bool(place)
        if has_curves:
            _curves(panels[0], study, curves, list(drawn.learner), title)
        count = f", {len(shown)} of {len(field)}" if len(shown) < len(field) else ""
        at = parts.at_horizon(float(field.horizon.iloc[0])) + count
        _ranks(panels[-1], study, shown, at if has_curves else f"{title}, {at}")
    return parts.finish(figure)


def _across(panels: Sequence[Axes]) -> Axes:
    """The first panel of a row, widened over the others."""
    place = panels[0].get_subplotspec()
    assert place is not None
    for other in panels[1:]:
        other.remove()
    panels[0].set_subplotspec(place.get_gridspec()[place.rowspan.start, :])
    return panels[0]


def _best(field: pd.DataFrame) -> pd.DataFrame:
    is_own = ~field.learner.isin(list(BUILT_IN))
    return field[~is_own | (is_own.cumsum() <= MOST_OWN)]


def nothing_to_draw() -> Figure:
    figure, ((axis,),) = parts.new_figure(height=0.8)
    axis.set_axis_off()
    axis.text(
        0.5, 0.5, "Every learner of this figure failed.\nresults/failures.csv says why.", ha="center", va="center"
    )
    return figure


def _shortened(name: str) -> str:
    half = LONGEST_NAME // 2
    return name if len(name) <= LONGEST_NAME else f"{name[: half - 1]}\N{HORIZONTAL ELLIPSIS}{name[-half:]}"


def _look(study: parts.Curves, learner: str) -> parts.Look:
    look = study.looks[learner]
    if learner in BUILT_IN:
        return look._replace(label=parts.in_users_paper(look.label))
    return look._replace(label=parts.literal(_shortened(study.labels.get(learner, learner))))


def _curves(axis: Axes, study: parts.Curves, regrets: pd.DataFrame, learners: list[str], title: str) -> None:
    for learner in learners:
        points = regrets[regrets.learner == learner].sort_values("horizon")
        slope = "".join(f": slope {parts.signed(value)}" for value in study.slopes(points, "global").slope)
        # With few seeds an interval can reach below zero, and would stretch the axis down without end.
        points = points.assign(low=points.low.where(points.can_be_negative, points.low.clip(lower=points.regret / 10)))
        if len(learners) > MOST_BANDS:
            points = points.assign(low=points.regret, high=points.regret)
        study.plot(axis, points, look=_look(study, learner).saying(slope))
    banded = regrets[regrets.learner.isin(learners) & regrets.can_be_negative & (len(learners) <= MOST_BANDS)]
    parts.log_axes(axis, parts.HORIZON, f"${parts.REGRET}$", title, ends=banded.low)
    parts.headroom(axis, 0.06, 0.04)


def _ranks(axis: Axes, study: parts.Curves, field: pd.DataFrame, title: str) -> None:
    looks = [_look(study, learner) for learner in field.learner]
    has_negative = (field.low[field.can_be_negative] < 0).any()
    logarithmic = not has_negative and field.regret.min() > 0 and field.regret.max() > 10 * field.regret.min()
    for place, (row, look) in enumerate(zip(field.itertuples(), looks, strict=True)):
        low = row.low if row.can_be_negative else max(row.low, row.regret / 10 if logarithmic else 0)
        axis.plot([low, row.high], [place, place], color=look.colour, linewidth=1.1)
        face = look.colour if row.tied_with_best else "white"
        axis.plot(row.regret, place, "o", color=look.colour, markerfacecolor=face, markersize=4.2)
    axis.set_yticks(
        range(len(field)), [f"{rank}. {look.label}" for rank, look in zip(field["rank"], looks, strict=True)]
    )
    for label, look in zip(axis.get_yticklabels(), looks, strict=True):
        label.set_color(parts.ink(look.colour))
    axis.set(xscale="log" if logarithmic else "linear", ylim=(len(field) - 0.5, -0.5), title=title)
    axis.set_xlabel(f"${parts.REGRET}$\nfilled: tied with the best")
    axis.minorticks_off()
    if has_negative and field.regret.abs().max() > 30 * field.regret.abs().median():
        parts.both_signs(axis.xaxis, field.regret)
    elif has_negative:
        axis.axvline(0, color="0.75", linewidth=0.6, zorder=1)
        axis.locator_params(axis="x", nbins=4, min_n_ticks=3)
    elif logarithmic:
        axis.locator_params(axis="x", numticks=4)
    else:
        axis.locator_params(axis="x", nbins=4)
        # A bracket may be so narrow that its ticks would need ten digits.
        axis.update_datalim([(field.regret.max() * factor, 0) for factor in (0.99, 1.01)])
    axis.tick_params(axis="y", length=0)
    axis.margins(x=0.08)
