"""Applies the rules: which claims a study can decide, and then their verdicts."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Union

from pydantic import Field, TypeAdapter

from paidreg.analysis.rule import Rule
from paidreg.analysis.samples import Measured
from paidreg.analysis.verdicts import Claim
from paidreg.config.loading import KeyProblem
from paidreg.engines.dispatch import ENGINES
from paidreg.plan.points import Series
from paidreg.support.discovery import declared

RULES = tuple(rule for rules in declared("paidreg.analysis.rules", "RULES").values() for rule in rules)
ANY_RULE: Any = Annotated[Union[RULES], Field(discriminator="rule")]  # noqa: UP007


def applicable_claims(claims: Mapping[str, Rule], series: list[Series], inherited: bool) -> dict[str, Rule]:
    """Inherited claims are dropped where their data is absent. For the study's own, that is an error."""
    kept, experiments = {}, {one.experiment for one in series if not one.checks}
    for name, rule in claims.items():
        present = {one.learner for one in series if one.experiment in rule.experiments}
        absent = [experiment for experiment in rule.experiments if experiment not in experiments]
        absent += [learner for learner in rule.learners or () if learner not in present]
        chosen = rule.subjects(series)
        obstacle = rule.obstacle(chosen, series) if chosen else "no learner of its experiments fits it"
        if not inherited and (absent or obstacle):
            raise KeyProblem(("claims", name), f"{absent[0]!r} is not in its experiments" if absent else str(obstacle))
        if obstacle is None:
            kept[name] = rule
    return kept


def judge(claims: dict[str, Any], study: list[Measured]) -> Iterator[Claim]:
    for name, rule in TypeAdapter(dict[str, ANY_RULE]).validate_python(claims).items():
        wanted = rule.subjects([measured.series for measured in study])
        for finding in rule.judge([one for one in study if one.series in wanted], study):
            subject = finding.about[0].series
            # A user's learner is judged beside the built-ins, but its verdict does not fail the run.
            required = rule.required and (not subject.own or subject.learner in (rule.learners or ()))
            engines = {one.series.engine for one in finding.about}
            method = ", ".join(engine for engine in ENGINES if engine in engines)
            value, low, high = finding.estimate
            yield Claim(
                name,
                subject.learner,
                finding.expected,
                value,
                low,
                high,
                finding.verdict,
                required,
                method,
                finding.note,
            )
