"""Which tables and figures a study yields, and what each is made from."""

from collections.abc import Iterable
from pathlib import Path

from paidreg import advice, audit
from paidreg.agenda.agenda import Agenda
from paidreg.figures import experiment
from paidreg.figures.card import FigureCard, audited
from paidreg.store.layout import Layout
from paidreg.support.discovery import declared
from paidreg.support.fingerprint import DEFINITION, SIMULATION

SUMMARIES = ("regret", "payments", "seed_payments", "comparisons", "agreement", "ranking")
FITS = ("slopes", "dimension_slopes", "price_slopes", "sweep_slopes")
OWN_FIGURE_TABLES = experiment.TABLES
AUDITS = audit.AUDITS | advice.AUDITS
FIGURES: dict[str, FigureCard] = declared("paidreg.figures", "CARD")
LATEX_TABLES = {
    "claims": FigureCard("6 Tables", ("claims",), lambda agenda: True),
    "slopes": FigureCard("6 Tables", ("slopes",), lambda agenda: True),
    "comparisons": FigureCard("6 Tables", ("comparisons",), lambda agenda: True),
    "ranking": FigureCard("6 Tables", ("ranking",), lambda agenda: True),
    "agreement": FigureCard("6 Tables", ("agreement",), lambda agenda: any(one.checks for one in agenda.series)),
    "proof_steps": FigureCard("6 Tables", ("proof_steps",), audited("proof_steps")),
    "macros": FigureCard("6 Tables", ("claims", "ranking", "slopes"), lambda agenda: True),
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


def applicable(outputs: dict[str, FigureCard], agenda: Agenda) -> list[str]:
    return [name for name, output in outputs.items() if output.applies(agenda.only(output.experiments(agenda)))]


def summaries(agenda: Agenda) -> list[str]:
    return [*SUMMARIES, *["failures"] * agenda.has_users_learner]


def of_experiments(tables: Iterable[str]) -> list[str]:
    """Those of the tables of which each experiment has its own part."""
    return [name for name in tables if name in (*SUMMARIES, *FITS)]


def claim_parts(agenda: Agenda, layout: Layout) -> list[Path]:
    return [*map(layout.claim, agenda.claims.values()), *map(layout.audit_claims, agenda.config["audits"])]


def users_learners(agenda: Agenda) -> list[str]:
    """A learner's colour depends on all of them, and is the same in every figure."""
    return sorted({one.learner for one in agenda.series if one.own})


def own_figure_files(layout: Layout, stem: str) -> list[Path]:
    return [layout.experiments / name for name in (f"{stem}.png", f"{stem}.pdf", f"{snippet(stem)}.tex")]


def snippet(figure: str) -> str:
    """The stem of a figure's LaTeX float. A table may have the figure's own name."""
    return f"fig_{figure}"
