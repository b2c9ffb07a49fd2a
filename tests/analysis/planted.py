"""Studies whose regret follows a law that the test chooses."""

import numpy as np

from paidreg.analysis.samples import Measured
from tests.studies import agenda_for, tiny

HORIZONS = [2**10, 2**14, 2**18]


def planted(agenda, law, noise=0.05, seed=0):
    """The agenda's series, with payment regret law(series, horizon) times log-normal noise on each rung."""
    rng, study = np.random.default_rng(seed), []
    for series in agenda.series:
        points, values = [agenda.points[key] for key in series.points], []
        luck = rng.standard_normal(series.seeds)  # a seed is lucky at every horizon, as in a real run
        for point in points:
            shape = (1, len(point.rungs()), series.seeds)
            regret = law(series, point.horizon) * np.exp(noise * (luck + rng.standard_normal(shape)))
            values.append({"payment_regret": regret, "prediction_regret": 0 * regret, "worst_gap": np.ones(shape)})
        study.append(Measured(series, points, values, agenda.config["resamples"]))
    return study


def one_claim(tmp_path, rule, **experiment):
    experiments = {"e": {"instances": "two_arm", "learners": ["known-paper"], **experiment}}
    claims = {"c": {"experiments": ["e"], **rule}}
    return agenda_for(
        tmp_path, tiny(horizons=HORIZONS, seeds=16, resamples=200, experiments=experiments, claims=claims)
    )[0]


TWO = {"learners": ["known-greedy", "unknown-tuned"], "instances": "k_profile"}
