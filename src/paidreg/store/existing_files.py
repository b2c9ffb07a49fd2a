"""What a study's folder holds before a run writes there: the user's own files, or another study."""

import itertools
import json
import os
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from paidreg.store.layout import Layout
from paidreg.support.files import LEDGER, file_hash, ledger_entry, note_written

KEPT = "paidreg_kept"
MOST_NAMES = 4


def keep_users_files(layout: Layout, outputs: Iterable[Path]) -> list[str]:
    """Copy aside each of these that is not as paidreg wrote it. Returns what to announce."""
    outputs = [path for path in outputs if not path.is_relative_to(layout.work)]
    if not (
        _manifest(layout) or "series" in _json(layout.agenda)
    ):  # no study has been here, so even these are not ours
        outputs += [*(layout.results / "logs").rglob("*.log"), layout.agenda, layout.verdict]
    (layout.outdir / LEDGER).mkdir(parents=True, exist_ok=True)
    listed = _manifest(layout).get("sha256", {})
    names = {path: path.relative_to(layout.outdir).as_posix() for path in outputs if os.path.lexists(path)}
    foreign = [path for path, name in names.items() if not _is_ours(path, listed.get(name), layout)]
    if not foreign:
        return []
    folder = next(one for number in itertools.count(1) if not (one := layout.outdir / KEPT / str(number)).exists())
    for path in foreign:
        copy = folder / names[path]
        copy.parent.mkdir(parents=True, exist_ok=True)
        if path.is_file():
            shutil.copy2(path, copy)
            note_written(path, path)  # it is safe now, so this is said once
        else:
            shutil.move(path, copy)
    return [
        f"This run may overwrite files that are not as paidreg wrote them: {_some([names[path] for path in foreign])}. "
        f"Your versions are kept in {folder.resolve()}."
    ]


def _is_ours(path: Path, listed: str | None, layout: Layout) -> bool:
    if not path.is_file():
        return False
    entry = ledger_entry(path)
    # The manifest hashes what is there, edited or not. It serves where there is no ledger, as in a clone.
    known = entry.read_text().split() if entry and entry.is_file() else [listed]
    return file_hash(path) in known or (path == layout.results / "manifest.json" and bool(_manifest(layout)))


def replaced_study(layout: Layout, config: dict[str, Any]) -> list[str]:
    """What to announce if the tables there hold something that this configuration's will not."""
    with suppress(KeyError, TypeError, AttributeError):  # a damaged record describes no study
        earlier = _json(layout.agenda).get("config") or _manifest(layout)["configuration"]
        lost = list(_dropped(earlier, config))
        if lost:
            return [
                f"{layout.outdir.resolve()} holds another study, with {_some(lost)}. This run replaces its tables and "
                "figures. Its simulations are kept, so its own command brings them back."
            ]
    return []


def _dropped(earlier: dict[str, Any], config: dict[str, Any]) -> Iterable[str]:
    for name, experiment in earlier["experiments"].items():
        now = config["experiments"].get(name)
        if now is None or now["instances"] != experiment["instances"]:
            yield f"the experiment {name!r}" + (f" on {experiment['instances']}" if now else "")
        else:
            yield from (f"{one!r} in {name!r}" for one in experiment["learners"] if one not in now["learners"])
    for name, spec in earlier["learners"].items():
        was, now = spec["use"], config["learners"].get(name, spec)["use"]
        if was != now and not (Path(was).is_absolute() and Path(was).name == Path(now).name):  # the first release's
            yield f"{spec['use']} as {name!r}"
    if earlier["seed"] != config["seed"]:
        yield f"the seed {earlier['seed']}"


def _manifest(layout: Layout) -> dict[str, Any]:
    manifest = _json(layout.results / "manifest.json")
    return manifest if {"job_format_version", "sha256", "configuration"} <= manifest.keys() else {}


def _json(path: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError):
        if isinstance(found := json.loads(path.read_bytes()), dict):
            return found
    return {}


def _some(names: list[str]) -> str:
    more = len(names) - MOST_NAMES
    return ", ".join(names[:MOST_NAMES]) + (f" and {more} more" if more > 0 else "")
