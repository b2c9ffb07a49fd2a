"""Users' names stay text."""

import io

from matplotlib.figure import Figure

from paidreg.figures.parts import style
from paidreg.publish import typeset
from paidreg.publish.reader import Reader
from tests.studies import build, tiny


def test_names_stay_text_in_latex_figures_and_html(tmp_path, monkeypatch):
    for write in (typeset.escaped, typeset.with_mathematics):
        written = write(r"[1] \input{x} ~ #<|>")
        assert written == r"{[}1{]} \textbackslash{}input\{x\} \textasciitilde{} \#\textless{}\textbar{}\textgreater{}"
    figure = Figure()
    figure.suptitle(style.literal(r"$\notacommand$"))
    figure.savefig(io.BytesIO())  # read as mathematics, this would raise
    shown = []
    monkeypatch.setattr("paidreg.publish.reader.display", lambda page: shown.append(page.data))
    build(tmp_path, tiny(claims={"<b>&": {"rule": "floor", "experiments": "known-pair"}}))
    Reader(tmp_path).verdicts()
    Reader(tmp_path).tell("<b>&", "known-greedy", "{value}")
    assert ["&lt;b&gt;&amp;" in page for page in shown] == [True, True]
