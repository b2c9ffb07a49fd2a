"""Follows a run by the events that Snakemake logs for logger plugins. Unlike hooks, they reach a module too."""

import logging
import subprocess
import sys
from collections.abc import Callable

import snakemake.logging
from snakemake.common import NOTHING_TO_BE_DONE_MSG
from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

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
        elif record.msg == NOTHING_TO_BE_DONE_MSG:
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
        for handler in _console_handlers():
            handler.addFilter(self)

    def filter(self, record: logging.LogRecord) -> bool:
        event = getattr(record, "event", None)
        if event == LogEvent.PROGRESS:
            return self._step(vars(record)["done"], vars(record)["total"])
        if event in (LogEvent.JOB_ERROR, LogEvent.GROUP_ERROR):
            return self.shows_failed_logs
        if record.levelno <= logging.INFO:
            return record.msg == NOTHING_TO_BE_DONE_MSG or event not in (*self.ROUTINE, LogEvent.RESOURCES_INFO)
        if event == LogEvent.ERROR and _exit_status(sys.exception()) == 1:
            self.is_explained = True  # a job that exits with status 1 has said why
            return False
        return not (self.is_over or (self.is_explained and event is None and record.funcName == "schedule"))

    def _step(self, done: int, total: int) -> bool:
        if self.progress:
            self.progress(done, total)
            return False
        before, self.shown = self.shown, 20 * done // total
        return self.shown > before


def _console_handlers() -> list[logging.Handler]:
    handlers = list(logger.handlers)
    if manager := getattr(snakemake.logging, "logger_manager", None):  # older Snakemakes keep them behind a queue
        handlers += getattr(manager.queue_listener, "handlers", ())
    streams = [handler for handler in handlers if isinstance(handler, logging.StreamHandler)]
    return [handler for handler in streams if not isinstance(handler, logging.FileHandler)]


def _exit_status(error: BaseException | None) -> int | None:
    while error and not isinstance(error, subprocess.CalledProcessError):
        error = error.__context__
    return error.returncode if isinstance(error, subprocess.CalledProcessError) else None
