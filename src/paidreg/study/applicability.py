"""Which series each claim is about, and whether they can decide it."""

from paidreg.study.config import KeyProblem
from paidreg.study.points import Series
from paidreg.study.schema import AnyRule, SeparationRule, Study


def subjects(rule: AnyRule, series: list[Series]) -> list[Series]:
    """The series that a claim judges. Users' learners join the rate and slope claims of their experiments."""
    joins = rule.rule in ("rate", "slope")
    chosen = [
        one
        for one in series
        if one.experiment in rule.experiments
        and (rule.learners is None or one.learner in rule.learners or (joins and one.own))
    ]
    if rule.rule == "floor":
        return [one for one in chosen if not (one.setting == "unknown" and one.told_noise)]
    return [one for one in chosen if one.printed] if rule.rule == "ceiling" else chosen


def _obstacle(rule: AnyRule, series: list[Series]) -> str | None:
    chosen = subjects(rule, series)
    if not chosen:
        return "no learner of its experiments fits it"
    if isinstance(rule, SeparationRule):
        if len({(one.family, one.dimension) for one in chosen}) > 1:
            return "its experiments must share one family and dimension"
        told, untold = ({T for s in chosen if s.learner == learner for T in s.horizons} for learner in rule.learners)
        if sum(rule.window[0] <= horizon <= rule.window[1] for horizon in told & untold) < 2:
            return "its two learners need two horizons in common inside the window"
    for one in chosen:
        least = {"rate": 2, "control": 2, "slope": 2, "logarithmic": 3}.get(rule.rule, 1)
        if len(one.window) < least:
            return f"{one.experiment} needs {least} horizons"
        if rule.rule == "floor" and one.setting is None:
            return f"no floor applies to {one.family}"
        if rule.rule == "true-floor" and one.family != "two_arm":
            return "the true floor is that of the two_arm pair"
        if rule.rule == "agreement" and not any(s.checks == one.experiment and s.default_method for s in series):
            return f"{one.experiment} needs an entry in cross_checks with no leap_fraction"
        if (
            rule.rule.startswith("dimension")
            and len({s.dimension for s in chosen if s.experiment == one.experiment}) < 2
        ):
            return f"{one.experiment} needs two dimensions"
    return None


def applicable_claims(study: Study, series: list[Series], inherited: bool) -> dict[str, AnyRule]:
    """Inherited claims are dropped where their data is absent. For the study's own, that is an error."""
    kept = {}
    for name, rule in study.claims.items():
        present = {one.learner for one in series if one.experiment in rule.experiments}
        absent = [experiment for experiment in rule.experiments if experiment not in study.experiments]
        absent += [learner for learner in rule.learners or () if learner not in present]
        obstacle = _obstacle(rule, series)
        if not inherited and (absent or obstacle):
            raise KeyProblem(("claims", name), f"{absent[0]!r} is not in its experiments" if absent else str(obstacle))
        if obstacle is None:
            kept[name] = rule
    return kept
