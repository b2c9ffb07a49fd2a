"""Advice as JSON fields, and those fields as text."""

import json
from typing import Any

import numpy as np

from paidreg.advice.advise import Advice, PerFeature
from paidreg.problem.privacy import joint_epsilon
from paidreg.problem.profiles import split_noise
from paidreg.support.checks import Array

Fields = dict[str, Any]


def report_of(advice: Advice, noise: dict[str, Any], broken_assumptions: list[str]) -> Fields:
    table, (intercept, coefficients) = advice.table, advice.predictor
    defaults = {key: value for key, value in split_noise(noise)[0].defaults.items() if value is not None}
    report = {
        "best_payment": advice.best_payment,
        "interval": advice.interval,
        "loss": advice.loss(advice.best_payment),
        "held_out_loss": advice.held_out_loss,
        "saving_over_nothing": advice.saving_over(0.0),
        "saving_over_full": advice.saving_over(1.0),
        "intercept": intercept,
        "coefficients": coefficients,
        "free": table.free_names,
        "target": table.target_name,
        "rows": len(table.target),
        "standardized": table.standardized,
        "price": advice.price,
        "noise": {"profile": noise["profile"]} | defaults | noise,
        "notes": advice.notes,
        "broken_assumptions": broken_assumptions,
    }
    if advice.mechanism.epsilon is not None and table.ranges is not None:
        first, last = advice.mechanism.epsilon
        ranges = dict(zip(table.names, table.ranges.tolist(), strict=True))
        report["privacy"] = {"epsilon": first + (last - first) * advice.best_payment, "ranges": ranges}
    if advice.per_feature is not None:
        report["per_feature"] = _per_feature_fields(advice, advice.per_feature)
    nothing, full = advice.held_out_ends
    payments = {"nothing": 0.0, "best": advice.best_payment, "full": 1.0}
    noises = {word: _in_own_units(advice, advice.mechanism.noise(payment)) for word, payment in payments.items()}
    return report | {
        "held_out_saving_over_nothing": nothing - advice.held_out_loss,
        "held_out_saving_over_full": full - advice.held_out_loss,
        "noise_sd": {name: {word: noise[name] for word, noise in noises.items()} for name in table.names},
    }


def _in_own_units(advice: Advice, noise: Array) -> dict[str, float]:
    """The standard deviation of each feature's noise."""
    spreads = np.sqrt(np.maximum(np.diag(noise), 0)) * advice.table.unit[-len(noise) :]
    return dict(zip(advice.table.names, spreads.tolist(), strict=True))


def _per_feature_fields(advice: Advice, chosen: PerFeature) -> Fields:
    names, (intercept, coefficients) = advice.table.names, advice.predictor_under(chosen.noise)
    single = advice.loss(advice.best_payment)
    fields = {
        "payments": dict(zip(names, chosen.payments.tolist(), strict=True)),
        "prices": dict(zip(names, chosen.prices.tolist(), strict=True)),
        "loss": min(chosen.loss, single),  # equal payments can differ from it by rounding
        "saving_over_one_payment": max(single - chosen.loss, 0.0),
        "held_out_loss": chosen.held_out_loss,
        "held_out_saving_over_one_payment": advice.held_out_loss - chosen.held_out_loss,
        "intercept": intercept,
        "coefficients": coefficients,
    }
    if advice.mechanism.epsilon is not None:
        first, last = advice.mechanism.epsilon
        fields["epsilon"] = joint_epsilon(first + (last - first) * chosen.payments, advice.mechanism.delta)
    return fields | {"noise_sd": _in_own_units(advice, chosen.noise)}


def as_json(report: Fields) -> str:
    return json.dumps(report, allow_nan=False, default=lambda function: getattr(function, "__name__", repr(function)))


def as_text(report: Fields) -> str:
    sections = [
        _payment(report),
        _noise(report["noise_sd"]),
        _predictor(report),
        _per_feature(report["per_feature"]) if "per_feature" in report else [],
        _setting(report),
        _sensitivity(report),
        _online(report["replay"]) if "replay" in report else [],
        [f"Note: {note}." for note in report["notes"]],
        [f"Outside the paper's assumptions: {broken}." for broken in report["broken_assumptions"]],
    ]
    return "\n\n".join("\n".join(lines) for lines in sections if lines)


def _payment(report: Fields) -> list[str]:
    (low, high), loss = report["interval"], report["loss"]
    lines = [f"Best payment: {report['best_payment']:.3f} (95% bootstrap interval {low:.3f} to {high:.3f})"]
    if "privacy" in report:
        lines.append(f"It buys epsilon = {report['privacy']['epsilon']:.3g} for all the features together.")
    lines.append(f"Loss per row: {loss:.4g} (squared error + {report['price']:g} x payment)")
    lines.append(f"Held-out loss: {report['held_out_loss']:.4g} (payment and predictor chosen on other rows)")
    for words, key in (("nothing", "saving_over_nothing"), ("in full", "saving_over_full")):
        saving, held_out = report[key], report[f"held_out_{key}"]
        share = saving and saving / (loss + saving)
        lines.append(f"Saving over paying {words}: {saving:.4g} ({share:.1%}) in sample, {held_out:z.4g} held out")
    return lines


