"""A lock is given up only when its owner is known to be dead."""

import subprocess
import sys

from paidreg.pipeline import owners

OWNER = (
    "from pathlib import Path; from paidreg.pipeline import owners; print(owners.register(Path()), flush=True); input()"
)


def owner(folder):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    process = subprocess.Popen([sys.executable, "-c", OWNER], cwd=folder, **pipes)
    return process, process.stdout.readline() == "True\n"


def test_only_a_killed_owner_on_this_host_counts_as_dead(tmp_path):
    (first, first_is_alone), (second, second_is_alone) = owner(tmp_path), owner(tmp_path)
    assert (first_is_alone, second_is_alone) == (True, False)
    first.kill()
    first.communicate()
    assert not owners.were_killed(tmp_path)
    second.communicate("\n")
    assert owners.were_killed(tmp_path)
    (tmp_path / owners.OWNERS / "x@another-host").touch()
    assert not owners.were_killed(tmp_path)
    owners.forget_absent(tmp_path)
    assert list((tmp_path / owners.OWNERS).iterdir()) == []
