"""A figure's card, and the questions that cards ask of a study.

A module of this package with a ``CARD`` and a ``draw(results)`` is a figure, saved under the module's name.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from paidreg.plan.plan import Plan
from paidreg.plan.points import Series
from paidreg.support.mathtext import plain_text

CURVES = ("regret", "slopes")
LADDERS = ("two_arm_ladder", "k_profile_ladder")


class Card(NamedTuple):
    category: str  # in Snakemake's report
    tables: tuple[str, ...]  # under results/, that it is made from
    applies: Callable[[Plan], bool]
    latex: str = ""  # the caption, which opens with the question that it answers

    @property
    def caption(self) -> str:
        """The caption for a page that has no TeX."""
        return plain_text(self.latex)


def split_density(family: str) -> tuple[str, int]:
    """More rungs leave a ladder the same family, where any other parameter makes another.

    >>> split_density("k_profile_ladder(per_doubling=4)"), split_density("two_arm(epsilon=0.25)")
    (('k_profile_ladder', 4), ('two_arm(epsilon=0.25)', 1))
    """
    found = re.fullmatch(r"(\w+)\(per_doubling=(\d+)\)", family)
    return (found[1], int(found[2])) if found else (family, 1)


def curves(plan: Plan) -> list[Series]:
    """The series that can be drawn against the horizon, with every ladder under its plain name."""
    drawn = (one for one in plan.series if len(one.horizons) > 1 and not one.validation)
    return [replace(one, family=split_density(one.family)[0]) for one in drawn]


def has(*families: str, engines: tuple[str, ...] = ()) -> Callable[[Plan], bool]:
    return lambda plan: any(one.family in families and one.engine in (engines or [one.engine]) for one in curves(plan))


def has_dimensions(plan: Plan, family: str) -> bool:
    found = {
        (one.experiment, one.dimension) for one in plan.series if one.family.startswith(family) and not one.validation
    }
    return len(found) > len({experiment for experiment, _ in found})


def audited(name: str) -> Callable[[Plan], bool]:
    return lambda plan: name in plan.config["audits"]
