"""Each number in the LaTeX tables, the macros, the docs' tables and the console equals its table's.

The text is read back and compared with lines that are worked out here, row by row, from the tables. Each comparison is
then repeated with a wrong column, a wrong row and a wrong factor in the tables, and must fail.
"""

import math
import re
from functools import cache, partial
from types import SimpleNamespace

import pytest

from paidreg.engines.catalog import of_kind
from paidreg.learners.catalog import BUILT_IN
from paidreg.publish import console, latex, macros, markdown, paper_tables, standings
from tests import shown
from tests.publish import reading
from tests.publish.reading import Estimate, Line, Starting, Whole

TABLES = shown.Tables()
FIELD = ["experiment", "dimension", "settings"]


def is_proved(*methods):
    return set(", ".join(methods).split(", ")) <= set(of_kind("bounds"))


def in_a_paper(learner):
    label = BUILT_IN[learner].label if learner in BUILT_IN else TABLES.labels().get(learner, learner)
    return label.removesuffix(" (control)").replace("(ours)", "(paidreg's)")


def written(whole):
    """A pattern for any way to write the number."""
    powers = (f"{base}\\^{round(math.log(whole, base))}" for base in (2, 10))
    exact = [power for power in powers if reading.whole(power.replace("\\", "")) == whole]
    return rf"(?:{'|'.join([str(whole), *exact])})\b"


def place(row):
    """A pattern for the experiment's name, with its swept values, in which LaTeX may have set a number its own way."""
    settings = re.sub(r"\d[\d.]*e\\?[-+]\d+", r"\\S+", re.escape(f", {row.settings}" * bool(row.settings)))
    return re.escape(row.experiment) + settings


def measured(row):
    return Estimate(row.measured, row.low, row.high, is_proved(row.method))


def regret(row):
    return Estimate(row.regret, row.low, row.high, is_proved(row.engine), not getattr(row, "can_be_negative", False))


def slope(row):
    return Estimate(row.slope, row.low, row.high, is_proved(row.engine))


def claims_in_latex(tables):
    for row in tables.table("claims").itertuples():
        end = [measured(row), row.verdict + "*" * (not row.required)]
        if row.learner:
            yield Line(re.escape(f"{row.claim}: "), [in_a_paper(row.learner), *end])
        else:
            yield Line("$", [row.claim, *end])


def slopes_in_latex(tables):
    for _, fits in tables.table("slopes").groupby([*FIELD, "learner"], sort=False):
        first, rows = next(fits.itertuples()), list(fits.itertuples())
        overall = {row.quantity: slope(row) for row in rows if row.kind == "global"}
        local = [row for row in rows if row.kind == "local" and row.quantity == "regret"]
        last = max(local, key=lambda row: row.last_horizon, default=None)
        cells = [overall.get("regret", ""), overall.get("payment_regret", "")]
        cells.append("" if last is None else slope(last) if is_proved(last.engine) else Estimate(last.slope))
        heading = f"{place(first)}: .*T from {written(first.first_horizon)} to {written(first.last_horizon)}"
        yield Line(heading, [in_a_paper(first.learner), Whole(first.dimension), *cells])


def at_the_end(row):
    return f"{place(row)}: d = {row.dimension}, T = {written(row.horizon)}"


def comparisons_in_latex(tables):
    engines = {(row.experiment, row.learner): row.engine for row in tables.table("ranking").itertuples()}
    for row in tables.table("comparisons").itertuples():
        proved = is_proved(engines[row.experiment, row.learner], engines[row.experiment, row.other])
        names = [in_a_paper(row.learner), in_a_paper(row.other)]
        yield Line(at_the_end(row), [*names, Estimate(row.difference, row.low, row.high, proved)])


def ranking_in_latex(tables):
    for row in tables.table("ranking").itertuples():
        yield Line(at_the_end(row), [Whole(row.rank), in_a_paper(row.learner), regret(row), Whole(row.seeds)])


