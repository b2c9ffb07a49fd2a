"""`make test-install`: the package from a wheel and from a git URL, in new environments outside the checkout.

The git URL gives the last commit, not the working tree.
"""

import os
import subprocess
import sys

import pytest

from paidreg.store.results import Results
from tests.studies import ROOT

UV = [sys.executable, "-m", "uv"]


def interpreter(version):
    """A Python of this version: on PATH, from pyenv, or else the name, for uv to find or fetch."""
    try:
        ask = [f"python{version}", "-c", "import sys; print(sys.executable)"]
        environment = os.environ | {"PYENV_VERSION": version}
        return subprocess.run(ask, env=environment, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return version


@pytest.mark.parametrize(("source", "version"), [("wheel", "3.11"), ("git", "3.13"), ("lowest", "3.11")])
def test_an_installed_package_runs_a_study_from_any_folder(tmp_path, source, version):
    package = f"paidreg @ git+{ROOT.as_uri()}"
    if source == "wheel":
        subprocess.run([*UV, "build", "--quiet", "--wheel", "--out-dir", tmp_path, ROOT], check=True)
        (package,) = tmp_path.glob("*.whl")
    subprocess.run([*UV, "venv", "--quiet", "--python", interpreter(version), "env"], cwd=tmp_path, check=True)
    install = ["pip", "install", "--quiet", "--compile-bytecode", "--python", "env/bin/python"]
    versions = ["--constraint", ROOT / "requirements.lock"]
    if source == "lowest":
        package, versions = ROOT, ["--resolution", "lowest-direct", "--requirement", ROOT / "pyproject.toml"]
    subprocess.run([*UV, *install, *versions, package], cwd=tmp_path, check=True)

    # The example study, as a Windows editor would save it, run by someone with no writable home.
    config = tmp_path / "study.yaml"
    config.write_text(f"extends: {ROOT / 'examples' / 'own_learner.yaml'}\r\nseeds: 4\r\n", encoding="utf-16")
    environment = {"PATH": os.defpath, "HOME": f"{os.devnull}/home"}
    environment |= {key: value for key, value in os.environ.items() if key.startswith("OPENBLAS")}
    command = [
        tmp_path / "env" / "bin" / "paidreg",
        "run",
        "--config",
        config.name,
        "--cores",
        "2",
        "--out",
        "my study",
    ]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "simulation jobs" in done.stdout
    assert "Laplace noise is not subgaussian" in done.stdout
    assert "Finished job" not in done.stdout

    results = Results(tmp_path / "my study" / "results")
    own = results.table("claims").query("learner == 'explore-then-commit'").set_index("claim")
    assert own.verdict["floor-unknown"] == "holds"
    assert 0.5 < own.measured["rate-unknown"] < 1
    assert "unknown-paper" in set(results.table("comparisons").query("learner == 'explore-then-commit'").other)
    assert (tmp_path / "my study" / "paper_figs" / "ladders.pdf").exists()
    assert (tmp_path / "my study" / "paper_figs" / "experiments" / "survey.pdf").exists()
    if source == "wheel":
        assert_the_docs_module_loads(tmp_path)
    if source == "lowest":
        assert_the_rest_works(tmp_path)


def assert_the_docs_module_loads(folder):
    page = (ROOT / "docs" / "cluster.md").read_text()
    (folder / "Snakefile").write_text(page.partition("```python\n")[2].partition("```")[0])
    (folder / "my_study.yaml").write_text("experiments: {e: {instances: two_arm, learners: known-greedy}}")
    assert b"paidreg_simulate" in subprocess.check_output([folder / "env" / "bin" / "snakemake", "-n"], cwd=folder)


def assert_the_rest_works(folder):
    """What the example study leaves untried: the notebooks, the advice, and the cluster plugins."""
    paidreg = [folder / "env" / "bin" / "paidreg"]
    (folder / "t.csv").write_text("x,y\n" + "".join(f"${row % 7},{row % 7 + row % 3}\n" for row in range(40)))
    study = ["run", "--config", "study.yaml", "--out", "my study"]
    for arguments in (
        [*study, "-C", "notebooks=[walkthrough]"],
        [*study, "--dry-run", "--forceall", "--profile", "slurm"],
        [*study, "--dry-run", "--forceall", "--profile", "generic"],
        ["advise", "t.csv", "--target", "y", "--noise", "step", "--price", "0.1", "--per-feature", "--plot", "p.png"],
        ["examples", "shipped"],
        "advise shipped/shopping/averaged.csv --target flour --noise averaging --price 0.3 --paid spent".split(),
    ):
        subprocess.run([*paidreg, *arguments], cwd=folder, env=os.environ | {"PAIDREG_SCHEDULER": "pbs"}, check=True)
