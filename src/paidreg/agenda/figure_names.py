"""Which experiments get a figure of their own, and under what file name."""

import re
from collections.abc import Callable, Iterable, Mapping

from paidreg.agenda.paths import RESERVED, is_periodic
from paidreg.agenda.series import Series
from paidreg.support.fingerprint import digest


def own_figures(series: Iterable[Series], is_preset: Callable[[str], bool]) -> dict[str, str]:
    """Experiment -> file stem. The other figures show a preset's experiment, unless a user's learner has joined it."""
    stems: dict[str, str] = {}
    for one in series:
        if not one.checks and one.experiment not in stems and (one.own or not is_preset(one.experiment)):
            stems[one.experiment] = _stem(one.experiment, stems)
    return stems


def _stem(name: str, taken: Mapping[str, str]) -> str:
    """The name itself, if every file system and Snakemake take it as it is."""
    plain = re.fullmatch(r"\w([\w .,=+\[\]()-]*[\w\])])?", name) and len(name.encode()) <= 200 and not is_periodic(name)
    if plain and not re.fullmatch(RESERVED, name.lower()) and name.lower() not in map(str.lower, taken.values()):
        return name
    return f"{re.sub(r'[^A-Za-z0-9]+', '-', name).strip('-')[:40] or 'x'}-{digest(name)[:8]}"
