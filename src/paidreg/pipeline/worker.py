"""A simulation job."""

import sys
from dataclasses import asdict, dataclass, field
from pathlib import Path

import numpy as np

from paidreg.agenda.agenda import Agenda, Job
from paidreg.agenda.points import Point
from paidreg.agenda.usercode import texts_in
from paidreg.engines.dispatch import run_engine
from paidreg.engines.faults import LearnerError
from paidreg.engines.runs import QUANTITIES, Run
from paidreg.learners.factory import resolve
from paidreg.store.jobfiles import COLUMNS, Fault, Unit, write_job
from paidreg.support import limits, reads
from paidreg.support.checks import Array
from paidreg.usercode.loading import card_in_child

RUNS_AT_ONCE = 1024
# A job's last run is repeated alone if that adds at most this share to its rounds, or if the job is this short.
REPEAT_SHARE, REPEAT_SECONDS = 0.1, 10

Rows = dict[str, Array]


@dataclass
class _Outcome:
    rows: dict[Unit, Rows] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    inputs: reads.Inputs = field(default_factory=reads.Inputs)
    notes: dict[Unit, list[str]] = field(default_factory=dict)


def run_job(agenda: Agenda, name: str, output: Path) -> None:
    """A fault of a user's learner is a result like any other, so that the rest of the study goes on."""
    job = agenda.jobs[name]
    points = {unit.point: agenda.points[unit.point] for unit in job.units}
    if any(point.folder for point in points.values()):
        outcome = _run_users_code(agenda, job, output)
    else:
        outcome = _Outcome()
        for unit in job.units:
            outcome.rows[unit], outcome.notes[unit] = _simulate(points[unit.point], unit, job.learner)
    parts = [rows | {"unit": np.full(len(rows["seed"]), number)} for number, rows in enumerate(outcome.rows.values())]
    columns = {column: np.concatenate([part[column] for part in parts] or [np.empty(0)]) for column in COLUMNS}
    described = {key: asdict(point) for key, point in points.items()}
    write_job(output, list(outcome.rows), described, columns, outcome.faults, outcome.inputs.settled(), outcome.notes)


def _run_users_code(agenda: Agenda, job: Job, output: Path) -> _Outcome:
    from paidreg.support.child import Child, Stopped
    from paidreg.usercode.learner_check import KEEPS_STATE

    outcome, first, hang = _Outcome(), agenda.points[job.units[0].point], None  # a user's learner never shares a job
    folder = Path(first.folder if first.is_users else ".").resolve()
    outcome.inputs.name(texts_in(first.learner_parameters), folder, output.resolve())
    with Child(agenda.config["time_limit"], folder, "logged") as child:
        for unit in job.units:
            point = agenda.points[unit.point]
            if fault := point.fault or hang:
                print(f"Not run, since a check saw this in round {fault[1]}: {fault[2]}", file=sys.stderr)
                outcome.faults.append(Fault(unit, *fault))
                continue
            try:
                outcome.rows[unit], outcome.notes[unit], opened = child.call(
                    _simulate_in_child, point, unit, job.learner
                )
                outcome.inputs.add(opened)
            except (LearnerError, Stopped) as error:
                if not point.is_users:
                    raise
                print(*getattr(error, "__notes__", [error]), file=sys.stderr)  # for the job's log
                outcome.faults.append(Fault(unit, error.seed, error.round, " ".join(error.reason.splitlines())))
                if isinstance(error, Stopped) and error.hung:  # one wait is enough
                    hang = (0, 0, f"was not run, since elsewhere it {error.reason}")
    if first.is_users and not outcome.faults and _depends_on_earlier_runs(agenda, job, outcome):
        return _Outcome(faults=[Fault(unit, 0, 0, KEEPS_STATE) for unit in job.units])
    return outcome


def _depends_on_earlier_runs(agenda: Agenda, job: Job, outcome: _Outcome) -> bool:
    """Whether the job's last run comes out otherwise in a process of its own. That shows state which acts late."""
    from paidreg.agenda.replays import replay
    from paidreg.support.child import Child

    last, point = job.units[-1], agenda.points[job.units[-1].point]
    rounds = sum(agenda.points[unit.point].horizon * _runs(rows) for unit, rows in outcome.rows.items())
    is_cheap = point.horizon <= REPEAT_SHARE * rounds or job.seconds <= REPEAT_SECONDS
    if not (point.replay and is_cheap and rounds > point.horizon):
        return False

    def alone() -> Array:
        with Child(agenda.config["time_limit"], point.folder) as child:
            return child.call(_last_run, point, last)

    try:
        once = alone()
        if np.allclose(once, [outcome.rows[last][quantity][-1] for quantity in QUANTITIES], rtol=1e-6, atol=0):
            return False
        # Chance, or an edit while the job ran, would explain it too.
        with Child(agenda.config["time_limit"], point.folder) as child:
            is_edited = replay(child, point).digest != point.replay
        is_edited |= any(reads.fingerprint(Path(path)) != then for path, then in outcome.inputs.settled().items())
        return not is_edited and all(np.array_equal(once, alone()) for _ in range(3))
    except ValueError:
        return False


def _runs(rows: Rows) -> int:
    return int((rows["checkpoint"] == 0).sum())


def _last_run(point: Point, unit: Unit) -> Array:
    run = Run(point.rungs()[-1].instance(unit.stop - 1), unit.stop - 1)
    card = card_in_child(point.learner, point.learner_parameters)
    return run_engine([run], card, point.horizon, point.engine, point.study_seed)[0, -1]


def _simulate_in_child(point: Point, unit: Unit, name: str) -> tuple[Rows, list[str], reads.Inputs]:
    opened = reads.opened()
    return *_simulate(point, unit, name), opened


def _simulate(point: Point, unit: Unit, name: str) -> tuple[Rows, list[str]]:
    with limits.noting() as notes:
        return _rows(point, unit, name), notes


def _rows(point: Point, unit: Unit, name: str) -> Rows:
    point.check_unchanged()
    rungs, parts = point.rungs(), []
    learner = (card_in_child if point.is_users else resolve)(point.learner, point.learner_parameters)
    size = max(RUNS_AT_ONCE // len(rungs), 1)
    for first in range(unit.first, unit.stop, size):
        seeds = range(first, min(first + size, unit.stop))
        runs = [Run(rung.instance(seed), seed) for seed in seeds for rung in rungs]
        totals = run_engine(
            runs,
            learner,
            point.horizon,
            point.engine,
            point.study_seed,
            leap_fraction=point.leap_fraction,
            name=name,
            final_only=not point.trajectories,
        )
        run, checkpoint = np.indices(totals.shape[:2]).reshape(2, -1)
        if totals.shape[2] == len(QUANTITIES):  # an engine that builds no matrix gives the worst gap itself
            totals = np.dstack(
                [totals, np.array([instance.worst_gap for instance, _ in runs])[run].reshape(len(runs), -1)]
            )
        parts.append(
            {
                "seed": first + run // len(rungs),
                "rung": run % len(rungs),
                "checkpoint": checkpoint,
                **dict(zip((*QUANTITIES, "worst_gap"), totals.reshape(len(run), -1).T, strict=True)),
            }
        )
    return {column: np.concatenate([part[column] for part in parts]) for column in parts[0]}
