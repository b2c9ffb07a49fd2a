"""The result tables for a paper: in its words, with what neighbouring rows share lifted into a heading."""

import re
from collections.abc import Callable, Mapping
from functools import partial

import pandas as pd

from paidreg.figures.parts.looks import in_users_paper
from paidreg.figures.parts.names import paper_name
from paidreg.learners.catalog import BUILT_IN
from paidreg.publish import views
from paidreg.publish.latex import Row, Table
from paidreg.publish.typeset import escaped, with_mathematics
from paidreg.store.results import Results

_LEARNERS = re.compile(rf"(?<![\w-])({'|'.join(BUILT_IN)})(?![\w-])")


def _built_in(name: str) -> str:
    return in_users_paper(BUILT_IN[name].label)


def _learner(labels: Mapping[str, str], name: str) -> str:
    return escaped(_built_in(name).removesuffix(" (control)") if name in BUILT_IN else labels.get(name, name))


def _prose(text: str) -> str:
    return with_mathematics(_LEARNERS.sub(lambda found: _built_in(found[0]), text))


_CELLS: dict[str, Callable[[str], str]] = {
    "claim": escaped,
    "experiment": escaped,
    "instance": lambda label: paper_name(label) or escaped(label),
}


def _table(
    results: Results, label: str, caption: str, view: pd.DataFrame, heading: str, titles: dict[str, str] | None = None
) -> Table:
    """``heading`` is a format over the view's columns. Those that it names leave the table's body."""
    shown = [name for name in view if f"{{{name}}}" not in heading]
    has_learners = "learner" in view
    cells = _CELLS | dict.fromkeys(("learner", "other"), partial(_learner, results.labels() if has_learners else {}))
    records = (
        {name: cells.get(name, _prose)(str(cell)) for name, cell in row.items()} for row in view.to_dict("records")
    )
    rows = [Row(heading.format_map(record), [record[name] for name in shown]) for record in records]
    headings = list(dict.fromkeys(row.heading for row in rows))
    rows.sort(key=lambda row: headings.index(row.heading))
    return Table(label, caption, [with_mathematics((titles or {}).get(name, name)) for name in shown], rows)


def _claims(results: Results) -> list[Table]:
    claims = results.table("claims")
    view = views.claims_view(claims).assign(verdict=claims.verdict + claims.required.map({True: "", False: "*"}))
    remark = r"A verdict with * is not required to hold: it is an open question, a slip, or about a user's learner."
    simulated = _table(
        results,
        "claims",
        rf"Do the theorems hold in simulation? Each check, and under it the learners that it judges. {remark}",
        view[claims.learner != ""],
        "{claim}: {expected}",
    )
    audited = _table(
        results,
        "statements",
        rf"Does each statement and step of a proof hold? The notes in claims.csv say what is measured. {remark}",
        view[claims.learner == ""].drop(columns=["learner", "method"]),
        "",
        {"measured [95%]": "measured"},
    )
    return [table for table in (simulated, audited) if table.rows] or [simulated]


def _slopes(results: Results) -> list[Table]:
    caption = (
        r"How fast does regret grow? Slopes of $\ln\mathrm{Reg}(T)$ against $\ln T$ on each experiment's worst "
        r"instance, with 95\% intervals or proved bounds, and the slope between its last two horizons."
    )
    heading = "{experiment}: {method}, $T$ from {horizons}"
    return [_table(results, "slopes", caption, views.slopes_view(results), heading)]


def _agreement(results: Results) -> list[Table]:
    caption = (
        r"Does each method agree with a more exact one? Relative bias in per cent, with 95\% intervals. "
        r"Leap holds a decision for a share $h$ of the rounds that it rests on. Of a ladder, the worst rung is shown. "
        "Against a bracket, the range also spans the proved bounds."
    )
    view = views.agreement_view(results)
    titles = {"bias in regret, %": "regret, %", "in payment regret, %": "payment regret, %"}
    return [_table(results, "agreement", caption, view, "{learner}: {methods}", titles)]


def _comparisons(results: Results) -> list[Table]:
    caption = (
        r"Which of two learners loses less? The first one's regret less the other's, on shared seeds at the "
        r"longest horizon that both ran, with its 95\% interval. Against a bracket, the range spans the proved bounds."
    )
    heading, titles = "{experiment}: $d$ = {d}, $T$ = {T}", {"its regret less the other's": "difference [95%]"}
    return [_table(results, "comparisons", caption, views.comparisons_view(results), heading, titles)]


def _ranking(results: Results) -> list[Table]:
    caption = (
        r"Who has the least regret? The mean on each experiment's worst instance, with its 95\% interval or "
        "its proved bounds. "
        r"A learner is tied with the best if a paired test on the seeds cannot tell them apart. One that failed "
        "to run is left out."
    )
    view = views.ranking_view(results)
    view = view if view.notes.any() else view.drop(columns="notes")
    return [_table(results, "ranking", caption, view, "{experiment}: $d$ = {d}, $T$ = {T}")]


def _proof_steps(results: Results) -> list[Table]:
    caption = "By what factor does each step of the two lower-bound proofs weaken the bound?"
    return [_table(results, "proof_steps", caption, views.proof_steps_view(results), "{Proof}", {"Step": "step"})]


TABLES: dict[str, Callable[[Results], list[Table]]] = {
    "claims": _claims,
    "slopes": _slopes,
    "agreement": _agreement,
    "comparisons": _comparisons,
    "ranking": _ranking,
    "proof_steps": _proof_steps,
}
