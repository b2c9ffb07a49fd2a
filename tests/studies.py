"""Tiny studies, and a way to run one's stages without Snakemake's start-up time."""

import copy
from pathlib import Path

import yaml

from paidreg.pipeline import preparing, stages
from paidreg.store.results import Results

ROOT = Path(__file__).parents[1]
TINY = {
    "horizons": [64, 256],
    "seeds": 4,
    "resamples": 100,
    "learners": {"bold": {"use": "unknown-tuned", "parameters": {"bonus": 0.3}}},
    "experiments": {
        "known-pair": {"instances": "two_arm", "learners": ["known-greedy", "bold"]},
        "smooth": {"instances": "averaging", "parameters": {"price": 0.4}, "learners": ["round-robin"]},
    },
    "claims": {"floor-known": {"rule": "floor", "experiments": ["known-pair"]}},
}
OWN = (
    "class Own:\n    def pay(self): return {}\n    def predict(self, x): return 0.0\n    def update(self, x, y): pass\n"
)


def tiny(**changes):
    return copy.deepcopy(TINY) | changes


def write_config(folder, config):
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "study.yaml"
    path.write_text(yaml.safe_dump(config, sort_keys=False, allow_unicode=True), encoding="utf-8")
    return path


def agenda_for(folder, config, **overrides):
    return preparing.make_agenda([write_config(folder, config)], {"outdir": str(folder), **overrides})


def pending(agenda):
    """(learner, horizon, first seed, stop) of all that is still to simulate."""
    units = [unit for job in agenda.jobs.values() if job.is_to_simulate for unit in job.units]
    return {
        (agenda.points[unit.point].learner, agenda.points[unit.point].horizon, unit.first, unit.stop) for unit in units
    }


def simulate(folder, config):
    agenda, layout = agenda_for(folder, config)
    preparing.begin(agenda, layout)
    for name, job in agenda.jobs.items():
        if not job.done:
            stages.simulate(agenda, layout, name)
    return agenda, layout


def build(folder, config):
    agenda, layout = simulate(folder, config)
    for name in agenda.experiments.values():
        stages.summarise_experiment(agenda, layout, name)
    for name in agenda.claims.values():
        stages.judge_claim(agenda, layout, name)
    for stage in (stages.summarise, stages.fit, stages.judge):
        stage(agenda, layout)
    return Results(layout.results)


def table_bytes(outdir):
    tables = {path.name: path.read_bytes() for path in (outdir / "results").glob("*.csv")}
    assert "regret.csv" in tables
    return tables


def own_study(folder, source):
    (folder / "own.py").write_text(source)
    return tiny(
        learners={"mine": "own.py:Own"}, experiments={"e": {"instances": "two_arm", "learners": "mine"}}, claims={}
    )
