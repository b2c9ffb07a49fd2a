"""The engines by name, in order of preference."""

from paidreg.engines.card import EngineCard, Kind
from paidreg.learners.card import Card
from paidreg.support.discovery import declared

_CARDS: list[EngineCard] = sorted(declared("paidreg.engines.cards", "CARD").values(), key=lambda card: card.rank)
ENGINES = {card.name: card for card in _CARDS}
DEFAULT = _CARDS[0]


def of_kind(*kinds: Kind) -> tuple[str, ...]:
    return tuple(card.name for card in _CARDS if card.kind in kinds)


def that_run(learner: Card) -> list[str]:
    """The first is the learner's default."""
    return [card.name for card in _CARDS if card.runs(learner)]
