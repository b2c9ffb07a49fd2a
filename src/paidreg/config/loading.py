"""Layers configuration files and overrides into one validated study.

A later layer's top-level key replaces the earlier one whole. Snakemake's own merge would keep every
default experiment alive beside a user's.
"""

import shlex
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from paidreg.config.faults import KeyProblem, first_problem
from paidreg.config.name_clashes import with_own_names
from paidreg.config.overrides import parse_entries, retyped, with_key_set
from paidreg.config.schema import Study
from paidreg.config.spelling import respelled, respelled_keys
from paidreg.config.yamlfile import Lines, read_yaml
from paidreg.support import plugins
from paidreg.support.fingerprint import PACKAGE
from paidreg.support.notation import meant

# Under this key `paidreg run` hands over its -C entries, and the folder that they were typed in.
COMMAND_LINE = "command_line"
PRESETS = {"default": "config.yaml", "ci": "ci.yaml", "cluster": "cluster.yaml"}
# Together these say what runs, so a layer with its own experiments inherits neither of the others.
WORKLOAD = ("experiments", "audits", "notebooks")
_TOP_KEYS = (*Study.model_fields, "extends")


@dataclass
class Layer:
    values: dict[str, Any]
    origin: str
    folder: Path
    lines: Lines = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    dotted: list[tuple[str, Any]] = field(default_factory=list)  # nested keys that it sets in the layers below
    patched: dict[tuple[str, ...], str] = field(
        default_factory=dict
    )  # its nested keys that a later layer set, and which


@dataclass
class Configuration:
    study: Study
    written: Study  # the same with its paths as they were given, which stay true when the folder moves
    notes: list[str]
    sources: dict[str, Layer]  # the layer that each top-level key came from
    claims_inherited: bool  # they were written for other experiments, so they apply only where they can

    def explain(self, fault: KeyProblem) -> ValueError:
        return _located(fault, self.sources)

    def folder_of(self, key: str) -> Path:
        return self.sources[key].folder


def workflow_root() -> Path:
    """The folder with the Snakefile: inside the wheel, or the checkout of an editable install."""
    return PACKAGE / "_workflow" if (PACKAGE / "_workflow").is_dir() else PACKAGE.parents[1]


def snakefile() -> str:
    """The path to give Snakemake's ``module``, wherever the package is installed.

    >>> Path(snakefile()).is_file()
    True
    """
    return str(workflow_root() / "workflow" / "Snakefile")


def load(
    model: type[Study],
    files: Sequence[Path | str] = (),
    overrides: Mapping[str, Any] | None = None,
    root: Path | None = None,
    entries: Sequence[str] = (),
) -> Configuration:
    """``overrides`` are Snakemake's --config, and ``entries`` the KEY=VALUE texts of ``paidreg run -C``."""
    presets = (root or workflow_root()) / "config"
    layers = [layer for file in (presets / PRESETS["default"], *files) for layer in _read(Path(file), presets)]
    typed = {key: retyped(value, tuple(key.split("."))) for key, value in (overrides or {}).items()}
    layers += _with_base(_layer_of(list(typed.items()), "--config", Path.cwd()), presets, ())
    layers += _with_base(_layer_of(parse_entries(entries), "-C", Path.cwd()), presets, ())
    sources: dict[str, Layer] = {}
    inherited = False
    for layer in layers:
        if "experiments" in layer.values:
            sources = {key: source for key, source in sources.items() if key not in WORKLOAD}
        if "claims" in layer.values or "experiments" in layer.values:
            # The default lists the claims of every preset, also where it is named again or copied.
            inherited = "claims" not in layer.values or layer.values["claims"] == layers[0].values["claims"]
        sources |= dict.fromkeys(layer.values, layer)
        for key, value in layer.dotted:
            _set_nested(sources, key, value, layer)
    shipped = [
        key
        for key, source in sources.items()
        if Path(source.origin).name in PRESETS.values() and source.folder == presets.resolve()
    ]
    values, renamings = with_own_names({key: source.values[key] for key, source in sources.items()}, shipped)
    try:
        study = model.model_validate(respelled(values))
    except ValidationError as error:
        raise _located(first_problem(error), sources) from None
    notes = [note for layer in layers for note in layer.notes] + renamings + list(_passed_over(study, sources))
    try:
        return Configuration(_anchored(study, sources), study, notes, sources, inherited)
    except KeyProblem as fault:
        raise _located(fault, sources) from None


