"""One reading of the Snakefile: the agenda, which steps are stale, and what happens as Snakemake starts and ends."""

import atexit
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.logging import logger

from paidreg.agenda.agenda import Agenda, Job
from paidreg.pipeline import announcing, events, live_runs, preparing
from paidreg.pipeline import snakemake_internals as internals
from paidreg.pipeline.forkserver.starting import start_server
from paidreg.pipeline.steps import Steps
from paidreg.store import existing_files
from paidreg.store.layout import Layout
from paidreg.support.terminal import escape_unprintable


@dataclass
class Handover:
    """What ``paidreg run`` has for the Snakefile, which Snakemake reads in the same process."""

    progress: events.Progress | None = None
    prepared: tuple[Agenda, Layout] | None = None


HANDOVER = Handover()


class Session:
    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        escape_unprintable()
        self.workflow = workflow
        self.console: events.ThinConsole | None = None
        try:
            self.call = call = internals.invocation_of(workflow, config)
            self.agenda, self.layout = HANDOVER.prepared or preparing.make_agenda(
                call.files, call.overrides, resume=call.is_job
            )
        except ValueError as error:
            print(f"paidreg: error: {error}", file=sys.stderr)
            sys.exit(2)
        self.steps = Steps(self.agenda, self.layout)
        if HANDOVER.prepared:
            self._thin_console()
        if not (call.is_job or call.is_module):
            logger.addFilter(live_runs.name_the_holder)
        if not call.is_job:
            events.Listener(*([self._announce_at_exit] * 2 if call.is_dry else [self._start, self._say_it_again]))

    def if_stale(self, step: str) -> Callable[[Any], list[Path]]:
        """An input function that adds no file. It has the step run if its stamp does not hold."""

        def check(wildcards: Any) -> list[Path]:
            name = step.format_map(dict(wildcards.items()))
            if not (self.call.is_job or self.steps.is_current(name)):
                internals.force(self.workflow, self.layout.stamp(name))
            return []

        return check

    def command(self, forked: bool) -> str:
        """A cluster job stays in the process that its scheduler watches."""
        return preparing.stage_command(self.layout, self.call.uses_conda, forked and not self.call.is_job)

    def explain_failure(self) -> None:
        if internals.local_cores(self.workflow) is None:
            print(announcing.job_errors(self.layout), flush=True)
        print(announcing.where_to_look(self.layout), flush=True)
        if self.console:
            self.console.is_over = True

    @cached_property
    def planned(self) -> dict[Path, internals.PlannedJob]:
        """Snakemake's jobs, by each of their outputs."""
        return {path: job for job in internals.planned_jobs(self.workflow) for path in job.outputs}

    def _will_make(self, path: Path) -> bool:
        return path in self.planned and self.planned[path].will_run

    def _start(self) -> None:
        layout, planned = self.layout, self.planned
        steps = {name: planned[layout.stamp(name)] for name in self.steps if layout.stamp(name) in planned}
        making = [name for name in self.agenda.jobs if self._will_make(layout.job(name))]
        written = [path for job in steps.values() if job.will_run for path in job.outputs]
        if not (making or written) or internals.only_touches(self.workflow):  # a parent workflow's jobs, or --touch
            return
        if internals.runs_writing_to([layout.results, layout.figures]) > 1:
            raise WorkflowError(live_runs.why_locked(Path()))
        internals.stop_polling(self.workflow)
        live_runs.register(Path())
        live_runs.forget_absent(Path())
        jobs, recipes = self._jobs(), {}
        for name, job in steps.items():
            recipes[name] = self.steps[name](), [str(path.relative_to(layout.outdir)) for path in job.inputs]
        on_cluster = internals.local_cores(self.workflow) is None
        self.agenda = replace(self.agenda, jobs=jobs, steps=recipes, on_cluster=on_cluster)
        notes = existing_files.replaced_study(layout, self.agenda.config)
        notes += existing_files.keep_users_files(layout, written)
        forced = [name for name in making if planned[layout.job(name)].is_forced]
        preparing.begin(self.agenda, layout, forced, kept=[name for name in making if jobs[name].done])
        if not self.call.uses_conda:
            start_server()
        self._thin_console()
        print(self._announcement(notes), flush=True)

    def _jobs(self) -> dict[str, Job]:
        """A job that the user forces is simulated, whatever is stored."""
        forced = {path for path, job in self.planned.items() if job.is_forced}
        return {
            name: replace(job, done=False, sources=[]) if forced and self.layout.job(name) in forced else job
            for name, job in self.agenda.jobs.items()
        }

    def _thin_console(self) -> None:
        if not (self.call.is_verbose or self.call.is_module):
            self.console = self.console or events.ThinConsole(HANDOVER.progress, self.call.shows_failed_logs)
            self.console.attach()

    def _announcement(self, notes: list[str]) -> str:
        """Of the jobs that the targets need."""
        layout, efforts = self.layout, self.agenda.config["audits"]
        jobs = {name: job for name, job in self._jobs().items() if layout.job(name) in self.planned}
        audits = {name: effort for name, effort in efforts.items() if self._will_make(layout.table(name))}
        agenda = self.agenda.only({job.experiment for job in jobs.values()})
        is_summed_up = (
            self._will_make(layout.verdict) and not self.call.is_dry
        )  # then these are said at the end instead
        warnings = [] if is_summed_up else [*agenda.warnings, *announcing.known_faults(agenda)]
        config = agenda.config | {"audits": audits}
        agenda = replace(agenda, jobs=jobs, config=config, notes=[*agenda.notes, *notes], warnings=warnings)
        return announcing.announce(agenda, internals.local_cores(self.workflow))

    def _announce_at_exit(self) -> None:
        """Below a dry run's long list of jobs."""
        atexit.register(print, self._announcement(existing_files.replaced_study(self.layout, self.agenda.config)))

    def _say_it_again(self) -> None:
        if self.layout.verdict in self.planned:
            print(announcing.last_summary(self.agenda, self.layout), flush=True)
