"""Instances in the paper's words."""

import re

from paidreg.figures.parts.style import literal

_FAMILIES = {
    "two_arm": "Step",
    "two_arm_ladder": "Ladder of steps",
    "k_profile": "Dip",
    "k_profile_ladder": "Ladder of dips",
    "padded_two_arm": "Step, padded",
    "padded_two_arm_ladder": "Ladder of steps, padded",
    "padded_k_profile": "Dip, padded",
    "padded_k_profile_ladder": "Ladder of dips, padded",
    "averaging": "Averaging",
    "correlated": "Correlated",
    "smooth_flat": "Smooth, flat",
    "smooth_curved": "Smooth, curved",
    "smooth_curved_ladder": "Smooth, curved ladder",
    "one_hot": "One-hot",
    "one_hot_ladder": "One-hot ladder",
    "yes_or_no": "Yes or no",
    "bent_averaging": "Averaging, bent target",
    "bent_two_arm": "Step, bent target",
    "bent_two_arm_ladder": "Ladder of steps, bent target",
    "bent_k_profile": "Dip, bent target",
    "bent_k_profile_ladder": "Ladder of dips, bent target",
    "per_feature_signs": "A sign for each feature",
    "per_feature_dips": "A dip for each feature",
}
_SYMBOLS = {"epsilon": r"\epsilon", "cells": "K", "cell": "k", "price": r"\lambda"}
_PARAMETER = rf"({'|'.join(_SYMBOLS)})=([-+.\de]+)"


def paper_name(instance: str) -> str | None:
    r"""A built-in family or one of its rungs, as the tables name it. None for a user's instance.

    >>> print(paper_name("two_arm(epsilon=+0.25)"))
    Step, $\epsilon = +0.25$
    """
    found = re.fullmatch(rf"({'|'.join(_FAMILIES)})(?:\((?:{_PARAMETER}(?:, )?)+\))?", instance)
    if not found:
        return None
    values = (f"${_SYMBOLS[key]} = {value}$" for key, value in re.findall(_PARAMETER, instance))
    return ", ".join([_FAMILIES[found[1]], *values])


def instance_name(instance: str) -> str:
    return paper_name(instance) or literal(instance)
