"""How a price list meets a table: which column each source shows, and which feature each column belongs to.

The search buys columns. A feature's own column is bought with added error, and each column of readings as it is.
"""

from collections.abc import Sequence

from paidreg.tables.dataset import Roles
from paidreg.tables.price_list import Source
from paidreg.tables.sheet import matching


def roles_for(roles: Roles, sources: Sequence[Source]) -> Roles:
    """Among the features and the excluded, a feature's name stands for all its columns."""
    features = [source.feature for source in sources]

    def columns(names: Sequence[str]) -> tuple[str, ...]:
        by_name = [[sources[place].column for place in matching(features, name)] or [name] for name in names]
        return tuple(column for own in by_name for column in dict.fromkeys(own))

    return roles._replace(
        features=None if roles.features is None else columns(roles.features),
        exclude=columns(roles.exclude),
        for_sale=tuple(dict.fromkeys(source.column for source in sources)),
        unneeded=tuple(dict.fromkeys(source.feature for source in sources if source.readings)),
    )


class Catalog:
    """``offers`` holds each column's sources, and ``features`` each feature's columns, by place."""

    def __init__(self, columns: Sequence[str], sources: Sequence[Source]) -> None:
        self.offers: list[list[Source]] = [[] for _ in columns]
        for source in sources:
            for place in matching(columns, source.column):
                self.offers[place].append(source)
        self.features: dict[str, list[int]] = {}
        self.with_errors = [place for place, own in enumerate(self.offers) if not all(one.readings for one in own)]
        spellings = [columns[place] for place in self.with_errors]  # the table's, where it has the feature
        for place, own in enumerate(self.offers):
            for source in own:
                spellings += [source.feature] * (not matching(spellings, source.feature))
            first, *others = sorted({spellings[matching(spellings, source.feature)[0]] for source in own})
            if others:
                raise ValueError(f"the sources give column {columns[place]!r} to both {first!r} and {others[0]!r}")
            self.features.setdefault(first, []).append(place)
