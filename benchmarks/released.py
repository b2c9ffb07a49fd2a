"""The releases' source, for the benchmarks that run beside them. It needs this repository's history."""

import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
RELEASE, LAST_RELEASE = "133f6fc", "027d2e5"


def unpack(commit: str, folder: Path) -> dict[str, str]:
    """Put a commit's files in the folder. Python imports paidreg from there in the environment that is returned."""
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    environment = os.environ | {"PYTHONPATH": str(folder / "src"), "NUMBA_CACHE_DIR": str(folder / "kernels")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    return environment


def measure(command: list[str], folder: Path, environment: dict[str, str]) -> tuple[float, float]:
    """CPU seconds, and the largest process in megabytes. Each of a study's processes waits for those that it starts."""
    with (folder / "console.txt").open("w") as console:
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=console, stderr=console)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit((folder / "console.txt").read_text()[-3000:])
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
