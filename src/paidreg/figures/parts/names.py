"""Instances in the paper's words."""

import re

from paidreg.figures.parts.style import literal

_FAMILIES = {
    "two_arm": "Step in the noise",
    "two_arm_ladder": "Ladder of steps",
    "k_profile": "Dip in the loss",
    "k_profile_ladder": "Ladder of dips",
    "averaging": "Averaging",
    "correlated": "Correlated",
    "smooth_flat": "Smooth, flat",
    "smooth_curved": "Smooth, curved",
    "smooth_curved_ladder": "Smooth, curved ladder",
    "one_hot": "One-hot",
    "one_hot_ladder": "One-hot ladder",
}
_SYMBOLS = {"epsilon": r"\epsilon", "cells": "K", "cell": "k"}
_PARAMETER = rf"({'|'.join(_SYMBOLS)})=([-+.\de]+)"


def family_name(family: str) -> str:
    return _FAMILIES.get(family) or literal(family)


def instance_name(instance: str) -> str:
    r"""A rung's label from the tables. A user's name for an instance stays as it is.

    >>> print(instance_name("two_arm(epsilon=+0.25)"))
    Step in the noise, $\epsilon = +0.25$
    """
    found = re.fullmatch(rf"({'|'.join(_FAMILIES)})\((?:{_PARAMETER}(?:, )?)+\)", instance)
    if not found:
        return family_name(instance)
    values = (f"${_SYMBOLS[key]} = {value}$" for key, value in re.findall(_PARAMETER, instance))
    return ", ".join([_FAMILIES[found[1]], *values])
