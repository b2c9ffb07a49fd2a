"""What a run says before its first job, and after a failed one."""

import os

from paidreg.agenda import costs
from paidreg.agenda.agenda import Agenda
from paidreg.store.layout import Layout

ANNOUNCEMENT = "paidreg:"


def announce(agenda: Agenda, cores: int | None) -> str:
    """How much the study holds and how long it should take. ``cores`` is None on a cluster."""
    rounds: dict[str, float] = {}
    for series in agenda.series:
        for key in series.points:
            point = agenda.points[key]
            rounds[point.engine] = rounds.get(point.engine, 0) + point.horizon * series.seeds * len(point.rungs())
    pending = [job for job in agenda.jobs.values() if job.is_to_simulate]
    seconds = sum(job.seconds for job in pending)
    held = ", ".join(f"{count:.2g} {engine}" for engine, count in rounds.items())
    jobs = f"{len(agenda.jobs)} simulation job{'s' * (len(agenda.jobs) != 1)}"
    lines = [f"{jobs}, {len(pending)} of them still to run. Rounds: {held or 0}."]
    if agenda.rehearsal:
        lines.append(f"{agenda.rehearsal}. A claim that lacks its seeds is not judged.")
    if reused := sum(bool(job.sources) for job in agenda.jobs.values()):
        lines.append(f"{reused} jobs reuse results that are stored under other paths.")
    if pending and cores is None:
        lines.append(f"About {seconds / 3600:.2g} core-hours of simulation.")
    elif pending and cores:
        usable = min(cores, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)
        seconds += costs.AUDIT_SAMPLE_SECONDS * sum(agenda.config["audits"].values())
        minutes = (seconds / usable + costs.FINISH_SECONDS) / 60
        wait = f"{minutes:.0f} min" if minutes < 180 else f"{minutes / 60:.0f} hours"
        lines.append(f"About {wait} on {usable} core{'s' * (usable > 1)}.")
    lines += [
        f"{problem}: it is set aside and its seeds are simulated again." for problem in agenda.unreadable.values()
    ]
    lines += [*agenda.notes, *agenda.warnings]
    lines += [_assumptions(name, broken) for name, broken in agenda.broken_assumptions.items()]
    return "\n".join(f"{ANNOUNCEMENT} {line}" for line in lines)


def known_faults(agenda: Agenda) -> list[str]:
    """The first of each learner whose check has shown that it cannot run."""
    lines: dict[str, str] = {}
    for series in agenda.series:
        for _, when, reason in filter(None, (agenda.points[key].fault for key in series.points)):
            place = f" in round {when}" * bool(when)
            lines.setdefault(series.learner, f"Learner {series.learner!r} fails{place}: {reason}.")
    return list(lines.values())


def last_summary(agenda: Agenda, layout: Layout) -> str:
    """For a run that has nothing to do."""
    notes = "".join(f"{ANNOUNCEMENT} {note}\n" for note in agenda.notes)
    return f"{notes}\n{layout.verdict.read_text(encoding='utf-8')}"


def job_errors(layout: Layout) -> str:
    """What this run's failed jobs said. On a cluster their output does not reach the terminal."""
    began, said = layout.agenda.stat().st_mtime, []
    for log in sorted((layout.results / "logs").rglob("*.log")):
        if log.stat().st_mtime >= began:
            lines = log.read_text(encoding="utf-8", errors="replace").splitlines()
            said += [f"{line} (see {log})" for line in lines if line.startswith("paidreg: error:")]
    return "\n".join([*said[:10], f"{ANNOUNCEMENT} The scheduler's own logs are under .snakemake/."])


def where_to_look(layout: Layout) -> str:
    results = layout.results.resolve()
    return f"{ANNOUNCEMENT} Finished work is kept in {results}, and each job's log is under logs/ there."


def _assumptions(name: str, broken: list[str]) -> str:
    if not broken:
        return f"Instance {name!r} meets the paper's assumptions."
    return f"Instance {name!r} is outside the paper's assumptions: {'; '.join(broken)}."
