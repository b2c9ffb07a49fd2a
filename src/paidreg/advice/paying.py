"""The advice for a table, a noise profile and a price, as JSON fields."""

from pathlib import Path
from typing import Any

import numpy as np

from paidreg.advice import history, report
from paidreg.advice.advise import Advice, payments_for, work_out
from paidreg.advice.bootstrap import given_free
from paidreg.advice.influence import Decision, deciding_notes
from paidreg.config.instance_spec import InstanceSpec
from paidreg.config.instances import with_roomy_ball
from paidreg.problem.instance import Instance
from paidreg.problem.populations import Gaussian
from paidreg.problem.profiles import FeatureList, Mechanism, make_mechanism
from paidreg.problem.rows import Rows, least_squares
from paidreg.support.checks import Array
from paidreg.tables.dataset import Dataset

ONLINE_SEEDS = 10


def pay(
    data: Dataset,
    spec: InstanceSpec,
    paid: float | str | None,
    prices: Array | None,
    rounds: int | None,
    figure: Path | None,
) -> report.Fields:
    mechanism = make_mechanism(spec.profile, FeatureList(len(data.names), data.names))
    standardize = spec.standardize is not False
    if paid is not None:
        history.check_paid(data, mechanism, standardize, paid)

    def decision(rows: Dataset, stated: Mechanism = mechanism, prices: Array | None = prices) -> Decision:
        return payments_for(history.bought_at(rows, stated, standardize, paid), stated, spec.price, prices)

    def if_misstated(factor: float) -> dict[str, float]:
        (best,), rmse, _ = decision(data, mechanism._replace(noise=history.Misstated(mechanism.noise, factor)), None)
        loss = (rmse / advice.table.target_unit) ** 2 + spec.price * best
        return {"factor": factor, "best_payment": float(best), "loss": float(loss)}

    advice = work_out(
        history.bought_at(data, mechanism, standardize, paid), mechanism, spec.price, feature_prices=prices
    )
    deciding = deciding_notes(data, decision)
    instance = _instance(advice, spec)
    broken = [instance] if isinstance(instance, str) else instance.broken_assumptions()
    fields = report.report_of(advice, spec.profile, broken)
    fields["paid"] = paid
    if paid is not None:
        fields["sensitivity"] = list(map(if_misstated, history.FACTORS))
    fields["notes"] += deciding
    trials = [] if rounds is None else _learnt_online(advice, instance, rounds, fields)
    if figure is not None:
        from paidreg.advice.plot import save

        save(figure, advice, trials, rounds or 1)
    return fields


def _population(advice: Advice) -> Rows | Gaussian:
    table = advice.table
    if table.past_noise is not None:  # noisy rows show the clean ones' moments, and not their shape
        moments = given_free(advice.covariance, len(table.free_names))
        theta = least_squares(moments[:-1, :-1], moments[-1, :-1])
        return Gaussian(
            moments[:-1, :-1], theta, output_noise=max(float(moments[-1, -1] - theta @ moments[-1, :-1]), 0)
        )
    features, target = table.features, table.target
    if table.free_names:
        features, target = (part - table.free @ np.linalg.lstsq(table.free, part)[0] for part in (features, target))
    return Rows(features, target)


def _instance(advice: Advice, spec: InstanceSpec) -> Instance | str:
    """The online problem on what the free columns leave unexplained, or why there is none."""
    try:
        return with_roomy_ball(_population(advice), advice.mechanism.noise, spec)
    except ValueError as singular:  # the learners need an invertible covariance, and the advice does not
        return str(singular)


def _learnt_online(advice: Advice, instance: Instance | str, rounds: int, fields: report.Fields) -> list[Any]:
    from paidreg.advice.online_cost import grid_note, learn_online

    if isinstance(instance, str):
        raise ValueError(f"--horizon: {instance}; leave out collinear columns with --features")
    trials = learn_online(instance, rounds, ONLINE_SEEDS)
    if advice.table.free_names or advice.per_feature:
        fields["notes"].append("the online learners choose one payment, and are given the fit on any free columns")
    fields["notes"].append(grid_note(instance, rounds))
    fields["replay"] = {"horizon": rounds, "seeds": ONLINE_SEEDS, "learners": [run._asdict() for run in trials]}
    return trials
