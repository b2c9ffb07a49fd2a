"""The verdicts as the run prints them."""

import pandas as pd

from paidreg.audit.index import STATEMENTS
from paidreg.publish.views import claims_view

AUDIT_KINDS = {False: "checks of single statements", True: "slips in the paper's text, which are expected to fail"}


def unmet(claims: pd.DataFrame) -> pd.DataFrame:
    return claims[claims.required.astype(bool) & (claims.verdict != "holds")]


def verdict_text(claims: pd.DataFrame) -> str:
    """A short table. The audits' many rows are counted, and shown only where a required one does not hold."""
    if claims.empty:
        return "This study has no claims to judge."
    audited = claims.claim.isin(list(STATEMENTS)) & (claims.claim != "true-floor")
    shown = claims_view(claims[~audited | claims.index.isin(unmet(claims).index)]).drop(columns=["expected", "method"])
    cells = [list(shown.columns), *shown.to_numpy().tolist()]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
    if audited.any():
        for name, rows in claims[audited].groupby(claims.claim.str.startswith("slip-").map(AUDIT_KINDS)):
            lines.append(
                f"{name}: " + ", ".join(f"{count} {word}" for word, count in rows.verdict.value_counts().items())
            )
    total, missed = int(claims.required.sum()), unmet(claims)
    if len(missed):
        lines.append(f"{len(missed)} of {total} required claims do not hold: {', '.join(missed.claim.unique())}.")
        if (missed.verdict == "inconclusive").any():
            lines.append("More seeds may decide an inconclusive claim. The tables and figures are complete.")
    else:
        lines.append(f"All {total} required claims hold.")
    return "\n".join(lines)
