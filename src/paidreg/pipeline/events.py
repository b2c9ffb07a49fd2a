"""Follows a run by the events that Snakemake logs for logger plugins. Unlike hooks, they reach a module too."""

import logging
import subprocess
import sys
from collections.abc import Callable

from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

from paidreg.pipeline.snakemake_internals import console_handlers, is_from_scheduler, says_nothing_to_do

Progress = Callable[[int, int], None]


class Listener(logging.Handler):
    """``start`` is called once Snakemake holds its lock and knows its jobs, and before any of them runs."""

    def __init__(self, start: Callable[[], None], idle: Callable[[], None]) -> None:
        super().__init__()
        self.start, self.idle, self.has_started = start, idle, False
        logger.addHandler(self)

    def emit(self, record: logging.LogRecord) -> None:
        if getattr(record, "event", None) == LogEvent.RUN_INFO and not self.has_started:
            self.has_started = True
            self.start()
        elif says_nothing_to_do(record):
            self.idle()


class ThinConsole(logging.Filter):
    """Thins the running account of each job down to progress. All of it stays in the log, under .snakemake/log."""

    ROUTINE = (None, LogEvent.JOB_INFO, LogEvent.GROUP_INFO, LogEvent.JOB_STARTED, LogEvent.JOB_FINISHED)

    def __init__(self, progress: Progress | None, shows_failed_logs: bool) -> None:
        """Without ``progress``, every twentieth of the way is printed."""
        super().__init__()
        self.progress, self.shows_failed_logs, self.shown = progress, shows_failed_logs, 0
        self.is_explained = self.is_over = False

    def attach(self) -> None:
        """Safe to repeat: older Snakemakes make their console only after they have read the Snakefile."""
        for handler in console_handlers():
            handler.addFilter(self)

    def filter(self, record: logging.LogRecord) -> bool:
        event = getattr(record, "event", None)
        if event == LogEvent.PROGRESS:
            return self._step(vars(record)["done"], vars(record)["total"])
        if event in (LogEvent.JOB_ERROR, LogEvent.GROUP_ERROR):
            return self.shows_failed_logs
        if record.levelno <= logging.INFO:
            return says_nothing_to_do(record) or event not in (*self.ROUTINE, LogEvent.RESOURCES_INFO)
        if event == LogEvent.ERROR and _exit_status(sys.exception()) == 1:
            self.is_explained = True  # a job that exits with status 1 has said why
            return False
        return not (self.is_over or (self.is_explained and event is None and is_from_scheduler(record)))

    def _step(self, done: int, total: int) -> bool:
        if self.progress:
            self.progress(done, total)
            return False
        before, self.shown = self.shown, 20 * done // total
        return self.shown > before


def _exit_status(error: BaseException | None) -> int | None:
    while error and not isinstance(error, subprocess.CalledProcessError):
        error = error.__context__
    return error.returncode if isinstance(error, subprocess.CalledProcessError) else None
