"""The engines' speed against their targets: ratios of CPU times, taken side by side. Run by `make bench`."""

import os

for library in ("OMP", "OPENBLAS", "MKL"):
    os.environ[f"{library}_NUM_THREADS"] = "1"

import platform
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from river.linear_model import LinearRegression

import paidreg
from paidreg.engines.dispatch import run_engine
from paidreg.engines.runs import Run, blocks, draw, generator, setting_of
from paidreg.learners.catalog import BUILT_IN
from paidreg.learners.schedules import ridge
from paidreg.problem.ball import minimize_on_ball
from paidreg.problem.families import family_rungs

Row = tuple[str, str, str, float, bool]  # work, target, what was timed, the ratio, whether the target is met


def side_by_side(*works: Callable[[], object], repeats: int = 5) -> list[float]:
    """The least CPU time of each. They take turns, so that a noisy spell hits them alike."""
    times = np.empty((repeats, len(works)))
    for repeat, number in np.ndindex(times.shape):
        start = time.process_time()
        works[number]()
        times[repeat, number] = time.process_time() - start
    return times.min(axis=0).tolist()


def numpy_normals() -> None:
    """Two normals for each of 2^20 rounds, into a buffer that stays in cache: NumPy at its fastest."""
    rng, buffer = np.random.default_rng(0), np.empty(2**15)
    for _ in range(64):
        rng.standard_normal(out=buffer)


def against_draws() -> Iterator[Row]:
    horizon = 2**20

    def rungs_of(family: str, learner: str, rounds: int, only_last: bool) -> tuple[Callable[[], object], int]:
        rungs = family_rungs(family, rounds, None, {})[-1 if only_last else 0 :]
        runs = [Run(rung.instance(0), 0) for rung in rungs]
        return partial(run_engine, runs, BUILT_IN[learner], rounds, "exact"), len(runs) * rounds

    for family, learner, limit in (
        ("two_arm", "known-greedy", 1.2),
        ("k_profile", "unknown-tuned", 2),
        ("two_arm_ladder", "known-greedy", 0.5),
        ("k_profile_ladder", "unknown-tuned", 0.5),
    ):
        work, rounds = rungs_of(family, learner, horizon, only_last=limit > 1)
        ours, theirs = side_by_side(work, numpy_normals, repeats=9) / np.array([rounds, horizon])
        timed = f"{ours * 1e9:.1f} ns a round, against {theirs * 1e9:.1f}"
        yield (
            f"`{learner}` on `{family}`, T = 2^20",
            f"<= {limit} x two normals",
            timed,
            ours / theirs,
            ours <= limit * theirs,
        )
    works, rounds = zip(*(rungs_of("k_profile", "unknown-tuned", T, True) for T in (2**26, horizon)), strict=True)
    long, short = side_by_side(*works, repeats=3) / np.array(rounds)
    timed = f"{long * 1e9:.1f} ns a round, against {short * 1e9:.1f}"
    yield "`unknown-tuned` on `k_profile`, T = 2^26", "<= 2 x the round at 2^20", timed, long / short, long <= 2 * short


class Idle:
    """A learner that does nothing, so that all the time is the step engine's."""

    def pay(self) -> float:
        return 0.5

    def predict(self, x_hat: np.ndarray) -> float:
        return 0.0

    def update(self, x_hat: np.ndarray, y: float) -> None:
        pass


class Restless(Idle):
    """It never pays the same twice."""

    payment = 0.0

    def pay(self) -> float:
        self.payment = (self.payment + 0.6180339887498949) % 1.0
        return self.payment


def against_river() -> Iterator[Row]:
    features = np.random.default_rng(0).standard_normal((50_000, 8))
    stream = [(dict(enumerate(x)), sum(x) / 8**0.5) for x in features.tolist()]

    def river() -> None:
        model = LinearRegression()
        for x, y in stream:
            model.predict_one(x)
            model.learn_one(x, y)

    work = partial(paidreg.simulate, paidreg.averaging(8), "unknown-paper", 2**20)
    ours, theirs = np.array([2**20, len(stream)]) / side_by_side(work, river)
    timed = f"{ours / 1e6:.2f} million rounds a second, against {theirs / 1e6:.2f}"
    yield "`unknown-paper`, d = 8", ">= 10 x river's rounds a second", timed, ours / theirs, ours >= 10 * theirs
    for learner, paying, limit in ((Idle, "one payment", 1), (Restless, "a new payment each round", 2)):
        work = partial(paidreg.simulate, paidreg.averaging(8), learner, len(stream))
        ours, theirs = np.array(side_by_side(work, river, repeats=9)) / len(stream)
        timed = f"{ours * 1e6:.1f} us a round, against {theirs * 1e6:.1f}"
        title = f"step, a learner that does nothing, d = 8, {paying}"
        yield title, f"<= {limit} x river's round", timed, ours / theirs, ours <= limit * theirs


