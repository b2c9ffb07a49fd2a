"""How do the learners fare on ``correlated``, and on the instances that a configuration defines?"""

from __future__ import annotations

from typing import TYPE_CHECKING

from paidreg.agenda.agenda import Agenda
from paidreg.agenda.series import Series
from paidreg.figures import parts
from paidreg.figures.card import CURVES, FigureCard, curves, split_density, where
from paidreg.problem.families import FAMILIES
from paidreg.store.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def is_other(family: str) -> bool:
    """Whether a family has no figure of its own."""
    return family not in FAMILIES or family == "correlated"


def _is_shown(one: Series, agenda: Agenda) -> bool:
    """The presets' variations on a built-in family are in the figures that they were made for."""
    family = split_density(one.family)[0]
    is_elsewhere = (
        family.partition("(")[0] in FAMILIES.keys() - {"correlated"} and one.experiment not in agenda.own_figures
    )
    return is_other(family) and not is_elsewhere and len(one.horizons) > 1 and not one.validation


def draw(results: Results) -> Figure:
    study = parts.Curves(results)
    found = {family: study.by_learner(family) for family in study.worst.family.unique() if is_other(family)}
    found = {family: learners for family, learners in found.items() if learners}
    figure, axes = parts.panels(len(found), height=2.8)
    for axis, (family, learners) in zip(axes, found.items(), strict=True):
        for points in learners.values():
            study.plot(axis, points, look=study.look(points, slope=True))
        title = f"{parts.instance_name(family)}, $d = {points.dimension.iloc[0]}$"
        title += "".join(f", {parts.literal(place)}" for place in points.settings[:1] if place)
        parts.log_axes(axis, parts.HORIZON, f"${parts.REGRET}$", title)
        parts.headroom(axis, 0.08, 0.04)
    return parts.finish(figure)


CARD = FigureCard(
    "2 Learners",
    CURVES,
    lambda agenda: any(is_other(one.family) for one in curves(agenda)),
    "How do the learners fare away from the instances of the lower bounds? Numbers are fitted slopes, and bands are "
    r"95\% intervals. On one fixed instance a slope describes these horizons only, and is no worst-case rate.",
    experiments=where(_is_shown),
)
