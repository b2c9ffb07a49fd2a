"""Thins Snakemake's running account of each job down to progress. All of it stays in its log, under .snakemake/log."""

import logging
import os
import re

PROGRESS = re.compile(r"(\d+) of (\d+) steps \(.*\) done")
ROUTINE = re.compile(
    r"\[\w{3} \w{3} [ \d]\d .*\]$|Finished job|Select jobs|Execute \d+ jobs|Using (shell|workflow|profile)|Provided "
    r"|Rules claiming|Assuming unrestricted|Building DAG|Complete log|Job .* has been submitted|Submitted (group )?job "
    r"|Conda environments: ignored|Activating conda|Config file .* is extended"
)
# A job that exits with status 1 has said why, and the workflow's own last word follows.
BOILERPLATE = re.compile(
    r"RuleException:\nCalledProcessError.*exit status 1\.\s*$|Shutting down, this|Exiting because a job"
    r"|WorkflowError:\nAt least one job did not",
    re.DOTALL,
)
# Set by `paidreg run`, which draws a bar from every step.
UNTHINNED = "PAIDREG_EVERY_STEP"


class _EveryTwentieth(logging.Filter):
    shown = 0

    def filter(self, record: logging.LogRecord) -> bool:
        if hasattr(record, "done") and hasattr(record, "total"):
            before, self.shown = self.shown, 20 * record.done // record.total
            return self.shown > before or UNTHINNED in os.environ
        return not (ROUTINE.match(record.getMessage()) or BOILERPLATE.match(record.getMessage()))


def thin_console(logger: logging.Logger) -> None:
    for handler in logger.handlers:
        if isinstance(handler, logging.StreamHandler) and not isinstance(handler, logging.FileHandler):
            handler.addFilter(_EveryTwentieth())
