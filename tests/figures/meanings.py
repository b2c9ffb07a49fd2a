"""What the label of an axis means, in terms of the tables. A figure with a new kind of axis needs an entry here.

Each entry takes a panel and yields what is wrong with it. None uses the code that chose and scaled what is drawn.
"""

import re
from fractions import Fraction
from functools import cache, partial

import numpy as np
import pandas as pd

from paidreg.figures.parts import instance_name, looks_for
from paidreg.figures.scaled_width import width_at
from tests.figures import matching
from tests.figures.matching import DECIMALS, close, rounds_to
from tests.figures.reading import plain, powers

COLUMNS = {"horizon T": "horizon", "dimension d": "dimension", "price lambda": "price", "round t": "t"}
SYMBOLS = {"T": "horizon", "d": "dimension", "lambda": "price"}
FITS = {"horizon": "slopes", "dimension": "dimension_slopes", "price": "price_slopes"}
PLACE = ["learner", "family", "dimension", "horizon"]


def floats(table):
    return table.astype({name: float for name in ("horizon", "first_horizon", "last_horizon", "t") if name in table})


@cache
def looks(tables):
    return looks_for(tables.learners(), tables.labels(), tables.is_users_study())


def of_the_learner(tables):
    return partial(matching.of_the_learner, looks=looks(tables))


def along(rows, column, place=PLACE):
    """The rows as curves along that column: all else that says which row is which stays the same."""
    if "family" in rows:  # a bracket carries on a sampled curve, with more rungs only around its later peak
        rows = rows.assign(family=rows.family.str.replace(r"\(per_doubling=\d+, focus=[\d.]+\)", "", regex=True))
    swept = list(rows.loc[:, "settings":])[1:] if "settings" in rows else []
    held = [name for name in dict.fromkeys([*place, "price", *swept]) if name in rows and name != column]
    if column in ("price", *swept):  # the key may be part of the family's name, and may set the dimension
        held = [name for name in held if name not in ("family", "dimension")]
    return rows.assign(x=rows[column], curve=rows.groupby(held, dropna=False).ngroup())


def product(rows, text):
    total = 1.0
    for symbol, power in powers(text).items():
        widths = (width_at(row.learner, int(row.horizon)) for row in rows.itertuples())
        total = total * (np.fromiter(widths, float) if symbol == "w" else rows[SYMBOLS[symbol]]) ** power
    return total


def divided(rows, divisor, names=("regret", "low", "high")):
    """Either end of a bracket may be a line of its own."""
    rows = rows.assign(**{end: rows[name] / divisor for end, name in zip(("y", "low", "high"), names, strict=True)})
    proved = rows[matching.is_proved(rows)]
    ends = (proved.assign(y=proved[end], curve=proved.curve + turn / 3) for turn, end in enumerate(("low", "high"), 1))
    return pd.concat([rows, *ends], ignore_index=True)


def fitted(tables, column, rows, trace):
    """The numbers that may stand beside a curve: a power and its interval."""
    if "b = " in trace.label:  # of a + b ln T, by least relative error
        return [np.polyfit(np.log(trace.x), trace.y, 1, w=1 / trace.y)[:1]]
    fits, first = floats(tables.table(FITS.get(column, "sweep_slopes"))), rows.iloc[0]
    fits = fits[fits.experiment.isin(rows.experiment) & (fits.quantity == first.get("quantity", "regret"))]
    fits = fits[fits.kind == "global"] if "kind" in fits else fits
    fits = fits[fits.axis == column] if "axis" in fits else fits
    for name in {"learner", "dimension", "horizon", "price"} & set(fits) - {column}:
        fits = fits[(fits[name] == first[name]) | fits[name].isna()]
    if "(proved)" in trace.label:  # the two ends, rounded outwards
        return np.column_stack([np.floor(1000 * fits.low), np.ceil(1000 * fits.high)])[matching.is_proved(fits)] / 1000
    return fits[["slope", "low", "high"]].to_numpy()


@cache
def worst_rungs(tables):
    """Bounds on the worst rung are the greatest of each end."""
    rows = floats(tables.table("regret"))
    for end in ("low", "high"):
        greatest = rows.groupby(["experiment", "settings", *PLACE])[end].transform("max")
        rows[end] = rows[end].mask(matching.is_proved(rows), greatest)
    return rows[rows.worst]


