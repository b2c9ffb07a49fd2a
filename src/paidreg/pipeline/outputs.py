"""Which tables and figures a study yields, and what each is made from."""

from collections.abc import Iterable
from pathlib import Path

from paidreg import advice, audit
from paidreg.figures import experiment
from paidreg.figures.card import Card, audited
from paidreg.plan.plan import Plan
from paidreg.store.layout import Layout
from paidreg.support.discovery import declared
from paidreg.support.fingerprint import DEFINITION, SIMULATION

SUMMARIES = ("regret", "payments", "comparisons", "agreement", "ranking")
FITS = ("slopes", "dimension_slopes", "price_slopes")
PICTURED = experiment.TABLES
AUDITS = audit.AUDITS | advice.AUDITS
FIGURES: dict[str, Card] = declared("paidreg.figures", "CARD")
LATEX_TABLES = {
    "claims": Card("6 Tables", ("claims",), lambda plan: True),
    "slopes": Card("6 Tables", ("slopes",), lambda plan: True),
    "comparisons": Card("6 Tables", ("comparisons",), lambda plan: True),
    "ranking": Card("6 Tables", ("ranking",), lambda plan: True),
    "agreement": Card("6 Tables", ("agreement",), lambda plan: any(one.checks for one in plan.series)),
    "proof_steps": Card("6 Tables", ("proof_steps",), audited("proof_steps")),
    "macros": Card("6 Tables", ("claims", "ranking", "slopes"), lambda plan: True),
}

# Source that a rule's result depends on, beside its inputs.
ANALYSIS_SOURCES = ("analysis", "theory", "store", "pipeline/stages.py", "support/notation.py")


def audit_sources(name: str) -> tuple[str, ...]:
    return (AUDITS[name].split(".")[1], *SIMULATION, *DEFINITION, "analysis/verdicts.py")


def figure_sources(name: str) -> tuple[str, ...]:
    return (
        f"figures/{name}.py",
        "figures/parts",
        "figures/card.py",
        "publish/latex.py",
        "support/palette.py",
        "learners/cards",
        "analysis",
        "problem",
        "theory",
    )


def applicable(outputs: dict[str, Card], plan: Plan) -> list[str]:
    return [name for name, output in outputs.items() if output.applies(plan.only(output.experiments(plan)))]


def summaries(plan: Plan) -> list[str]:
    return [*SUMMARIES, *["failures"] * plan.has_users_learner]


def of_experiments(tables: Iterable[str]) -> list[str]:
    """Those of the tables of which each experiment has its own part."""
    return [name for name in tables if name in (*SUMMARIES, *FITS)]


def claim_parts(plan: Plan, layout: Layout) -> list[Path]:
    return [*map(layout.claim, plan.claims.values()), *map(layout.audit_claims, plan.config["audits"])]


def users_learners(plan: Plan) -> list[str]:
    """A learner's colour depends on all of them, and is the same in every figure."""
    return sorted({one.learner for one in plan.series if one.own})


def picture_files(layout: Layout, stem: str) -> list[Path]:
    return [layout.experiments / name for name in (f"{stem}.png", f"{stem}.pdf", f"{snippet(stem)}.tex")]


def snippet(figure: str) -> str:
    """The stem of a figure's LaTeX float. A table may have the figure's own name."""
    return f"fig_{figure}"
