"""Instances that users define, from Gaussian features or from a table."""

import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from paidreg.config import table_source
from paidreg.config.instance_spec import InstanceSpec, parse_spec
from paidreg.problem.instance import Instance, assemble
from paidreg.problem.noise import Noise
from paidreg.problem.per_feature.instance import assemble_per_feature
from paidreg.problem.per_feature.noise import side_by_side
from paidreg.problem.populations import Gaussian, Population
from paidreg.problem.profiles import FeatureList, Mechanism, make_mechanism
from paidreg.problem.rows import Rows, least_squares

if TYPE_CHECKING:
    from paidreg.tables.dataset import Dataset
    from paidreg.tables.scaling import Scaled

__all__ = ["InstanceSpec", "build_instance", "make_instance"]

UNCLIPPED = np.array([[-1e100, 1e100]])


def make_instance(**keys: Any) -> Instance:
    """Define an instance with the keys of docs/instances.md.

    Arrays may be NumPy's, ``noise`` a function, and ``table`` a DataFrame or a function that returns one.

    >>> instance = make_instance(covariance=1, theta=[0.6, 0.8], price=0.5, noise="averaging")
    >>> round(instance.optimal_payment, 9), round(instance.optimal_loss, 9)
    (0.25, 0.375)
    """
    return build_instance(parse_spec(keys))


def build_instance(spec: InstanceSpec) -> Instance:
    population: Population
    if spec.table is None:
        population, mechanism = _gaussian(spec)
    else:
        table, mechanism = scaled_table(spec)
        for note in table.notes:
            warnings.warn(f"{table_source.title_of(spec.table)}: {note}", stacklevel=3)
        population = Rows(table.features, table.target)
    if spec.per_feature:
        return assemble_per_feature(population, mechanism.noise, spec.price, spec.radius, spec.subgaussian)
    return with_roomy_ball(population, mechanism.noise, spec)


def with_roomy_ball(population: Population, noise: Noise, spec: InstanceSpec) -> Instance:
    """Unless the radius is given, make it hold the best predictor at every payment, which can outgrow theta."""
    radius = spec.radius
    if radius is None:
        moment = population.second_moment
        predictors = least_squares(moment + noise(noise.probe_payments()), moment @ population.theta)
        longest = float(np.linalg.norm(predictors, axis=1).max())
        if longest > (1 + 1e-9) * max(np.linalg.norm(population.theta), np.linalg.norm(population.mean)):
            radius = 1.05 * longest  # room for the payments between the probes
    return assemble(population, noise, spec.price, radius, spec.subgaussian)


def scaled_table(spec: InstanceSpec) -> tuple["Scaled", Mechanism]:
    from paidreg.tables.dataset import Roles
    from paidreg.tables.sheet import Reading

    assert spec.table is not None and spec.target is not None
    features = None if spec.features is None else tuple(spec.features)
    roles, reading = Roles(spec.target, features), Reading(spec.sheet, spec.decimal, spec.encoding)
    return scaled(table_source.dataset_of(spec.table, roles, reading), spec)


def scaled(dataset: "Dataset", spec: InstanceSpec) -> tuple["Scaled", Mechanism]:
    from paidreg.tables.scaling import scale

    mechanism = _mechanism(spec, FeatureList(len(dataset.names), dataset.names))
    return scale(dataset, spec.standardize is not False, mechanism.clip), mechanism


def _mechanism(spec: InstanceSpec, features: FeatureList) -> Mechanism:
    if not isinstance(spec.noise, list):
        return make_mechanism(spec.profile, features)
    if len(spec.noise) != features.dim:
        raise ValueError(
            f"noise must have a profile for each of the {features.dim} features, but has {len(spec.noise)}"
        )
    parts = [
        make_mechanism(profile, FeatureList(1, features.names and features.names[place : place + 1]))
        for place, profile in enumerate(spec.profiles)
    ]
    clip = np.vstack([UNCLIPPED if part.clip is None else part.clip for part in parts])
    return Mechanism(side_by_side([part.noise for part in parts]), None if (clip == UNCLIPPED).all() else clip)


def _gaussian(spec: InstanceSpec) -> tuple[Population, Mechanism]:
    assert spec.covariance is not None and spec.theta is not None
    source = Gaussian(spec.covariance, spec.theta, spec.mean, spec.output_noise or 0.0)
    mechanism = _mechanism(spec, FeatureList(source.dim))
    if mechanism.clip is None:
        return source, mechanism
    from paidreg.problem.clipped import ClippedGaussian

    return ClippedGaussian(source, mechanism.clip), mechanism
