"""Which tables and figures a study yields, and what each is made from."""

from collections.abc import Iterable
from pathlib import Path

from paidreg import advice, audit
from paidreg.agenda.agenda import Agenda
from paidreg.figures.card import FigureCard, audited
from paidreg.store.layout import Layout
from paidreg.support.discovery import declared

SUMMARIES = ("regret", "payments", "seed_payments", "comparisons", "agreement", "ranking")
FITS = ("slopes", "dimension_slopes", "price_slopes", "sweep_slopes")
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


def applicable(outputs: dict[str, FigureCard], agenda: Agenda) -> list[str]:
    return [name for name, output in outputs.items() if output.applies(agenda.only(output.experiments(agenda)))]


def summaries(agenda: Agenda) -> list[str]:
    return [*SUMMARIES, *["failures"] * agenda.has_users_learner]


def of_experiments(tables: Iterable[str]) -> list[str]:
    """Those of the tables of which each experiment has its own part."""
    return [name for name in tables if name in (*SUMMARIES, *FITS)]


def experiments_shown(figure: str, agenda: Agenda) -> list[str]:
    return FIGURES[figure].experiments(agenda) if of_experiments(FIGURES[figure].tables) else []


def claim_parts(agenda: Agenda, layout: Layout) -> list[Path]:
    return [*map(layout.claim, agenda.claims.values()), *map(layout.audit_claims, agenda.config["audits"])]


def users_learners(agenda: Agenda) -> list[str]:
    """A learner's colour depends on all of them, and is the same in every figure."""
    return sorted({one.learner for one in agenda.series if one.own})


def snippet(figure: str) -> str:
    """The stem of a figure's LaTeX float. A table may have the figure's own name."""
    return f"fig_{figure}"
