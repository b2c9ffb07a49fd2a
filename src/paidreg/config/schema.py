"""The shape of a study's configuration. ``config/README.md`` describes each key."""

import math
from collections.abc import Collection, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import combinations, pairwise
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    JsonValue,
    TypeAdapter,
    ValidationError,
    ValidationInfo,
    create_model,
    field_validator,
    model_validator,
)

from paidreg.config.instance_spec import InstanceSpec
from paidreg.engines.catalog import DEFAULT, ENGINES
from paidreg.engines.dispatch import check_leap_fraction
from paidreg.support import heartbeat, limits
from paidreg.support.notation import parse_number, parse_whole
from paidreg.support.typed_keys import with_text_keys


def _distinct(values: list[Any]) -> list[Any]:
    seen = set()
    for value in values:
        if value in seen:
            raise ValueError(f"{value!r} is listed twice")
        seen.add(value)
    return values


def _in_order(values: list[Any]) -> list[Any]:
    """An axis of numbers rises. Any other keeps the order that it was given in."""
    if all(type(value) in (int, float) for value in values):
        return sorted(_distinct(values))
    _distinct([repr(value) for value in values])
    return values


def _apart(horizons: list[int]) -> list[int]:
    for one, following in pairwise(horizons):
        if (following - one) * 10**9 < one:
            raise ValueError(f"{one} and {following} are too close to give a slope")
    return horizons


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple | dict) else [value]


def _ratio(value: Any) -> Any:
    number = parse_number(value.strip()) if isinstance(value, str) else None
    if number is None and isinstance(value, str) and "/" in value:
        with suppress(ZeroDivisionError):
            number = float(Fraction(value))  # it also reads 1_000/3
    return value if number is None else number


def _as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _rising(pair: tuple[Any, Any]) -> tuple[Any, Any]:
    if pair[0] >= pair[1]:
        raise ValueError("the first value must be below the second")
    return pair


def _printable(name: str) -> str:
    if not name.strip() or not name.isprintable():
        raise ValueError(f"{name!r} is not a name: it must be one line of visible text")
    return name


Name = Annotated[str, Field(max_length=80), AfterValidator(_printable)]
Number = Annotated[float, BeforeValidator(_ratio)]
Whole = Annotated[int, BeforeValidator(parse_whole)]
Horizon = Annotated[Whole, Field(ge=1, le=max(card.most_rounds for card in ENGINES.values()))]
Seeds = Annotated[Whole, Field(ge=2, le=limits.MAX_SEEDS)]
Dimension = Annotated[Whole, Field(ge=1, le=max(card.most_dimensions for card in ENGINES.values()))]
Samples = Annotated[Whole, Field(ge=50, le=10**5)]
_SET = (BeforeValidator(_listed), Field(min_length=1, max_length=1000), AfterValidator(_distinct))
# A sweep's combinations have longer names than any that can be defined.
Reference = Annotated[str, Field(max_length=2000), AfterValidator(_printable)]
Names = Annotated[list[Reference], *_SET]
Horizons = Annotated[list[Horizon], *_SET, AfterValidator(sorted), AfterValidator(_apart)]
Dimensions = Annotated[list[Dimension], *_SET, AfterValidator(sorted)]
Prices = Annotated[list[Annotated[Number, Field(gt=0)]], *_SET, AfterValidator(sorted)]
if TYPE_CHECKING:
    Engine = str
else:
    Engine = Literal[*ENGINES]
