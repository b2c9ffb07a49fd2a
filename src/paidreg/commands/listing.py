"""show the learners, instances, noise profiles and engines

examples:
  paidreg list
  paidreg list profiles
"""

import argparse

TOPICS = ("learners", "instances", "profiles", "engines")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("topic", nargs="?", choices=TOPICS, help="show only this")


def run(arguments: argparse.Namespace) -> int:
    from paidreg.engines.catalog import ENGINES
    from paidreg.learners.catalog import BUILT_IN
    from paidreg.problem.families import FAMILIES
    from paidreg.problem.profiles import PROFILES

    def parameters(names: list[str]) -> str:
        return f" (parameters: {', '.join(names)})" if names else ""

    listings = {
        "learners": {name: learner.summary for name, learner in BUILT_IN.items()}
        | {"FILE.py:Name": "your own: anything with pay, predict and update"},
        "instances": {name: family.summary + parameters(family.parameters) for name, family in FAMILIES.items()},
        "profiles": {name: profile.summary for name, profile in PROFILES.items()},
        "engines": {name: engine.summary for name, engine in ENGINES.items()},
    }
    for topic in [arguments.topic] if arguments.topic else TOPICS:
        print(f"{topic}:")
        width = max(map(len, listings[topic]))
        for name, summary in listings[topic].items():
            print(f"  {name:<{width}}  {summary}")
    return 0
