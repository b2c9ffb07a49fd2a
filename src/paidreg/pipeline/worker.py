"""A simulation job."""

import sys
from dataclasses import dataclass, field
from pathlib import Path

from paidreg.agenda.agenda import Agenda, Job
from paidreg.engines.faults import LearnerError
from paidreg.engines.runs import QUANTITIES
from paidreg.simulation.points import Point
from paidreg.simulation.units import simulate_unit
from paidreg.store.jobfiles import Fault, Rows, Unit, write_job
from paidreg.validity import key, reads

# A job's last run is repeated alone if that adds at most this share to its rounds, or if the job is this short.
REPEAT_SHARE, REPEAT_SECONDS = 0.1, 10


@dataclass
class _Outcome:
    rows: dict[Unit, Rows] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    inputs: reads.Inputs = field(default_factory=reads.Inputs)
    notes: dict[Unit, list[str]] = field(default_factory=dict)


def run_job(agenda: Agenda, name: str, output: Path) -> None:
    """A fault of a user's learner is a result like any other, so that the rest of the study goes on."""
    job, outcome = agenda.jobs[name], _Outcome()
    first, *_ = points = [agenda.points[unit.point] for unit in job.units]  # they share their learner and instance
    key.refuse_edited_code(first, agenda.source_version)
    if first.folder:
        outcome = _run_users_code(agenda, job, output)
    else:
        for point, unit in zip(points, job.units, strict=True):
            outcome.rows[unit], outcome.notes[unit] = simulate_unit(point, unit, job.learner)
    if first.files:
        from paidreg.validity import replay

        # Another machine may round a replay otherwise, so on a cluster the verdict replays them instead.
        replay.refuse_edits(points, agenda.config["time_limit"], replays=not agenda.on_cluster)
        if _can_repeat_last_run(points, job, outcome):
            totals = [outcome.rows[job.units[-1]][quantity][-1] for quantity in QUANTITIES]
            if replay.keeps_state(points[-1], job.units[-1].stop - 1, totals, agenda.config["time_limit"]):
                outcome = _Outcome(faults=[Fault(unit, 0, 0, replay.learner_check.KEEPS_STATE) for unit in job.units])
    described = {point.key: vars(point) for point in points}
    write_job(output, outcome.rows, described, outcome.faults, outcome.inputs.settled(), outcome.notes)


def _run_users_code(agenda: Agenda, job: Job, output: Path) -> _Outcome:
    from paidreg.support.child import Child, Stopped

    outcome, first, hang = _Outcome(), agenda.points[job.units[0].point], None
    folder = Path(first.folder if first.has_users_learner else ".").resolve()
    outcome.inputs.name(first.learner_parameters, folder, output.resolve())
    with Child(agenda.config["time_limit"], folder, "logged") as child:
        for unit in job.units:
            point = agenda.points[unit.point]
            if fault := point.fault or hang:
                print(f"Not run, since a check saw this in round {fault[1]}: {fault[2]}", file=sys.stderr)
                outcome.faults.append(Fault(unit, *fault))
                continue
            try:
                outcome.rows[unit], outcome.notes[unit], opened = child.call(_in_child, point, unit, job.learner)
                outcome.inputs.add(opened)
            except (LearnerError, Stopped) as error:
                if not point.has_users_learner:
                    raise
                print(*getattr(error, "__notes__", [error]), file=sys.stderr)  # for the job's log
                outcome.faults.append(Fault(unit, error.seed, error.round, " ".join(error.reason.splitlines())))
                if isinstance(error, Stopped) and error.hung:  # one wait is enough
                    hang = (0, 0, f"was not run, since elsewhere it {error.reason}")
    return outcome


def _in_child(point: Point, unit: Unit, name: str) -> tuple[Rows, list[str], reads.Inputs]:
    opened = reads.opened()
    return *simulate_unit(point, unit, name), opened


def _can_repeat_last_run(points: list[Point], job: Job, outcome: _Outcome) -> bool:
    """Cheaply, and from the same inputs."""
    last = points[-1]
    if outcome.faults or not (last.has_users_learner and last.replay):
        return False
    runs = [int((rows["checkpoint"] == 0).sum()) for rows in outcome.rows.values()]
    rounds = sum(point.horizon * count for point, count in zip(points, runs, strict=True))
    is_cheap = last.horizon <= REPEAT_SHARE * rounds or job.seconds <= REPEAT_SECONDS
    inputs = outcome.inputs.settled().items()
    return is_cheap and sum(runs) > 1 and all(reads.fingerprint(Path(file)) == then for file, then in inputs)
