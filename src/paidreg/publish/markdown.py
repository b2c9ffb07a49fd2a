"""Fills the tables of the README and docs from ``results/``. `make docs` runs this, and a test checks it.

A table stands between ``<!-- table: NAME -->`` and ``<!-- end -->``.
"""

import re
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import pandas as pd

from paidreg.audit.index import STATEMENTS
from paidreg.publish import views
from paidreg.store.results import Results
from paidreg.support.files import write_text

BLOCK = re.compile(r"(<!-- table: ([\w-]+) -->\n).*?(<!-- end -->)", re.DOTALL)

# (claim, learner) -> what it says, for the README.
HEADLINES = {
    ("floor-known", "known-greedy"): "Known noise: regret is above sqrt(T)/240, by this factor",
    ("floor-unknown", "unknown-paper"): "Unknown noise: regret is above T^(2/3)/256, by this factor",
    ("rate-known-paper", "known-paper"): "Algorithm 1 as printed reaches slope 1/2",
    ("rate-unknown-paper", "unknown-paper"): "Algorithm 2 as printed reaches slope 2/3",
    ("rate-known", "known-greedy"): "Without its regulariser, Algorithm 1 has a slope near 1/2",
    ("rate-unknown", "unknown-tuned"): "With our smaller bonus, Algorithm 2 has a slope near 2/3",
    ("control-known", "fixed-payment"): "A fixed payment is linear, and the same test rejects it",
    ("separation", "known-greedy"): "Knowing the noise beats our tuned variant by T to this power",
}
OPEN_QUESTIONS = ("smooth-", "one-hot")


def markdown(view: pd.DataFrame) -> str:
    def line(cells: Iterable[object]) -> str:
        return "| " + " | ".join(re.sub(r"([|*<\\])", r"\\\1", str(cell)) for cell in cells) + " |\n"

    return line(view.columns) + "|---" * view.shape[1] + "|\n" + "".join(map(line, view.itertuples(index=False)))


def _headlines(results: Results) -> pd.DataFrame:
    claims, rows = results.table("claims"), []
    for (claim, learner), text in HEADLINES.items():
        row = claims[(claims.claim == claim) & (claims.learner == learner)].iloc[0]
        span = re.match(r"T from ([^;]*)", row.note)
        measured = views.with_interval(row.measured, row.low, row.high)
        method = views.method_label(row.method) + (f", T = {span[1]}" if span else "")
        rows.append((text, f"`{learner}`", measured, method, row.verdict))
    return pd.DataFrame(rows, columns=["claim", "learner", "measured [95%]", "method", "verdict"])


def section_of(claim: str) -> str:
    if claim.startswith(OPEN_QUESTIONS):
        return "open"
    if claim.startswith(("slip-", "proof-")):
        return claim.partition("-")[0] + "s"
    if claim.startswith(("true-floor", "hardest-")):
        return "true-floor"
    if claim.endswith("-agrees"):
        return "methods"
    return "statements" if claim in STATEMENTS else "theorems"


def _section(section: str, results: Results, forecast: bool = False) -> pd.DataFrame:
    claims = results.table("claims")
    claims = claims[claims.claim.map(section_of) == section]
    if section == "theorems":
        claims = claims[claims.method.str.contains("fluid") == forecast]
    view = views.claims_view(claims).assign(verdict=claims.verdict, claim="`" + claims.claim + "`", note=claims.note)
    if section in ("statements", "proofs", "slips"):
        view.insert(0, "in the paper", claims.claim.map(STATEMENTS))
    return view.loc[:, (view != "").any()]


TABLES: dict[str, Callable[[Results], pd.DataFrame]] = {
    "headlines": _headlines,
    "forecasts": partial(_section, "theorems", forecast=True),
    **{
        name: partial(_section, name)
        for name in ("theorems", "statements", "proofs", "slips", "true-floor", "open", "methods")
    },
    "agreement": views.agreement_view,
    "given-away": views.proof_steps_view,
}


def refreshed(text: str, results: Results) -> str:
    return BLOCK.sub(lambda block: f"{block[1]}\n{markdown(TABLES[block[2]](results))}\n{block[3]}", text)


def pages(root: Path) -> list[Path]:
    return [root / "README.md", *sorted((root / "docs").glob("*.md"))]


if __name__ == "__main__":
    for page in pages(Path()):
        write_text(page, refreshed(page.read_text(encoding="utf-8"), Results(Path("results"))))
