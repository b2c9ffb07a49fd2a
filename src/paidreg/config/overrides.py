"""Keys that are set on the command line."""

from collections.abc import Iterable, Mapping
from typing import Any

from paidreg.config.faults import KeyProblem
from paidreg.config.yamlfile import is_in_a_parameter, parse_yaml

PATHS = ("outdir", "extends")  # a folder may be called 2026


def parse_entries(entries: Iterable[str]) -> list[tuple[str, Any]]:
    """``KEY=VALUE`` texts, with each value read as it would be at that key in a file."""
    parsed = []
    for entry in entries:
        key, equals, text = (part.strip() for part in entry.partition("="))
        if not (key and equals):
            raise ValueError(
                f"-C takes KEY=VALUE, such as seeds=64 or learners.mine.parameters.rate=0.1, not {entry!r}"
            )
        is_path = key in PATHS and not text.startswith("[")
        parsed.append((key, text if is_path else parse_yaml(text, f"-C {key}", tuple(key.split(".")))[0]))
    return parsed


def parse_parameters(entries: Iterable[str]) -> dict[str, Any]:
    """A learner's ``-p KEY=VALUE`` texts, with each value read as it would be in a file."""
    parameters = {}
    for entry in entries:
        key, equals, text = (part.strip() for part in entry.partition("="))
        if not (key and equals):
            raise ValueError(f"--parameter takes KEY=VALUE, not {entry!r}")
        parameters[key] = parse_yaml(text, f"--parameter {key}", ("learners", "", "parameters", key))[0]
    return parameters


def retyped(value: Any, place: tuple[str, ...]) -> Any:
    """Snakemake's own --config hands over every nested value as text, and a folder called 2026 as a number."""
    if len(place) == 1 and place[0] in PATHS:
        return value if isinstance(value, list) else str(value)
    if isinstance(value, Mapping):
        return {_key(name, place): retyped(item, (*place, str(name))) for name, item in value.items()}
    if isinstance(value, list):
        return [retyped(item, (*place, str(index))) for index, item in enumerate(value)]
    if isinstance(value, str) and value and (value[0] in "[{+-.0123456789" or value.lower() in _WORDS):
        try:
            return parse_yaml(value, "--config", place)[0]
        except ValueError:
            return value
    return value


_WORDS = ("true", "false", "null", "~")


def _key(name: Any, place: tuple[str, ...]) -> Any:
    typed = retyped(name, (*place, str(name))) if is_in_a_parameter(place) else str(name)
    return name if isinstance(typed, list | dict) else typed


def with_key_set(values: Mapping[str, Any], key: str, value: Any) -> tuple[dict[str, Any], tuple[str, ...]]:
    """A copy with one dotted key set, and that key's path."""
    changed, parts = dict(values), key.split(".")
    here, path = changed, tuple[str, ...]()
    while True:
        # A name may hold dots of its own, so the longest one that exists wins.
        length = next((end for end in range(len(parts), 1, -1) if ".".join(parts[:end]) in here), 1)
        text, parts = ".".join(parts[:length]), parts[length:]
        name, path = text if text in here else _key(text, path), (*path, text)
        if not parts:
            here[name] = value
            _unclash(changed, path)
            return changed, path
        inner = {} if here.get(name) is None else here[name]
        if isinstance(inner, str) and (short := _SHORTHAND.get((path[0], len(path)))):
            inner = {short: inner}
        if not isinstance(inner, Mapping):
            raise KeyProblem(
                path, f"this holds no keys, so {'.'.join(parts)} cannot be set in it: give its whole value"
            )
        here[name] = dict(inner)  # YAML's anchors share values between keys
        here = here[name]


_SHORTHAND = {("learners", 2): "use", ("instances", 3): "profile"}


def _unclash(values: dict[str, Any], path: tuple[str, ...]) -> None:
    """Setting a swept parameter pins it, and sweeping a fixed one frees it."""
    other = {"parameters": "sweep", "sweep": "parameters"}.get(path[2]) if len(path) > 2 else None
    if path[0] == "learners" and other:
        spec = values["learners"][path[1]]
        if isinstance(spec.get(other), Mapping) and isinstance(spec[path[2]], Mapping):
            spec[other] = {key: value for key, value in spec[other].items() if key not in spec[path[2]]}
