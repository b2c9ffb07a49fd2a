"""run one learner on one instance, and print its regret beside the bounds

examples:
  paidreg simulate known-greedy two_arm --horizon 2^20 --seeds 100
  paidreg simulate unknown-tuned k_profile --cells 4 --cell 2 --horizon 1e6
  paidreg simulate known-paper averaging --dim 8 --horizon 1e18 --engine leap
  paidreg simulate unknown-paper k_profile --cells 64 --cell 27 --horizon 1e24 --engine bracket
  paidreg simulate examples/explore_then_commit.py:ExploreThenCommit k_profile --horizon 4096 -p effort=2

With no --epsilon or --cells, two_arm and k_profile are the paper's hard instances for the horizon.
"""

import argparse
import os
import sys
import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from paidreg.support import limits
from paidreg.support.heartbeat import TIME_LIMIT
from paidreg.support.notation import as_bounds, compact, meant, parse_whole

if TYPE_CHECKING:
    from paidreg.support.checks import Array

PARAMETERS = ("epsilon", "cells", "cell", "price", "signal", "scale")


def whole(text: str) -> int:
    try:
        return parse_whole(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def seconds(text: str) -> float:
    if not float(text) > 0:
        raise argparse.ArgumentTypeError(f"it must be above 0, not {text}")
    return float(text)


def add_learner_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-p", "--parameter", action="append", default=[], metavar="KEY=VALUE", help="passed to the learner"
    )
    parser.add_argument(
        "--time-limit",
        type=seconds,
        default=TIME_LIMIT,
        metavar="SECONDS",
        help=f"for your learner to load, or for one round or plan (default {TIME_LIMIT:g})",
    )


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("learner", help="a name from 'paidreg list', or FILE.py:Name")
    parser.add_argument("instance", help="a name from 'paidreg list'")
    add_learner_options(parser)
    parser.add_argument("--horizon", type=whole, default=2**16, help="rounds, such as 1e6 or 2^20 (default 2^16)")
    parser.add_argument("--seeds", type=whole, default=20, help="number of runs (default 20)")
    parser.add_argument(
        "--engine", help="a name from 'paidreg list engines' (default: exact, or step for your own learner)"
    )
    parser.add_argument("--dim", type=whole, help="number of features, for the families that take any")
    parser.add_argument("--epsilon", type=float, help="two_arm's feature variance is 1 + EPSILON")
    parser.add_argument("--cells", type=whole, help="k_profile's number of cells")
    parser.add_argument("--cell", type=whole, help="the cell with the dip (default: spread over the seeds)")
    parser.add_argument("--price", type=float, help="lambda, for the families that take one")
    parser.add_argument("--signal", type=float, help="the length of theta, and so S, on two_arm and k_profile")
    parser.add_argument("--scale", type=float, help="a factor on their features and noise, and so on R")


def run(arguments: argparse.Namespace) -> int:
    if ":" not in arguments.learner:
        print(_report(arguments))
        return 0
    from paidreg.support.child import Child, Stopped

    sys.path.append(os.getcwd())  # as in a study, package.module:Name may live here
    try:
        with Child(arguments.time_limit, output="shown") as child:
            report, notes = child.call(_noted_report, arguments)
    except Stopped as stop:
        raise ValueError(f"learner {arguments.learner!r}{',' if stop.round else ''} {stop}") from None
    print(report)
    for note in notes:
        warnings.warn(note, limits.LimitWarning, stacklevel=1)
    return 0


def _noted_report(arguments: argparse.Namespace) -> tuple[str, list[str]]:
    """The child's notes must reach the process that prints them."""
    with limits.noting() as notes:
        return _report(arguments), notes


