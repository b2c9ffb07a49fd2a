"""A study's numbers as LaTeX macros, so that an author's prose follows the run."""

import math
import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import pandas as pd

from paidreg.learners.catalog import BUILT_IN
from paidreg.publish.typeset import with_mathematics
from paidreg.publish.views import REFUSED, is_proved, lowest, rounded
from paidreg.store.results import Results
from paidreg.support.notation import as_bounds, compact


def _slope(value: float) -> str:
    return f"{value:z.3f}"


def _per_cent(value: float) -> str:
    return f"{100 * value:z.2f}%"


class Number(NamedTuple):
    meaning: str
    claims: tuple[str, ...]
    written: Callable[[float], str] = rounded
    largest: bool = False  # of several rows the smallest is taken, or else the largest in size


NUMBERS = {
    "KnownSlope": Number("Algorithm 1 without its regulariser, sampled", ("rate-known",), _slope),
    "UnknownSlope": Number("the refining grid, sampled", ("rate-unknown-sampled",), _slope),
    "TunedSlope": Number("Algorithm 2 with our bonus, sampled", ("rate-unknown",), _slope),
    "AlgorithmOneSlope": Number(
        "Algorithm 1 as printed: the middle of its proved bounds", ("rate-known-paper",), _slope
    ),
    "AlgorithmTwoSlope": Number(
        "Algorithm 2 as printed: the middle of its proved bounds", ("rate-unknown-paper",), _slope
    ),
    "CornerSlope": Number("the zooming grid where the best payment is 0, sampled", ("rate-corner",), _slope),
    "CurvedSlope": Number("the zooming grid on a curved loss, sampled", ("rate-curved",), _slope),
    "KnownDimension": Number(
        "the exponent in d of descent, the larger of two", ("dimension-free-known",), _slope, True
    ),
    "UnknownDimension": Number("the exponent in d of the zooming grid, sampled", ("dimension-free-unknown",), _slope),
    "LowPrice": Number("its exponent in the price, at low prices", ("price-low",), _slope),
    "HighPrice": Number("the same at high prices", ("price-high",), _slope),
    "Separation": Number("the difference in slope that knowing the noise makes", ("separation",), _slope),
    "PrintedSeparation": Number("the same for the printed algorithms", ("separation-paper",), _slope),
    "KnownFloor": Number("the least regret over sqrt(T)/240", ("floor-known",)),
    "UnknownFloor": Number("the least regret over T^(2/3)/256", ("floor-unknown", "floor-unknown-sampled")),
    "ToldFloor": Number("that ratio at the end, for a learner that is told the noise", ("floor-unknown-control",)),
    "KnownCeiling": Number("the most regret over the bound of Theorem 1", ("ceiling-known",), largest=True),
    "UnknownCeiling": Number("the most regret over the bound of Theorem 3", ("ceiling-unknown",), largest=True),
    "WidthUsed": Number("the largest error over the width of Proposition 2", ("concentration",), _per_cent, True),
    "LeapBias": Number("the largest bias of leap", ("leap-agrees",), _per_cent, True),
    "ForecastBias": Number("the largest bias of the forecast", ("fluid-agrees", "forecast-agrees"), _per_cent, True),
}
_OPENING = r"""% The study's numbers, for text or mathematics. Read this file in the preamble.
% A number that this study did not measure says so in its place, and LaTeX gives a warning.
\newcommand{\paidregMissing}{\textbf{not measured}\GenericWarning{}{LaTeX Warning: paidreg did not measure a number}}

% A learner's numbers, by the names in the configuration: \paidregRegret{experiment}{learner}, and likewise
% RegretInterval, Horizon and Rank where it is last ranked, and Slope and SlopeInterval. Intervals are 95%.
% On the bracket engine an Interval holds proved bounds and says so, and the number is their middle.
% An experiment that sweeps keys is named with their values, as in the list below.
\newcommand{\paidregSet}[4]{\expandafter\def\csname paidreg#1:\detokenize{#2:#3}\endcsname{#4}}
\newcommand{\paidregGet}[3]{\textnormal{\ifcsname paidreg#1:\detokenize{#2:#3}\endcsname
  \csname paidreg#1:\detokenize{#2:#3}\endcsname\else\paidregMissing\fi}}
"""
_HEADLINES = """
% The headline numbers of paidreg's own study. Each has an Interval and a Verdict.
% A slope is fitted between the horizons From and To."""
MISSING = r"\paidregMissing"
KINDS = ("Regret", "RegretInterval", "Horizon", "Rank", "Slope", "SlopeInterval")


