"""Lets this source reuse the job files of each release whose numbers it still gives. `make docs` runs it.

``tests/stored/`` holds a job file from each release, with a few runs of its learners on its families and engines.
They are simulated again, and ``agenda/releases.json`` records the outcome with the hash of the source that gave it.
After a change that is meant to move numbers and that no such run shows, delete that release's sample.
"""

import base64
import gzip
import json
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from paidreg.agenda.agenda import Agenda, Job
from paidreg.agenda.points import Point, code_hash
from paidreg.agenda.releases import RECORD
from paidreg.engines.runs import QUANTITIES
from paidreg.pipeline.worker import run_job
from paidreg.store.jobfiles import read_footer, read_job
from paidreg.support.files import write_text

ROUNDING = 1e-6


def source() -> list[str]:
    """The hashes in the keys of points on a built-in family, and on an instance of the user's."""
    return [code_hash(""), code_hash({})]


def samples(root: Path, scratch: Path) -> Iterator[tuple[str, Path]]:
    """Each release, and its job file unpacked."""
    for packed in sorted((root / "tests" / "stored").glob("sample_*.parquet.gz.b64")):
        release = packed.name.removeprefix("sample_").partition(".")[0]
        (path := scratch / f"short_{release}.parquet").write_bytes(
            gzip.decompress(base64.b64decode(packed.read_bytes()))
        )
        yield release, path


def moved(sample: Path) -> list[Point]:
    """The points of a job file whose numbers this source does not give."""
    footer, (units, then) = read_footer(sample), read_job(sample)
    points = {key: replace(Point(**point), code=code_hash(point["family"])) for key, point in footer.points.items()}
    job = Job(experiment="", learner="sample", units=units, seconds=0, megabytes=0, rows=0, done=False)
    run_job(Agenda({}, [], points, {"sample": job}, {}, {}), "sample", again := sample.with_suffix(".again"))
    now = read_job(again)[1]

    def agrees(number: int) -> bool:
        old, new = (np.stack([one[name][one["unit"] == number] for name in QUANTITIES]) for one in (then, now))
        return old.shape == new.shape and np.allclose(new, old, rtol=ROUNDING, atol=ROUNDING)

    return [points[unit.point] for number, unit in enumerate(units) if not agrees(number)]


def main(root: Path) -> None:
    vouched = {}
    with tempfile.TemporaryDirectory() as scratch:
        for release, sample in samples(root, Path(scratch)):
            for point in (changed := moved(sample)):
                print(f"{release}: {point.learner} on {point.family}, {point.engine}, T = {point.horizon} has moved")
            if not changed:
                vouched[release] = sorted({point["code"] for point in read_footer(sample).points.values()})
    write_text(RECORD, json.dumps({"source": source(), "gives_the_numbers_of": vouched}, indent=1) + "\n")
    print("Job files are reused from:", ", ".join(vouched) or "no release")


if __name__ == "__main__":
    main(Path())
