"""The result tables as they are shown to people: every cell plain text."""

import math
from typing import Any

import pandas as pd

from paidreg.analysis.slopes import NO_FIT
from paidreg.engines.catalog import ENGINES, of_kind
from paidreg.store.results import Results
from paidreg.support.notation import as_bounds, compact

METHODS = {name: card.label for name, card in ENGINES.items() if card.caveat}
REFUSED = "none: negative regret"


def rounded(value: float) -> str:
    """Three significant digits, written out in full below a million."""
    return f"{float(f'{value:.3g}'):g}"


def is_proved(method: str) -> bool:
    """Whether a row's ``low`` and ``high`` are proved bounds, and no interval."""
    return set(method.split(", ")) <= set(of_kind("bounds"))


def lowest(row: Any) -> float:
    """Where the interval of a ranking's row begins. It stops at 0 only if the learner's regret cannot be negative."""
    return float(row.low if getattr(row, "can_be_negative", row.regret < 0) else max(row.low, 0))


def slope_text(fit: Any) -> str:
    if math.isnan(fit.slope):
        return REFUSED
    if math.isnan(fit.low):
        return f"{fit.slope:.3f} (no interval)"
    if is_proved(fit.engine):
        return as_bounds(fit.low, fit.high, places=3)
    return f"{fit.slope:.3f} [{fit.low:.3f}, {fit.high:.3f}]"


def with_interval(value: float, low: float, high: float, method: str = "") -> str:
    if math.isnan(value):
        return "not measured"  # the row's note says why
    if is_proved(method):
        return as_bounds(low, high)
    if rounded(low) == rounded(high) or math.isnan(low):
        return rounded(value)
    return f"{rounded(value)} [{rounded(low)}, {rounded(high)}]"


def method_label(method: str) -> str:
    return ", ".join(METHODS.get(part, part) for part in method.split(", "))


def with_place(table: pd.DataFrame, column: str = "experiment") -> list[str]:
    """Each row's name, followed by the values of the keys that its experiment sweeps."""
    return [name + f", {place}" * bool(place) for name, place in zip(table[column], table.settings, strict=True)]


def claims_view(claims: pd.DataFrame) -> pd.DataFrame:
    view = claims[["claim", "learner", "expected"]].copy()
    view["claim"] = with_place(claims, "claim")
    view["measured [95%]"] = [
        REFUSED if NO_FIT in row.note else with_interval(row.measured, row.low, row.high, row.method)
        for row in claims.itertuples()
    ]
    view["method"] = claims.method.map(method_label)
    view["verdict"] = [row.verdict + ("" if row.required else " (not required)") for row in claims.itertuples()]
    return view


def slopes_view(results: Results) -> pd.DataFrame:
    slopes, rows = results.table("slopes"), []
    slopes["experiment"] = with_place(slopes)
    for (experiment, learner, dimension), fits in slopes.groupby(["experiment", "learner", "dimension"], sort=False):
        overall, local = fits[fits.kind == "global"].set_index("quantity"), fits[fits.kind == "local"]
        shown = {name: slope_text(fit) for name, fit in overall.iterrows()}
        first = fits.iloc[0]
        span = f"{compact(first.first_horizon)} to {compact(first.last_horizon)}"
        last = f"{local.slope.iloc[-1]:.3f}" if len(local) else ""
        last = slope_text(local.iloc[-1]) if last and is_proved(first.engine) else last
        fitted = (shown.get("regret", ""), shown.get("payment_regret", ""), last)
        rows.append((experiment, learner, str(dimension), method_label(first.engine), span, *fitted))
    heads = ["experiment", "learner", "d", "method", "horizons", "regret slope", "payment regret slope", "last local"]
    return pd.DataFrame(rows, columns=heads)


def agreement_view(results: Results) -> pd.DataFrame:
    """Of a ladder only the worst rung is shown, as only that is judged."""
    agreement = results.table("agreement")
    rungs = agreement.groupby(["experiment", "learner", "horizon"]).instance.transform("nunique")
    agreement = agreement.assign(shown=agreement.worst | (rungs <= 2), instance=with_place(agreement, "instance"))
    parts = (agreement[agreement.quantity == quantity].itertuples() for quantity in ("regret", "payment_regret"))
    rows = [
        (
            row.learner,
            row.instance,
            compact(row.horizon),
            f"{row.engine} against {row.reference_engine}",
            "" if pd.isna(row.leap_fraction) else f"{row.leap_fraction:g}" + (" (default)" if row.default else ""),
            *(f"{100 * one.bias:+z.2f} [{100 * one.low:+z.2f}, {100 * one.high:+z.2f}]" for one in (row, payment)),
        )
        for row, payment in zip(*parts, strict=True)
        if row.shown
    ]
    columns = ["learner", "instance", "T", "methods", "h", "bias in regret, %", "in payment regret, %"]
    return pd.DataFrame(rows, columns=columns)


def comparisons_view(results: Results) -> pd.DataFrame:
    table, ranking = results.table("comparisons"), results.table("ranking")
    engine = {(row.experiment, row.learner): row.engine for row in ranking.itertuples()}
    methods = [
        f"{engine[row.experiment, row.learner]}, {engine[row.experiment, row.other]}" for row in table.itertuples()
    ]
    rows = [
        (
            row.experiment,
            str(row.dimension),
            compact(row.horizon),
            row.learner,
            row.other,
            with_interval(row.difference, row.low, row.high, row.method),
        )
        for row in table.assign(experiment=with_place(table), method=methods).itertuples()
    ]
    return pd.DataFrame(rows, columns=["experiment", "d", "T", "learner", "other", "its regret less the other's"])


def ranking_view(results: Results) -> pd.DataFrame:
    table, rows = results.table("ranking"), []
    for row in table.assign(experiment=with_place(table)).itertuples():
        notes = ["tied with the best"] * (row.tied_with_best and row.rank > 1) + ["told the noise"] * row.told_noise
        notes += [METHODS[row.engine]] if row.engine in METHODS else []
        place = (row.experiment, str(row.dimension), compact(row.horizon))
        regret = with_interval(row.regret, lowest(row), row.high, row.engine)
        rows.append((*place, str(row.rank), row.learner, regret, str(row.seeds), "; ".join(notes)))
    return pd.DataFrame(rows, columns=["experiment", "d", "T", "rank", "learner", "regret [95%]", "seeds", "notes"])


def proof_steps_view(results: Results) -> pd.DataFrame:
    from paidreg.audit.proof_steps import summary  # the audit's imports are slow, and only this table needs them

    return summary(results.table("proof_steps"))
