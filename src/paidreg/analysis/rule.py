"""A rule's card: its keys in a configuration, which series it is about, and how it judges them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import ClassVar, NamedTuple

from paidreg.agenda.series import Series
from paidreg.analysis.bootstrap import Estimate
from paidreg.analysis.samples import Measured, is_bracketed
from paidreg.analysis.verdicts import Verdict
from paidreg.config.schema import Names, Section
from paidreg.support.notation import compact


class Finding(NamedTuple):
    about: list[Measured]
    expected: str
    estimate: Estimate
    verdict: Verdict
    note: str = ""


class Rule(Section):
    """A module in ``rules/`` subclasses this with a ``rule: Literal[...]`` key, and lists the class in ``RULES``."""

    experiments: Names
    learners: Names | None = None
    required: bool = True

    least_horizons: ClassVar[int] = 1
    takes_brackets: ClassVar[bool] = False  # it gives true verdicts on proved bounds, which have no resamples
    users_join: ClassVar[bool] = False  # users' learners are judged too, though the claim does not name them

    def subjects(self, series: list[Series]) -> list[Series]:
        return [
            one
            for one in series
            if one.experiment in self.experiments
            and (self.learners is None or one.learner in self.learners or (self.users_join and one.own))
        ]

    def obstacle(self, chosen: list[Series], series: list[Series]) -> str | None:
        """Why its subjects cannot decide it, as far as that is known before they run."""
        short = (one for one in chosen if len(one.window) < self.least_horizons)
        return next((f"{one.experiment} needs {self.least_horizons} horizons" for one in short), None)

    def judge(self, chosen: list[Measured], study: list[Measured]) -> Iterator[Finding]:
        raise NotImplementedError


def by_learner(chosen: list[Measured]) -> Iterable[list[Measured]]:
    """A learner's proved bounds stay apart from its samples, so that no finding mixes them with an interval."""
    groups = defaultdict(list)
    for measured in chosen:
        groups[measured.series.learner, is_bracketed(measured.series)].append(measured)
    return groups.values()


def short(value: float) -> str:
    fraction = Fraction(value).limit_denominator(6)
    return str(fraction) if abs(fraction - value) < 1e-9 else f"{value:g}"


def span(horizons: list[int]) -> str:
    return f"T from {compact(horizons[0])} to {compact(horizons[-1])}"
