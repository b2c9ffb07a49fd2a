"""The built-in learners, by name and by what they are."""

from paidreg.learners.card import Card, Role
from paidreg.support.discovery import declared

_CARDS: list[Card] = [card for cards in declared("paidreg.learners.cards", "CARDS").values() for card in cards]
_CARDS.sort(key=lambda card: (card.role == "control", not card.told_noise))
BUILT_IN = {card.name: card for card in _CARDS}

# What `paidreg advise --horizon` tries. They are listed by name, so that a new learner changes no answer.
ADVISED = ("known-paper", "known-greedy", "unknown-paper", "unknown-tuned", "unknown-adaptive", "unknown-zooming")


def built_in(name: str) -> Card:
    if name not in BUILT_IN:
        raise ValueError(f"learner {name!r} is unknown: choose from {', '.join(BUILT_IN)}, or give FILE.py:Class")
    return BUILT_IN[name]


def built_by(learner: type) -> Card:
    return next(card for card in _CARDS if card.build is learner)


def named(*roles: Role, told_noise: bool | None = None) -> list[str]:
    """The learners with one of these roles, that are told the noise or not."""
    return [card.name for card in _CARDS if (not roles or card.role in roles) and told_noise in (None, card.told_noise)]


def printed(told_noise: bool) -> Card:
    """The paper's algorithm for this setting."""
    return BUILT_IN[named("printed", told_noise=told_noise)[0]]
