"""The public way to run a learner on an instance."""

import warnings
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from paidreg.engines.catalog import ENGINES
from paidreg.engines.dispatch import check_feasible, default_engine, run_engine
from paidreg.engines.notes import Remark
from paidreg.engines.progress import progress_bar
from paidreg.engines.runs import Run, checkpoints
from paidreg.learners.factory import resolve
from paidreg.problem.instance import Instance
from paidreg.support import checks, limits


def simulate(
    instance: Instance,
    learner: Any,
    horizon: int,
    seeds: Iterable[int] | int = 1,
    engine: str | None = None,
    *,
    parameters: Mapping[str, Any] | None = None,
    study_seed: int = 0,
    leap_fraction: float | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Regret at log-spaced checkpoints, with columns seed, t, payment_regret, prediction_regret and regret.

    ``learner`` is a built-in name, ``"file.py:Name"``, a class or function that makes a learner, or a
    learner, which is copied for each seed. ``seeds`` lists the seeds, or counts them from 0. ``engine`` is
    ``exact`` for a built-in name and ``step`` otherwise, unless given. ``parameters`` go to the learner, as in a
    configuration.

    >>> from paidreg import two_arm
    >>> runs = simulate(two_arm(-0.25), "fixed-payment", horizon=1400, seeds=2, engine="step")
    >>> runs[runs.t == 1400].payment_regret.round(6).tolist()
    [100.0, 100.0]
    """
    if not isinstance(instance, Instance):
        raise ValueError(f"instance must be an Instance, such as paidreg.two_arm(0.1), not {instance!r}")
    if parameters is not None and not isinstance(parameters, Mapping):
        raise ValueError(f"parameters must be a mapping, such as {{'rate': 0.1}}, not {parameters!r:.60}")
    card, horizon, chosen = (
        resolve(learner, dict(parameters or {})),
        checks.whole("horizon", horizon),
        _seed_list(seeds),
    )
    engine = default_engine(card) if engine is None else engine
    check_feasible(instance, card, horizon, engine)
    if ENGINES[engine].kind == "bounds":
        raise ValueError(
            f"engine {engine!r} gives two bounds and no runs: call paidreg.{engine}(instance, learner, horizon)"
        )
    name = learner if isinstance(learner, str) else card.name
    with (
        progress_bar(len(chosen), name, progress) as advance,
        warnings.catch_warnings(action="ignore", category=Remark),
    ):
        totals = run_engine(
            [Run(instance, seed) for seed in chosen],
            card,
            horizon,
            engine,
            checks.whole("study_seed", study_seed, 0),
            leap_fraction=leap_fraction,
            progress=advance,
            name=name,
        )
    marks = np.array(checkpoints(horizon), dtype=np.int64 if horizon < 2**63 else object)
    payment, prediction = totals[:, :, 0].ravel(), totals[:, :, 1].ravel()
    runs = pd.DataFrame(
        {
            "seed": np.repeat(chosen, len(marks)),
            "t": np.tile(marks, len(chosen)),
            "payment_regret": payment,
            "prediction_regret": prediction,
            "regret": payment + prediction,
        }
    )
    runs.attrs["engine"] = engine
    return runs


def _seed_list(seeds: Iterable[int] | int) -> list[int]:
    if not isinstance(seeds, Iterable):
        return list(range(checks.whole("seeds", seeds, 1, limits.MAX_SEEDS)))
    chosen = [checks.whole("each of seeds", seed, 0, 2**63 - 1) for seed in islice(seeds, limits.MAX_SEEDS + 1)]
    if not 0 < len(chosen) <= limits.MAX_SEEDS:
        raise ValueError(f"seeds must hold from 1 to {limits.MAX_SEEDS} seeds")
    if len(set(chosen)) < len(chosen):
        raise ValueError("seeds holds a seed twice, which would count one run as two")
    return chosen