def macros(claims: pd.DataFrame, results: Results | None = None) -> str:
    lines = [rf"\DeclareRobustCommand{{\paidreg{kind}}}{{\paidregGet{{{kind}}}}}" for kind in KINDS]
    return (
        _OPENING
        + "\n".join([*lines, *(_by_learner(results) if results else ()), _HEADLINES, *_headlines(claims)])
        + "\n"
    )


def _by_learner(results: Results) -> Iterator[str]:
    ranking, slopes = results.table("ranking"), results.table("slopes")
    dimensions = ranking.groupby("experiment").dimension.nunique()
    found: dict[tuple[str, str], dict[str, str]] = {}

    def of(row: Any) -> dict[str, str]:
        place = row.experiment + f", d = {row.dimension}" * int(dimensions[row.experiment] > 1)
        return found.setdefault((place + f", {row.settings}" * bool(row.settings), row.learner), {})

    for row in ranking.drop_duplicates(["experiment", "learner", "dimension", "settings"]).itertuples():
        interval = _interval(lowest(row), row.high, row.engine, rounded)
        of(row).update(
            Regret=rounded(row.regret), RegretInterval=interval, Horizon=compact(row.horizon), Rank=str(row.rank)
        )
    fits = slopes[(slopes.kind == "global") & (slopes.quantity == "regret") & slopes.experiment.isin(dimensions.index)]
    for row in fits.dropna(subset=["slope", "low"]).itertuples():
        of(row).update(Slope=_slope(row.slope), SlopeInterval=_interval(row.low, row.high, row.engine, _slope))
    for row in fits[fits.slope.isna()].itertuples():
        of(row).update(Slope=REFUSED, SlopeInterval=REFUSED)
    for (place, learner), values in found.items():
        if not re.search(r"[\\{}%#]|\^\^", place + learner):  # TeX would act on these while it reads the name
            for kind, text in values.items():
                yield rf"\paidregSet{{{kind}}}{{{place}}}{{{learner}}}{{{with_mathematics(text)}}}"


def _headlines(claims: pd.DataFrame) -> list[str]:
    # Users' learners are judged beside the built-in ones, but their rows are not required, and are no headline.
    required = claims[claims.required.astype(bool)]
    built_in = claims[claims.required.astype(bool) | claims.learner.isin(list(BUILT_IN))]
    lines = [_define("Required", str(len(required))), _define("Holding", str((required.verdict == "holds").sum()))]
    for name, number in NUMBERS.items():
        rows = list(built_in[built_in.claim.isin(number.claims)].itertuples())
        row = (max if number.largest else min)(rows, key=lambda row: abs(row.measured), default=None)
        values = _values(row, number) if row is not None and math.isfinite(row.measured) else {}
        suffixes = ("", "Interval", "Verdict", *(("From", "To") if name.endswith("Slope") else ()))
        lines += ["", f"% {number.meaning}", *(_define(name + suffix, values.get(suffix)) for suffix in suffixes)]
    return lines


def _values(row: Any, number: Number) -> dict[str, str]:
    value, interval = number.written(row.measured), _interval(row.low, row.high, row.method, number.written)
    span = re.match(r"T from (?P<From>[\d^]+) to (?P<To>[\d^]+)", row.note)
    return {"": value, "Interval": interval, "Verdict": row.verdict, **(span.groupdict() if span else {})}


def _interval(low: float, high: float, method: str, written: Callable[[float], str]) -> str:
    if is_proved(method):
        return as_bounds(low, high, places=3 if written is _slope else None)
    return f"[{written(low)}, {written(high)}]"


def _define(name: str, text: str | None) -> str:
    return rf"\newcommand{{\paidreg{name}}}{{\textnormal{{{MISSING if text is None else with_mathematics(text)}}}}}"
