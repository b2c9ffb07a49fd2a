"""Marks what a rehearsal makes, so that none of it is taken for the study's results."""

from typing import Any

from paidreg.agenda.agenda import Agenda
from paidreg.store.layout import Layout
from paidreg.support import palette
from paidreg.support.files import write_text

MARK = "REHEARSAL.txt"


def caption(agenda: Agenda, latex: str) -> str:
    return rf"\textbf{{{agenda.rehearsal}.}} {latex}" if agenda.rehearsal else latex


def warning(agenda: Agenda) -> str:
    """For ``macros.tex``, whose numbers stand in an author's own sentences."""
    text = f"\n\\GenericWarning{{}}{{LaTeX Warning: paidreg's numbers are provisional. {agenda.rehearsal}}}\n"
    return text if agenda.rehearsal else ""


def watermark(agenda: Agenda, figure: Any) -> None:
    if agenda.rehearsal:
        look = {"color": palette.RED, "alpha": 0.3, "size": 4 * figure.get_figwidth(), "rotation": 12}
        figure.text(0.5, 0.5, agenda.rehearsal, ha="center", va="center", in_layout=False, **look)


def mark_folder(agenda: Agenda, layout: Layout) -> None:
    """A note beside the CSV tables, which have no room for one."""
    if agenda.rehearsal:
        write_text(layout.results / MARK, f"{agenda.rehearsal}: the tables here are not the study's results.\n")
    else:
        (layout.results / MARK).unlink(missing_ok=True)
