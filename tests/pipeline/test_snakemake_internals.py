"""What we use of Snakemake beyond its public interface is in one module, and is still as that module expects."""

import re
import subprocess
import sys

from paidreg.support.fingerprint import PACKAGE, source_files

# A workflow of its own, so that a failure names what has changed and nothing of a study's.
SNAKEFILE = """
from pathlib import Path
from paidreg.pipeline import snakemake_internals as internals

call = internals.invocation_of(workflow, config)
print("CALL", dict(call.overrides), call.is_module, call.is_job, call.is_dry, call.uses_conda)

onstart:
    internals.stop_polling(workflow)
    print("LIMIT", workflow.scheduler.job_rate_limiter)
    print("CORES", internals.local_cores(workflow), internals.only_touches(workflow))
    print("LOCKS", internals.runs_writing_to([Path("out")]), len(internals.console_handlers()))
    for job in internals.planned_jobs(workflow):
        print("JOB", *job.inputs, "to", *job.outputs, job.will_run, job.is_forced)

rule stale:
    input: "out/done", lambda wildcards: internals.force(workflow, Path("out/stale")) or []
    output: touch("out/stale")

rule done:
    output: touch("out/done")

rule forced:
    output: touch("out/forced")
"""
RUN = "import sys; from paidreg.pipeline.snakemake_internals import *; sys.exit(not run_command_line(sys.argv[1:]))"


def test_snakemake_still_answers_as_the_module_expects(tmp_path):
    (tmp_path / "Snakefile").write_text(SNAKEFILE)
    (tmp_path / "out").mkdir()
    for name in ("done", "stale", "forced"):
        (tmp_path / "out" / name).touch()
    command = [sys.executable, "-c", RUN, "stale", "forced", "-c1", "--forcerun", "forced", "--config", "key=1"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert set(re.findall(r"(?m)^(?:CALL|LIMIT|CORES|LOCKS|JOB) .*", done.stdout)) == {
        "CALL {'key': 1} False False False False",
        "LIMIT None",
        "CORES 1 False",
        "LOCKS 1 1",
        "JOB to out/done False False",
        "JOB out/done to out/stale True False",
        "JOB to out/forced True True",
    }, f"Snakemake has changed: mend pipeline/snakemake_internals.py\n{done.stderr}"


def test_no_other_module_looks_inside_snakemake():
    private = r"\bworkflow\.(?!md\b)[a-z_]+\b|(from|import) snakemake\b(?!\.exceptions|\.logging import logger\n)"
    found = [name for name in source_files() if re.search(private, (PACKAGE / name).read_text(encoding="utf-8"))]
    assert found == ["pipeline/snakemake_internals.py"]
