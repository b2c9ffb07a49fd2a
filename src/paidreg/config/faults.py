"""A fault in a configuration, and pydantic's account of one in our words."""

import difflib
from collections.abc import Sequence
from typing import Any

from pydantic import BaseModel, ValidationError

from paidreg.config import schema
from paidreg.config.instance_spec import InstanceSpec


class KeyProblem(ValueError):
    """A fault in the configuration, at the key with this path."""

    def __init__(self, path: Sequence[Any], problem: str) -> None:
        self.path, self.problem = tuple(map(str, path)), problem
        super().__init__(f"{'.'.join(self.path)}: {problem}")


def first_problem(error: ValidationError) -> KeyProblem:
    # A misspelt key also leaves a required one missing; the misspelling is the cause.
    first = min(error.errors(), key=lambda item: item["type"] != "extra_forbidden")
    path = [part for part in first["loc"] if part != "[key]"]
    if path[:1] == ["claims"] and len(path) > 3:
        del path[2]  # pydantic names the union's member here
    if first["type"] == "extra_forbidden":
        models: list[type[BaseModel]] = [*schema.sections(), InstanceSpec] if len(path) > 1 else [schema.Study]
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
