"""A purchase's JSON fields as text."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from paidreg.support.checks import Array

Fields = dict[str, Any]

ALTERNATIVES = 9
VISIBLE = 0.01  # a dearer purchase is shown only if it lowers the error by this share
GOALS = {
    "budget": "the least error for at most {} a row",
    "max_error": "the least cost for an error of at most {}",
    "error_cost": "the least total, if a unit of mean squared error costs {}",
}


def amount_text(amount: float, digits: int = 10) -> str:
    """Without an exponent, which money never has."""
    return np.format_float_positional(amount, digits, fractional=False, trim="-")


def shopping_words(sources: dict[str, list[str]], most: int = 6) -> str:
    bought = [f"{' + '.join(names)} ({feature})" for feature, names in sources.items() if names]
    return (", ".join(bought[:most]) or "nothing") + f" and {len(bought) - most} more" * (len(bought) > most)


def as_text(report: Fields) -> str:
    sections = [
        _shopping_list(report),
        _errors(report),
        _sensitivity(report),
        _alternatives(report),
        _predictor(report),
        [f"Note: {note}." for note in report["notes"]],
    ]
    return "\n\n".join("\n".join(lines) for lines in sections if lines)


def _table(rows: Sequence[Sequence[str]], alignment: str) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    cells = (
        (f"{cell:{side}{width}}" for cell, side, width in zip(row, alignment, widths, strict=True)) for row in rows
    )
    return [f"  {'  '.join(row)}".rstrip() for row in cells]


def _shopping_list(report: Fields) -> list[str]:
    purchase, ((kind, amount),) = report["purchase"], report["goal"].items()
    rows = [("feature", "buy", "cost", "off by", "resamples that agree")]
    for feature, names in purchase["sources"].items():
        own = purchase["by_feature"].get(feature)
        numbers = (amount_text(own["cost"]), _off_by(own)) if own else ("", "")
        agree = f"{purchase['agreement_by_feature'][feature]:.0%}"
        rows.append((feature, " + ".join(names) or "nothing", *numbers, agree))
    rows += [("(panel)", panel, amount_text(cost), "", "") for panel, cost in purchase["panels"].items()]
    what = f"this, for {amount_text(purchase['cost'])} a row" if purchase["by_feature"] else "nothing"
    lines = [f"To predict {report['target']}, buy {what}:", *_table(rows, "<<>>>")]
    goal = GOALS[kind].format(amount_text(amount))
    if kind == "error_cost":
        total = amount_text(purchase["cost"] + amount * purchase["rmse"] ** 2, 4)
        lines.append(f"With the cost of its errors, that comes to {total} a row.")
    if purchase["proven_best"]:
        return [*lines, f"Of all purchases, this has {goal}."]
    measure = {"budget": "error", "max_error": "cost", "error_cost": "total"}[kind]
    return [
        *lines,
        f"The search for {goal} was too large to finish.",
        f"This is the best that it found. Another purchase's {measure} could be less by {purchase['gap']:.3g} at most.",
    ]


def _off_by(bought: Fields) -> str:
    stated = [] if bought["error"] is None else [amount_text(bought["error"], 3)]
    return ", ".join(stated + ["as read"] * ("readings" in bought))


def _errors(report: Fields) -> list[str]:
    purchase = report["purchase"]
    rows: list[Sequence[str]] = [("", "on these rows", "held out")]
    for words, end in (("with this purchase", ""), ("spending nothing", "_spending_nothing")):
        errors = purchase["rmse" + end], purchase["held_out_rmse" + end]
        rows.append((words, *("unknown" if error is None else amount_text(error, 4) for error in errors)))
    interval = "The rows are too few for an interval."
    if purchase["rmse_interval"]:
        low, high = (amount_text(end, 4) for end in purchase["rmse_interval"])
        interval = f"On new rows, expect an error of {low} to {high} with this purchase (95% interval)."
    return [
        f"Typical error of a prediction (root mean square, in the units of {report['target']}):",
        *_table(rows, "<>>"),
        interval,
        "Held out means on rows that had no part in choosing the purchase or the predictor.",
        f"Of {purchase['resamples']} resamples of the {report['rows']:,} rows, {purchase['agreement']:.0%} choose "
        "exactly this purchase.",
        *_basis(report),
    ]


def _basis(report: Fields) -> list[str]:
    """What the table's columns are taken to be."""
    methods, clean, lines = report["measured_with"], report["taken_as_clean"], []
    if methods:
        said = ", ".join(f"{feature} ({method})" for feature, method in methods.items())
        lines.append(f"The rows are corrected for the errors in {said}.")
    if clean and (methods or report["readings"]):
        lines.append(f"Taken as clean: {', '.join(clean)}.")
    elif clean:
        lines.append("The table is taken as clean: if it was measured with error, say how with --measured-with.")
    return lines + ["The readings are used as they are, with no model of their errors."] * bool(report["readings"])


