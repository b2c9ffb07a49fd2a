"""check that a learner keeps the rules, and time it

examples:
  paidreg check examples/explore_then_commit.py:ExploreThenCommit
  paidreg check mine.py:Mine --parameter rate=0.1 --parameter shy=true --dim 8

A study checks each of your learners in this way, on its own instances. The exit status is 1 if it fails.
"""

import argparse
from functools import partial

from paidreg.commands.simulate import whole

WATCHED_ROUNDS = 256
BLOCK_HORIZON = 2**30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("learner", help="FILE.py:Name or package.module:Name")
    parser.add_argument(
        "-p", "--parameter", action="append", default=[], metavar="KEY=VALUE", help="passed to its constructor"
    )
    parser.add_argument("--dim", type=whole, default=2, help="number of features (default 2)")
    parser.add_argument("--horizon", type=whole, help="time it at this horizon (default 2^16, and 2^30 in blocks)")


def run(arguments: argparse.Namespace) -> int:
    import os
    import sys

    from paidreg.config.yamlfile import parse_yaml
    from paidreg.learners.factory import resolve
    from paidreg.plan.trials import plans_blocks
    from paidreg.plan.vetting import behaviour, pace, timed
    from paidreg.problem.named import averaging
    from paidreg.support import checks, limits

    parameters = {}
    for entry in arguments.parameter:
        key, equals, text = entry.partition("=")
        if not equals:
            raise ValueError(f"--parameter takes KEY=VALUE, not {entry!r}")
        parameters[key] = parse_yaml(text, f"--parameter {key}", ("learners", "", "parameters", key))[0]
    if arguments.horizon is not None:
        checks.whole("--horizon", arguments.horizon, 1, limits.MAX_HORIZON["block"])
    sys.path.append(os.getcwd())  # as in a study, package.module:Name may live here
    name, instance = arguments.learner, averaging(arguments.dim)
    card = resolve(name, parameters)
    # A short run is seen to its end, and in a long one a planner gets through more plans.
    short, long = (
        behaviour(partial(resolve, name, parameters, fresh=True), instance, rounds, name, 0.5)
        for rounds in (WATCHED_ROUNDS, min(arguments.horizon or 2**16, limits.MAX_HORIZON["step"]))
    )
    answers = [late if late.passed is False else early for early, late in zip(short, long, strict=True)]
    print(f"{name}, on averaging with d = {instance.dim}")
    width = max(len(answer.question) for answer in answers)
    for question, passed, detail in answers:
        print(f"  {question:<{width}}  {'yes' if passed else 'cannot tell yet' if passed is None else f'NO: {detail}'}")
    for engine, default in {"step": 2**16, "block": BLOCK_HORIZON}.items():
        if engine == "step" or plans_blocks(card, instance):
            horizon = min(arguments.horizon or default, limits.MAX_HORIZON[engine])
            if timing := timed(card, instance, horizon, engine, name, 0.3):
                print(f"  {'takes':<{width}}  {pace(timing, engine, horizon)}")
    return int(any(answer.passed is False for answer in answers))
