"""Loads a user's code in the child process that runs it."""

from functools import cache
from typing import Any

from paidreg.engines.seeding import seeded_globals
from paidreg.learners.card import Card
from paidreg.learners.factory import resolve
from paidreg.support import plugins


@cache
def loaded(reference: str) -> Any:
    """Once for each child process. What the code draws while it loads is the same in all of them."""
    with seeded_globals(0, 0):
        return plugins.load(reference)


def card_in_child(learner: str, parameters: dict[str, Any]) -> Card:
    return resolve(loaded(learner) if ":" in learner else learner, parameters)