def agreement(tables, in_latex):
    """In per cent, and of a ladder only the worst rung."""
    table = tables.table("agreement")
    rungs = table.groupby(["experiment", "learner", "horizon"]).instance.transform("nunique")
    which = [*table.columns.intersection(["experiment", "learner", "instance", "horizon", "leap_fraction", "settings"])]
    for _, rows in table.groupby([*which, "default", "engine", "reference_engine"], sort=False, dropna=False):
        both = {row.quantity: row for row in rows.itertuples()}
        if (row := both["regret"]).worst or rungs[row.Index] <= 2:
            biases = [Estimate(100 * one.bias, 100 * one.low, 100 * one.high) for one in (row, both["payment_regret"])]
            step = [] if math.isnan(row.leap_fraction) else [Starting(f"{row.leap_fraction:g}")]
            methods, horizon = f"{row.engine} against {row.reference_engine}", Whole(row.horizon)
            if in_latex:
                yield Line(re.escape(f"{in_a_paper(row.learner)}: {methods}"), [horizon, *step, *biases])
            else:
                yield Line("", [row.learner, Starting(row.instance), horizon, methods, *step, *biases])


def given_away(tables):
    for _, steps in tables.table("proof_steps").groupby("proof", sort=False):
        factors = [steps.factor[steps.horizon == horizon].to_numpy() for horizon in (1, 1000, 10**12)]
        rows = (*zip(*factors, strict=True), [column.prod() for column in factors])
        for description, row in zip([*steps.description.unique(), "All steps"], rows, strict=True):
            yield Line("", [Starting(description.split()[0]), *map(Estimate, row)])


def answers(name, tables):
    claims = list(tables.table("claims").itertuples())
    for (claim, learner, *experiment), text in markdown.ANSWERS[name].items():
        rows = (row for row in claims if (row.claim, row.learner) == (claim, learner))
        row = next(row for row in rows if all(one in row.note.split("; ") for one in experiment))
        yield Line("", [text, measured(row), row.verdict])


def every_claim(tables):
    for row in tables.table("claims").itertuples():
        yield Line("", [row.claim, *[row.learner] * bool(row.learner), row.expected, measured(row), row.verdict])


def latex_table(name):
    return reading.latex_lines(latex.booktabs(*paper_tables.TABLES[name](TABLES)))


def docs_tables(*names):
    return [line for name in names for line in reading.markdown_lines(markdown.markdown(markdown.TABLES[name](TABLES)))]


@cache
def macro_text():
    return macros.macros(TABLES.table("claims"), TABLES)


def joined(values, name):
    """A macro and its interval, as one cell. Proved bounds stand alone, and must hold the number."""
    value, interval = values[name], values[f"{name}Interval"]
    if ends := re.fullmatch(r"(\S+) to (\S+) \(proved\)", interval):
        low, middle, high = (float(re.sub(r"^(-?)10\^", r"\g<1>1e", text)) for text in (ends[1], value, ends[2]))
        return interval if low <= middle <= high else value
    return value if value.startswith("none: ") else f"{value} {interval}"


def headline_macros():
    found = re.findall(r"\\newcommand\{\\paidreg(\w+)\}\{\\textnormal\{(.*)\}\}", macro_text())
    values = {name: reading.plain(text).replace("%", "") for name, text in found}
    lines = [Line("", ["claims", values["Required"], values["Holding"]])]
    for name in macros.NUMBERS:
        if values[name] != "paidregMissing":
            span = [values[f"{name}From"], values[f"{name}To"]] if name.endswith("Slope") else []
            lines.append(Line("", [name, joined(values, name), values[f"{name}Verdict"], *span]))
    return lines


def headline_numbers(tables):
    required = tables.table("claims").query("required")
    yield Line("", ["claims", Whole(len(required)), Whole((required.verdict == "holds").sum())])
    for name, number in macros.NUMBERS.items():
        rows = tables.table("claims").query("claim in @number.claims").sort_values("measured", key=abs, kind="stable")
        for row in (rows.tail(1) if number.largest else rows.head(1)).itertuples():
            scale = 100 if "%" in number.written(1.0) else 1
            span = re.match(r"T from ([\d^]+) to ([\d^]+)", row.note) if name.endswith("Slope") else None
            estimate = Estimate(scale * row.measured, scale * row.low, scale * row.high, is_proved(row.method))
            yield Line("", [name, estimate, row.verdict, *(span.groups() if span else ())])


