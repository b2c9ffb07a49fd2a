"""What the audits' tests share."""

import numpy as np

from paidreg.problem import named

PAIR = {"two_arm": named.two_arm(0.5)}


def rng():
    return np.random.default_rng(0)


def verdicts(claims):
    return {claim.claim: claim.verdict for claim in claims}


def scaled(owner, name, factor):
    """A fault that multiplies a constant, or what a function returns."""
    right = getattr(owner, name)
    return owner, name, (lambda *arguments: factor * right(*arguments)) if callable(right) else factor * right
