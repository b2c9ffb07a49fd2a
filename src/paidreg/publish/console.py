"""The verdicts as the run prints them."""

import pandas as pd

from paidreg.audit.index import STATEMENTS
from paidreg.publish.views import claims_view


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
        counts = claims[audited].verdict.value_counts()
        lines.append("checks of single statements: " + ", ".join(f"{count} {name}" for name, count in counts.items()))
    total, missed = int(claims.required.sum()), unmet(claims)
    if len(missed):
        lines.append(f"{len(missed)} of {total} required claims do not hold: {', '.join(missed.claim.unique())}.")
    else:
        lines.append(f"All {total} required claims hold.")
    return "\n".join(lines)
