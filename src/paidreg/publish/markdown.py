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

Said = dict[tuple[str, str], str]  # (claim, learner) -> what its number says
HEADLINES: Said = {
    ("rate-known", "known-greedy"): "Known noise: slope of Algorithm 1 without its regulariser",
    ("rate-known-paper", "known-paper"): "Slope of Algorithm 1 as printed",
    ("rate-unknown-sampled", "unknown-adaptive"): "Unknown noise: slope of our adaptive grid",
    ("rate-unknown-paper", "unknown-paper"): "Slope of Algorithm 2 as printed",
    ("control-unknown-sampled", "commit-grid"): "The same test rejects a learner of rate 3/4",
    ("floor-known", "known-greedy"): "Regret is above sqrt(T)/240, by this factor",
    ("floor-unknown", "unknown-paper"): "Regret is above T^(2/3)/256, by this factor",
    ("separation", "known-greedy"): "Knowing the noise is worth T to this power",
}
ANSWERS: dict[str, Said] = {
    "headlines": HEADLINES,
    "upper-bounds": {
        ("rate-known", "known-greedy"): "Theorem 1: slope without the regulariser",
        ("rate-known-paper", "known-paper"): "Theorem 1: slope as printed",
        ("rate-unknown-sampled", "unknown-adaptive"): "Theorem 3: slope of our adaptive grid",
        ("rate-unknown-paper", "unknown-paper"): "Theorem 3: slope as printed",
        ("control-known", "commit-pair"): "Rejected as sqrt(T): a learner of rate 2/3",
        ("control-unknown-sampled", "commit-grid"): "Rejected as T^(2/3): a learner of rate 3/4",
    },
    "lower-bounds": {
        ("floor-known", "known-greedy"): "Theorem 2: least regret / floor",
        ("floor-unknown-sampled", "fixed-payment"): "Theorem 4: least regret / floor",
        ("floor-unknown-control", "known-greedy"): "The same at 2^40, when told the noise",
    },
    "worth": {
        ("separation", "known-greedy"): "Gain in slope over the adaptive grid",
        ("separation-paper", "known-paper"): "Gain in slope over Algorithm 2",
    },
}
OPEN_QUESTIONS = ("smooth-", "one-hot")


def markdown(view: pd.DataFrame) -> str:
    def line(cells: Iterable[object]) -> str:
        return "| " + " | ".join(re.sub(r"([|*<\\])", r"\\\1", str(cell)) for cell in cells) + " |\n"

    return line(view.columns) + "|---" * view.shape[1] + "|\n" + "".join(map(line, view.itertuples(index=False)))


def _answers(said: Said, results: Results) -> pd.DataFrame:
    claims, rows = results.table("claims"), []
    for (claim, learner), text in said.items():
        row = claims[(claims.claim == claim) & (claims.learner == learner)].iloc[0]
        span = re.match(r"T from ([^;]*)", row.note.replace(" and T from", " and"))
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
    **{name: partial(_answers, said) for name, said in ANSWERS.items()},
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
