"""Which tables and figures a study yields, and what each is made from."""

from collections.abc import Callable
from typing import NamedTuple

from paidreg.audit import AUDITS
from paidreg.fingerprint import DEFINITION, SIMULATION
from paidreg.study.families import FAMILIES
from paidreg.study.plan import Plan
from paidreg.study.points import Series

SUMMARIES = ("regret", "payments", "comparisons", "agreement")
FITS = ("slopes", "dimension_slopes")
LADDERS = ("two_arm_ladder", "k_profile_ladder")
PAIRS = (("known-paper", "unknown-paper"), ("known-greedy", "unknown-tuned"))  # told the noise, and not

# Source that a rule's result depends on, beside its inputs.
ANALYSIS_SOURCES = ("analysis", "theory", "notation.py", "study/applicability.py")


class Output(NamedTuple):
    category: str  # in Snakemake's report
    tables: tuple[str, ...]  # under results/
    applies: Callable[[Plan], bool]


def is_other(family: str) -> bool:
    """Whether a family has no figure of its own."""
    return family not in FAMILIES or family == "correlated"


def _curves(plan: Plan) -> list[Series]:
    return [one for one in plan.series if len(one.horizons) > 1 and not one.validation]


def _has(*families: str, engines: tuple[str, ...] = ()) -> Callable[[Plan], bool]:
    return lambda plan: any(one.family in families and one.engine in (engines or [one.engine]) for one in _curves(plan))


def _has_dimensions(plan: Plan, family: str) -> bool:
    found = {
        (one.experiment, one.dimension) for one in plan.series if one.family.startswith(family) and not one.validation
    }
    return len(found) > len({experiment for experiment, _ in found})


def _audited(name: str) -> Callable[[Plan], bool]:
    return lambda plan: name in plan.config["audits"]


def _has_separation(plan: Plan) -> bool:
    def horizons(learner: str) -> set[int]:
        ladders = (one for one in _curves(plan) if one.family == "k_profile_ladder" and one.learner == learner)
        return {horizon for one in ladders for horizon in one.horizons}

    return any(horizons(told) & horizons(untold) for told, untold in PAIRS)


_CURVES = ("regret", "slopes")
FIGURES = {
    "headline": Output("1 Theorems", _CURVES, _has(*LADDERS, engines=("leap", "fluid"))),
    "instances": Output("1 Theorems", ("regret",), _has("two_arm", "k_profile", *LADDERS)),
    "known_regret": Output("1 Theorems", _CURVES, _has("two_arm")),
    "unknown_regret": Output("1 Theorems", _CURVES, _has("k_profile")),
    "ladders": Output("1 Theorems", _CURVES, _has(*LADDERS, engines=("step", "exact"))),
    "separation": Output("1 Theorems", _CURVES, _has_separation),
    "dimension": Output("1 Theorems", (*_CURVES, "dimension_slopes"), lambda plan: _has_dimensions(plan, "averaging")),
    "payments": Output("2 Learners", ("payments",), lambda plan: any(p.trajectories for p in plan.points.values())),
    "other_instances": Output("2 Learners", _CURVES, lambda plan: any(is_other(one.family) for one in _curves(plan))),
    "concentration": Output("3 Audit", ("concentration",), _audited("concentration")),
    "proof_steps": Output("3 Audit", ("proof_steps",), _audited("proof_steps")),
    "smooth_noise": Output("4 Open questions", _CURVES, _has("smooth_flat")),
    "one_hot": Output(
        "4 Open questions", (*_CURVES, "dimension_slopes"), lambda plan: _has_dimensions(plan, "one_hot")
    ),
    "privacy_example": Output("5 Real data", ("privacy_example",), _audited("privacy_example")),
}
LATEX_TABLES = {
    "claims": Output("6 Tables", ("claims",), lambda plan: True),
    "slopes": Output("6 Tables", ("slopes",), lambda plan: True),
    "comparisons": Output("6 Tables", ("comparisons",), lambda plan: True),
    "agreement": Output("6 Tables", ("agreement",), lambda plan: any(one.checks for one in plan.series)),
    "proof_steps": Output("6 Tables", ("proof_steps",), _audited("proof_steps")),
}


def audit_sources(name: str) -> tuple[str, ...]:
    return (AUDITS[name].split(".")[1], *SIMULATION, *DEFINITION, "analysis/verdicts.py")


def figure_sources(name: str) -> tuple[str, ...]:
    shared = (f"figures/{module}.py" for module in {name, "style", "parts", "between", "ladders", "dimension"})
    return (*shared, "analysis", "problem", "theory")


def applicable(outputs: dict[str, Output], plan: Plan) -> list[str]:
    return [name for name, output in outputs.items() if output.applies(plan)]