def learner_macros():
    found = {}
    for kind, where, learner, text in re.findall(
        r"(?m)^\\paidregSet\{(\w+)\}\{(.*?)\}\{(.*?)\}\{(.*)\}$", macro_text()
    ):
        found.setdefault((where, learner), {})[kind] = reading.plain(text)
    lines = []
    for (where, learner), values in found.items():
        if "Regret" in values:
            lines.append(Line(where, [learner, "regret", joined(values, "Regret"), values["Horizon"], values["Rank"]]))
        if "Slope" in values:
            lines.append(Line(where, [learner, "slope", joined(values, "Slope")]))
    return lines


def learner_numbers(tables):
    def where(row):
        return (
            re.escape(row.experiment)
            + f"(, d = {row.dimension})?"
            + re.escape(f", {row.settings}" * bool(row.settings))
            + "$"
        )

    ranking = tables.table("ranking")
    last = ranking[ranking.horizon == ranking.groupby([*FIELD, "learner"]).horizon.transform("max")]
    for row in last.itertuples():
        yield Line(where(row), [row.learner, "regret", regret(row), Whole(row.horizon), Whole(row.rank)])
    for row in overall_fits(tables).itertuples():
        # A fit to negative regret says that it is refused, and one with no interval is left out.
        if row.experiment in set(ranking.experiment) and (math.isnan(row.slope) or not math.isnan(row.low)):
            yield Line(where(row), [row.learner, "slope", slope(row)])


def overall_fits(tables):
    return tables.table("slopes").query("kind == 'global' and quantity == 'regret'")


def as_users_learners():
    """An agenda in which every learner is a user's, since the console says most about those."""
    rows = TABLES.table("ranking").drop_duplicates(["experiment", "learner"]).to_dict("records")
    return SimpleNamespace(series=[SimpleNamespace(**row, own=True, validation=False, sweep="") for row in rows])


def console_verdicts():
    # With no audits in the table, every row is listed.
    lines = console.verdict_text(TABLES.table("claims").assign(claim=lambda rows: "my-" + rows.claim)).splitlines()
    return [Line("", reading.console_cells(line)) for line in lines if line.startswith("my-")]


def verdicts(tables):
    for row in tables.table("claims").itertuples():
        verdict = row.verdict + " (not required)" * (not row.required)
        yield Line("", [f"my-{row.claim}", *[row.learner] * bool(row.learner), measured(row), verdict])


def console_ranking():
    lines, heading = [], ""
    for line in standings.ranking_text(as_users_learners(), TABLES.table("ranking")).splitlines():
        heading = heading if line.startswith(" ") else line
        lines += [Line(heading, reading.console_cells(line))] if re.match(r"  \d", line) else []
    return lines


def standing(tables):
    for _, field in tables.table("ranking").groupby([*FIELD, "horizon"], sort=False):
        rows = list(field.itertuples())
        best = min(rows, key=lambda row: row.rank)
        where = re.escape(f"{best.experiment}, ") + f"(d = {best.dimension}, )?"
        where += (
            re.escape(f"{best.settings}, " * bool(best.settings))
            + f"T = {written(best.horizon)}: {re.escape(best.learner)} "
        )
        yield from (Line(where, [Whole(row.rank), row.learner, regret(row)]) for row in rows)


def console_rates():
    agenda = as_users_learners()
    text = standings.rates_text(
        agenda, TABLES.table("slopes"), list(dict.fromkeys(one.learner for one in agenda.series))
    )
    pattern = (
        r"(?m)^(\S+): regret grows as T(?:\^| to a power of )(.*) over T = (\S+) to (\S+) on the worst rung of '(.*?)'"
    )
    return [Line(found[-1], list(found[:-1])) for found in re.findall(pattern, text)]


