"""One reading of the Snakefile: the agenda, what each rule needs, and what happens as Snakemake starts and ends."""

import atexit
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.logging import logger

from paidreg.agenda.agenda import Agenda, Job
from paidreg.pipeline import announcing, events, invocation, live_runs, preparing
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
            self.call = call = invocation.invocation_of(workflow, config)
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

    def needs(self, step: str) -> Callable[[Any], list[Path]]:
        """The input function of a step, whose name may hold wildcards. It has the step run if its stamp is another."""
        return lambda wildcards: self.inputs(step.format_map(dict(wildcards.items())))

    def inputs(self, name: str) -> list[Path]:
        if not (self.call.is_job or self.steps.is_current(name)):
            invocation.force(self.workflow, self.steps[name].outputs[0])
        return self.steps[name].inputs

    def command(self, forked: bool) -> str:
        """A cluster job stays in the process that its scheduler watches."""
        return preparing.stage_command(self.layout, self.call.uses_conda, forked and not self.call.is_job)

    def explain_failure(self) -> None:
        if invocation.local_cores(self.workflow) is None:
            print(announcing.job_errors(self.layout), flush=True)
        print(announcing.where_to_look(self.layout), flush=True)
        if self.console:
            self.console.is_over = True

    def _start(self) -> None:
        layout, making = self.layout, invocation.to_be_made(self.workflow)
        ours = {*map(layout.job, self.agenda.jobs), *(step.outputs[0] for step in self.steps.values())}
        if ours.isdisjoint(making):  # only the jobs of a workflow that loads ours
            return
        if invocation.runs_writing_to([layout.results, layout.figures]) > 1:
            raise WorkflowError(live_runs.why_locked(Path()))
        invocation.stop_polling(self.workflow)
        live_runs.register(Path())
        live_runs.forget_absent(Path())
        jobs = self._jobs(making)
        self.agenda = replace(self.agenda, jobs=jobs, stamps={name: step.stamp for name, step in self.steps.items()})
        notes = existing_files.replaced_study(layout, self.agenda.config)
        notes += existing_files.keep_users_files(layout, (path for path in self.steps.written() if path in making))
        preparing.begin(self.agenda, layout, [name for name in jobs if making.get(layout.job(name))])
        if not self.call.uses_conda:
            start_server()
        self._thin_console()
        print(self._announcement(notes), flush=True)

    def _jobs(self, making: Mapping[Path, bool]) -> dict[str, Job]:
        """A job that the user forces is simulated, whatever is stored."""
        return {
            name: replace(job, done=False, sources=[]) if making.get(self.layout.job(name)) else job
            for name, job in self.agenda.jobs.items()
        }

    def _thin_console(self) -> None:
        if not (self.call.is_verbose or self.call.is_module):
            self.console = self.console or events.ThinConsole(HANDOVER.progress, self.call.shows_failed_logs)
            self.console.attach()

    def _announcement(self, notes: list[str]) -> str:
        """Of the jobs that the targets need."""
        layout, wanted, making = self.layout, invocation.wanted(self.workflow), invocation.to_be_made(self.workflow)
        jobs = {name: job for name, job in self._jobs(making).items() if layout.job(name) in wanted}
        audits = {name: effort for name, effort in self.agenda.config["audits"].items() if layout.table(name) in making}
        agenda = self.agenda.only({job.experiment for job in jobs.values()})
        is_summed_up = layout.verdict in making and not self.call.is_dry  # then these are said at the end instead
        warnings = [] if is_summed_up else [*agenda.warnings, *announcing.known_faults(agenda)]
        config = agenda.config | {"audits": audits}
        agenda = replace(agenda, jobs=jobs, config=config, notes=[*agenda.notes, *notes], warnings=warnings)
        return announcing.announce(agenda, invocation.local_cores(self.workflow))

    def _announce_at_exit(self) -> None:
        """Below a dry run's long list of jobs."""
        atexit.register(print, self._announcement(existing_files.replaced_study(self.layout, self.agenda.config)))

    def _say_it_again(self) -> None:
        if self.layout.verdict in invocation.wanted(self.workflow):
            print(announcing.last_summary(self.agenda, self.layout), flush=True)
