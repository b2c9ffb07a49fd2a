"""What the tests on a real scheduler share."""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def sandbox(name):
    """The environment in which a scheduler's commands reach its sandbox."""
    script = Path(__file__).with_name(f"{name}-sandbox")
    folder = Path(tempfile.mkdtemp(prefix=name))  # munged refuses a socket under pytest's private folder
    try:
        subprocess.run([script, "up", folder], check=True)
        yield os.environ | {
            "PATH": f"{folder / 'bin'}:{os.environ['PATH']}",
            "SLURM_CONF": str(folder / "slurm.conf"),
            "PAIDREG_PARTITION": "quick",
        }
    finally:
        subprocess.run([script, "down", folder], check=True)
        shutil.rmtree(folder)


def command(config, out, *arguments):
    return [sys.executable, "-m", "paidreg", "run", "--config", config, "--out", out, *arguments]
