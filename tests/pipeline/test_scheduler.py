"""Submitting and polling jobs, against stand-ins that print what each scheduler's manual shows."""

import re
import subprocess
import sys
from importlib import import_module
from types import SimpleNamespace

import pytest
import yte

from paidreg.pipeline.cluster import RUN, jobs
from paidreg.pipeline.cluster.schedulers import SCHEDULERS
from tests.studies import ROOT

PBS_HEAD = "\nserver:\nJob ID  Username Queue Jobname SessID NDS TSK Memory Time  S Time\n------- ---\n"
SGE_HEAD = "job-ID  prior   name  user  state submit/start at  queue  slots\n-----------\n"


@pytest.fixture
def site(tmp_path, monkeypatch):
    """Makes commands from {"command first-argument": answer}. Any other call fails. All are written to `calls`."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")

    def site(answers):
        for name in "sbatch squeue scontrol sacct scancel qsub qstat qacct qdel bsub bjobs bkill".split():
            cases = ""
            for number, (call, answer) in enumerate(answers.items()):
                (tmp_path / f"answer{number}").write_text(answer + "\n")
                cases += f'"{call}"*) cat answer{number};;\n'
            script = (
                f'#!/bin/sh\necho "{name} $*" >> calls\ncase "{name} $*" in\n{cases}*) echo down >&2; exit 1;;\nesac\n'
            )
            (tmp_path / name).write_text(script)
            (tmp_path / name).chmod(0o755)
        return tmp_path / "calls"

    return site


@pytest.mark.parametrize(
    ("name", "answer", "expected"),
    [
        ("slurm", "You have 3 jobs\n77;cluster", "--mem=900 --time=90 .* --account a b --partition quick"),
        ("pbs", "12 hours are left\n77.server", "mem=900mb -l walltime=1:30:00 -A a b -q quick"),
        ("sge", "warning: 2 queues are full\n77", "mem_free=900M,h_rt=1:30:00 -A a b -q quick"),
        ("lsf", "Memory is 900 MB\nJob <77> is submitted to queue <q1>.", r"mem=900MB\] -W 90 .* -P a b -q quick"),
    ],
)
def test_the_submit_line_and_the_job_number_among_banners(site, monkeypatch, name, answer, expected):
    calls = site({SCHEDULERS[name].submit.split()[0]: answer})
    monkeypatch.setenv("PAIDREG_ACCOUNT", "a b")
    monkeypatch.setenv("PAIDREG_PARTITION", "quick")
    assert jobs.submit(SCHEDULERS[name], "1", "900", "90", "job.sh") == "77"
    assert re.search(f"{expected} job.sh$", calls.read_text())


STATES = [
    ("slurm", {"squeue --all": "770 FAILED None\n77 RUNNING None"}, "running", ""),
    ("slurm", {"squeue --all": "77 PENDING Priority"}, "running", ""),
    ("slurm", {"squeue --all": "77 PENDING PartitionTimeLimit"}, "failed", "PartitionTimeLimit"),
    ("slurm", {"squeue": "", "scontrol": "JobId=77\n   JobState=TIMEOUT Reason=TimeLimit X=1"}, "failed", "TimeLimit"),
    ("slurm", {"squeue": "", "sacct": "OUT_OF_MEMORY|0:125"}, "failed", "OUT_OF_MEMORY, exit code 0:125"),
    ("slurm", {"squeue": "", "sacct": "CANCELLED by 1000|0:0"}, "failed", "CANCELLED by 1000"),
    ("slurm", {"sacct": "COMPLETED|0:0"}, "success", ""),
    ("pbs", {"qstat -u": PBS_HEAD + "77.server ana q j -- 1 1 1gb 01:30 Q --"}, "running", ""),
    (
        "pbs",
        {
            "qstat -u": PBS_HEAD + "77.server ana q j -- 1 1 1gb 01:30 H --",
            "qstat -f": "    job_state = H\n    comment = job held, too many failed att\n\tempts to run",
        },
        "failed",
        "too many failed attempts",
    ),
    ("pbs", {"qstat -u": "", "qstat -x": "    job_state = F\n    Exit_status = -29"}, "failed", "exit status -29"),
    ("pbs", {"qstat -u": "", "qstat -x": "    job_state = F\n    Exit_status = 0"}, "success", ""),
    ("sge", {"qstat -u": SGE_HEAD + "  77 0.5 Ejob ana hqw 01/02/2026 10:00:00 1"}, "running", ""),
    ("sge", {"qstat -u": SGE_HEAD + "  77 0.5 job ana Eqw 01/02/2026 10:00:00 1"}, "failed", "error state Eqw"),
    (
        "sge",
        {"qstat -u": "  77 0.5 job ana Eqw", "qstat -j": "error reason    1:      error: can't chdir to /x"},
        "failed",
        "can't chdir",
    ),
    ("sge", {"qstat -u": "", "qacct": "failed       37  : h_rt limit\nexit_status  137"}, "failed", "37 : h_rt limit"),
    ("sge", {"qstat -u": "", "qacct": "failed       0    \nexit_status  0   "}, "success", ""),
    ("lsf", {"bjobs -noheader -u": "77 ana PEND q1 host - job"}, "running", ""),
    ("lsf", {"bjobs -noheader -o": "EXIT 130 TERM_MEMLIMIT: job killed"}, "failed", "exit code 130, TERM_MEMLIMIT"),
    ("lsf", {"bjobs -noheader -u": "", "bjobs -noheader -o": "DONE - -"}, "success", ""),
]


@pytest.mark.parametrize(("name", "answers", "word", "reason"), STATES)
def test_a_state_is_read_and_a_failure_is_explained(site, capsys, name, answers, word, reason):
    calls = site(answers)
    assert jobs.status(SCHEDULERS[name], "77.server") == word
    said = capsys.readouterr().err
    assert reason in said
    assert ("cluster_logs" in said) == (f"{SCHEDULERS[name].cancel} 77" in calls.read_text()) == (word == "failed")


@pytest.mark.parametrize(("answers", "reason"), [({}, "keeps failing (down)"), ({"bjobs": "77 ana UNKWN q"}, "UNKWN")])
def test_no_job_is_running_for_ever(site, capsys, answers, reason):
    site(answers)
    words = [jobs.status(SCHEDULERS["lsf"], "77") for _ in range(jobs.MOST_UNANSWERED + 1)]
    assert words == ["running"] * jobs.MOST_UNANSWERED + ["failed"]
    assert reason in capsys.readouterr().err


def test_an_invalid_account_is_given_time_to_pass(site, capsys):
    def polls(reason, count):
        site({"squeue": f"77 PENDING {reason}", "scontrol": f"JobId=77\n   JobState=PENDING Reason={reason}"})
        return [jobs.status(SCHEDULERS["slurm"], "77") for _ in range(count)]

    assert polls("InvalidAccount", 3) + polls("Priority", 1) == ["running"] * 4
    assert polls("InvalidAccount", jobs.MOST_UNANSWERED + 1) == ["running"] * jobs.MOST_UNANSWERED + ["failed"]
    assert "InvalidAccount" in capsys.readouterr().err


@pytest.mark.parametrize(("profile", "variable"), [("sge", "lsf"), ("generic", "sge")])
def test_both_profiles_ask_the_same_of_grid_engine(site, monkeypatch, profile, variable):
    calls = site({"qsub": "77"})
    monkeypatch.setenv("PAIDREG_SCHEDULER", variable)
    monkeypatch.setenv("PAIDREG_ACCOUNT", "mine")
    settings = yte.process_yaml((ROOT / "profiles" / profile / "config.yaml").read_text())
    submit = settings["cluster-generic-submit-cmd"].format(threads=1, resources=SimpleNamespace(mem_mb=900, runtime=90))
    assert subprocess.check_output(f"{submit} job.sh", shell=True) == b"77\n"
    assert calls.read_text().endswith(" -l mem_free=900M,h_rt=1:30:00 -A mine job.sh\n")
    assert (settings["executor"], settings["cluster-generic-cancel-cmd"]) == ("cluster-generic", "qdel")


@pytest.mark.parametrize(("ending", "last"), [("exit 0", "success"), ("exit 3", "failed"), ("kill -9 $$", "failed")])
def test_a_site_without_accounts_still_tells_failure_from_success(site, tmp_path, ending, last):
    site({"qsub": "77", "qstat -u": ""})
    (tmp_path / "job.sh").write_text(f"#!/bin/sh\ncd /\n{ending}\n")
    jobs.submit(SCHEDULERS["sge"], "1", "900", "90", "job.sh")
    subprocess.run(["sh", "job.sh"])
    words = [jobs.status(SCHEDULERS["sge"], "77") for _ in range(jobs.MOST_MISSING + 1)]
    assert (words[0], words[-1]) == ("running" if "kill" in ending else last, last)


@pytest.mark.parametrize("shell", ["bash", "sh"])
@pytest.mark.parametrize("name", ["TERM", "XCPU", "USR2", "HUP"])
def test_a_job_that_the_scheduler_kills_is_never_a_success(site, tmp_path, capsys, shell, name):
    """Bash runs its EXIT trap on these signals, with the status of the last command that finished."""
    site({"qsub": "77", "qstat -u": ""})
    (tmp_path / "job.sh").write_text(f"#!/bin/sh\n#$ -N mine\nulimit -c 0\nkill -{name} $$\nsleep 0.01\n")
    jobs.submit(SCHEDULERS["sge"], "1", "900", "90", "job.sh")
    assert (tmp_path / "job.sh").read_text().startswith("#!/bin/sh\n#$ -N mine\n")
    subprocess.run(f"ulimit -c 0; exec {shell} job.sh", shell=True)
    (log := jobs.LOGS / "job.sh.o77").touch()
    assert next(word for _ in range(9) if (word := jobs.status(SCHEDULERS["sge"], "77")) != "running") == "failed"
    assert f"Its log is {log.absolute()}" in capsys.readouterr().err


def test_a_stopped_run_cancels_its_own_unfinished_jobs_and_no_others(site, tmp_path, monkeypatch):
    for run, number in [("mine", 75), ("mine", 76), ("another", 78), ("mine", 77)]:
        monkeypatch.setenv(RUN, run)
        calls = site({"sbatch": str(number), "squeue": "76 RUNNING None", "sacct": "COMPLETED|0:0"})
        jobs.submit(SCHEDULERS["slurm"], "1", "900", "90", "job.sh")
    assert [jobs.status(SCHEDULERS["slurm"], job) for job in ("75", "76")] == ["success", "running"]
    jobs.cancel_queued(tmp_path, "mine")
    assert re.findall("scancel.*", calls.read_text()) == ["scancel 76 77"]


def test_the_lsf_profile_reads_the_resources_that_the_plugin_did(site, tmp_path, monkeypatch):
    calls = site({"bsub": "Job <77> is submitted to queue <q1>."})
    monkeypatch.setenv("PAIDREG_ACCOUNT", "mine")
    resources = '{"resources": {"lsf_queue": "long", "lsf_extra": "-R select[avx2]"}}'
    (tmp_path / "job.sh").write_text(f"#!/bin/sh\n# properties = {resources}\ntrue\n")
    settings = yte.process_yaml((ROOT / "profiles" / "lsf" / "config.yaml").read_text())
    submit = settings["cluster-generic-submit-cmd"].format(threads=1, resources=SimpleNamespace(mem_mb=900, runtime=90))
    assert subprocess.check_output(f"{submit} job.sh", shell=True) == b"77\n"
    assert calls.read_text().endswith(" -P mine -q long -R select[avx2] job.sh\n")


def test_copied_profiles_find_their_entry_points(site, monkeypatch):
    site({"squeue": "77"})
    monkeypatch.setenv("PAIDREG_SCHEDULER", "slurm")
    assert import_module("paidreg.scheduler").chosen().cancel == "scancel"
    assert subprocess.check_output([sys.executable, "-m", "paidreg.scheduler", "status", "77"]) == b"running\n"
