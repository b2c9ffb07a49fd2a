"""``paidreg.bracket``, and what it refuses."""

from paidreg.brackets.bounds import Bracket, Brackets
from paidreg.brackets.cases import brackets
from paidreg.learners import catalog
from paidreg.learners.schedules import Setting
from paidreg.problem.instance import Instance
from paidreg.support import checks

MAX_HORIZON = 10**60  # the widths hold T^4, which must stay a double
QUANTITIES = ("regret", *Brackets._fields)
PRINTED = {card.name: card for card in map(catalog.printed, (True, False))}
ONLY_PRINTED = f"only {' and '.join(PRINTED)}, whose regulariser and bonus dwarf the sampling error"


def bracket(instance: Instance, learner: str, horizon: int, *, quantity: str = "regret") -> Bracket:
    """A lower and an upper bound on the expected regret of a printed algorithm after ``horizon`` rounds.

    Nothing is sampled, so they have no chance of failure: docs/brackets.md proves them. They cover ``"known-paper"``
    on ``two_arm`` and ``k_profile``, and ``"unknown-paper"`` on ``k_profile``, in any dimension. Anything else
    raises a ValueError that gives the reason. ``quantity`` may also be ``"payment_regret"`` or ``"prediction_regret"``.

    >>> from paidreg import k_profile
    >>> low, high = bracket(k_profile(cells=64, cell=27), "unknown-paper", horizon=10**24)
    >>> f"{low:.1e}", high / low < 1.01
    ('8.4e+20', True)
    """
    if not isinstance(instance, Instance):
        raise ValueError(f"instance must be an Instance, such as paidreg.two_arm(0.1), not {instance!r}")
    if not isinstance(learner, str) or learner not in PRINTED:
        raise ValueError(f"a bracket covers {ONLY_PRINTED}, and not {learner!r}: simulate it instead")
    if quantity not in QUANTITIES:
        raise ValueError(f"quantity must be one of {', '.join(QUANTITIES)}, not {quantity!r}")
    if (horizon := checks.whole("horizon", horizon)) > MAX_HORIZON:
        raise ValueError(f"horizon {horizon:.3g} is above a bracket's limit of {MAX_HORIZON:.0e}")
    setting = Setting(instance.dim, horizon, instance.price, instance.radius, instance.subgaussian)
    found: Bracket = getattr(brackets(instance, PRINTED[learner].told_noise, setting), quantity)
    return found
