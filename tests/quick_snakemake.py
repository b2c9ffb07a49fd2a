"""The ``snakemake`` command, forked from a process that has loaded it: loading takes longer than a tiny study does.

That process never loads paidreg, so each run reads the source that its environment names.
"""

import atexit
import multiprocessing
import os
import sys
import tempfile
from pathlib import Path
from subprocess import CompletedProcess

_PROCESSES = multiprocessing.get_context("forkserver")
_PROCESSES.set_forkserver_preload(
    ["snakemake.cli", "snakemake.workflow", "snakemake.report", "pydantic.main", "pandas"]
)


def snakemake(folder, *arguments, environment=None):
    arguments = list(map(str, arguments))
    with tempfile.TemporaryDirectory() as scratch:
        streams = [Path(scratch, name) for name in ("stdout", "stderr")]
        process = _PROCESSES.Process(target=_run, args=(folder, arguments, dict(environment or os.environ), streams))
        process.start()
        process.join()
        return CompletedProcess(arguments, process.exitcode, *(path.read_text() for path in streams))


def _run(folder, arguments, environment, streams):
    from snakemake import cli

    for number, path in enumerate(streams, 1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND), number)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.path[:0] = filter(None, environment.get("PYTHONPATH", "").split(os.pathsep))
    sys.argv, sys.dont_write_bytecode = ["snakemake", *arguments], "PYTHONDONTWRITEBYTECODE" in environment
    try:
        cli.main()
    finally:
        atexit._run_exitfuncs()
