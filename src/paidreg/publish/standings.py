"""What a run prints about its learners: who is best, at what rate the user's own grow, and which of them failed."""

import json
import shlex
from collections.abc import Iterator
from typing import Any

import pandas as pd

from paidreg.agenda.agenda import Agenda
from paidreg.agenda.failures import Failure
from paidreg.agenda.series import Series
from paidreg.engines.catalog import ENGINES
from paidreg.publish.views import is_proved, lowest, method_label, slope_text, with_interval
from paidreg.support.notation import compact

LADDERS = {"k_profile_ladder": "2/3", "two_arm_ladder": "1/2"}  # and the paper's rate on each
LINEAR_FROM = 0.9
MOST_ROWS, MOST_NAMES = 12, 4


def aligned(cells: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]


def leaders(agenda: Agenda, ranking: pd.DataFrame) -> list[str]:
    """The users' learners, but of a sweep only the combinations that are its best in some experiment."""
    entries = {one.learner: one.sweep or one.learner for one in agenda.series if one.own}
    rows = ranking.assign(entry=ranking.learner.map(entries)).dropna(subset="entry")
    return list(rows.drop_duplicates(["experiment", "dimension", "settings", "entry"]).learner.unique())


def ranking_text(agenda: Agenda, ranking: pd.DataFrame) -> str:
    """A line for each experiment, and the whole field where a user's learner is in it."""
    own, lines = {one.learner for one in agenda.series if one.own}, []
    checking = {one.experiment for one in agenda.series if one.validation and not one.own}
    for experiment, rows in ranking.groupby("experiment", sort=False):
        mine = rows.learner.isin(own).any()
        for (dimension, place, _), field in rows.groupby(
            ["dimension", "settings", "horizon"], sort=False, dropna=False
        ):
            if not mine and (len(field) < 2 or experiment in checking or dimension != rows.dimension.max()):
                continue
            best, tied = field.iloc[0], list(field.learner[field.tied_with_best])[1:]
            where = f"{experiment}, " + f"d = {dimension}, " * (rows.dimension.nunique() > 1)
            where += f"{place}, " * bool(place)
            doubt = f", but the seeds cannot tell it from {some(tied, 'or')}" if tied else ""
            standing = "is best" if len(field) > 1 else "ran alone"
            lines.append(f"{where}T = {compact(best.horizon)}: {best.learner} {standing}{doubt}.")
            lines += [f"  {line}" for line in _field(field, own)] if mine else []
            if mine and tied:
                lines.append(
                    "  A learner whose runs vary widely can tie from far behind. More seeds will separate them."
                )
    return "\n".join(["Least regret at the longest horizon (results/ranking.csv):", *lines] if lines else [])


def some(names: list[str], word: str) -> str:
    more = len(names) - MOST_NAMES
    return f" {word} ".join(names[:MOST_NAMES]) + (f" {word} {more} more" if more > 0 else "")


def _field(field: pd.DataFrame, own: set[str]) -> list[str]:
    shown = field[(field.learner.isin(own).cumsum() <= MOST_ROWS) | ~field.learner.isin(own)]
    cells = []
    for row in shown.itertuples():
        notes = ["told the noise"] * row.told_noise + ["not told apart from the next"] * row.tied_with_next
        notes += [method_label(row.engine)] * (method_label(row.engine) != row.engine)
        cells.append(
            [
                str(row.rank),
                row.learner,
                with_interval(row.regret, lowest(row), row.high, row.engine),
                "; ".join(notes),
            ]
        )
    return aligned(cells) + [f"and {len(field) - len(shown)} more"] * (len(shown) < len(field))


def sweep_text(agenda: Agenda, ranking: pd.DataFrame) -> str:
    lines, swept = [], {one.learner: one for one in agenda.series if one.sweep}
    for sweep in dict.fromkeys(one.sweep for one in swept.values()):
        rows = ranking[ranking.learner.isin([name for name, one in swept.items() if one.sweep == sweep])]
        rows = rows[rows.groupby("experiment").learner.transform("nunique") > 1]
        for name, won in rows.drop_duplicates(["experiment", "dimension", "settings"]).groupby("learner", sort=False):
            pinned = json.dumps({key: [value] for key, value in swept[str(name)].swept.items()}, ensure_ascii=False)
            again = shlex.join(
                ["-C", f"seed={(agenda.config['seed'] + 1) % 2**64}", f"learners.{sweep}.sweep={pinned}"]
            )
            lines.append(
                f"{name} is the best of its sweep in {', '.join(won.experiment.unique())}. It was chosen on these "
                f"seeds, which flatters it. To confirm it on fresh seeds, run again with another --out and\n  {again}"
            )
    return "\n".join(lines)