def in_titled_family(rows, title, column="family"):
    named = [name for name in rows[column].unique() if title.startswith(f"{plain(instance_name(name))}, d = ")]
    return rows[rows[column].isin(named)] if named else rows


def bounds_and_guides(panel, rows, divisor, column):
    """The lines that are no measurements: a bound is the table's, and a power law has the power that it names."""
    rate = powers(divisor).get({name: symbol for symbol, name in SYMBOLS.items()}.get(column), 0.0)
    for line in panel.references:
        if level := re.match(r"floor 1/(\d+)", line.label):
            stated = (rows.floor / product(rows, divisor)).dropna()
            if not (close(line.y, 1 / int(level[1])).all() and close(line.y[0], stated).any()):
                yield f"{line.label!r} is not the table's floor"
        elif found := re.search(r"(^bound of Theorem)|^Theorem \d: .*/\d\d\d$", line.label):
            if not matching.on_rows(line, rows.x, rows["bound" if found[1] else "floor"] / product(rows, divisor)):
                yield f"{line.label!r} is not the table's bound"
        elif law := re.search(r"(?:^| )(sqrt\([Td]\)|(?:T|d|lambda)(?:\^\d+/\d+)?)$", line.label):
            (power,) = powers(law[1]).values()
            if not line.is_level and not np.allclose(np.diff(np.log(line.y)) / np.diff(np.log(line.x)), power - rate):
                yield f"{line.label!r} has another slope"


def regret(panel, tables, divisor=""):
    """The worst rung's regret, over a product of powers."""
    rows = in_titled_family(worst_rungs(tables), panel.title)
    if "w" in divisor:  # only the learners that are drawn need have a width
        rows = pd.concat(of_the_learner(tables)(rows, trace) for trace in panel.traces).drop_duplicates()
    if panel.xlabel == "T/w^3":
        column, rows = "horizon", along(rows, "horizon")
        rows = rows.assign(x=rows.horizon / product(rows, "w^3"))
    else:
        rows = along(rows, column := COLUMNS.get(panel.xlabel, panel.xlabel))
    yield from matching.curves(
        panel, divided(rows, product(rows, divisor)), of_the_learner(tables), partial(fitted, tables, column)
    )
    yield from bounds_and_guides(panel, rows, divisor, column)


def share_of_the_bound(panel, tables):
    first = panel.xlabel.split()[0]
    rows = along(worst_rungs(tables), COLUMNS.get(panel.xlabel, first))
    yield from matching.curves(panel, divided(rows, rows.bound), of_the_learner(tables))


def each_over_its_rate(panel, tables):
    """Each line's label says what it is divided by."""
    for line in (trace for trace in panel.traces if trace.label):
        traces, bands = ([one for one in drawn if one.colour == line.colour] for drawn in (panel.traces, panel.bands))
        yield from regret(panel._replace(traces=traces, bands=bands), tables, line.label.rpartition(" over ")[2])


def parts_of_regret(panel, tables, divisor):
    """Payment and prediction regret, each on the rung that is worst for it."""
    rungs, both = floats(tables.table("regret")), []
    for part in ("payment", "prediction"):
        rows = rungs.loc[rungs.groupby(["experiment", *PLACE])[f"{part}_regret"].idxmax()]
        mean, margin = rows[f"{part}_regret"], 1.96 * rows[f"{part}_se"]
        rows = along(rows, COLUMNS[panel.xlabel])
        both.append(rows.assign(regret=mean, low=mean - margin, high=mean + margin, quantity=f"{part}_regret"))
    rows, learner = pd.concat(both, ignore_index=True), of_the_learner(tables)

    def narrowed(rows, trace):
        part = re.search("payment|prediction", trace.label)
        return learner(rows[rows.quantity.str.startswith(part[0] if part else "")], trace)

    rows = divided(rows, product(rows, divisor))
    yield from matching.curves(panel, rows, narrowed, partial(fitted, tables, COLUMNS[panel.xlabel]))


def relative_to_a_dimension(panel, tables, dimension):
    rows = along(worst_rungs(tables), "dimension")
    first = rows.regret.where(rows.dimension == int(dimension))
    base = first.groupby([rows.curve, rows.experiment]).transform("max")
    base = base.fillna(first.groupby(rows.curve).transform("max"))  # one experiment may carry on another's line
    yield from matching.curves(panel, divided(rows, base), of_the_learner(tables), partial(fitted, tables, "dimension"))
    yield from bounds_and_guides(panel, rows, "", "dimension")


