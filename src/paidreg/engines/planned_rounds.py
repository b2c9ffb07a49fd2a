"""Plays every round of a learner that plans blocks, on any instance. It defines what the block engine draws."""

from collections.abc import Iterator

import numpy as np

from paidreg.engines.plans import play_plans
from paidreg.engines.runs import Task, blocks, draw, generator
from paidreg.problem.instance import Instance
from paidreg.problem.landscape import Quote
from paidreg.problem.noise import noise_factor
from paidreg.support.checks import Array


def run_planned_rounds(task: Task) -> Array:
    totals = []
    for run in task.runs:
        sampler = _Rounds(run.instance, generator(task.study_seed, run.seed), task.horizon)
        totals.append(play_plans(run, task.learner, task.horizon, task.study_seed, task.progress, task.name, sampler))
    return np.array(totals)


class _Rounds:
    """Adds up the same draws that any other learner sees on this seed."""

    def __init__(self, instance: Instance, rng: np.random.Generator, horizon: int) -> None:
        self._stretches = _stretches(instance, rng, horizon)
        self._clean: Array = np.empty((0, instance.dim + 1))
        self._noise: Array = np.empty((0, instance.dim))

    def __call__(self, quote: Quote, rounds: Array) -> Array:
        sums = np.zeros((len(rounds), self._clean.shape[1], self._clean.shape[1]))
        for block, factor in enumerate(noise_factor(quote.noise)):
            left = int(rounds[block])
            while left:
                if not len(self._clean):
                    self._clean, self._noise = next(self._stretches)
                samples = self._clean[:left]
                samples[:, :-1] += self._noise[:left] @ factor.T
                sums[block] += samples.T @ samples
                self._clean, self._noise, left = self._clean[left:], self._noise[left:], left - len(samples)
        return sums


def _stretches(instance: Instance, rng: np.random.Generator, horizon: int) -> Iterator[tuple[Array, Array]]:
    """Rows of (x, y), and of standard noise."""
    population = instance.population
    for _, rounds in blocks(instance.dim, horizon):
        base, residual, noise = draw(instance, rng, rounds)
        clean = population.shift + base @ population.factor.T
        yield np.column_stack([clean, clean @ population.theta + residual]), noise
