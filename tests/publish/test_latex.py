"""What an author reads into a paper."""

import re
import shutil
import subprocess

import pandas as pd
import pytest

from paidreg.analysis.verdicts import Claim
from paidreg.pipeline import outputs, stages
from paidreg.publish import latex, macros, paper_tables
from paidreg.store.results import Results
from tests.studies import ROOT, agenda_for, build, tiny

RESULTS = Results(ROOT / "results")


def defined(*rows):
    text = macros.macros(pd.DataFrame([Claim(*row) for row in rows], columns=Claim._fields))
    return dict(re.findall(r"\\newcommand\{\\paidreg(\w+)\}\{\\textnormal\{(.*)\}\}", text))


def test_macros_follow_the_claims_and_pass_over_users_learners():
    found = defined(
        ("rate-known", "mine", "", 0.1, 0.0, 0.2, "fails", False, "step", "T from 4 to 8"),
        ("rate-known", "built-in", "", 0.4812, 0.46, 0.5, "holds", True, "exact", "T from 2^10 to 10^12; more"),
        ("floor-unknown", "a", "", 11.0, 10.0, 12.0, "holds", True, "exact", ""),
        ("floor-unknown-sampled", "b", "", 0.5, 0.4, 0.6, "fails", True, "block", ""),
        ("leap-agrees", "a", "", 0.004, 0.0, 0.01, "holds", True, "leap", ""),
        ("leap-agrees", "b", "", -0.007, -0.01, 0.0, "holds", True, "leap", ""),
    )
    known = [found[f"KnownSlope{part}"] for part in ("", "Interval", "From", "To", "Verdict")]
    assert known == ["0.481", "{[}0.460, 0.500{]}", "$2^{10}$", "$10^{12}$", "holds"]
    assert (found["UnknownFloor"], found["UnknownFloorVerdict"]) == ("0.5", "fails")
    assert found["LeapBias"] == r"$-$0.70\%"
    assert (found["Holding"], found["Required"]) == ("4", "5")
    assert found["UnknownSlope"] == macros.MISSING
    assert found.keys() == defined().keys()


def test_the_macros_name_claims_of_the_default_study():
    from paidreg.audit.index import STATEMENTS
    from paidreg.pipeline.preparing import load_config

    named = {claim for number in macros.NUMBERS.values() for claim in number.claims}
    assert named <= {*load_config().study.claims, *STATEMENTS}


def test_a_long_wide_table_is_split_and_wrapped_and_loses_no_row():
    rows = [latex.Row(f"group {number // 7}", [f"row{number};", "word " * 40]) for number in range(100)]
    text = latex.booktabs(latex.Table("t", "Caption.", ["short", "long"], rows))
    parts = text.split(r"\begin{tabular}")[1:]
    assert re.findall(r"row(\d+);", text) == [str(number) for number in range(100)]
    assert max(part.count("word ") for part in parts) * 5 <= 110 * latex.PAGE_LINES  # letters on a page
    assert all(part.startswith("{@{}lp{") and "group" in part for part in parts)
    assert (text.count(r"\label"), text.count("Continued")) == (1, len(parts) - 1)


@pytest.mark.parametrize("name", paper_tables.TABLES)
def test_tables_are_not_shrunk_and_speak_the_papers_language(name):
    text = latex.booktabs(*paper_tables.TABLES[name](RESULTS))
    assert not re.search(r"resizebox|scalebox|\\small|size\b|two\\_arm|k\\_profile|known-greedy|asciicircum", text)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="TeX is not installed")
def test_it_all_compiles_inside_the_margins_of_a_two_column_article(tmp_path):
    name = r"a_b & 100% $x$ \input{y} #{"
    learners = {name: "round-robin", "mine": {"use": "round-robin", "label": f"<b>{name}"}}
    study = tiny(learners=learners, experiments={name: {"instances": "two_arm", "learners": list(learners)}})
    build(tmp_path, study | {"claims": {name: {"rule": "floor", "experiments": name}}})
    agenda, layout = agenda_for(tmp_path, study | {"claims": {}})
    stages.tabulate(agenda, layout, "claims", "slopes", "comparisons", "ranking", "macros")
    stages.draw_experiments(agenda, layout)
    stages.draw(agenda, layout, "known_regret")
    body = [rf"\input{{paper_figs/{file}}}" for file in ("claims", "slopes", "comparisons", "fig_known_regret")]
    body += [r"\input{paper_figs/ranking}", rf"\input{{paper_figs/experiments/fig_{agenda.own_figures[name]}}}"]
    body += [r"\begin{table*}\input{paper_figs/slopes}\end{table*}", r"\paidregKnownSlope{} $\paidregHolding$"]
    body += [latex.booktabs(*tables(RESULTS)).replace("tab:", "all:") for tables in paper_tables.TABLES.values()]
    body += [card.latex + "\n" for card in outputs.FIGURES.values()]
    preamble = r"""\documentclass[twocolumn]{article} \usepackage{booktabs,graphicx} \input{paper_figs/macros}
        \setlength{\textwidth}{7in} \setlength{\textheight}{9in} \begin{document} \raggedright"""
    (tmp_path / "paper.tex").write_text("\n".join([preamble, *body, r"\end{document}"]), encoding="utf-8")
    run = subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, capture_output=True, errors="replace")
    assert run.returncode == 0, run.stdout
    assert not re.findall(r"Overfull.*|Float too large.*", run.stdout)


def test_a_learners_numbers_are_macros_and_its_label_names_it(tmp_path):
    learners = {"mine": {"use": "round-robin", "label": "R&D"}}
    study = tiny(learners=learners, experiments={"e": {"instances": "two_arm", "learners": ["mine", "unknown-tuned"]}})
    ranking = build(tmp_path, study := study | {"claims": {}}).table("ranking").set_index("learner")
    agenda, layout = agenda_for(tmp_path, study)
    stages.tabulate(agenda, layout, *outputs.applicable(outputs.LATEX_TABLES, agenda))
    text = {path.stem: path.read_text() for path in layout.figures.glob("*.tex")}
    regret = re.search(r"\\paidregSet\{Regret\}\{e\}\{mine\}\{(.*)\}", text["macros"])[1]
    assert float(regret) == pytest.approx(ranking.regret["mine"], rel=5e-3) and "??" not in text["macros"]
    for name in ("ranking", "comparisons", "slopes"):
        assert r"R\&D" in text[name] and not re.search(r"\b(mine|ours?)\b", text[name])
