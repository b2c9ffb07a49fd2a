"""The keys that define an instance, in a configuration or in ``make_instance``."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    WithJsonSchema,
    field_validator,
    model_validator,
)

from paidreg.config import table_source
from paidreg.problem.profiles import split_noise
from paidreg.support import checks, plugins

GAUSSIAN_KEYS = ("covariance", "theta", "mean", "output_noise")
TABLE_KEYS = ("table", "target", "features", "standardize", "sheet", "decimal", "encoding")


def _numbers(value: Any) -> Any:
    """Nested lists of finite floats. YAML reads 1e-5 as text, so text that spells a number counts."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_numbers(entry) for entry in value]
    try:
        number = math.nan if isinstance(value, bool | np.bool_ | complex) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not abs(number) <= 1e100:
        raise ValueError(f"{value!r:.40} is not a finite number of size at most 1e100")
    return number


def _array(value: Any) -> Any:
    numbers = _numbers(value)
    if checks.finite_array("the value", numbers).ndim > 2:
        raise ValueError("must be a number, a list or a list of rows")
    return numbers


def _vector(value: Any) -> Any:
    return checks.vector("the value", _numbers(value)).tolist()


def _prices(value: Any) -> Any:
    prices = _numbers(value)
    if checks.vector("the value", prices).min() <= 0:
        raise ValueError("must be greater than 0")
    return prices


def _text(value: Any) -> Any:
    """A path, or a name such as 2024 that YAML took for a number."""
    return str(value) if isinstance(value, Path) or type(value) is int else value


Positive = Annotated[float, BeforeValidator(_numbers), Field(gt=0)]
_ABOVE_ZERO: dict[str, Any] = {"type": "number", "exclusiveMinimum": 0}
Prices = Annotated[
    Any, BeforeValidator(_prices), WithJsonSchema({"anyOf": [_ABOVE_ZERO, {"type": "array", "items": _ABOVE_ZERO}]})
]
Vector = Annotated[list[float], BeforeValidator(_vector)]
Text = Annotated[str, BeforeValidator(_text), Field(min_length=1)]
Table = Annotated[Any, BeforeValidator(table_source.checked), WithJsonSchema({"type": "string", "minLength": 1})]


class InstanceSpec(BaseModel):
    """Gaussian features or a table's rows, a noise profile and a price. See docs/instances.md."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    covariance: Annotated[float | list[float] | list[list[float]], BeforeValidator(_array)] | None = None
    theta: Vector | None = None
    mean: Vector | None = None
    output_noise: Annotated[float, BeforeValidator(_numbers), Field(ge=0)] | None = None

    table: Table | None = None
    target: Text | None = None
    features: Annotated[list[Text], Field(min_length=1)] | None = None
    standardize: bool | None = None
    sheet: Text | None = None
    decimal: Literal[".", ","] | None = None
    encoding: Text | None = None

    price: Prices
    noise: str | dict[str, Any] | list[str | dict[str, Any]]
    radius: Positive | None = None
    subgaussian: Positive | None = None
    per_feature: bool | None = None

    @field_validator("noise", mode="before")
    @classmethod
    def _as_mappings(cls, noise: Any) -> Any:
        return [_as_mapping(one) for one in noise] if isinstance(noise, list | tuple) else _as_mapping(noise)

    @model_validator(mode="after")
    def _lists_need_per_feature(self) -> Self:
        for key in ("price", "noise"):
            if isinstance(getattr(self, key), list) and not self.per_feature:
                raise ValueError(f"{key} is a list, which only an instance with per_feature: true may have")
        return self

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        gaussian, table = (
            [key for key in keys if getattr(self, key) is not None] for keys in (GAUSSIAN_KEYS, TABLE_KEYS)
        )
        if gaussian and table:
            raise ValueError(f"{gaussian[0]} belongs to Gaussian features and {table[0]} to a table: give one kind")
        for key in (TABLE_KEYS if table else GAUSSIAN_KEYS)[:2]:
            if getattr(self, key) is None:
                raise ValueError(f"{key} is missing: give covariance and theta, or table and target")
        return self

    @property
    def profile(self) -> dict[str, Any]:
        """``noise`` as a mapping, which validation has made it."""
        assert isinstance(self.noise, dict)
        return self.noise

    @property
    def profiles(self) -> list[dict[str, Any]]:
        """The one profile, or that of each feature."""
        return [one for one in self.noise if isinstance(one, dict)] if isinstance(self.noise, list) else [self.profile]

    @property
    def functions(self) -> list[str]:
        """The user's functions for the noise and for the rows, as ``file.py:name``."""
        noises = [one["function"] for one in self.profiles if isinstance(one.get("function"), str)]
        return [*noises, str(self.table)] if table_source.names_function(self.table) else noises

    def anchored(self, folder: Path) -> "InstanceSpec":
        """The same instance with relative paths taken from ``folder``."""

        def absolute(path: str) -> str:
            return str((folder / Path(path).expanduser()).resolve())

        profiles = [dict(one) for one in self.profiles]
        for one in profiles:
            if "table" in one:
                one["table"] = absolute(one["table"])
            if isinstance(one.get("function"), str):
                one["function"] = plugins.anchored(one["function"], folder)
        noise = profiles if isinstance(self.noise, list) else profiles[0]
        table = self.table
        if isinstance(table, str):
            table = plugins.anchored(table, folder) if table_source.names_function(table, folder) else absolute(table)
        return self.model_copy(update={"noise": noise, "table": table})

    def files(self) -> list[Path]:
        """The files whose contents the instance depends on."""
        tables = (self.table, *(one.get("table") for one in self.profiles))
        paths = [Path(table) for table in tables if isinstance(table, str) and table not in self.functions]
        for path in paths:
            if not path.is_file():
                raise ValueError(f"there is no file {path}")
        return [*paths, *map(plugins.source_file, self.functions)]


def _as_mapping(noise: Any) -> dict[str, Any]:
    if callable(noise) or (isinstance(noise, str) and ":" in noise):
        noise = {"profile": "function", "function": noise}
    elif not isinstance(noise, Mapping):
        noise = {"profile": noise}
    _, parameters = split_noise(noise)
    return {"profile": noise["profile"]} | {key: _parameter(key, value) for key, value in parameters.items()}


def _parameter(key: str, value: Any) -> Any:
    if key == "function" and callable(value):
        return value
    if key in ("law", "table", "function"):
        if not isinstance(value, str | Path):
            raise ValueError(f"{key} must be text, not {value!r}")
        return str(value)
    try:
        return _array(value)
    except ValueError as error:
        raise ValueError(f"{key}: {error}") from None


def parse_spec(keys: Mapping[str, Any]) -> InstanceSpec:
    """Validate, and report the first fault in one line that names its key."""
    try:
        return InstanceSpec(**keys)
    except ValidationError as error:
        # A misspelt key also shows up as a missing one, and is the better clue.
        fault = min(error.errors(), key=lambda entry: entry["type"] != "extra_forbidden")
        message = {
            "extra_forbidden": f"unknown key (the keys are {', '.join(InstanceSpec.model_fields)})",
            "missing": "this key is required",
        }.get(fault["type"], fault["msg"].removeprefix("Value error, ").replace("Input should", "must"))
        raise ValueError(f"{fault['loc'][0]}: {message}" if fault["loc"] else message) from None