def untold_over_told(panel, tables):
    rows = along(worst_rungs(tables), "horizon")
    told = rows[rows.told_noise & rows.learner.isin(matching.learners_named(panel.title, looks(tables)))]
    both = rows[~rows.told_noise].merge(told, on=["horizon", "dimension"], suffixes=("", "_told"))
    both = both.assign(
        y=both.regret / both.regret_told,
        low=both.low / both.high_told,
        high=both.high / both.low_told,
        curve=both.curve.astype(str) + both.family_told + both.learner_told,
        experiment=both.experiment + both.experiment_told,
    )
    yield from matching.curves(panel, both.drop(columns="engine"), of_the_learner(tables))
    yield from bounds_and_guides(panel, rows, "", "horizon")


def local_slopes(panel, tables):
    """Each stands midway between its two horizons."""
    fits = floats(tables.table("slopes")).query("kind == 'local' and quantity == 'regret'")
    rows = along(fits, "first_horizon")
    rows = rows.assign(x=np.sqrt(rows.first_horizon) * np.sqrt(rows.last_horizon), y=rows.slope)
    yield from matching.curves(panel, rows, of_the_learner(tables))
    for line in panel.references:
        if (rate := re.fullmatch(r"rate (\S+)", line.label)) and not close(line.y, float(Fraction(rate[1]))).all():
            yield f"{line.label!r} is at another height"


def payment_regret(panel, tables):
    rows = in_titled_family(floats(tables.table("payments")), panel.title, "instance")
    rows, margin = along(rows, "t", [*PLACE, "instance"]), 1.96 * rows.payment_regret_se
    rows = rows.assign(y=rows.payment_regret, low=rows.payment_regret - margin, high=rows.payment_regret + margin)
    yield from matching.curves(panel, rows, of_the_learner(tables))


def payments(panel, tables):
    """Means and single seeds, which look alike but for their thickness."""
    means, seeds = (floats(tables.table(name)) for name in ("payments", "seed_payments"))
    rows = pd.concat([seeds, means.assign(seed=-1)], ignore_index=True)
    rows = matching.as_titled(in_titled_family(rows, panel.title, "instance"), panel.title)
    runs = rows.groupby(["experiment", "learner", "dimension", "horizon", "settings", "seed"]).ngroup()
    rows = rows.assign(x=rows.t, y=rows.payment, curve=runs)
    yield from matching.curves(panel, rows, of_the_learner(tables))
    for line in panel.references:
        if line.label == "best payment" and not close(line.y[0], rows.optimum).any():
            yield f"{line.label!r} is not the table's"


def one_learner_a_row(panel, tables, rows, value):
    """A point in its interval for each learner, whose name stands at the same height."""
    for height in sorted({trace.y[0] for trace in panel.traces}):
        text = " ".join(text for text, at in panel.words if at == height)
        interval, point = sorted((one for one in panel.traces if one.y[0] == height), key=lambda one: -len(one.x))
        own = of_the_learner(tables)(rows, point._replace(label=text))
        lifted = matching.is_lifted(interval.x[0], own.assign(y=own[value]))
        own = own[
            close(point.x, own[value]) & (close(interval.x[0], own.low) | lifted) & close(interval.x[1], own.high)
        ]
        if rank := re.match(r"(\d+)\. ", text):
            own = own[own["rank"] == int(rank[1])]
        if own.empty or not matching.learners_named(text, looks(tables)):
            yield f"the row {text!r} is not the table's"
        elif not all(rounds_to(said, point.x[0]) for said in DECIMALS.findall(text)):
            yield f"the number in {text!r} is not its point's"


def fitted_slopes(panel, tables):
    fits = tables.table("slopes").query("kind == 'global' and quantity == 'regret'")
    yield from one_learner_a_row(panel, tables, fits, "slope")


def ranks(panel, tables):
    yield from one_learner_a_row(
        panel, tables, matching.as_titled(floats(tables.table("ranking")), panel.title), "regret"
    )