def _noise(spreads: dict[str, dict[str, float]]) -> list[str]:
    width = max(map(len, [*spreads, "feature"]))
    lines = ["What it buys, as the noise's standard deviation in each feature's own units:"]
    lines.append(f"  {'feature':<{width}}  paying nothing  best payment  paying in full")
    row = "  {:<{width}}  {nothing:>14.3g}  {best:>12.3g}  {full:>14.3g}"
    return lines + [row.format(name, width=width, **spread) for name, spread in spreads.items()]


def _predictor(report: Fields) -> list[str]:
    ranges = report["privacy"]["ranges"] if "privacy" in report else {}
    terms = [("(intercept)", report["intercept"]), *report["coefficients"].items()]
    width = max(len(name) for name, _ in terms)
    lines = [f"Predictor of {report['target']} from the noisy features at that payment, in the table's own units:"]
    for name, value in terms:
        clipped = "  clipped to [{:.6g}, {:.6g}]".format(*ranges[name]) if name in ranges else ""
        lines.append(f"  {name:<{width}}  {value:>12.6g}{clipped}")
    return lines


def _per_feature(chosen: Fields) -> list[str]:
    width, saving = max(map(len, [*chosen["payments"], "feature"])), chosen["held_out_saving_over_one_payment"]
    lines = ["A payment for each feature:", f"  {'feature':<{width}}  {'price':>8}  payment  {'coefficient':>12}"]
    for name, payment in chosen["payments"].items():
        word = {0: "  leave noisy", 1: "  pay in full"}.get(payment, "")
        numbers = f"{chosen['prices'][name]:>8.4g}  {payment:>7.3f}  {chosen['coefficients'][name]:>12.6g}"
        lines.append(f"  {name:<{width}}  {numbers}{word}")
    lines.append(
        "Loss per row: {loss:.4g}, which saves {saving_over_one_payment:.4g} over one payment".format(**chosen)
    )
    lines.append(f"Held-out loss: {chosen['held_out_loss']:.4g}, which saves {saving:z.4g}")
    if saving < -1e-12:
        lines.append("On held-out rows one payment does better, so these rows are too few to choose between features.")
    if "epsilon" in chosen:
        lines.append(
            f"Each feature spends an equal share of the budget at its own payment: epsilon = {chosen['epsilon']:.3g} "
            "for all together."
        )
    return lines


def _setting(report: Fields) -> list[str]:
    parameters = dict(report["noise"])
    profile = parameters.pop("profile")
    shown = ", ".join(f"{key}={_brief(value)}" for key, value in parameters.items())
    units = (
        "Features and target are standardised: noise is in units of each feature's variance,\n"
        "and price and loss in units of the target's."
        if report["standardized"]
        else "Features and target are not standardised: noise, price and loss are in the table's own units."
    )
    paid, basis = (
        report["paid"],
        "The table is taken as clean: if it was bought with noise, give the payment with --paid.",
    )
    if paid is not None:
        payment = f"the payments in column {paid!r}" if isinstance(paid, str) else f"the payment {paid:g}"
        basis = f"The rows are corrected for the noise at {payment}."
    return [f"Rows used: {report['rows']:,}. Noise: {profile} ({shown}).", basis, units]


def _sensitivity(report: Fields) -> list[str]:
    lines = []
    for case in report.get("sensitivity", ()):
        way = "smaller," if case["factor"] < 1 else "larger,"
        lines.append(
            f"  {way:<8} the best payment would be {case['best_payment']:.3f}, with a loss of {case['loss']:.4g}."
        )
    return ["If the noise's standard deviations were a tenth", *lines] if lines else []


def _brief(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_brief, value))}]"
    return value if isinstance(value, str) else f"{value:g}"


def _online(online: dict[str, Any]) -> list[str]:
    lines = [
        f"Cost of learning online: regret over {online['horizon']:,} resampled rows, mean of {online['seeds']} runs",
        f"  {'learner':<16}{'regret':>10}{'95% interval':>24}{'per row':>11}{'from paying':>13}",
    ]
    for run in online["learners"]:
        limits, each = "{:.4g} to {:.4g}".format(*run["interval"]), run["regret"] / online["horizon"]
        numbers = f"{run['regret']:>10.4g}{limits:>24}{each:>11.3g}{run['payment_regret']:>13.4g}"
        lines.append(f"  {run['learner']:<16}{numbers}  {run['description']}")
    return lines
