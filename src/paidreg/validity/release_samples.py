"""Lets this source reuse the job files of each release whose numbers it still gives. `make docs` runs it.

``tests/stored/`` holds a job file from each release, with a few runs of its learners on its families and engines.
They are simulated again, and ``releases.json`` records the outcome with the hashes of the code that gave it.
After a change that is meant to move numbers and that no such run shows, delete that release's sample.
"""

import base64
import gzip
import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import paidreg
from paidreg.engines.catalog import ENGINES
from paidreg.engines.runs import QUANTITIES
from paidreg.engines.tasks import module_of
from paidreg.learners.catalog import BUILT_IN
from paidreg.problem.families import FAMILIES
from paidreg.simulation.points import Point
from paidreg.simulation.units import simulate_unit
from paidreg.store.jobfiles import Rows, Unit, read_footer, read_units
from paidreg.support.files import write_text
from paidreg.validity import key
from paidreg.validity.releases import RECORD

ROUNDING = 1e-6


def parts() -> dict[str, str]:
    """Every part that a point can choose, and the public names, which a user's code can borrow."""
    names = [key.EVERY_JOB, key.WRITING, key.OWN_LEARNER, key.OWN_INSTANCE, *BUILT_IN]
    names += [*(f"{module_of(name)}.run" for name in ENGINES), *(f"{key.ANY_FAMILY}[{name}]" for name in FAMILIES)]
    public = [*vars(paidreg)["__all__"], *(f"theory.{name}" for name in paidreg.theory.__all__)]
    names += [meant for name in public if name != "theory" for meant in key.code().source.meanings(f"paidreg.{name}")]
    return {name: key.code().part(name) for name in sorted(names)}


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
    points = {name: Point(**point) for name, point in read_footer(sample).points.items()}

    def agrees(unit: Unit, then: Rows) -> bool:
        now = simulate_unit(points[unit.point], unit)[0]
        old, new = (np.stack([rows[name] for name in QUANTITIES]) for rows in (then, now))
        return old.shape == new.shape and np.allclose(new, old, rtol=ROUNDING, atol=ROUNDING)

    return [points[unit.point] for unit, then in read_units(sample).items() if not agrees(unit, then)]


def main(root: Path) -> None:
    matched = {}
    with tempfile.TemporaryDirectory() as scratch:
        for release, sample in samples(root, Path(scratch)):
            for point in (changed := moved(sample)):
                print(f"{release}: {point.learner} on {point.family}, {point.engine}, T = {point.horizon} has moved")
            if not changed:
                matched[release] = sorted({point["code"] for point in read_footer(sample).points.values()})
    write_text(RECORD, json.dumps({"parts": parts(), "gives_the_numbers_of": matched}, indent=1) + "\n")
    print("Job files are reused from:", ", ".join(matched) or "no release")


if __name__ == "__main__":
    main(Path())
