"""Which proof covers an algorithm on an instance. A job starts here, so this reads no learner's card."""

from paidreg.brackets.bounds import Brackets
from paidreg.brackets.known import known_brackets
from paidreg.brackets.reduced import Reduced, reduce
from paidreg.brackets.unknown import check_bonus, unknown_brackets
from paidreg.learners.schedules import Setting
from paidreg.problem.hard import Dip
from paidreg.problem.instance import Instance


def brackets(instance: Instance, told_noise: bool, setting: Setting) -> Brackets:
    return (known_brackets if told_noise else unknown_brackets)(covered(instance, told_noise, setting), setting)


def covered(instance: Instance, told_noise: bool, setting: Setting) -> Reduced:
    """The instance in the proof's units, or a ValueError if the proof does not cover this algorithm on it."""
    problem = reduce(instance)
    if not told_noise:
        if not isinstance(problem.shape, Dip):
            raise ValueError("Algorithm 2's bracket is proved only on k_profile, and not on two_arm: simulate it there")
        check_bonus(problem, setting)
    return problem
