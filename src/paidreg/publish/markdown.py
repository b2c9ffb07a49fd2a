"""Fills the tables of the README and docs from ``results/``. `make docs` runs this, and a test checks it.

A table stands between ``<!-- table: NAME -->`` and ``<!-- end -->``.
"""

import re
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import pandas as pd

from paidreg.audit.index import STATEMENTS
from paidreg.engines.catalog import of_kind
from paidreg.publish import views
from paidreg.store.results import Results
from paidreg.support.files import write_text

BLOCK = re.compile(r"(<!-- table: ([\w-]+) -->\n).*?(<!-- end -->)", re.DOTALL)

Said = dict[tuple[str, ...], str]  # (claim, learner, and the experiment if it has several) -> what its number says
_GREEDY = "Algorithm 1 without its regulariser"
HEADLINES: Said = {
    ("rate-known-paper", "known-paper"): "Power of T (1/2 and logarithms): Algorithm 1 as printed, ladder of steps",
    ("rate-unknown-paper", "unknown-paper"): "Power of T (2/3 and logarithms): Algorithm 2 as printed, ladder of dips",
    ("rate-known", "known-greedy"): f"Power of T (1/2): {_GREEDY}, ladder of steps",
    ("rate-unknown-sampled", "unknown-zooming"): "Power of T (2/3): our zooming grid, ladder of dips",
    ("dimension-known-paper", "known-paper"): "Power of d (1): Algorithm 1 as printed, ladder of steps",
    ("dimension-unknown-paper", "unknown-paper"): "Power of d (2/3): Algorithm 2 as printed, ladder of dips",
    (
        "dimension-free-known",
        "known-descent",
        "dimension-padded",
    ): "Power of d (0): our descent, padded ladder of steps",
    ("dimension-free-unknown", "unknown-zooming"): "Power of d (0): our zooming grid, ladder of dips",
    ("price-low", "unknown-zooming"): "Power of a low price (1/3): our zooming grid, ladder of dips",
    ("floor-known", "known-greedy"): f"Regret over sqrt(T)/240: {_GREEDY}, the paper's steps",
    ("floor-unknown", "unknown-paper"): "Regret over T^(2/3)/256: Algorithm 2 as printed, the paper's dips",
}
ANSWERS: dict[str, Said] = {
    "headlines": HEADLINES,
    "upper-bounds": {
        ("rate-known-paper", "known-paper"): "Noise known: Algorithm 1 as printed",
        ("rate-unknown-paper", "unknown-paper"): "Noise unknown: Algorithm 2 as printed",
        ("rate-known", "known-greedy"): f"Noise known: {_GREEDY}",
        ("rate-unknown-sampled", "unknown-zooming"): "Noise unknown: our zooming grid",
        ("control-unknown-sampled", "commit-grid"): "Control: a learner of rate 3/4",
    },
    "sharpness": {
        ("share-known-paper", "known-paper"): "Algorithm 1: regret over its explicit bound",
        ("share-unknown-paper", "unknown-paper"): "Algorithm 2: the same",
        ("dimension-known-paper", "known-paper"): "Algorithm 1: the power of d (1)",
        ("dimension-unknown-paper", "unknown-paper"): "Algorithm 2: the power of d (2/3)",
        ("scale-known-paper", "known-paper"): "Algorithm 1: the power of R (2)",
        ("scale-unknown-paper", "unknown-paper"): "Algorithm 2: the power of R (4/3)",
        ("small-signal-known-paper", "known-paper"): "Algorithm 1: the power of a small S (2)",
        ("small-signal-unknown-paper", "unknown-paper"): "Algorithm 2: the power of a small S (4/3)",
        ("large-signal-known-paper", "known-paper"): "Algorithm 1: the power of a large S (4)",
        ("large-signal-unknown-paper", "unknown-paper"): "Algorithm 2: the power of a large S (8/3)",
        ("price-known-paper", "known-paper"): "Algorithm 1: the power of the price (0)",
        ("price-unknown-paper", "unknown-paper"): "Algorithm 2: the power of the price (1/3)",
    },
    "three-rates": {
        ("rate-corner", "unknown-zooming"): "A corner: 1/2",
        ("rate-curved", "unknown-zooming"): "A curve: 3/5",
        ("rate-flat", "unknown-zooming"): "Flat, with a dip that narrows: 2/3",
    },
    "dimension": {
        ("dimension-free-known", "known-descent", "dimension-told"): "Noise known: our descent",
        ("dimension-free-known", "known-descent", "dimension-padded"): "The same, padded",
        ("dimension-control-known", "known-greedy"): "Control: Algorithm 1 without its regulariser, padded",
        ("dimension-free-unknown", "unknown-zooming"): "Noise unknown: our zooming grid",
        ("dimension-free-payment", "unknown-zooming"): "The same, counting only wrong payments",
        ("dimension-free-padded", "unknown-zooming"): "The zooming grid, padded",
        ("dimension-free-proved", "unknown-elimination"): "Phased elimination, the learner of our proof",
        ("dimension-control", "unknown-paper"): "Control: Algorithm 2 as printed",
    },
    "price": {
        ("price-low", "unknown-zooming"): "Low prices",
        ("price-high", "unknown-zooming"): "High prices",
        ("control-price-low", "fixed-payment"): "Control: a fixed payment, at low prices",
    },
    "worth": {
        ("separation", "known-descent"): "Our descent against our zooming grid",
        ("separation-paper", "known-paper"): "Between the printed algorithms",
    },
    "benchmark": {
        ("richer-gaussian", "unknown-spline"): "Gaussian feature: the richer learner's regret a round (0)",
        ("richer-yes-or-no", "unknown-spline"): "Yes-or-no feature: the same (-0.127)",
        ("agnostic-richer-payment", "unknown-spline"): "Bent target: the richer learner's payment (0.71)",
        ("agnostic-known", "known-greedy"): f"Bent ladder of steps: the power of T (1/2) for {_GREEDY}",
        ("agnostic-unknown", "unknown-zooming"): "Bent ladder of dips: the power of T (2/3) for our zooming grid",
    },
    "per-feature": {
        ("per-feature-told", "known-per-feature"): "Noise known: the power of d",
        ("per-feature-untold", "unknown-per-feature"): "Noise unknown: the power of T at d = 4",
        ("per-feature-one-payment", "unknown-zooming"): "The same with one payment",
    },
}
OPEN_QUESTIONS = ("smooth-", "one-hot", "per-feature-")