Band = Annotated[tuple[Number, Number], AfterValidator(_rising)]
Window = Annotated[tuple[Horizon, Horizon], AfterValidator(_rising)]
Parameter = Annotated[JsonValue, BeforeValidator(with_text_keys)]
Quantity = Literal["regret", "payment_regret", "prediction_regret"]
Axes = dict[Name, Annotated[list[Annotated[JsonValue, BeforeValidator(_ratio)]], *_SET[:2], AfterValidator(_in_order)]]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class LearnerSpec(Section):
    use: str
    parameters: dict[str, Parameter] = {}
    sweep: dict[Name, Annotated[list[Parameter], BeforeValidator(_listed), Field(min_length=1)]] = {}
    watch: Annotated[list[Annotated[str, Field(min_length=1)]], BeforeValidator(_listed)] = []
    label: Annotated[Name, BeforeValidator(_as_text)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_text(cls, value: Any) -> Any:
        return {"use": value} if isinstance(value, str) else value

    @field_validator("parameters")
    @classmethod
    def _fractions(cls, given: dict[str, Any], info: ValidationInfo) -> dict[str, Any]:
        """A built-in's parameters are numbers, so 1/4 is one. A user's learner gets its text as written."""
        return given if ":" in info.data.get("use", "") else {key: _ratio(value) for key, value in given.items()}

    @field_validator("sweep")
    @classmethod
    def _can_run(cls, sweep: dict[str, list[Any]], info: ValidationInfo) -> dict[str, list[Any]]:
        if (count := math.prod(map(len, sweep.values()))) > limits.MAX_JOBS:
            raise ValueError(
                f"its {count} combinations need a job each, and the limit is {limits.MAX_JOBS} jobs: sweep fewer values"
            )
        for key, values in sweep.items():
            if key in info.data.get("parameters", ()):
                raise ValueError(f"{key} is also under parameters: give it in one place")
            _distinct([repr(value) for value in values])
        if ":" in info.data.get("use", ""):
            return sweep
        return {key: [_ratio(value) for value in values] for key, values in sweep.items()}


class Method(Section):
    engine: Engine = DEFAULT.name
    leap_fraction: Annotated[Number, Field(ge=1e-5, le=1)] | None = None

    @model_validator(mode="after")
    def _fraction_needs_leap(self) -> Self:
        check_leap_fraction(self.engine, self.leap_fraction)
        return self


# An experiment's keys that make exceptions by learner.
BY_LEARNER = ("seeds_for", "horizons_for", "engine_for")
_LISTS = {"dimension": "dimensions", "price": "prices"}  # swept keys that have a key of the experiment to themselves


class Experiment(Method):
    instances: Name
    parameters: dict[str, Number] = {}
    learners: Names
    horizons: Horizons | None = None
    dimensions: Dimensions | None = None
    seeds: Seeds | None = None
    seeds_for: dict[Reference, Seeds] = {}
    window: Window | None = None
    trajectories: bool = False
    cross_checks: list[Method] = []
    prices: Prices | None = None
    horizons_for: dict[Reference, Horizons] = {}
    engine_for: dict[Reference, Engine] = {}
    sweep: Axes = {}
    ladder: Axes = {}

    @field_validator("sweep")
    @classmethod
    def _dimensions_are_whole(cls, sweep: dict[str, list[Any]]) -> dict[str, list[Any]]:
        if "dimension" not in sweep:
            return sweep
        try:
            return sweep | {"dimension": TypeAdapter(Dimensions).validate_python(sweep["dimension"])}
        except ValidationError as error:
            raise ValueError(f"dimension: {error.errors()[0]['msg'].removeprefix('Value error, ')}") from None

    @model_validator(mode="after")
    def _one_place_for_each_key(self) -> Self:
        given = {plural: [key] for key, plural in _LISTS.items() if getattr(self, plural)}
        given |= {place: list(getattr(self, place)) for place in ("sweep", "ladder", "parameters")}
        for (one, keys), (other, more) in combinations(given.items(), 2):
            for key in set(keys) & set(more):
                raise ValueError(f"the {key} is under both {one} and {other}: give it in one place")
        if "dimension" in self.ladder:
            raise ValueError("the rungs of a ladder share their dimension: put it under sweep")
        if (steps := math.prod(map(len, self.ladder.values()))) > limits.MAX_LADDER:
            raise ValueError(f"its ladder has {steps} rungs, and the limit is {limits.MAX_LADDER}: list fewer values")
        if (count := self.settings_count * steps) > limits.MAX_SETTINGS:
            raise ValueError(f"it makes {count} instances, and the limit is {limits.MAX_SETTINGS}: sweep fewer values")
        return self

    @property
    def axes(self) -> dict[str, list[Any]]:
        """All that it sweeps: the dimension and the price first, however they were given."""
        listed = {key: getattr(self, plural) or self.sweep.get(key) for key, plural in _LISTS.items()}
        return {key: values for key, values in listed.items() if values} | self.sweep

    @property
    def settings_count(self) -> int:
        return math.prod(map(len, self.axes.values()))

    def place_of(self, key: str) -> tuple[str, ...]:
        """Where in the experiment a swept key was given."""
        return next(((place, key) for place in ("sweep", "ladder") if key in getattr(self, place)), None) or (
            _LISTS[key],
        )


class Study(Section):
    outdir: str = "."
    seed: Annotated[Whole, Field(ge=0, lt=2**64)]
    horizons: Horizons
    seeds: Seeds
    seeds_at_most: Seeds | None = None
    resamples: Annotated[Whole, Field(ge=100, le=20_000)]
    job_seconds: Annotated[float, Field(gt=0)]
    time_limit: Annotated[Number, Field(gt=0)] = heartbeat.TIME_LIMIT
    rerun: Annotated[list[Reference], BeforeValidator(_listed)] = []
    learners: dict[Name, LearnerSpec] = {}
    instances: dict[Name, InstanceSpec] = {}
    experiments: Annotated[dict[Name, Experiment], Field(min_length=1)]
    # The rules and audits live above this layer, and ``study_model`` narrows these two to them.
    claims: dict[Name, Any] = {}
    audits: dict[str, Samples] = {}
    notebooks: Annotated[list[Literal["walkthrough", "tutorial"]], AfterValidator(_distinct)] = []


def study_model(any_rule: Any, audit_names: Collection[str]) -> type[Study]:
    """A study whose claims are of the type ``any_rule``, and whose audits are among these."""

    def known(name: str) -> str:
        if name not in audit_names:
            raise ValueError(f"{name!r} is not an audit: choose from {', '.join(audit_names)}")
        return name

    audit: Any = Annotated[str, AfterValidator(known)]
    return create_model("Study", __base__=Study, claims=(dict[Name, any_rule], {}), audits=(dict[audit, Samples], {}))


def sections(base: type[Section] = Section) -> Iterator[type[Section]]:
    """Every kind of mapping that a configuration holds, the rules that are loaded among them."""
    for section in base.__subclasses__():
        yield from (section, *sections(section))
