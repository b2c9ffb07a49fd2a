"""A job in its own process."""

import os
import resource
import subprocess
import sys
from dataclasses import replace

import paidreg
from paidreg.pipeline import preparing
from paidreg.store.jobfiles import read_footer
from tests.studies import OWN, agenda_for, own_study, tiny


def run_first_job(folder, config, **options):
    agenda, layout = agenda_for(folder, config)
    preparing.begin(replace(agenda, on_cluster=True), layout)  # its environment is not the one that planned it
    command = [sys.executable, "-m", "paidreg.pipeline.stages", str(folder), "simulate", next(iter(agenda.jobs))]
    return subprocess.run(command, capture_output=True, text=True, **options), layout


def test_a_full_disk_leaves_no_half_written_file(tmp_path):
    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    config = own_study(tmp_path, OWN.format(0.5))
    done, layout = run_first_job(
        tmp_path, config, preexec_fn=fill_disk, env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    )
    assert (done.returncode, "File too large" in done.stdout) == (1, True)
    assert [path for path in layout.jobs.rglob("*") if path.is_file()] == []


def test_a_job_has_one_thread(tmp_path):
    threads = "[int(os.environ[f'{n}_NUM_THREADS']) for n in ('OPENBLAS', 'OMP', 'MKL')] + [numba.get_num_threads()]"
    config = own_study(tmp_path, "import numba, os\n" + OWN.format(f"max({threads})"))
    done, _ = run_first_job(tmp_path, config, env=os.environ | {"NUMBA_NUM_THREADS": "8", "OPENBLAS_NUM_THREADS": "8"})
    assert done.returncode == 0, done.stdout  # a second thread would make it pay more than 1


def test_a_users_fault_is_stored_and_the_job_succeeds(tmp_path):
    done, _ = run_first_job(tmp_path, own_study(tmp_path, OWN.format(2)))
    fault = read_footer(next((tmp_path / "results" / "jobs").rglob("*.parquet"))).faults[0]
    assert (done.returncode, *fault[1:]) == (0, 0, 1, "paid 2.0, outside [0, 1]")


def test_no_writable_home_changes_nothing():
    code = "import paidreg; print(paidreg.simulate(paidreg.two_arm(0.1), 'known-greedy', 99).regret.iloc[-1].hex())"
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), f"{os.devnull}/nowhere")
    printed = subprocess.check_output([sys.executable, "-c", code], env=os.environ | nowhere, text=True)
    assert float.fromhex(printed) == paidreg.simulate(paidreg.two_arm(0.1), "known-greedy", 99).regret.iloc[-1]


def test_a_simulation_job_loads_neither_pandas_nor_matplotlib(tmp_path):
    done, _ = run_first_job(tmp_path, tiny(), env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert (done.returncode, loaded & {"numpy", "pandas", "matplotlib"}) == (0, {"numpy"})