def _report(arguments: argparse.Namespace) -> str:
    from paidreg.engines.catalog import ENGINES
    from paidreg.engines.dispatch import check_feasible, default_engine, run_engine
    from paidreg.engines.progress import progress_bar
    from paidreg.engines.runs import Run
    from paidreg.learners.factory import resolve
    from paidreg.problem.families import FAMILIES, family_rungs
    from paidreg.support import checks

    horizon, seeds = (
        checks.whole("--horizon", arguments.horizon),
        checks.whole("--seeds", arguments.seeds, 1, limits.MAX_SEEDS),
    )
    arguments.instance = meant(arguments.instance, FAMILIES)
    given = {name: getattr(arguments, name) for name in PARAMETERS if getattr(arguments, name) is not None}
    learner = resolve(arguments.learner, _parameters(arguments.parameter))
    rungs = family_rungs(arguments.instance, horizon, arguments.dim, given)
    engine = meant(arguments.engine, ENGINES) or default_engine(learner)
    check_feasible(rungs[-1].instance(0), learner, horizon, engine)
    runs = [Run(rung.instance(seed), seed) for seed in range(seeds) for rung in rungs]
    with progress_bar(len(runs), arguments.learner) as progress:
        totals = run_engine(runs, learner, horizon, engine, progress=progress, name=arguments.learner, final_only=True)
    ends = totals.reshape(seeds, len(rungs), *totals.shape[1:])
    regrets, bounded = ends[..., :2].mean(axis=2), ENGINES[engine].kind == "bounds"

    lines = [f"{arguments.learner}, T = {compact(horizon)}, {seeds} seed{'s' * (seeds > 1)}"]
    lines.append(f"engine: {engine} ({ENGINES[engine].summary})")
    for number, rung in enumerate(rungs):
        if bounded:
            lines.append(f"{rung.label}: {_with_bounds(ends[:, number, :, :2].mean(axis=0))}")
            continue
        payment, prediction = regrets[:, number].mean(axis=0)
        total = _with_interval(regrets[:, number].sum(axis=1))
        lines.append(f"{rung.label}: regret {total} = payment {payment:.4g} + prediction {prediction:.4g}")
    worst = rungs[number := int(regrets.sum(axis=2).mean(axis=0).argmax())].instance(0)
    most = horizon * (ends[0, number, 0, 3] if bounded else worst.worst_gap)
    lines += _bounds(worst, horizon, learner.told_noise, arguments.instance, bool(given) or worst.dim > 1, most)
    return "\n".join(lines)


def _parameters(entries: list[str]) -> dict[str, Any]:
    if not entries:
        return {}
    from paidreg.config.overrides import parse_parameters  # it brings pydantic

    return parse_parameters(entries)


def _with_interval(values: "Array") -> str:
    from scipy.special import stdtrit

    if len(values) < 2:
        return f"{values[0]:.4g} (one seed gives no interval)"
    margin = stdtrit(len(values) - 1, 0.975) * values.std(ddof=1) / len(values) ** 0.5
    return f"{values.mean():.4g} (95% interval {values.mean() - margin:.4g} to {values.mean() + margin:.4g})"


def _with_bounds(ends: "Array") -> str:
    """From [low or high, payment or prediction]."""
    total, payment, prediction = (as_bounds(*pair) for pair in (ends.sum(axis=1), *ends.T))
    return f"regret {total}; payment {payment}; prediction {prediction}"


def _bounds(instance: Any, horizon: int, told_noise: bool, family: str, fixed: bool, most: float) -> Iterator[str]:
    from paidreg import theory
    from paidreg.engines.runs import setting_of
    from paidreg.learners.catalog import printed
    from paidreg.problem.families import FAMILIES

    known = FAMILIES[family].setting == "known" or told_noise
    floor, name = (theory.known_floor, "sqrt(T)/240") if known else (theory.unknown_floor, "T^(2/3)/256")
    binding = not fixed and FAMILIES[family].setting == ("known" if known else "unknown")
    scope = "the worst of these instances" if binding else "the paper's worst instance, not for this one"
    yield f"floor {name} = {floor(horizon):.4g}, for {scope}"
    bound = printed(told_noise).bound_at(setting_of(instance, horizon))
    empty = ", more than any policy could lose" if bound > most else ""
    yield f"upper bound for Algorithm {1 if told_noise else 2} as printed = {bound:.4g}{empty}"