def numpy_scan(dim: int, horizon: int, regularize: bool) -> float:
    """Algorithm 1 on ``averaging`` by a scan of its whole grid. Returns the sum of its payments.

    This is the fastest scan we could write: one eigendecomposition a round serves every payment, and the
    ball solver sees only payments that the free minimum cannot rule out.
    """
    instance, rng = paidreg.averaging(dim), generator(0, 0)
    setting = setting_of(instance, horizon)
    grid = np.arange(1, setting.known_grid + 1) / setting.known_grid
    variances, prices = 1 / (1 + 8 * grid), instance.price * grid
    ridges = ridge(setting, np.arange(horizon)) * regularize
    outer, cross, paid, identity = np.zeros((dim, dim)), np.zeros(dim), 0.0, np.eye(dim)
    for seen, rounds in blocks(dim, horizon):
        base, _, noise = draw(instance, rng, rounds)
        for t, x, z in zip(range(seen, seen + rounds), base, noise, strict=True):
            shared, linear = (outer + ridges[t] * identity) / max(t, 1), cross / max(t, 1)
            values, vectors = np.linalg.eigh(shared)
            pull, inverses = (linear @ vectors) ** 2, 1 / (values[:, None] + variances)
            objective = prices - pull @ inverses
            objective[values[0] + variances <= 0] = -np.inf
            best = objective.argmin()
            if objective[best] == -np.inf or pull @ inverses[:, best] ** 2 > 1:
                outside = np.flatnonzero((pull @ inverses**2 > 1) | (objective == -np.inf))
                hessians = shared + variances[outside, None, None] * identity
                objective[outside] = prices[outside] + minimize_on_ball(hessians, linear, 1.0).value
                best = objective.argmin()
            x_hat = x + np.sqrt(variances[best]) * z
            outer += np.outer(x_hat, x_hat) - variances[best] * identity
            cross += x_hat * (x @ instance.population.theta)
            paid += grid[best]
    return paid


def against_scan(dim: int, learner: str) -> Row:
    horizon, paid = 2**14, []
    work = partial(run_engine, [Run(paidreg.averaging(dim), 0)], BUILT_IN[learner], horizon, "exact")
    (theirs,) = side_by_side(lambda: paid.append(numpy_scan(dim, horizon, BUILT_IN[learner].regularize)), repeats=1)
    (ours,) = side_by_side(work)
    if abs(work()[0, -1, 2] - paid[0]) > 1e-6:  # one step of the grid is 1e-4
        raise AssertionError(f"the scan and the engine decided differently for {learner} at d = {dim}")
    timed = f"{ours / horizon * 1e6:.2f} us a round, against {theirs / horizon * 1e6:.0f}"
    return (
        f"`{learner}` on `averaging`, d = {dim}, T = 2^14",
        ">= 100 x a NumPy scan",
        timed,
        theirs / ours,
        theirs >= 100 * ours,
    )


def tenfold(instance: paidreg.Instance, name: str, learner: str, horizon: int) -> Iterator[Row]:
    works = [partial(paidreg.simulate, instance, learner, T) for T in (10 * horizon, horizon)]
    long, short = side_by_side(*works, repeats=3)
    peaks = []
    for work in works:
        tracemalloc.start()
        work()
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
    title = f"`{learner}` on {name}, T = {horizon:.0e} and ten times that".replace("e+0", "e")
    timed = f"{long:.2f} s against {short:.3f}; {peaks[0]:.1f} MB against {peaks[1]:.1f}"
    yield title, "<= 13 x the time, same memory", timed, long / short, long <= 13 * short and peaks[0] < 1.1 * peaks[1]


def long_leap(learner: str) -> Row:
    (seconds,) = side_by_side(partial(paidreg.simulate, paidreg.two_arm(-5e-13), learner, 10**24, 50, "leap"))
    each = seconds / 50 * 1e3
    return f"leap, `{learner}` on `two_arm`, T = 10^24", "<= 10 ms a run", f"{each:.1f} ms", each / 10, each <= 10


def rows() -> Iterator[Row]:
    yield from against_draws()
    yield from against_river()
    yield from (against_scan(dim, learner) for dim in (1, 8) for learner in ("known-paper", "known-greedy"))
    yield from tenfold(paidreg.two_arm(0.01), "`two_arm`", "known-paper", 10**6)
    yield from tenfold(paidreg.averaging(4), "`averaging`, d = 4", "known-greedy", 10**5)
    yield from tenfold(paidreg.k_profile(8, 3), "`k_profile`", "unknown-tuned", 10**6)
    yield from tenfold(paidreg.k_profile(8, 3), "`k_profile`", "unknown-paper", 10**6)
    yield from map(long_leap, ("known-paper", "known-greedy"))


if __name__ == "__main__":
    np.seterr(divide="ignore")  # the scan meets an exactly singular matrix in its first rounds
    print(f"Python {platform.python_version()}, NumPy {np.__version__}, {platform.machine()}\n")
    print("| work | target | measured | ratio | met |\n|---|---|---|---|---|")
    for work, target, timed, ratio, met in rows():
        print(f"| {work} | {target} | {timed} | {ratio:.3g} | {'yes' if met else '**no**'} |", flush=True)
