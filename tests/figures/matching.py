"""Finds the rows of a table that each line of a panel shows, and says what does not fit.

``rows`` has a row for each point that the panel's labels allow: its ``x``, ``y``, ``low`` and ``high``, and in
``curve`` whatever must stay the same along one line.
"""

import re

import numpy as np
import pandas as pd

from paidreg.engines.catalog import of_kind
from paidreg.figures.parts.looks import METHODS
from tests.figures.reading import plain

DECIMALS = re.compile(r"-?\d+\.\d{2,}")


def close(drawn, stored):
    """Tables keep nine digits."""
    return np.isclose(drawn, stored, rtol=1e-7, atol=0)


def rounds_to(text, value):
    return abs(float(text) - value) <= 0.5001 * 10.0 ** -len(text.partition(".")[2])


def is_proved(rows):
    return rows.engine.isin(of_kind("bounds")).to_numpy() if "engine" in rows else np.zeros(len(rows), bool)


def _ours(text):
    return text.replace("(paidreg's)", "(ours)")


def learners_named(text, looks):
    """Those with the longest name that the text contains."""
    text, labels = _ours(text), {learner: _ours(plain(look.label)) for learner, look in looks.items()}
    names = {learner: label for learner, label in labels.items() if label in text}
    return [learner for learner, name in names.items() if len(name) == max(map(len, names.values()))]


def as_titled(rows, text):
    """Only the rows of the horizon and the dimension that the text gives."""
    if "horizon" in rows and (found := re.search(r"\bT = (\d+)(?:\^(\d+))?", text)):
        rows = rows[rows.horizon == float(int(found[1]) ** int(found[2] or 1))]
    if "dimension" in rows and (found := re.search(r"\bd = (\d+)", text)):
        rows = rows[rows.dimension == int(found[1])]
    return rows


def of_the_learner(rows, trace, looks):
    """A line is a learner's by its colour, and by its name where it has one."""
    coloured = [learner for learner, look in looks.items() if look.colour == trace.colour]
    return rows[rows.learner.isin(set(coloured) & set(learners_named(trace.label, looks) or coloured))]


def shown_by(trace, rows):
    """The rows of one curve that hold every point of the trace, or None. A line may not skip one of its curve's."""
    x, y, curves = rows.x.to_numpy(float), rows.y.to_numpy(float), rows.curve.to_numpy()
    at = close(trace.x[:, None], x)
    fits = at & close(trace.y[:, None], y)
    if trace.method and "engine" in rows:
        fits &= np.array([one in METHODS and METHODS[one].label == trace.method for one in rows.engine], bool)
    for curve in dict.fromkeys(curves[fits.any(axis=0)]):
        own = curves == curve
        if fits[:, own].any(axis=1).all():
            used = own & fits.any(axis=0)
            if "experiment" in rows:
                own &= rows.experiment.isin(rows.experiment[used]).to_numpy()
            skipped = own & (x > trace.x.min()) & (x < trace.x.max()) & ~at.any(axis=0)
            if (sampled := used & ~is_proved(rows)).any():  # a bracket takes over only where the samples end
                after = x[used & is_proved(rows)].min(initial=np.inf)
                skipped &= ~(is_proved(rows) & (x < max(after, x[sampled].max())))
            if trace.method or not skipped.any():
                return rows[used]
    return None


def is_lifted(bottom, rows):
    """A logarithmic axis cannot show an end near zero, so that may be drawn higher unless it can truly be negative."""
    low, tenth = rows.low.to_numpy(float), rows.y.to_numpy(float) / 10
    is_positive = ~np.asarray(rows.get("can_be_negative", False), bool)
    return is_positive & (low <= bottom) & (bottom <= tenth * (1 + 1e-7))


def curves(panel, rows, narrowed, fitted=None):
    """``narrowed(rows, trace)`` keeps the rows that a trace may show, and ``fitted(rows, trace)`` gives its numbers."""
    rows, shown = as_titled(rows, panel.title), {}
    for trace in panel.traces:
        own = shown_by(trace, as_titled(narrowed(rows, trace), trace.label))
        if own is None:
            yield f"the line {trace.label or trace.colour!r} is no curve of the table"
            continue
        shown.setdefault(trace.colour, []).append(own)
        if said := DECIMALS.findall(re.sub(r"(?<!\bb) = [-+.\d]+", "", trace.label)):
            fits = fitted(own, trace) if fitted else []
            if not any(len(fit) >= len(said) and all(map(rounds_to, said, fit)) for fit in fits):
                yield f"the numbers in {trace.label!r} are no fit of its curve"
    for band in panel.bands:
        if (band.low == band.high).all():
            continue  # a crowded panel leaves its intervals out
        own = pd.concat(shown.get(band.colour, [rows[:0]]))
        if {"engine", "learner"} <= set(rows):  # a wide bracket has a band, and no point on the line
            is_wide = (rows.engine == "bracket") & (rows.high > 1.5 * rows.low)
            own = pd.concat([own, rows[is_wide & rows.learner.isin(own.learner)]])
        x, low, high = (own[name].to_numpy(float) for name in ("x", "low", "high"))
        bottom = close(band.low[:, None], low) | is_lifted(band.low[:, None], own)
        fits = close(band.x[:, None], x) & bottom & close(band.high[:, None], high)
        if not fits.any(axis=1).all():
            yield f"the band in {band.colour} is not its line's interval"


def on_rows(trace, x, y):
    """Whether each point of a trace is one of these."""
    x, y = np.asarray(x, float), np.asarray(y, float)
    return (close(trace.x[:, None], x) & close(trace.y[:, None], y)).any(axis=1).all()
