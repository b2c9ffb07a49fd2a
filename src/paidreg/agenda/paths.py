"""How names and numbers are spelt in paths: readable, yet with nothing that a file system or a shell would act on."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from paidreg.agenda.series import Series
from paidreg.support.fingerprint import digest

RESERVED = r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?"  # on Windows
NAME = r"[A-Za-z0-9][A-Za-z0-9_.-]*"
# Slurm's plugin joins all of a job's wildcards into one file name, of 255 bytes at most.
LONGEST_NAME, LONGEST_SETTINGS, LONGEST_HORIZON = 60, 36, 10
# The parts of a job file's path. config/README.md explains each.
WILDCARDS = {
    "experiment": NAME,
    "learner": NAME,
    "dimension": r"\d+",
    "settings": rf"(?:_{NAME})?",
    "horizons": r"[0-9epow-]+",
    "seeds": r"[0-9-]+",
}


def safe_names(names: Iterable[str], longest: int = LONGEST_NAME) -> dict[str, str]:
    """A different folder name for each, even where a file system ignores case. Names that are safe stay as they are.

    >>> list(safe_names(["mine[rate=0.1]", "../x", "ladder"]).values())
    ['mine-rate-0.1', 'x', 'ladder']
    """
    plain = {name: re.sub(r"[^A-Za-z0-9_.]+", "-", name).strip("-_.")[:longest] for name in names}
    safe, taken = {}, {""}
    for name in sorted(plain, key=lambda name: plain[name] != name):
        text = plain[name]
        if text.lower() in taken or text.endswith(".") or re.fullmatch(RESERVED, text.lower()) or is_periodic(text):
            text = f"{text.replace('.', '-') or 'x'}-{digest(name)[:8]}"
        safe[name] = text
        taken.add(text.lower())
    return {name: safe[name] for name in plain}


def is_periodic(text: str) -> bool:
    """Snakemake takes a wildcard that ends in twenty repeats of anything for a cycle among its rules."""
    return bool(re.match(r"(.+?)\1{19}", text[::-1]))


def series_folders(series: Sequence[Series]) -> list[str]:
    """Where the jobs of each lie, such as ``by-noise/mine/d3_price0.5_noise.law-laplace``."""
    experiments, learners = safe_names(one.experiment for one in series), safe_names(one.learner for one in series)
    spelt = [_settings(one) for one in series]
    settings = {"": ""} | {text: f"_{safe}" for text, safe in safe_names(filter(None, spelt), LONGEST_SETTINGS).items()}
    return [
        f"{experiments[one.experiment]}/{learners[one.learner]}/d{one.dimension}{settings[text]}"
        for one, text in zip(series, spelt, strict=True)
    ]


def _settings(series: Series) -> str:
    def spelt(key: str, value: Any) -> str:
        if type(value) not in (int, float):
            return f"{key}={series.setting_texts[key]}"
        return key + max(f"{value:.10g}", series.setting_texts[key], key=len).replace("+", "")

    return "_".join(spelt(key, value) for key, value in series.settings.items() if key != "dimension")


def job_path(folder: str, horizons: list[int], first: int, stop: int, key: str) -> str:
    """
    >>> job_path("pair/mine/d1", [1024, 4096, 2**40], 0, 64, "KEY")
    'pair/mine/d1/T1024-2pow40/seeds0-63.KEY'
    """
    lengths = _span(_spelt(horizons[0]), _spelt(horizons[-1]))
    return f"{folder}/T{lengths}/seeds{_span(str(first), str(stop - 1))}.{key}"


def _span(first: str, last: str) -> str:
    return first if first == last else f"{first}-{last}"


def _spelt(horizon: int) -> str:
    """In digits while the eye can count them. A caret would be a pattern to zsh.

    >>> [_spelt(horizon) for horizon in (2**22, 2**24, 3 * 10**12, 10**7 + 1, 3**30)]
    ['4194304', '2pow24', '3e12', '10000001', '205891e9']
    """
    digits = str(horizon)
    zeros = len(digits) - len(digits.rstrip("0"))
    if len(digits) > 7 and horizon.bit_count() == 1:
        return f"2pow{horizon.bit_length() - 1}"
    text = f"{digits[:-zeros]}e{zeros}" if len(digits) > 7 and zeros > 2 else digits
    # Where it is cut short, the job's key tells it from its neighbours.
    return text if len(text) <= LONGEST_HORIZON else f"{digits[:6]}e{len(digits) - 6}"