def concentration(panel, tables):
    rows = floats(tables.table("concentration")).query("instance == 'two_arm'")
    rows = rows.assign(x=rows.t, y=rows.observed, curve=rows.quantity)
    quantities = {"observed error": "corrected", "without the correction": "uncorrected"}
    yield from matching.curves(
        panel, rows, lambda rows, line: rows[rows.quantity == quantities[line.label]] if line.label else rows
    )
    stated = {"stated width": "corrected", "regulariser": "curvature"}
    for line in panel.references:
        own = rows[rows.quantity == stated.get(line.label.partition(" gamma")[0], "corrected")]
        if not (close(line.y[0], own.zero_loss).all() if line.is_level else matching.on_rows(line, own.t, own.stated)):
            yield f"{line.label!r} is not the table's"


def privacy(panel, tables, quantity, column):
    rows = tables.table("privacy_example").query("quantity == @quantity")
    if price := re.search(r"lambda = ([\d.]+)", panel.title):
        rows = rows[rows.price == float(price[1])]
    rows = rows.assign(x=rows[column], y=rows.value, curve=rows.mechanism)
    lines = {trace.colour: trace for trace in panel.traces if trace.label}
    yield from matching.curves(
        panel._replace(traces=list(lines.values())),
        rows,
        lambda rows, line: rows[rows.mechanism == line.label.split()[0].lower()],
    )
    for star in (trace for trace in panel.traces if not trace.label):
        line = lines[star.colour]
        is_best = quantity != "saving" or star.y[0] >= 0.99 * line.y.max()
        if not (is_best and close(star.y[0], np.interp(star.x[0], line.x, line.y))):
            yield f"the star of {line.label!r} is not at the best budget"


def proof_steps(panel, tables, divisor):
    steps = tables.table("proof_steps")
    proof = {0.5: "known", 2 / 3: "unknown"}[powers(divisor)["T"]]
    steps = steps[(steps.proof == proof) & (steps.horizon == 10**12)]  # as the caption says
    ends = np.column_stack([steps.constant, steps.constant * steps.factor])
    if np.shape(panel.bars) != ends.shape or not close(panel.bars, ends).all():
        yield "the bars are not the steps"
    for text, height in panel.words:
        if text.startswith("div") and not rounds_to(text[3:], steps.factor.iloc[int(height)]):
            yield f"{text!r} is not its step's factor"
    if not rounds_to(panel.title.split()[-1], steps.factor.prod()):
        yield f"{panel.title!r} is not the product of the factors"


def from_an_instance(panel, tables):
    """Computed from an instance's own formulas, with no table behind it."""
    yield from ()


# "vertical label | horizontal label" -> the entry, which also gets what the pattern captures.
MEANINGS = {
    r".* \| payment c": from_an_instance,
    r"(?:Reg\(T\)|regret) \| .*": regret,
    r"Reg\(T\)/(\S+) \| .*": regret,
    r"Reg\(T\) over the rate \| .*": each_over_its_rate,
    r"regret/(sqrt\(Td\)) \| .*": parts_of_regret,
    r"regret/explicit bound \| .*": share_of_the_bound,
    r"regret/regret at d = (\d+) \| dimension d": relative_to_a_dimension,
    r"regret, not told/told the noise \| horizon T": untold_over_told,
    r"local slope \| horizon T": local_slopes,
    r"regret of the payment, .* \| round t": payment_regret,
    r"payment c_t \| round t": payments,
    r" \| fitted slope": fitted_slopes,
    r" \| Reg\(T\) filled: tied with the best": ranks,
    r"largest error of .* \| round t": concentration,
    r"saving in loss .* \| privacy budget .*": partial(privacy, quantity="saving", column="epsilon"),
    r"best budget .* \| price .*": partial(privacy, quantity="best_epsilon", column="price"),
    r" \| lower bound on Reg\(T\)/(\S+)": proof_steps,
}


def meaning_of(panel):
    labels = f"{panel.ylabel} | {panel.xlabel}"
    for pattern, meaning in MEANINGS.items():
        if found := re.fullmatch(pattern, labels):
            return meaning, found.groups()
    raise LookupError(f"Say in tests/figures/meanings.py which numbers of the tables belong on the axes {labels!r}.")


def complaints(panels, tables):
    for panel in panels:
        meaning, captured = meaning_of(panel)
        yield from (f"{panel.title or panel.ylabel}: {one}" for one in meaning(panel, tables, *captured))
