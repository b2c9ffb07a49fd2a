"""The rules that turn measurements into verdicts."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from pydantic import TypeAdapter

from paidreg import theory
from paidreg.analysis.bootstrap import Estimate, interval, log_log_slope
from paidreg.analysis.comparisons import agreement_rows
from paidreg.analysis.growth import fit_growth
from paidreg.analysis.samples import Measured
from paidreg.analysis.slopes import across_dimensions, dimension_slope
from paidreg.analysis.summaries import FLOORS, bound_for, regret_rows
from paidreg.analysis.verdicts import Claim, Verdict, at_least, at_most, weakest, within
from paidreg.checks import Array
from paidreg.notation import compact
from paidreg.study import schema
from paidreg.study.applicability import subjects

FLOOR_NAMES = {"known": "sqrt(T)/240", "unknown": "T^(2/3)/256"}


class Finding(NamedTuple):
    about: list[Measured]
    expected: str
    estimate: Estimate
    verdict: Verdict
    note: str = ""


def rate_verdict(slope: Estimate, band: tuple[float, float], rivals: Iterable[float]) -> Verdict:
    """Holds if the slope is in the band and no rival rate is in its interval; fails if the interval misses the band."""
    if slope.high < band[0] or slope.low > band[1]:
        return "fails"
    decided = slope.low <= slope.high and not any(slope.low <= rival <= slope.high for rival in rivals)
    return "holds" if decided and band[0] <= slope.value <= band[1] else "inconclusive"


def _by_learner(chosen: list[Measured]) -> Iterable[list[Measured]]:
    groups = defaultdict(list)
    for measured in chosen:
        groups[measured.series.learner].append(measured)
    return groups.values()


def _short(value: float) -> str:
    fraction = Fraction(value).limit_denominator(6)
    return str(fraction) if abs(fraction - value) < 1e-9 else f"{value:g}"


def _span(horizons: list[int]) -> str:
    return f"T from {compact(horizons[0])} to {compact(horizons[-1])}"


def _smallest_ratio(group: list[Measured], expected: str, ratio: Callable[[Measured, int], Array]) -> Finding:
    found = [(one.estimate(ratio(one, i)), T) for one in group for i, T in enumerate(one.series.horizons)]
    smallest = Estimate(*np.min([estimate for estimate, _ in found], axis=0).tolist())
    note = f"smallest of {len(found)} horizons, at T = {compact(min(found)[1])}"
    return Finding(group, expected, smallest, at_least(smallest.low, smallest.high, 1), note)


def _floor(rule: schema.FloorRule, chosen: list[Measured], study: list[Measured]) -> Iterator[Finding]:
    def ratio(one: Measured, index: int) -> Array:
        return one.means("regret", index).max(axis=1) / FLOORS[str(one.series.setting)](one.series.horizons[index])

    for group in _by_learner(chosen):
        yield _smallest_ratio(group, f"regret / ({FLOOR_NAMES[str(group[0].series.setting)]}) >= 1", ratio)


def _true_floor(rule: schema.FloorRule, chosen: list[Measured], study: list[Measured]) -> Iterator[Finding]:
    def ratio(one: Measured, index: int) -> Array:
        return one.means("payment_regret", index).mean(axis=1) / theory.bayes_floor(one.series.horizons[index])

    for group in _by_learner(chosen):
        yield _smallest_ratio(group, "payment regret, mean of both signs / true floor >= 1", ratio)


def _ceiling(rule: schema.CeilingRule, chosen: list[Measured], study: list[Measured]) -> Iterator[Finding]:
    for group in _by_learner(chosen):
        rows = [row for measured in group for row in regret_rows(measured)]
        shares = [[row[key] / row["bound"] for key in ("regret", "low", "high")] for row in rows]
        largest = Estimate(*np.max(shares, axis=0).tolist())  # Python's max would pass over a NaN
        binding = [row["horizon"] for row in rows if row["bound"] < row["most_possible"]]
        note = (
            f"largest of {len(rows)} points, d up to {max(row['dimension'] for row in rows)}; at "
            f"{len(rows) - len(binding)} of them the bound exceeds what any policy could lose"
        )
        note += f", and it first says something at T = {compact(min(binding))}" if binding else ""
        yield Finding(group, "regret / explicit bound <= 1", largest, at_most(largest.low, largest.high, 1), note)


def _settling(measured: Measured, band: tuple[float, float]) -> str:
    """From which horizon the local slope stays in the band, and how far the bound then is."""
    settled = None
    for pair in reversed(list(pairwise(measured.series.horizons))):
        if not band[0] <= measured.slope("regret", list(pair)).value <= band[1]:
            break
        settled = pair[0]
    note = f"local slope in the band from T = {compact(settled)}" if settled else "last local slope outside the band"
    if not measured.series.printed:
        return note
    last = [row for row in regret_rows(measured) if row["worst"]][-1]
    if last["regret"] > 0:
        note += (
            f"; {last['bound'] / last['regret']:.3g} times under the explicit bound at T = {compact(last['horizon'])}"
        )
    return note


def _rate(rule: schema.RateRule, chosen: list[Measured], study: list[Measured]) -> Iterator[Finding]:
    expected = f"slope in [{rule.band[0]:g}, {rule.band[1]:g}]"
    for one in chosen:
        slope = one.slope("regret", one.series.window)
        verdict, span = rate_verdict(slope, rule.band, rule.rivals), _span(one.series.window)
        if rule.rule == "control":
            opposite: dict[Verdict, Verdict] = {"holds": "fails", "fails": "holds", "inconclusive": "inconclusive"}
            yield Finding([one], f"no {expected}", slope, opposite[verdict], f"{span}; the rate rule says {verdict}")
        else:
            rivals = f", not {' or '.join(map(_short, rule.rivals))}" if rule.rivals else ""
            yield Finding([one], expected + rivals, slope, verdict, f"{span}; {_settling(one, rule.band)}")


def _slope(rule: schema.SlopeRule, chosen: list[Measured], study: list[Measured]) -> Iterator[Finding]:
    for one in chosen:
        slope = one.slope("payment_regret", one.series.window)
        verdict = within(slope.low, slope.high, rule.target - rule.tolerance, rule.target + rule.tolerance)
        expected = f"payment regret slope within {rule.tolerance:g} of {_short(rule.target)}"
        yield Finding([one], expected, slope, verdict, _span(one.series.window))


def _dimension(rule: schema.DimensionRule, chosen: list[Measured], study: list[Measured]) -> Iterator[Finding]:
    test, sign = (at_most, "<=") if rule.rule == "dimension-at-most" else (at_least, ">=")
    for group in across_dimensions(chosen):
        first = group[0].series
        horizon, note = first.horizons[-1], f"d from {first.dimension} to {group[-1].series.dimension}"
        note += f" at T = {compact(horizon)}"
        if first.printed:
            bounds = [bound_for(one.series, one.points[-1].rungs()[0].instance(0), horizon) for one in group]
            own = log_log_slope([one.series.dimension for one in group], np.array(bounds))
            note += f"; the explicit bound: {own:.2f}"
        for others in across_dimensions(study):
            other = others[0].series
            if other.experiment == first.experiment and other.told_noise == first.told_noise and other != first:
                note += f"; {other.learner}: {dimension_slope(others, rule.quantity, horizon).value:.2f}"
        slope = dimension_slope(group, rule.quantity, horizon)
        expected = f"exponent of {rule.quantity.replace('_', ' ')} in d {sign} {_short(rule.exponent)}"
        yield Finding(group, expected, slope, test(slope.low, slope.high, rule.exponent), note)


def _agreement(rule: schema.AgreementRule, chosen: list[Measured], study: list[Measured]) -> Iterator[Finding]:
    for group in _by_learner(chosen):
        rows = [row for one in group for row in agreement_rows(one, study) if row["default"] and row["worst"]]
        verdict = weakest(*(within(row["low"], row["high"], -rule.tolerance, rule.tolerance) for row in rows))
        row = max(rows, key=lambda row: max(-row["low"], row["high"]))
        expected = f"{row['engine']} / {row['reference_engine']} - 1 within {rule.tolerance:g}"
        note = f"widest of {len(rows)}: {row['quantity'].replace('_', ' ')} at T = {compact(row['horizon'])}"
        checks = [
            one for one in study if one.series.checks in rule.experiments and one.series.learner == row["learner"]
        ]
        yield Finding([*group, *checks], expected, Estimate(row["bias"], row["low"], row["high"]), verdict, note)


def _separation(rule: schema.SeparationRule, chosen: list[Measured], study: list[Measured]) -> Iterator[Finding]:
    # Where experiments overlap in a horizon, the first one listed is used.
    ordered = sorted(chosen, key=lambda one: -rule.experiments.index(one.series.experiment))
    told, untold = (
        {T: one for one in ordered if one.series.learner == name for T in one.series.horizons} for name in rule.learners
    )
    horizons = sorted(T for T in told.keys() & untold.keys() if rule.window[0] <= T <= rule.window[1])
    ratios = np.concatenate([untold[T].worst("regret", [T]) / told[T].worst("regret", [T]) for T in horizons], axis=1)
    used = [side[T] for side in (told, untold) for T in horizons]
    seeds = min(one.series.seeds for one in used)
    slope, last = interval(log_log_slope(horizons, ratios), seeds), interval(ratios[:, -1], seeds)
    verdict = weakest(at_least(slope.low, slope.high, math.ulp(0)), at_least(last.low, last.high, 1))
    note = f"{_span(horizons)}; the factor goes from {ratios[0, 0]:.3g} to {last.value:.3g}"
    yield Finding(used, f"{rule.learners[1]} / this: slope > 0, and above 1 at the end", slope, verdict, note)


def _logarithmic(rule: schema.LogarithmicRule, chosen: list[Measured], study: list[Measured]) -> Iterator[Finding]:
    for one in chosen:
        values = one.worst("regret", one.series.window)
        fits = fit_growth(one.series.window, values)
        ratio = one.estimate(fits.misfit_ratio(values))
        note = (
            f"{_span(one.series.window)}; a + b ln T has b = {fits.per_log[0]:.3g}, "
            f"a T^p has p = {fits.exponent[0]:.3f}; "
            f"regret ends at {values[0, -1]:.3g} = {values[0, -1] / math.sqrt(one.series.window[-1]):.3g} sqrt(T)"
        )
        yield Finding(
            [one], "misfit of a + b ln T / misfit of a T^p <= 1", ratio, at_most(ratio.low, ratio.high, 1), note
        )


RULES: dict[str, Callable[[Any, list[Measured], list[Measured]], Iterator[Finding]]] = {
    "floor": _floor,
    "true-floor": _true_floor,
    "ceiling": _ceiling,
    "rate": _rate,
    "control": _rate,
    "slope": _slope,
    "dimension-at-most": _dimension,
    "dimension-at-least": _dimension,
    "agreement": _agreement,
    "separation": _separation,
    "logarithmic": _logarithmic,
}


def judge(claims: dict[str, Any], study: list[Measured]) -> Iterator[Claim]:
    for name, rule in TypeAdapter(dict[str, schema.AnyRule]).validate_python(claims).items():
        wanted = subjects(rule, [measured.series for measured in study])
        for finding in RULES[rule.rule](rule, [one for one in study if one.series in wanted], study):
            subject = finding.about[0].series
            # A user's learner is judged beside the built-ins, but its verdict does not fail the run.
            required = rule.required and (not subject.own or subject.learner in (rule.learners or ()))
            engines = {one.series.engine for one in finding.about}
            method = ", ".join(engine for engine in ("step", "exact", "leap", "fluid") if engine in engines)
            value, low, high = finding.estimate
            yield Claim(
                name,
                subject.learner,
                finding.expected,
                value,
                low,
                high,
                finding.verdict,
                required,
                method,
                finding.note,
            )
