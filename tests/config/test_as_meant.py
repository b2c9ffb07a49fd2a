"""A configuration means what it says, or is refused with a hint that can be followed."""

import re

import pytest

import paidreg
from paidreg.analysis.claims import judge
from paidreg.config.overrides import parse_parameters
from paidreg.pipeline import preparing
from paidreg.support.typed_keys import with_typed_keys
from tests.analysis.planted import one_claim, planted
from tests.studies import agenda_for, build, tiny, write_config

SCHEDULED = """
class Scheduled:
    def __init__(self, schedule): self.schedule, self.round, self.payment = schedule, 0, 0.0
    def pay(self):
        self.payment = self.schedule.get(self.round, self.payment)
        return self.payment
    def predict(self, x): return 0.0
    def update(self, x, y): self.round += 1
"""


def scheduled(folder, **learner):
    (folder / "own.py").write_text(SCHEDULED)
    experiments = {"e": {"instances": "averaging", "learners": ["mine"]}}
    return tiny(learners={"mine": {"use": "own.py:Scheduled", **learner}}, experiments=experiments, claims={})


def test_a_parameters_keys_reach_the_learner_as_they_do_in_python(tmp_path):
    schedules = [{10: 1.0}, {"10": 1.0, 20: 0.5}]
    regret = build(tmp_path, scheduled(tmp_path, sweep={"schedule": schedules})).table("regret").query("horizon == 64")
    for schedule, found in zip(schedules, regret.regret, strict=True):
        runs = paidreg.simulate(
            paidreg.averaging(1),
            f"{tmp_path}/own.py:Scheduled",
            64,
            4,
            parameters={"schedule": schedule},
            study_seed=2026,
        )
        assert found == pytest.approx(runs[runs.t == 64].regret.mean())
    assert regret.regret.nunique() == 2


def test_they_keep_their_types_on_the_command_line_too(tmp_path):
    file, wanted = write_config(tmp_path, scheduled(tmp_path)), {"schedule": {10: 1.0}}
    as_snakemake_gives_it = {
        "learners": {"mine": {"use": f"{tmp_path}/own.py:Scheduled", "parameters": {"schedule": {"10": "1.0"}}}}
    }
    for given in (
        {"entries": ["learners.mine.parameters.schedule={10: 1.0}"]},
        {"entries": ["learners.mine.parameters.schedule.10=1.0"]},
        {"overrides": as_snakemake_gives_it},
    ):
        assert with_typed_keys(preparing.load_config([file], **given).study.learners["mine"].parameters) == wanted
    assert parse_parameters(["schedule={10: 1.0, 2^4: 0, '3': 0}"]) == {"schedule": {10: 1.0, 16: 0, "3": 0}}


@pytest.mark.parametrize(
    "keys",
    [
        {"engine_for": {"known-greedy": "leap"}, "cross_checks": [{"engine": "leap"}]},
        {"engine": "leap", "cross_checks": [{"engine": "leap"}]},
        {"cross_checks": [{"engine": "exact"}]},
    ],
)
def test_a_method_is_not_cross_checked_against_itself(tmp_path, keys):
    config = tiny(experiments={"e": {"instances": "two_arm", "learners": ["known-greedy"], **keys}}, claims={})
    with pytest.raises(ValueError, match=r"cross_checks: known-greedy .* with itself"):
        agenda_for(tmp_path, config)


@pytest.mark.parametrize(("keys", "slope"), [({}, 0.5), ({"quantity": "prediction_regret"}, 1.0)])
def test_the_slope_rule_reads_payment_regret_unless_told_otherwise(tmp_path, keys, slope):
    agenda = one_claim(tmp_path, {"rule": "slope", "target": 0.5, "tolerance": 0.05, **keys})
    study = planted(agenda, lambda _, horizon: horizon**0.5, noise=0.01)
    for values in study[0].values:
        values["prediction_regret"] = values["payment_regret"] ** 2
    (claim,) = judge(agenda.config["claims"], study)
    assert claim.measured == pytest.approx(slope, abs=0.01) and claim.verdict == ("fails" if keys else "holds")


@pytest.mark.parametrize(
    ("section", "key", "hint"),
    [
        ("instances", "sweep", "belongs under an experiment"),
        ("experiments", "per_feature", "belongs under an instance"),
        ("experiments", "seed", "did you mean seeds"),
        ("experiments", "price", "did you mean prices"),
        ("instances", "feature", "did you mean features"),
        ("claims", "band", "the keys here are experiments, learners, required"),
    ],
)
def test_a_hint_names_a_key_that_this_place_takes_or_the_place_that_takes_this_key(tmp_path, section, key, hint):
    config = tiny(instances={"mine": {"covariance": 1, "theta": [1], "price": 1, "noise": "averaging"}})
    next(iter(config[section].values()))[key] = 1
    with pytest.raises(ValueError, match=hint):
        agenda_for(tmp_path, config)


def test_a_dotted_key_in_a_file_sets_one_nested_key_and_is_blamed_for_it(tmp_path):
    base = write_config(tmp_path / "base", tiny())
    study = preparing.load_config([base, write_config(tmp_path, {"claims.floor-known.required": False})]).study
    assert study.claims["floor-known"].experiments == ["known-pair"] and not study.claims["floor-known"].required
    with pytest.raises(ValueError, match=f"^{re.escape(str(tmp_path / 'study.yaml'))}: experiments.smooth.seeds"):
        preparing.load_config([base, write_config(tmp_path, {"experiments.smooth.seeds": 1})])


def test_a_name_that_paidreg_took_later_still_means_the_users_own(tmp_path):
    experiment = {"instances": "yes_or_no", "learners": ["known-descent"], "seeds_for": {"known-descent[bonus=2]": 3}}
    agenda, _ = agenda_for(
        tmp_path,
        tiny(
            learners={"known-descent": {"use": "unknown-tuned", "sweep": {"bonus": [1, 2]}}},
            instances={"yes_or_no": {"covariance": 1, "theta": [1, 1], "price": 1, "noise": "averaging"}},
            experiments={"e": experiment},
            claims={"c": {"rule": "rate", "experiments": "e", "learners": "known-descent", "band": [0, 1]}},
        ),
    )
    assert [(one.learner, one.family, one.dimension, one.seeds) for one in agenda.series] == [
        ("own-known-descent[bonus=1]", "own-yes_or_no", 2, 4),
        ("own-known-descent[bonus=2]", "own-yes_or_no", 2, 3),
    ]
    assert sum("yours is shown as" in note for note in agenda.notes) == 2
