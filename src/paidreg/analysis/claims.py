"""Applies the rules: which claims a study can decide, and then their verdicts."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, Union

from pydantic import Field, TypeAdapter, ValidationError

from paidreg.agenda.failures import Failure
from paidreg.agenda.series import Series
from paidreg.analysis.rule import Rule
from paidreg.analysis.samples import REGRETS, Measured, is_bracketed
from paidreg.analysis.slopes import why_no_fit
from paidreg.analysis.verdicts import NOT_JUDGED, Claim
from paidreg.config.faults import KeyProblem
from paidreg.config.sweeps import Combination, members
from paidreg.engines.catalog import ENGINES
from paidreg.support.discovery import declared

RULES = tuple(rule for rules in declared("paidreg.analysis.rules", "RULES").values() for rule in rules)
ANY_RULE: Any = Annotated[Union[RULES], Field(discriminator="rule")]  # noqa: UP007


def spread_claims(claims: Mapping[str, Rule], defined: Mapping[str, Combination]) -> dict[str, Rule]:
    """A claim that names a sweep is about each of its combinations."""
    spread = dict(claims)
    for name, rule in claims.items():
        if rule.learners and (learners := members(rule.learners, defined)) != rule.learners:
            try:
                spread[name] = type(rule).model_validate(rule.model_dump(mode="json") | {"learners": learners})
            except ValidationError:
                problem = f"a sweep is too many learners for this claim: name one, such as {next(iter(defined))!r}"
                raise KeyProblem(("claims", name, "learners"), problem) from None
    return spread


def applicable_claims(claims: Mapping[str, Rule], series: list[Series], inherited: bool) -> dict[str, Rule]:
    """Inherited claims are dropped where their data is absent. For the study's own, that is an error."""
    kept, experiments = {}, {one.experiment for one in series if not one.checks}
    for name, rule in claims.items():
        present = {one.learner for one in series if one.experiment in rule.experiments}
        absent = [experiment for experiment in rule.experiments if experiment not in experiments]
        absent += [learner for learner in rule.learners or () if learner not in present]
        chosen = rule.subjects(series)
        obstacle = rule.obstacle(chosen, series) if chosen else "no learner of its experiments fits it"
        if not rule.takes_brackets and (bounded := next(filter(is_bracketed, chosen), None)):
            obstacle = f"its rule needs sampled runs, and {bounded.experiment} gives proved bounds"
        if not inherited and (absent or obstacle):
            raise KeyProblem(("claims", name), f"{absent[0]!r} is not in its experiments" if absent else str(obstacle))
        if obstacle is None:
            kept[name] = rule
    return kept


def judge(claims: dict[str, Any], study: list[Measured], failures: Sequence[Failure] = ()) -> Iterator[Claim]:
    for name, rule in TypeAdapter(dict[str, ANY_RULE]).validate_python(claims).items():
        failed = {one.learner: one for one in failures if one.experiment in rule.experiments}
        for learner in (learner for learner in rule.learners or () if learner in failed):
            fault = failed[learner]
            note = f"not measured: it failed on seed {fault.seed}, round {fault.round}: {fault.reason}"
            nothing = math.nan, math.nan, math.nan
            yield Claim(name, learner, "runs without a fault", *nothing, "fails", rule.required, "none", note)
        everyone = [measured.series for measured in study]
        wanted = rule.subjects([one for one in everyone if one.learner not in failed])
        if failed and (not wanted or rule.obstacle(wanted, everyone)):
            continue
        chosen = set(map(id, wanted))
        for finding in rule.judge([one for one in study if id(one.series) in chosen], study):
            subject = finding.about[0].series
            # A user's learner is judged beside the built-ins, but its verdict does not fail the run.
            required = rule.required and (not subject.own or subject.learner in (rule.learners or ()))
            engines = {one.series.engine for one in finding.about}
            method = ", ".join(engine for engine in ENGINES if engine in engines)
            value, low, high = finding.estimate
            place = subject.place(*_varying([one.series for one in finding.about]))
            lacking = max((one.series for one in finding.about), key=lambda one: one.seeds_withheld)
            yield Claim(
                name,
                subject.learner,
                finding.expected,
                value,
                low,
                high,
                NOT_JUDGED if lacking.seeds_withheld else finding.verdict,
                required,
                method,
                finding.note
                + (f"; {_why_undefined(finding.about)}" if math.isnan(value + low) else "")
                + _rehearsed(lacking, finding.verdict),
                place,
            )


def _rehearsed(series: Series, verdict: str) -> str:
    seeds = f"{series.seeds} of {series.seeds + series.seeds_withheld} seeds"
    return f"; a rehearsal on {seeds}, which alone would say: {verdict}" * bool(series.seeds_withheld)


def _why_undefined(about: list[Measured]) -> str:
    reasons = (why_no_fit(one, quantity, one.series.window) for quantity in REGRETS for one in about)
    return next(filter(None, reasons), "undefined, as the regret is zero somewhere")


def _varying(series: list[Series]) -> list[str]:
    """The swept keys in which these differ. The others say where a finding was made."""
    return [key for key, value in series[0].settings.items() if any(one.settings.get(key) != value for one in series)]