def _passed_over(study: Study, sources: dict[str, Layer]) -> Iterator[str]:
    """Notes on a typed ``horizons`` or ``seeds``, which an experiment's own value wins over."""
    for key in ("horizons", "seeds"):
        layer = sources[key]
        if layer.origin not in ("-C", "--config") or layer.values is sources["experiments"].values:
            continue
        own = [name for name, one in study.experiments.items() if getattr(one, key)]
        some = [name for name, one in study.experiments.items() if getattr(one, f"{key}_for", None) and name not in own]
        if own:
            reach = "any experiment" if len(own) == len(study.experiments) else ", ".join(own)
            yield (
                f"{layer.origin} {key} does not apply to {reach}, since an experiment's own {key} come first. "
                f"Set them with {'paidreg run ' * (layer.origin != '-C')}-C "
                f"{shlex.quote(f'experiments.{own[0]}.{key}')}=..."
            )
        if some:
            yield f"{layer.origin} {key} does not apply to the learners under {key}_for in {', '.join(some)}."


def is_preset(name: str, instances: str, root: Path | None = None) -> bool:
    """Whether a preset has an experiment of this name on this family."""
    files = ((root or workflow_root()) / "config" / file for file in PRESETS.values())
    return any(_experiments_in(file).get(name, {}).get("instances") == instances for file in files)


@cache
def _experiments_in(file: Path) -> dict[str, Any]:
    return read_yaml(file)[0].get("experiments", {})


def _read(path: Path, presets: Path, chain: tuple[Path, ...] = ()) -> Iterator[Layer]:
    if path.resolve() in chain:
        raise ValueError(f"{path}: extends leads back to this file")
    values, lines, notes = read_yaml(path)
    if not isinstance(values, dict):
        raise ValueError(f"{path}: a configuration must be a mapping of keys to values, such as 'seeds: 16'")
    typed = values.pop(COMMAND_LINE, None)
    layer = replace(_layer_of(list(values.items()), str(path), path.resolve().parent), lines=lines, notes=notes)
    yield from _with_base(layer, presets, (*chain, path.resolve()))
    if typed:
        yield from _with_base(_layer_of(parse_entries(typed["entries"]), "-C", Path(typed["folder"])), presets, ())


def _layer_of(entries: list[tuple[str, Any]], origin: str, folder: Path) -> Layer:
    whole = respelled_keys({key: value for key, value in entries if "." not in key}, _TOP_KEYS)
    return Layer(whole, origin, folder, dotted=[entry for entry in entries if "." in entry[0]])


def _with_base(layer: Layer, presets: Path, chain: tuple[Path, ...]) -> Iterator[Layer]:
    if "extends" in layer.values:
        bases = layer.values.pop("extends")
        for base in map(str, bases if isinstance(bases, list) else [bases]):
            preset = PRESETS.get(base if (layer.folder / base).is_file() else meant(base, PRESETS))
            yield from _read(presets / preset if preset else layer.folder / base, presets, chain)
    yield layer


def _set_nested(sources: dict[str, Layer], key: str, value: Any, layer: Layer) -> None:
    """The rest of the top-level key stays as it is, and its paths are still taken from the file that gave it."""
    top, _, rest = key.partition(".")
    top = meant(top, _TOP_KEYS)
    source = sources.get(top, layer)
    try:
        values, path = with_key_set(source.values, f"{top}.{rest}", value)
    except KeyProblem as fault:
        raise ValueError(f"{layer.origin}: {fault}") from None
    sources[top] = replace(source, values=values, patched=source.patched | {path: layer.origin})


def _anchored(study: Study, sources: dict[str, Layer]) -> Study:
    """Take relative paths from the folder of the file that gave them."""
    learners = dict(study.learners)
    for name, spec in learners.items():
        try:
            if ":" in spec.use:
                learners[name] = spec.model_copy(update={"use": plugins.anchored(spec.use, sources["learners"].folder)})
        except ValueError as error:
            raise KeyProblem(("learners", name), str(error)) from None
    instances = {name: spec.anchored(sources["instances"].folder) for name, spec in study.instances.items()}
    return study.model_copy(update={"learners": learners, "instances": instances})


def _located(fault: KeyProblem, sources: dict[str, Layer]) -> ValueError:
    layer = sources.get(fault.path[0]) if fault.path else None
    if layer is None:
        return ValueError(str(fault))
    for path in layer.patched:
        shared = min(len(path), len(fault.path))
        if path[:shared] == fault.path[:shared] and (shared == len(path) or fault.path not in layer.lines):
            return ValueError(f"--{fault}" if fault.path == ("rerun",) else f"{layer.patched[path]}: {fault}")
    known = [layer.lines[fault.path[:end]] for end in range(1, len(fault.path) + 1) if fault.path[:end] in layer.lines]
    return ValueError(f"{layer.origin}{f', line {known[-1]}' if known else ''}: {fault}")