def rates_text(agenda: Agenda, slopes: pd.DataFrame, names: list[str]) -> str:
    fits = slopes[(slopes.kind == "global") & (slopes.quantity == "regret")]
    series = {one.learner: one for one in agenda.series}
    lines, unrated = list[str](), dict[str, list[Series]]()
    for one in (series[name] for name in names):
        own = fits[fits.learner == one.learner]
        if len(refused := own[own.low.isna() & (own.get("note", "") != "")]):
            fit = next(refused.itertuples())
            lines.append(f"{one.learner} has no rate in {fit.experiment}{_at(fit)}: {fit.note}.")
            if (own := own.drop(refused.index)).empty:
                continue
        on_ladder = own[[family.partition("(")[0] in LADDERS for family in own.family]] if len(own) else own
        lines += _rates(one, on_ladder) if len(on_ladder) else _if_linear(one, own)
        if on_ladder.empty:
            unrated.setdefault("two_arm_ladder" if one.told_noise else "k_profile_ladder", []).append(one)
    return "\n".join([*lines, *(_ladder_to_add(ladder, group) for ladder, group in unrated.items())])


def _rates(series: Series, on_ladder: pd.DataFrame) -> Iterator[str]:
    for fit in on_ladder.itertuples():
        rate = "1/2" if series.told_noise else LADDERS[fit.family.partition("(")[0]]
        judged = f"That is {_linearity(fit)}" if _linearity(fit) else f"The paper's rate is {rate}"
        where = f"the worst rung of {fit.experiment!r}{_at(fit)}"
        yield f"{series.learner}: regret grows as {_power(fit)} on {where}. {judged}."


def _if_linear(series: Series, fits: pd.DataFrame) -> Iterator[str]:
    for fit in fits[fits.slope >= LINEAR_FROM].nlargest(1, "slope").itertuples() if len(fits) else ():
        yield f"{series.learner}: regret grows as {_power(fit)} in {fit.experiment}. That is {_linearity(fit)}."


def _ladder_to_add(ladder: str, unrated: list[Series]) -> str:
    entries = json.dumps([one.sweep or one.learner for one in unrated], ensure_ascii=False)
    first = unrated[0].engine
    engine = f", engine: {first}" * all(one.engine == first and ENGINES[first].draws_plans for one in unrated)
    return (
        f"{', '.join(one.learner for one in unrated)}: only a ladder measures {'their' if unrated[1:] else 'its'} "
        f"rate. Add under experiments:  {ladder}: {{instances: {ladder}, learners: {entries}{engine}}}"
    )


def _at(fit: Any) -> str:
    return f" at d = {fit.dimension}" * (fit.dimension > 1) + f" at {fit.settings}" * bool(fit.settings)


def _power(fit: Any) -> str:
    span = f"{compact(fit.first_horizon)} to {compact(fit.last_horizon)}"
    if is_proved(fit.engine):
        return f"T to a power of {slope_text(fit)} over T = {span}"
    return f"T^{fit.slope:z.2f} [{fit.low:z.2f}, {fit.high:z.2f}] over T = {span}"


def _linearity(fit: Any) -> str:
    if fit.low >= LINEAR_FROM:
        return "linear: it is not learning at these horizons"
    return "too close to linear to show that it learns" if fit.slope >= LINEAR_FROM or fit.high >= 1 else ""


def failures_text(failures: list[Failure]) -> str:
    first = {failure.learner: failure for failure in reversed(failures)}
    lines = []
    for failure in list(reversed(first.values()))[:MOST_ROWS]:
        when = f"seed {failure.seed}, round {failure.round}, " * bool(failure.round)
        when = when or f"seed {failure.seed}, before round 1, " * bool(failure.seed)
        where = f"in {failure.experiment} at T = {compact(failure.horizon)}"
        lines.append(f"learner {failure.learner!r}, {when}{where}: {failure.reason}")
    if not lines:
        return ""
    count = f"{len(first)} learner{'s' * (len(first) > 1)}"
    last = (
        f"{count} failed. A learner is left out of each experiment in which it fails (results/failures.csv). "
        "The others' tables and figures are complete, and the same command reruns only what failed or changed."
    )
    return "\n".join([*lines, last])