def markdown(view: pd.DataFrame) -> str:
    def line(cells: Iterable[object]) -> str:
        return "| " + " | ".join(re.sub(r"([|*<\\])", r"\\\1", str(cell)) for cell in cells) + " |\n"

    return line(view.columns) + "|---" * view.shape[1] + "|\n" + "".join(map(line, view.itertuples(index=False)))


def _answers(said: Said, results: Results) -> pd.DataFrame:
    claims, rows = results.table("claims"), []
    for (claim, learner, *experiment), text in said.items():
        own = claims[(claims.claim == claim) & (claims.learner == learner)]
        row = own[own.note.str.contains("".join(experiment), regex=False)].iloc[0]
        span = re.match(r"\w+ from [^;]*", row.note.replace(" and T from", " and"))
        method = views.method_label(re.sub("|".join(of_kind("sampled")), "sampled", row.method)) + (
            f", {span[0]}" if span else ""
        )
        rows.append((text, views.with_interval(row.measured, row.low, row.high, row.method), method, row.verdict))
    return pd.DataFrame(rows, columns=["what", "measured [95%]", "method", "verdict"])


def section_of(claim: str) -> str:
    if claim.startswith(OPEN_QUESTIONS):
        return "open"
    if claim.startswith(("dimension-proof-", "any-law-")):
        return "our-proof"
    if claim.startswith(("slip-", "proof-")):
        return claim.partition("-")[0] + "s"
    if claim.startswith(("true-floor", "hardest-")):
        return "true-floor"
    if claim.endswith("-agrees"):
        return "methods"
    return "statements" if claim in STATEMENTS else "theorems"


def _section(section: str, results: Results, proved: bool = False) -> pd.DataFrame:
    claims = results.table("claims")
    claims = claims[claims.claim.map(section_of) == section]
    if section == "theorems":
        claims = claims[claims.method.map(views.is_proved) == proved]
    view = views.claims_view(claims).assign(verdict=claims.verdict, claim="`" + claims.claim + "`", note=claims.note)
    if section in ("statements", "proofs", "our-proof", "slips"):
        view.insert(0, "step" if section == "our-proof" else "in the paper", claims.claim.map(STATEMENTS))
    return view.loc[:, (view != "").any()]


TABLES: dict[str, Callable[[Results], pd.DataFrame]] = {
    **{name: partial(_answers, said) for name, said in ANSWERS.items()},
    "proved": partial(_section, "theorems", proved=True),
    **{
        name: partial(_section, name)
        for name in ("theorems", "statements", "proofs", "our-proof", "slips", "true-floor", "open", "methods")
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
