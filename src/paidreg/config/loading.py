"""Layers configuration files and overrides into one validated study.

A later layer's top-level key replaces the earlier one whole. Snakemake's own merge would keep every
default experiment alive beside a user's.
"""

import difflib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from paidreg.config import schema
from paidreg.config.instance_spec import InstanceSpec
from paidreg.config.schema import Study
from paidreg.config.yamlfile import Lines, parse_yaml, read_yaml
from paidreg.support import plugins
from paidreg.support.fingerprint import PACKAGE

PRESETS = {"default": "config.yaml", "ci": "ci.yaml", "cluster": "cluster.yaml"}
# Together these say what runs, so a layer with its own experiments inherits neither of the others.
WORKLOAD = ("experiments", "audits", "notebooks")


class KeyProblem(ValueError):
    """A fault in the configuration, at the key with this path."""

    def __init__(self, path: Sequence[Any], problem: str) -> None:
        self.path, self.problem = tuple(map(str, path)), problem
        super().__init__(f"{'.'.join(self.path)}: {problem}")


@dataclass
class Layer:
    values: dict[str, Any]
    origin: str
    folder: Path
    lines: Lines = field(default_factory=dict)


@dataclass
class Configuration:
    study: Study
    sources: dict[str, Layer]  # the layer that each top-level key came from
    claims_inherited: bool  # they were written for other experiments, so they apply only where they can

    def explain(self, fault: KeyProblem) -> ValueError:
        return _located(fault, self.sources)


def workflow_root() -> Path:
    """The folder with the Snakefile: inside the wheel, or the checkout of an editable install."""
    return PACKAGE / "_workflow" if (PACKAGE / "_workflow").is_dir() else PACKAGE.parents[1]


def load(
    model: type[Study],
    files: Sequence[Path | str] = (),
    overrides: Mapping[str, Any] | None = None,
    root: Path | None = None,
) -> Configuration:
    presets = (root or workflow_root()) / "config"
    layers = [layer for file in (presets / PRESETS["default"], *files) for layer in _read(Path(file), presets)]
    typed = {key: _typed(key, value) for key, value in (overrides or {}).items()}
    layers += _with_base(Layer(typed, "--config", Path.cwd()), presets, ())
    sources: dict[str, Layer] = {}
    inherited = False
    for layer in layers:
        if "experiments" in layer.values:
            sources = {key: source for key, source in sources.items() if key not in WORKLOAD}
        if "claims" in layer.values or "experiments" in layer.values:
            inherited = "claims" not in layer.values
        sources |= dict.fromkeys(layer.values, layer)
    try:
        study = model.model_validate({key: source.values[key] for key, source in sources.items()})
    except ValidationError as error:
        raise _located(_first_problem(error), sources) from None
    try:
        return Configuration(_anchored(study, sources), sources, inherited)
    except KeyProblem as fault:
        raise _located(fault, sources) from None


def _read(path: Path, presets: Path, chain: tuple[Path, ...] = ()) -> Iterator[Layer]:
    if path.resolve() in chain:
        raise ValueError(f"{path}: extends leads back to this file")
    values, lines = read_yaml(path)
    if not isinstance(values, dict):
        raise ValueError(f"{path}: a configuration must be a mapping of keys to values, such as 'seeds: 16'")
    yield from _with_base(Layer(values, str(path), path.resolve().parent, lines), presets, (*chain, path.resolve()))


def _with_base(layer: Layer, presets: Path, chain: tuple[Path, ...]) -> Iterator[Layer]:
    if "extends" in layer.values:
        bases = layer.values.pop("extends")
        for base in map(str, bases if isinstance(bases, list) else [bases]):
            yield from _read(presets / PRESETS[base] if base in PRESETS else layer.folder / base, presets, chain)
    yield layer


def _typed(key: str, value: Any) -> Any:
    """Snakemake hands over lists and their items as text, and a folder called 2026 as a number."""
    if key in ("outdir", "extends"):
        return value if isinstance(value, list) else str(value)
    if isinstance(value, Mapping):
        return {str(name): _typed("", item) for name, item in value.items()}
    if isinstance(value, list):
        return [_typed("", item) for item in value]
    if isinstance(value, str) and (value[:1] in "[{-.0123456789" or value in ("true", "false")):
        try:
            return parse_yaml(value, "--config")[0]
        except ValueError:
            return value
    return value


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


def _first_problem(error: ValidationError) -> KeyProblem:
    # A misspelt key also leaves a required one missing; the misspelling is the cause.
    first = min(error.errors(), key=lambda item: item["type"] != "extra_forbidden")
    path = [part for part in first["loc"] if part != "[key]"]
    if path[:1] == ["claims"] and len(path) > 3:
        del path[2]  # pydantic names the union's member here
    if first["type"] == "extra_forbidden":
        models: list[type[BaseModel]] = [*schema.sections(), InstanceSpec] if len(path) > 1 else [Study]
        keys = {key for model in models for key in model.model_fields} - {path[-1]}
        close = difflib.get_close_matches(str(path[-1]), sorted(keys), 1)
        return KeyProblem(path, "unknown key" + (f"; did you mean {close[0]}?" if close else ""))
    if first["type"] == "missing":
        return KeyProblem(path, "this key is needed")
    message = first["msg"].removeprefix("Value error, ").replace("Input should", "should")
    if first["type"] != "value_error" and isinstance(first["input"], str | int | float):
        message += f", not {str(first['input'])[:40]}"
    if first["type"] == "less_than_equal" and {"seeds", "seeds_for", "dimensions", "horizons"} & set(path):
        message += ": that is paidreg's limit, so lower it or split the study"
    return KeyProblem(path, message)


def _located(fault: KeyProblem, sources: dict[str, Layer]) -> ValueError:
    layer = sources.get(fault.path[0]) if fault.path else None
    if layer is None:
        return ValueError(str(fault))
    known = [layer.lines[fault.path[:end]] for end in range(1, len(fault.path) + 1) if fault.path[:end] in layer.lines]
    return ValueError(f"{layer.origin}{f', line {known[-1]}' if known else ''}: {fault}")
