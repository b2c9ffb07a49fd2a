"""One thread for each job, whatever Snakemake or the scheduler set."""

import os


def limit_to_one() -> None:
    """This must precede NumPy's import."""
    for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
