"""The built-in learners by name."""

from dataclasses import dataclass, replace
from typing import Any, Literal

from paidreg import checks


@dataclass(frozen=True)
class BuiltIn:
    """A built-in learner as data, from which each engine makes its own version."""

    policy: Literal["known", "optimistic", "cyclic"]
    summary: str
    regularize: bool = False
    bonus: float | None = None
    payment: float | None = None
    adjustable: tuple[str, ...] = ()

    @property
    def told_noise(self) -> bool:
        return self.policy == "known"

    def adjusted(self, **parameters: Any) -> "BuiltIn":
        for key, value in parameters.items():
            if key not in self.adjustable:
                allowed = ", ".join(self.adjustable) or "none"
                raise ValueError(f"{key!r} is not a parameter of this learner (it has: {allowed})")
            checks.number(key, value, 0, 1 if key == "payment" else 1e6)
        return replace(self, **parameters)


BUILT_IN = {
    "known-paper": BuiltIn("known", "Algorithm 1 as printed", regularize=True),
    "known-greedy": BuiltIn("known", "Algorithm 1 without its regulariser, which the paper allows"),
    "unknown-paper": BuiltIn("optimistic", "Algorithm 2 as printed"),
    "unknown-tuned": BuiltIn(
        "optimistic", "ours: Algorithm 2 with the bonus 0.5 sqrt(ln t / N)", bonus=0.5, adjustable=("bonus",)
    ),
    "fixed-payment": BuiltIn("cyclic", "control: always pays 1/2", payment=0.5, adjustable=("payment",)),
    "round-robin": BuiltIn("cyclic", "control: cycles through Algorithm 2's payments"),
}


def built_in(name: str) -> BuiltIn:
    if name not in BUILT_IN:
        raise ValueError(f"learner {name!r} is unknown: choose from {', '.join(BUILT_IN)}, or give FILE.py:Class")
    return BUILT_IN[name]