def rates(tables):
    ranked = set(tables.table("ranking").learner)
    for row in overall_fits(tables).itertuples():
        if row.family.partition("(")[0] in standings.LADDERS and row.learner in ranked:
            span = Whole(row.first_horizon), Whole(row.last_horizon)
            yield Line(f"{re.escape(row.experiment)}$", [row.learner, slope(row), *span])


IN_LATEX = {
    "claims": claims_in_latex,
    "slopes": slopes_in_latex,
    "comparisons": comparisons_in_latex,
    "ranking": ranking_in_latex,
    "agreement": partial(agreement, in_latex=True),
    "proof_steps": given_away,
}
IN_THE_DOCS = {
    **{name: partial(answers, name) for name in markdown.ANSWERS},
    "agreement": partial(agreement, in_latex=False),
    "given-away": given_away,
}
# name -> what is published, and what the tables say it should be. A new table fails until it is described above.
PUBLISHED = {
    **{f"latex {name}": (partial(latex_table, name), IN_LATEX.get(name)) for name in paper_tables.TABLES},
    **{f"docs {name}": (partial(docs_tables, name), wanted) for name, wanted in IN_THE_DOCS.items()},
    "docs verdicts": (
        partial(docs_tables, *(name for name in markdown.TABLES if name not in IN_THE_DOCS)),
        every_claim,
    ),
    "macros of the study": (headline_macros, headline_numbers),
    "macros of learners": (learner_macros, learner_numbers),
    "console verdicts": (console_verdicts, verdicts),
    "console ranking": (console_ranking, standing),
    "console rates": (console_rates, rates),
}


@pytest.mark.parametrize("name", PUBLISHED)
def test_what_is_shown_equals_the_tables_and_no_others(name):
    publish, wanted = PUBLISHED[name]
    lines = publish()
    assert lines and list(reading.mismatches(wanted(TABLES), lines)) == []
    for fault in shown.FAULTS:
        assert next(reading.mismatches(wanted(shown.Tables(fault=fault)), lines), None), fault.__name__


def test_the_console_counts_the_audits_and_names_each_required_claim_that_does_not_hold():
    claims = TABLES.table("claims").assign(verdict="holds")
    assert console.verdict_text(claims).endswith(f"All {claims.required.sum()} required claims hold.")
    claims.loc[claims.claim == "max-loss", "verdict"] = "fails"
    text = console.verdict_text(claims)
    assert f"1 of {claims.required.sum()} required claims do not hold: max-loss." in text
    counted = sum(map(int, re.findall(r"(\d+) (?:holds|fails)\b", " ".join(re.findall(r"(?m): (\d+ \w+.*)$", text)))))
    listed = [line for line in text.splitlines() if line.split()[0] in set(claims.claim)]
    assert counted + len(listed) == len(claims) + 1  # the one that fails is both counted and listed


@pytest.mark.parametrize(
    ("numbers", "true", "false"),
    [
        (Estimate(3764.4, 3732.4, 3796.3), ["3760 [3730, 3800]"], ["3760", "3770 [3730, 3800]", "3760 [3800, 3730]"]),
        (Estimate(1.4), ["1.4", "1.40"], ["1", "-1.4", "1.4 [1, 2]"]),
        (Estimate(1.0004e6, 1e6, 1.001e6), ["10^6", "1e+06"], ["10^5"]),
        (Estimate(-2.0, -3.0, 1.0, may_stop_at_zero=True), ["-2 [-3, 1]"], ["-2 [0, 1]"]),
        (Estimate(0.5355, 0.5349, 0.5361, True), ["0.534 to 0.537 (proved)"], ["0.535 to 0.536 (proved)", "0.535"]),
    ],
)
def test_a_cell_is_read_strictly(numbers, true, false):
    assert [numbers == cell for cell in true + false] == [True] * len(true) + [False] * len(false)
