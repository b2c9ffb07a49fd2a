"""What a run prints at its end."""

from collections.abc import Collection

import pandas as pd

from paidreg.agenda.agenda import Agenda
from paidreg.agenda.failures import Failure
from paidreg.analysis.verdicts import NOT_JUDGED
from paidreg.audit.index import STATEMENTS
from paidreg.engines.notes import NOT_LINEAR
from paidreg.publish import standings
from paidreg.publish.views import claims_view
from paidreg.store.results import Results
from paidreg.support.notation import compact

FLOOR_RULES = ("floor", "true-floor")
AUDIT_KINDS = {False: "checks of single statements", True: "slips in the paper's text, which are expected to fail"}


def unmet(claims: pd.DataFrame) -> pd.DataFrame:
    return claims[claims.required.astype(bool) & ~claims.verdict.isin(["holds", NOT_JUDGED])]


def summary(agenda: Agenda, results: Results, failures: list[Failure]) -> str:
    claims, ranking = results.table("claims"), results.table("ranking")
    own, leaders = {one.learner for one in agenda.series if one.own}, standings.leaders(agenda, ranking)
    parts = [
        "\n".join([verdict_text(claims, own - set(leaders)), *_no_merit(agenda, claims[claims.learner.isin(own)])]),
        _leads(agenda),
        standings.ranking_text(agenda, ranking),
        standings.rates_text(agenda, results.table("slopes"), leaders),
        standings.sweep_text(agenda, ranking),
        "\n".join([*agenda.warnings, *_limits_met(results.table("regret"))]),
        standings.failures_text(failures),
        agenda.rehearsal and f"{agenda.rehearsal}: these are not the study's results. Drop seeds_at_most to get those.",
    ]
    return "\n\n".join(part for part in parts if part)


def _leads(agenda: Agenda) -> str:
    """The table has no room to say that such a claim's number is a difference."""
    duels = {name: rule["learners"] for name, rule in agenda.config["claims"].items() if rule["rule"] == "beats"}
    return "\n".join(f"{name} measures how much less {one} loses than {other}." for name, (one, other) in duels.items())


def _limits_met(regret: pd.DataFrame) -> list[str]:
    """Whoever wrote a learner knows whether it is linear, so that note stays in the table."""
    noted = regret.assign(note=regret.note.str.split("; ")).explode("note") if len(regret) else regret
    lines = []
    for (experiment, note), rows in noted[~noted.note.isin(["", NOT_LINEAR])].groupby(
        ["experiment", "note"], sort=False
    ):
        learners = standings.some(list(rows.learner.unique()), "and")
        lines.append(f"In {experiment}, for {learners}, from T = {compact(rows.horizon.min())}: {note}.")
    return lines


def _no_merit(agenda: Agenda, own: pd.DataFrame) -> list[str]:
    """What a reader might take for praise of their learner."""
    rules = {agenda.config["claims"][name]["rule"] for name in own.claim if name in agenda.config["claims"]}
    lines = []
    if rules & set(FLOOR_RULES):
        lines.append(
            "Clearing a floor is no merit: a floor bounds regret from below, so the worst learner clears it too."
        )
    if "slope" in rules:
        lines.append("A slope claim checks the paper's instances, and is no merit: a fixed payment passes it too.")
    return lines


def verdict_text(claims: pd.DataFrame, unlisted: Collection[str] = ()) -> str:
    """A short table. The audits' many rows are counted, and shown only where a required one does not hold."""
    if claims.empty:
        return "This study has no claims to judge."
    audited = claims.claim.isin(list(STATEMENTS)) & (claims.claim != "true-floor")
    skipped = claims.learner.isin(list(unlisted)) & ~claims.index.isin(unmet(claims).index)
    shown = claims_view(claims[(~audited | claims.index.isin(unmet(claims).index)) & ~skipped])
    shown = shown.drop(columns=["expected", "method"])
    lines = standings.aligned([list(shown.columns), *shown.to_numpy().tolist()])
    if skipped.any():
        lines.append(f"results/claims.csv has {skipped.sum()} more rows, for the other combinations of the sweeps.")
    if audited.any():
        for name, rows in claims[audited].groupby(claims.claim.str.startswith("slip-").map(AUDIT_KINDS)):
            lines.append(
                f"{name}: " + ", ".join(f"{count} {word}" for word, count in rows.verdict.value_counts().items())
            )
    total, missed = int(claims.required.sum()), unmet(claims)
    unjudged = int((claims.required.astype(bool) & (claims.verdict == NOT_JUDGED)).sum())
    if len(missed):
        lines.append(f"{len(missed)} of {total} required claims do not hold: {', '.join(missed.claim.unique())}.")
        if (missed.verdict == "inconclusive").any():
            lines.append("More seeds may decide an inconclusive claim. The tables and figures are complete.")
    elif not unjudged:
        lines.append(f"All {total} required claims hold." if total else "None of these claims is required.")
    if unjudged:
        lines.append(f"{unjudged} of {total} required claims are not judged, since they lack their seeds.")
    return "\n".join(lines)
