"""The first release's source, for the benchmarks that run beside it. It needs this repository's history."""

import io
import os
import subprocess
import tarfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
RELEASE = "133f6fc"


def unpack(commit: str, folder: Path) -> dict[str, str]:
    """Put a commit's files in the folder. Python imports paidreg from there in the environment that is returned."""
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    environment = os.environ | {"PYTHONPATH": str(folder / "src"), "NUMBA_CACHE_DIR": str(folder / "kernels")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    return environment
