"""Which columns of a table are used, and in which role."""

from typing import NamedTuple

import numpy as np

from paidreg.tables import columns as kinds
from paidreg.tables import rows
from paidreg.tables.gaps import NamedGaps
from paidreg.tables.numbers import Numbers, Text, read_numbers
from paidreg.tables.sheet import Reading, Sheet, listed, locate, matching, not_found

BRING_IN = "--features or --free brings it in"


class Roles(NamedTuple):
    """By default the features are all the columns of numbers that have no other role."""

    target: str
    features: tuple[str, ...] | None = None
    free: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    for_sale: tuple[str, ...] | None = None  # the features of a price list, to which the default is narrowed
    unneeded: tuple[str, ...] = ()  # its features that have readings alone, and so need no column
    methods: tuple[str, ...] = ()  # columns that name the source with which each row was measured
    paid: str | None = None  # the column with what was paid for each row


class Selection:
    """The columns that are still in use, by place. One that was asked for by name is never just left out."""

    def __init__(self, sheet: Sheet, roles: Roles, reading: Reading) -> None:
        self.sheet, self.notes, self.reading = sheet, sheet.notes, reading
        self.target, self.free = locate(sheet.names, roles.target), [locate(sheet.names, name) for name in roles.free]
        features = [locate(sheet.names, name) for name in roles.features or ()]
        self.methods = [self._recording(name, "--measured-with names neither a source nor") for name in roles.methods]
        self.paid = [] if roles.paid is None else [self._recording(roles.paid, "--paid is neither a number nor")]
        excluded = []
        for name in roles.exclude:
            if not (found := matching(sheet.names, name)):
                raise not_found(sheet.names, name)
            excluded += found
        for place in {*self.methods, *self.paid}:
            if place in (self.target, *self.free, *features):
                raise ValueError(f"column {sheet.names[place]!r} says how rows were measured, and has no other role")
            excluded.append(place)
        if roles.for_sale is not None:
            features = self._for_sale(roles, features, excluded)
        self.asked = [self.target, *self.free, *features]
        if len({self.target, *features}) <= len(features):
            raise ValueError("features must not name the target, or a column twice")
        for place in self.asked:
            if self.asked.count(place) > 1 or place in excluded:
                raise ValueError(f"column {sheet.names[place]!r} has two roles: target, feature, free or excluded")
        others = [place for place in range(len(sheet.names)) if place not in {*self.asked, *excluded}]
        others = others if roles.features is None and roles.for_sale is None else []
        self.optional = [place for place in others if sheet.names[place]]
        for place in others:
            # Such as the row numbers that pandas and R write.
            if not sheet.names[place] and set(sheet.columns[place].unique()[:3].to_pylist()) - {None, ""}:
                self.notes.append(f"left out column {place + 1}, which has no name: give it one to use it")
        self.columns: dict[int, Numbers] = {}
        self.records: dict[int, Numbers] = {}  # of how the rows were measured
        self.gaps = NamedGaps(sheet, reading.missing)
        for place in {*self.asked, *self.optional, *self.methods, *self.paid}:
            sheet.columns[place] = self.gaps.emptied(place, sheet.columns[place])
        self.written = {place: sheet.columns[place] for place in self.free}
        self.levels: dict[int, list[str]] = {}  # of the columns that hold categories

    def _recording(self, name: str, fault: str) -> int:
        try:
            return locate(self.sheet.names, name)
        except ValueError as error:
            raise ValueError(f"{fault} a column; {error}") from None

    def _for_sale(self, roles: Roles, features: list[int], excluded: list[int]) -> list[int]:
        names = self.sheet.names
        try:
            offered = {locate(names, name) for name in roles.for_sale or ()}
        except ValueError as error:
            raise ValueError(f"the sources name a column that the table lacks; {error}") from None
        if recorded := offered.intersection(self.methods):
            raise ValueError(f"column {names[min(recorded)]!r} has a source, so it cannot say how rows were measured")
        if self.target in offered:
            raise ValueError(f"the sources offer {names[self.target]!r}, which is the target: remove those rows")
        wanted = [place for place in features or range(len(names)) if place not in (self.target, *self.free, *excluded)]
        priced = offered.union(*(matching(names, name) for name in roles.unneeded))
        if unseen := [names[place] for place in wanted if names[place] and place not in priced]:
            self.notes.append(f"left out {listed(unseen)}, for want of a source: --free takes what you know anyway")
        if known := [names[place] for place in self.free if place in offered]:
            self.notes.append(f"no source is needed for the free column(s) {listed(known)}")
        if not offered.intersection(wanted):
            raise ValueError("nothing is left to buy: each feature with a source is free, excluded or not asked for")
        return [place for place in wanted if place in offered]

    def leave_out(self, place: int, why: str, remedy: str = "") -> None:
        name, hint = self.sheet.names[place], f": {remedy}" * bool(remedy and place != self.target)
        if place in self.asked:
            raise ValueError(f"column {name!r} {why}{hint}")
        self.notes.append(f"left out column {name!r}, which {why}{hint}")
        self.columns.pop(place, None)

    def as_text(self, place: int, example: str, is_limit: bool = False) -> None:
        if place in self.free:
            found = kinds.categories(self.written[place], self.reading.not_missing)
            self.columns[place], self.levels[place] = self._coded(place, found), found.levels
        elif is_limit:
            why = f"has values beyond a detection limit, such as {example}"
            self.leave_out(place, f"{why}: to use it, {rows.BEYOND_LIMIT}")
        elif place == self.target:
            self._two_valued_target(example)
        else:
            self.leave_out(place, f"holds text such as {example}", "--free takes it as categories")

    def _coded(self, place: int, found: kinds.Categories) -> Numbers:
        if found.doubtful:
            self.notes.append(
                f"{found.doubtful!r} in column {self.sheet.names[place]!r} is read as a missing value: "
                f"if it is a category, --not-missing {found.doubtful} keeps those rows"
            )
        return Numbers(found.codes, np.empty(0, np.intp), {})

    def _two_valued_target(self, example: str) -> None:
        name = self.sheet.names[self.target]
        written = kinds.categories(self.sheet.columns[self.target], self.reading.not_missing, has_ticks=False)
        if (found := kinds.two_values(written)) is None:
            raise ValueError(
                f"column {name!r} holds text such as {example}: a target of words must have two values, but this has "
                f"{listed(written.levels, 5)} (--missing names any that mark a gap)"
            )
        self.columns[self.target], (zero, one) = self._coded(self.target, found), found.levels
        self.levels[self.target] = found.levels
        self.notes.append(
            f"in {name!r}, {one!r} counts as 1 and {zero!r} as 0. A prediction is then the chance of {one!r}, though "
            "it can fall outside 0 to 1, and the mean squared error is the Brier score, not the share of wrong calls"
        )

    def read_records(self) -> None:
        """Unlike a feature, such a column may be constant."""
        for place in self.methods:
            found = kinds.categories(self.sheet.columns[place], self.reading.not_missing, has_ticks=False)
            self.records[place], self.levels[place] = self._coded(place, found), found.levels
        for place, column in zip(self.paid, read_numbers(self.sheet, self.paid, self.reading.decimal), strict=True):
            if isinstance(column, Text):
                raise ValueError(f"column {self.sheet.names[place]!r} must hold payments, not {column.example!r}")
            if column.doubt:
                raise ValueError(column.doubt)
            self.records[place] = column._replace(values=self.gaps.without_numbers(place, column.values))

    def read(self) -> None:
        marked = [place for place in self.free if place in self.sheet.categories]
        places = [place for place in [*self.asked, *self.optional] if place not in marked]
        for place, column in zip(places, read_numbers(self.sheet, places, self.reading.decimal), strict=True):
            if isinstance(column, Text):
                self.as_text(place, repr(column.example), column.is_limit)
            elif place in self.free and np.isnan(column.values).all():  # x and - may be its categories
                marked.append(place)
            elif np.isnan(column.values).all() and column.absent:
                remedy = "write 1 and 0 if these are ticks, or let --free take it as categories"
                self.leave_out(place, f"holds no numbers, only marks such as {column.absent!r}", remedy)
            elif np.isnan(column.values).all():
                self.leave_out(place, "is empty")
            elif column.rival and place in self.optional:
                self.leave_out(place, f"seems to hold {column.rival}", "--features takes them as numbers")
            else:
                self.columns[place] = column._replace(values=self.gaps.without_numbers(place, column.values))
                if column.rival:
                    self.notes.append(f"read column {self.sheet.names[place]!r} as numbers, not as {column.rival}")
        for place in marked:
            self.as_text(place, "")

    def drop_counters(self, keep: rows.Mask) -> None:
        for place in [place for place in self.optional if place in self.columns]:
            values = self.columns[place].values if keep.all() else self.columns[place].values[keep]
            if not np.isnan(values).all() and kinds.is_counter(self.sheet.names[place], values):
                self.leave_out(place, "only numbers the rows", BRING_IN)

    def drop_sparse(self, keep: rows.Mask) -> None:
        """A column that nobody asked for must not cost most of the rows."""
        usable = keep & rows.filled_rows(self.columns[self.target])
        optional = [place for place in self.optional if place in self.columns]
        counts = {place: np.count_nonzero(usable & rows.filled_rows(self.columns[place])) for place in optional}
        for place, count in counts.items():
            if 2 * count < max(counts.values()):
                self.leave_out(place, f"has a value in only {count:,} of {usable.sum():,} rows", BRING_IN)

    def drop_lookalikes(self, keep: rows.Mask) -> None:
        """Codes and constants."""
        for place, column in list(self.columns.items()):
            faults = [fault for row, fault in column.faults.items() if keep[row]]
            values = column.values if keep.all() else column.values[keep]
            if place not in set(self.asked) - set(self.free) and kinds.are_codes(column, len(keep), faults):
                self.as_text(place, faults[0].removesuffix(" is not a finite number"), bool(column.limit))
            elif np.isnan(values).all() or (not faults and kinds.is_constant(values)):
                self.leave_out(place, "is constant")
            elif column.doubt:
                raise ValueError(column.doubt)
