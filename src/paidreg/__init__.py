"""Online linear regression with paid stochastic features: instances, learners and simulation.

The names in ``__all__`` are the public interface. They load on first use, so that the command line and
the workflow's jobs import only what they need.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from paidreg import theory
    from paidreg.advice.api import advise
    from paidreg.config.instances import make_instance
    from paidreg.engines.simulate import simulate
    from paidreg.learners.adaptive import AdaptiveGrid
    from paidreg.learners.known import KnownNoise
    from paidreg.learners.unknown import UnknownNoise
    from paidreg.problem.instance import Instance
    from paidreg.problem.named import averaging, correlated, k_profile, two_arm

__version__ = "0.1.0"
__all__ = [
    "AdaptiveGrid",
    "Instance",
    "KnownNoise",
    "UnknownNoise",
    "advise",
    "averaging",
    "correlated",
    "k_profile",
    "make_instance",
    "simulate",
    "theory",
    "two_arm",
]

_HOMES = {
    "AdaptiveGrid": "learners.adaptive",
    "Instance": "problem.instance",
    "KnownNoise": "learners.known",
    "UnknownNoise": "learners.unknown",
    "advise": "advice.api",
    "averaging": "problem.named",
    "correlated": "problem.named",
    "k_profile": "problem.named",
    "make_instance": "config.instances",
    "simulate": "engines.simulate",
    "two_arm": "problem.named",
}


def __getattr__(name: str) -> Any:
    if name == "theory":
        return import_module("paidreg.theory")
    if name in _HOMES:
        return getattr(import_module(f"paidreg.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'paidreg' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
