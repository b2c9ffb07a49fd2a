"""The rule that one learner loses less than another."""

import numpy as np
import pytest

from paidreg.analysis.claims import judge
from paidreg.analysis.rules.beats import BeatsRule
from paidreg.analysis.samples import Measured
from paidreg.publish.console import verdict_text
from tests.analysis.planted import planted
from tests.studies import agenda_for, build, tiny

PAIR = ["known-greedy", "fixed-payment"]


def duel(learners=PAIR, **keys):
    experiment = {"instances": "two_arm", "learners": learners} | keys
    return tiny(
        experiments={"e": experiment}, claims={"c": {"rule": "beats", "experiments": "e", "learners": learners}}
    )


def test_a_learner_beats_one_that_learns_nothing_and_not_the_other_way_round(tmp_path):
    keys = {"sweep": {"epsilon": [-0.5, -0.25]}, "horizons": [256, 4096], "horizons_for": {PAIR[0]: [4096, 8192]}}
    claims, turned = (build(tmp_path, duel(pair, **keys)).table("claims") for pair in (PAIR, PAIR[::-1]))
    assert list(claims.verdict) == ["holds"] * 2 and list(turned.verdict) == ["fails"] * 2 and claims.required.all()
    assert list(claims.measured) == list(-turned.measured)
    assert claims.note[1].endswith("T = 2^12") and "c, epsilon -0.25  known-greedy" in verdict_text(claims)


def test_a_learner_does_not_beat_its_copy_on_the_same_draws(tmp_path):
    config = duel(["known-greedy", "copy"]) | {"learners": {"copy": "known-greedy"}}
    assert list(build(tmp_path, config).table("claims").verdict) == ["inconclusive"]


@pytest.mark.parametrize(("seeds", "spread"), [(2, 0.3), (4, 0.3), (16, 0.3), (16, 1.5), (64, 1.0)])
def test_copies_that_draw_their_own_luck_beat_each_other_no_more_often_than_the_level_allows(tmp_path, seeds, spread):
    agenda, _ = agenda_for(tmp_path, duel(seeds=seeds, horizons=[64, 256]))
    shape, rng, trials = (1, 2, seeds), np.random.default_rng(1), 400

    def copy(one):
        values = {"payment_regret": rng.lognormal(0, spread, shape), "prediction_regret": np.zeros(shape)}
        return Measured(one, [agenda.points[key] for key in one.points], [values] * 2, 100)

    rule = BeatsRule(**agenda.config["claims"]["c"])
    verdicts = [next(rule.judge([copy(one) for one in agenda.series], [])).verdict for _ in range(trials)]
    # Each direction may be wrong one time in forty. That is ten of these trials, and over 19 has a chance of 0.3%.
    assert verdicts.count("holds") <= 19 and verdicts.count("fails") <= 19


def test_a_lead_of_a_tenth_is_seen(tmp_path):
    agenda, _ = agenda_for(tmp_path, duel(seeds=16))
    (claim,) = judge(agenda.config["claims"], planted(agenda, lambda one, _: 100 + 10 * (one.learner == PAIR[1])))
    assert claim.verdict == "holds" and claim.low < 10 < claim.high


@pytest.mark.parametrize(
    ("keys", "cause"),
    [({"horizons_for": {PAIR[0]: [32, 128]}}, "share no horizon"), ({"learners": PAIR[:1]}, "not in its experiments")],
)
def test_learners_that_never_meet_are_refused(tmp_path, keys, cause):
    config = duel()
    config["experiments"]["e"] |= keys
    with pytest.raises(ValueError, match=cause):
        agenda_for(tmp_path, config)
