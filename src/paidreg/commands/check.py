"""check that a learner keeps the rules, and time it

examples:
  paidreg check examples/explore_then_commit.py:ExploreThenCommit
  paidreg check mine.py:Mine --parameter rate=0.1 --parameter shy=true --dim 8

A study checks each of your learners too, on its own instances. The exit status is 1 if it fails.
"""

import argparse

from paidreg.commands.simulate import add_learner_options, whole

WATCHED_ROUNDS = 256
BLOCK_HORIZON = 2**30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("learner", help="FILE.py:Name or package.module:Name")
    add_learner_options(parser)
    parser.add_argument("--dim", type=whole, default=2, help="number of features (default 2)")
    parser.add_argument("--per-feature", action="store_true", help="let it pay a vector, one payment for each feature")
    parser.add_argument("--horizon", type=whole, help="time it at this horizon (default 2^16, and 2^30 in blocks)")


def run(arguments: argparse.Namespace) -> int:
    import os
    import sys

    from paidreg.config.overrides import parse_parameters
    from paidreg.engines.catalog import ENGINES
    from paidreg.support import checks, limits
    from paidreg.support.child import Child, Stopped
    from paidreg.usercode import learner_check

    dim = checks.whole("--dim", arguments.dim, 1, limits.MAX_DIMENSION)
    subject = learner_check.Subject(
        arguments.learner, parse_parameters(arguments.parameter), dim, arguments.per_feature
    )
    if arguments.horizon is not None:
        checks.whole("--horizon", arguments.horizon, 1, ENGINES["block"].most_rounds)
    horizons = {
        engine: min(arguments.horizon or default, ENGINES[engine].most_rounds)
        for engine, default in {"step": 2**16, "block": BLOCK_HORIZON}.items()
    }
    sys.path.append(os.getcwd())  # as in a study, package.module:Name may live here
    answers = [learner_check.Answer(question, None) for question in learner_check.QUESTIONS]
    paces: list[str] = []
    try:
        # A short run is seen to its end, and in a long one a planner gets through more plans.
        answers = learner_check.behaviour(subject, WATCHED_ROUNDS, 0.5, arguments.time_limit)
        long = learner_check.behaviour(subject, horizons["step"], 0.5, arguments.time_limit)
        answers = [late if late.passed is False else early for early, late in zip(answers, long, strict=True)]
        with Child(arguments.time_limit) as child:
            paces = child.call(learner_check.paces, subject, horizons)
    except Stopped as stop:
        answers[0] = learner_check.Answer(learner_check.RUNS, False, str(stop))
    print(f"{arguments.learner}, on averaging with d = {dim}" + " and a payment for each feature" * subject.per_feature)
    width = max(len(answer.question) for answer in answers)
    for question, passed, detail in answers:
        verdict = (detail or "yes") if passed else "cannot tell yet" if passed is None else f"NO: {detail}"
        print(f"  {question:<{width}}  {verdict}")
    for pace in paces:
        print(f"  {'takes':<{width}}  {pace}")
    return int(any(answer.passed is False for answer in answers))
