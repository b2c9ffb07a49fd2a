from tests.studies import agenda_for, tiny


def test_nearly_singular_features_are_given_the_time_that_they_take(tmp_path):
    """Measured at d = 32, a round took 9 to 19 times its plain cost, and a scheduler is asked for only four times."""
    keys = {"learners": ["fixed-payment", "known-greedy"], "dimensions": [32], "horizons": [2**17, 2**18], "seeds": 2}
    experiments = {name: keys | {"instances": name} for name in ("two_arm_ladder", "padded_two_arm_ladder")}
    agenda, _ = agenda_for(tmp_path, tiny(experiments=experiments, claims={}, job_seconds=10**6))
    seconds = {(job.experiment, job.learner): job.seconds for job in agenda.jobs.values()}
    for learner in keys["learners"]:
        assert 8 < seconds["padded_two_arm_ladder", learner] / seconds["two_arm_ladder", learner] < 20
