"""A fault in a configuration, and pydantic's account of one in our words."""

import difflib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from paidreg.config import schema
from paidreg.config.instance_spec import InstanceSpec


class KeyProblem(ValueError):
    """A fault in the configuration, at the key with this path."""

    def __init__(self, path: Sequence[Any], problem: str) -> None:
        self.path, self.problem = tuple(map(str, path)), problem
        super().__init__(f"{'.'.join(self.path)}: {problem}")


@contextmanager
def located_at(*path: Any) -> Iterator[None]:
    """Blame this key for a fault that names none."""
    try:
        yield
    except KeyProblem:
        raise
    except (ValueError, OSError) as error:
        raise KeyProblem(path, str(error)) from None


def first_problem(error: ValidationError) -> KeyProblem:
    # A misspelt key also leaves a required one missing; the misspelling is the cause.
    first = min(error.errors(), key=lambda item: item["type"] != "extra_forbidden")
    path = [part for part in first["loc"] if part != "[key]"]
    rule = path.pop(2) if path[:1] == ["claims"] and len(path) > 3 else None  # pydantic names the union's member here
    if first["type"] == "extra_forbidden":
        return KeyProblem(path, f"unknown key{_hint(path, rule)}")
    if first["type"] == "missing":
        return KeyProblem(path, "this key is needed")
    message = first["msg"].removeprefix("Value error, ").replace("Input should", "should")
    if first["type"] != "value_error" and isinstance(first["input"], str | int | float):
        message += f", not {str(first['input'])[:40]}"
    if first["type"] == "less_than_equal" and {"seeds", "seeds_for", "dimensions", "horizons"} & set(path):
        message += ": that is paidreg's limit, so lower it or split the study"
    return KeyProblem(path, message)


def _hint(path: list[Any], rule: Any) -> str:
    """Where the key does belong, or else the nearest key that this place takes."""
    rules = [one for one in schema.sections() if "rule" in one.model_fields]
    homes: dict[str, type[BaseModel]] = {
        "at the top level": schema.Study,
        "under an experiment": schema.Experiment,
        "under an instance": InstanceSpec,
        "under a learner": schema.LearnerSpec,
    }
    here: type[BaseModel]
    within: dict[str, type[BaseModel]] = {
        "experiments": schema.Experiment,
        "instances": InstanceSpec,
        "learners": schema.LearnerSpec,
    }
    if rule is not None:
        here = next(one for one in rules if rule in get_args(one.model_fields["rule"].annotation))
    else:
        here = schema.Study if len(path) == 1 else schema.Method if "cross_checks" in path[2:-1] else within[path[0]]
    key = str(path[-1])
    close = difflib.get_close_matches(key, list(here.model_fields), 1)
    places = [place for place, model in homes.items() if key in model.model_fields]
    if close and (not places or close[0] == f"{key}s" or key == f"{close[0]}s"):
        return f"; did you mean {close[0]}?"
    if places:
        return f" here; it belongs {' or '.join(places)}"
    return f"; the keys here are {', '.join(here.model_fields)}"