def _sensitivity(report: Fields) -> list[str]:
    purchase, lines = report["purchase"], []
    for case in purchase["sensitivity"]:
        verdict = "it would still be the best"
        if not case["meets_goal"]:
            verdict = "no purchase would reach the error that you ask for"
        elif not case["same_purchase"]:
            other, cost = _changes(purchase["sources"], case["sources"]), amount_text(case["cost"])
            verdict = f"the best would be {other} (cost {cost}, error {amount_text(case['rmse'], 4)})"
        way, error = "smaller" if case["factor"] < 1 else "larger", amount_text(case["rmse_as_advised"], 4)
        lines.append(f"  {way + ',':<8} this purchase would have an error of {error}, and {verdict}.")
    return ["If the stated errors were a tenth", *lines] if lines else []


def _alternatives(report: Fields) -> list[str]:
    steps = report["frontier"]
    errors = np.array([step["rmse"] for step in steps])
    shown = _worth_showing(errors, int(np.abs(errors - report["purchase"]["rmse"]).argmin()))
    rows = [("cost", "error", "")]
    for place in shown:
        words = _changes(report["purchase"]["sources"], steps[place]["sources"])
        rows.append((amount_text(steps[place]["cost"]), amount_text(errors[place], 4), words))
    title = "The best for other budgets" + " (the best found, not all proven)" * (not report["frontier_complete"])
    return [f"{title}:", *_table(rows, ">><")] if len(shown) > 1 else []


def _worth_showing(errors: Array, own: int) -> list[int]:
    """Of the frontier: the purchase, and the steps that gain visibly. If those are too many, the least gains go.

    >>> _worth_showing(np.array([200, 148.41, 148.4, 129, 101.91, 101.9, 92, 75.23, 75.17]), own=4)
    [0, 1, 3, 4, 6, 7]
    """
    shown = [0]
    for place in range(1, len(errors)):
        if place == own or errors[place] < (1 - VISIBLE) * errors[shown[-1]]:
            shown.append(place)
    while len(shown) > ALTERNATIVES:
        gains = {place: errors[before] - errors[place] for before, place in pairwise(shown[:-1]) if place != own}
        shown.remove(min(gains, key=gains.__getitem__))
    return shown


def _changes(ours: dict[str, list[str]], theirs: dict[str, list[str]]) -> str:
    if ours == theirs:
        return "this purchase"
    if not any(theirs.values()):
        return "nothing"
    listed = {feature: f"{feature}: {' + '.join(names) or 'nothing'}" for feature, names in theirs.items()}
    changed = [listed[feature] for feature in theirs if theirs[feature] != ours[feature]]
    bought = [listed[feature] for feature in theirs if theirs[feature]]
    if min(len(changed), len(bought)) > 4:
        return f"{sum(map(len, theirs.values()))} sources for {len(bought)} features"
    return "only " + "; ".join(bought) if len(bought) <= len(changed) else "this, but " + "; ".join(changed)


def _predictor(report: Fields) -> list[str]:
    bought, rows = report["purchase"]["by_feature"], [("(intercept)", f"{report['intercept']:.6g}", "")]
    read = {column: source for own in bought.values() for source, column in own.get("readings", {}).items()}
    for name, value in report["coefficients"].items():
        weights = bought[name]["weights"] if name in bought else {}
        mixture = " + ".join(f"{weight:.3g} x {source}" for source, weight in weights.items())
        if name in read:
            rows.append((name, f"{value:.6g}", f"from {read[name]}"))
        elif weights or name in report["free"]:
            rows.append((name, f"{value:.6g}", f"of {mixture}" * (len(weights) > 1)))
    return [f"Predictor of {report['target']} from the measurements bought:", *_table(rows, "<><")]
