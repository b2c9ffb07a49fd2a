"""A figure's card, and the questions that cards ask of a study.

A module of this package with a ``CARD`` and a ``draw(results)`` is a figure, saved under the module's name. It is drawn
from the experiments on its card alone, so asking for it simulates nothing else.
"""

import math
import re
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import NamedTuple

from paidreg.agenda.agenda import Agenda
from paidreg.agenda.series import Series
from paidreg.support.mathtext import plain_text

CURVES = ("regret", "slopes")
LADDERS = ("two_arm_ladder", "k_profile_ladder")
FAR = math.inf  # the density of a ladder that runs on past the paper's instance


def everything(agenda: Agenda) -> list[str]:
    return list(agenda.experiments)


class FigureCard(NamedTuple):
    category: str  # in Snakemake's report
    tables: tuple[str, ...]  # under results/, that it is made from
    applies: Callable[[Agenda], bool]  # asked of the agenda of its experiments
    latex: str = ""  # the caption, which opens with the question that it answers
    experiments: Callable[[Agenda], list[str]] = everything  # write it with `on` or `where`

    @property
    def caption(self) -> str:
        """The caption for a page that has no TeX."""
        return plain_text(self.latex)


def split_density(family: str) -> tuple[str, float]:
    """More rungs leave a ladder the same family, where any other parameter makes another.

    A ladder that runs on past the paper's instance counts as the densest.

    >>> split_density("k_profile_ladder(per_doubling=4)"), split_density("two_arm(epsilon=0.25)")
    (('k_profile_ladder', 4), ('two_arm(epsilon=0.25)', 1))
    >>> split_density("k_profile_ladder(up_to_power=0.5)")
    ('k_profile_ladder', inf)
    """
    found = re.fullmatch(r"(\w+)\((?:per_doubling=(\d+)(?:, focus=[\d.]+)?|up_to_power=[\d./]+)\)", family)
    return (found[1], int(found[2]) if found[2] else FAR) if found else (family, 1)


def curves(agenda: Agenda) -> list[Series]:
    """The series that can be drawn against the horizon, with every ladder under its plain name."""
    drawn = (one for one in agenda.series if len(one.horizons) > 1 and not one.validation)
    return [replace(one, parameters={}) if split_density(one.family)[0] == one.family_name else one for one in drawn]


def on(**families: Collection[str]) -> Callable[[Agenda], list[str]]:
    """The experiments that a figure shows, by family: ``on(two_arm_ladder=["known-ladder"], smooth_flat=[])``.

    The presets' other experiments on a family are left out, unless the study has none of those that are named.
    Users' own experiments on it are always shown, and so is one that a user's learner has joined.
    """

    def experiments(agenda: Agenda) -> list[str]:
        family = {one.experiment: one.family_name for one in agenda.series if not one.checks}
        named = {kind: [name for name in names if family.get(name) == kind] for kind, names in families.items()}
        return [
            name
            for name, kind in family.items()
            if kind in named and (name in named[kind] or name in agenda.own_figures or not named[kind])
        ]

    return experiments


def where(fits: Callable[[Series, Agenda], bool]) -> Callable[[Agenda], list[str]]:
    """The experiments that have a series which fits."""
    return lambda agenda: list(
        dict.fromkeys(one.checks or one.experiment for one in agenda.series if fits(one, agenda))
    )


def has(*families: str, engines: tuple[str, ...] = ()) -> Callable[[Agenda], bool]:
    return lambda agenda: any(
        one.family in families and one.engine in (engines or [one.engine]) for one in curves(agenda)
    )


def has_dimensions(agenda: Agenda, family: str) -> bool:
    found = {
        (one.experiment, one.dimension) for one in agenda.series if one.family.startswith(family) and not one.validation
    }
    return len(found) > len({experiment for experiment, _ in found})


def audited(name: str) -> Callable[[Agenda], bool]:
    return lambda agenda: name in agenda.config["audits"]
