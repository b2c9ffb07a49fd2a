"""The process behind ``paidreg run``. It makes the study's agenda, and runs Snakemake through its Python interface."""

import gc
import json
import os
import shutil
import sys
from importlib import import_module
from pathlib import Path

from paidreg.pipeline import stopping, threads
from paidreg.pipeline.launch import RunRequest, tell

if __name__ == "__main__":
    stopping.guard_run(Path(RunRequest(*json.loads(sys.argv[1])).out))  # first, so that the guard stays small
    threads.limit_to_one()
    gc.set_threshold(100_000)  # imports are most of a short run, and collecting during them frees nothing

from paidreg.agenda.agenda import Agenda
from paidreg.config import loading
from paidreg.pipeline import announcing, live_runs, preparing
from paidreg.pipeline.forkserver.starting import start_server
from paidreg.pipeline.steps import Steps
from paidreg.store.layout import Layout
from paidreg.support.files import is_writable, user_cache, write_text
from paidreg.support.fingerprint import digest
from paidreg.support.terminal import escape_unprintable

DRY = {"-n", "--dry-run", "--dryrun"}


def drive(request: RunRequest) -> int:
    escape_unprintable()
    try:
        entry = _enter(request)
        with live_runs.stopping(Path()):
            if "--unlock" in request.others and (refusal := live_runs.at_work(Path())):
                raise ValueError(refusal)
    except (ValueError, OSError) as error:
        tell(error=str(error))
        return 2
    if _may_run_jobs(request):
        if not Layout(Path()).verdict.exists():
            import_module("pandas")  # there is work to do, so both the server and Snakemake's plugins will load it
        start_server(as_copy=True)  # before preparing, which loads users' code
    prepared = None
    if not request.others:  # Snakemake's own arguments may change the study, or ask for something else
        try:
            prepared = preparing.make_agenda([entry])
        except ValueError as error:
            print(f"paidreg: error: {error}", file=sys.stderr)
            return 2
        # Loading Snakemake takes longer than all else that such a run does.
        if Steps(*prepared).are_all_done() and not live_runs.is_locked(Path()):
            print(f"{announcing.ANNOUNCEMENT} Nothing to be done.\n{announcing.last_summary(*prepared)}")
            return 0
    _recover(request)
    return _run_snakemake([*_arguments(request, entry), *request.others], prepared)


def _enter(request: RunRequest) -> Path:
    """Check the configuration, and only then move to the output folder. Returns the file to show Snakemake."""
    # It sees the user's file only through `extends`: it cannot read UTF-16.
    settings = {"extends": request.bases, "outdir": "."}
    # A learner named as package.module:Name may live in the folder that the user is in.
    sys.path.append(os.getcwd())
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, (os.environ.get("PYTHONPATH"), os.getcwd())))
    preparing.load_config(overrides=settings, entries=request.entries)
    # Nor is it given -C: it keeps only the last, refuses a dotted key, and makes text of nested values.
    typed = {loading.COMMAND_LINE: {"entries": request.entries, "folder": os.getcwd()}}
    # Named by its contents: the jobs of a run that is at work there read theirs again.
    entry = Path(request.out, ".snakemake", f"paidreg-{digest(settings | typed)}.json")
    write_text(entry, json.dumps(settings | typed, ensure_ascii=False))
    os.chdir(request.out)
    if not is_writable(user_cache()):
        os.environ["XDG_CACHE_HOME"] = str(entry.with_name("cache"))  # Snakemake cannot start without one
    return entry


def _may_run_jobs(request: RunRequest) -> bool:
    return DRY.isdisjoint(request.others) and not request.is_question


def _recover(request: RunRequest) -> None:
    if "--unlock" in request.others:
        live_runs.forget_absent(Path())
    elif _may_run_jobs(request):
        # First, so that a second command does not remove the lock that this one takes.
        live_runs.register(Path(), request.process)
        if live_runs.were_killed(Path()):
            if live_runs.is_locked(Path()):
                print("paidreg: The last run in this folder was killed. Its lock is removed, and it resumes.")
            shutil.rmtree(live_runs.LOCKS, ignore_errors=True)
            live_runs.forget_absent(Path())


def _arguments(request: RunRequest, entry: Path) -> list[str]:
    root = loading.workflow_root()
    arguments = ["--snakefile", str(root / "Snakefile"), "--configfile", str(entry)]
    arguments += ["--workflow-profile", str(root / "profiles" / "default")]
    if request.profile:
        ours = root / "profiles" / request.profile
        arguments += ["--profile", str(ours) if ours.exists() else request.profile]
    if request.cores or not request.profile:
        arguments += ["--cores", request.cores or "all"]
    return arguments


def _run_snakemake(arguments: list[str], prepared: tuple[Agenda, Layout] | None) -> int:
    from snakemake.logging import logger

    from paidreg.pipeline.cluster.jobs import note_slurm_plugin
    from paidreg.pipeline.session import HANDOVER
    from paidreg.pipeline.snakemake_internals import run_command_line

    HANDOVER.prepared, HANDOVER.progress = prepared, lambda done, total: tell(done=done, total=total)
    logger.addFilter(note_slurm_plugin)
    try:
        return 0 if run_command_line(arguments) else 1
    except Exception as error:
        print(f"snakemake: error: {error}", file=sys.stderr)
        return 1


if __name__ == "__main__":
    status = drive(RunRequest(*json.loads(sys.argv[1])))
    gc.freeze()
    sys.exit(status)
