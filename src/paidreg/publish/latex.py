"""Floats for a paper: a figure with its caption, and booktabs tables that are split and wrapped but never shrunk."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

PAGE_LINES = 47  # of text in one part of a table
PAGE_EMS = 48.0  # 6.6 inches at ten points
_EMS_A_LETTER, _EMS_A_GUTTER = 0.47, 1.2
_MOST_WAITING = 10  # floats, before LaTeX is made to place them
_CONTINUED = r"\addtocounter{table}{-1}\caption[]{Continued.}"

# A table that is read inside the author's own float or box cannot be a float itself.
_OPENING = r"""% Needs booktabs. Each part is a float across the page; inside a float of your own it is a bare tabular.
\par\ifinner
  \def\paidregpart#1#2{\par\noindent#1\par}\def\paidregflush{}
\else
  \def\paidregpart#1#2{\begin{table*}[tp]\centering#1#2\end{table*}}\def\paidregflush{\clearpage}
\fi
"""


class Row(NamedTuple):
    heading: str  # neighbouring rows that share one stand under it
    cells: Sequence[str]


class Table(NamedTuple):
    """All of its text is LaTeX already."""

    label: str
    caption: str
    columns: Sequence[str]
    rows: Sequence[Row]


def figure_float(name: str, caption: str, across: bool) -> str:
    """The figure is drawn at its printed size, so it is included unscaled. ``name`` is its path in paper_figs."""
    kind, label = "figure*" if across else "figure", re.sub(r"[^A-Za-z0-9_./-]", lambda odd: f"+{ord(odd[0]):x}", name)
    return (
        "% Needs graphicx. If the figures lie elsewhere, define \\paidregfolder first.\n"
        "\\providecommand{\\paidregfolder}{paper_figs}\n"
        f"\\begin{{{kind}}}[tp]\n\\centering\n\\includegraphics{{\\paidregfolder/{name}.pdf}}\n"
        f"\\caption{{{caption}}}\n\\label{{fig:{label}}}\n\\end{{{kind}}}\n"
    )


def booktabs(*tables: Table) -> str:
    parts = [part for table in tables for part in _parts(table)]
    flushed = (part + "\\paidregflush\n" * (count % _MOST_WAITING == 0) for count, part in enumerate(parts, 1))
    return _OPENING + "".join(flushed)


def _parts(table: Table) -> Iterator[str]:
    cells = zip(table.columns, *(row.cells for row in table.rows), strict=True)
    natural = [max(map(_ems, column)) for column in cells]
    widths = _fitted(natural)
    wrapped = [width < whole for width, whole in zip(widths, natural, strict=True)]
    # Wrapped columns share what the others leave, whatever the width of the page.
    shared = sum(width for width, wraps in zip(widths, wrapped, strict=True) if wraps)
    rest = sum(widths) - shared + _EMS_A_GUTTER * (len(widths) - 1)
    columns = "".join(
        rf"p{{\dimexpr(\linewidth-{rest:.1f}em)*{int(100 * width / shared)}/100\relax}}" if wraps else "l"
        for width, wraps in zip(widths, wrapped, strict=True)
    )

    def line(cells: Sequence[str]) -> str:
        ragged = (r"\raggedright " * wraps + cell for cell, wraps in zip(cells, wrapped, strict=True))
        return " & ".join(ragged) + r" \tabularnewline"

    for number, page in enumerate(_pages(table.rows, widths)):
        lines = [rf"\paidregpart{{\begin{{tabular}}{{@{{}}{columns}@{{}}}}", r"\toprule", line(table.columns)]
        for heading, rows in groupby(page, lambda row: row.heading):
            lines += [r"\midrule", *([_heading(heading, len(widths))] if heading else [])]
            lines += [line(row.cells) for row in rows]
        caption = _CONTINUED if number else rf"\caption{{{table.caption}}}\label{{tab:{table.label}}}"
        yield "\n".join([*lines, r"\bottomrule", rf"\end{{tabular}}}}{{{caption}}}", ""])


def _heading(text: str, columns: int) -> str:
    kind = r"p{\linewidth}" if _ems(text) > PAGE_EMS else "l"
    return rf"\multicolumn{{{columns}}}{{@{{}}{kind}@{{}}}}{{\textit{{{text}}}}} \tabularnewline"


def _ems(latex: str) -> float:
    """About how wide a cell is. A command counts as one letter."""
    return _EMS_A_LETTER * len(re.sub(r"[${}^\\]", "", re.sub(r"\\[A-Za-z]+", "x", latex)))


def _fitted(natural: list[float]) -> list[float]:
    """Narrow the widest columns, all to one width, until the table fits the page."""
    room, cap = PAGE_EMS - _EMS_A_GUTTER * (len(natural) - 1), max(natural)
    while sum(min(width, cap) for width in natural) > room:
        cap -= 0.25
    return [min(width, cap) for width in natural]


def _pages(rows: Sequence[Row], widths: list[float]) -> list[list[Row]]:
    """As few parts as fit on a page each, and of about one length."""
    heights = [
        max(math.ceil(_ems(cell) / width) for cell, width in zip(row.cells, widths, strict=True))
        + 1.5 * (index == 0 or row.heading != rows[index - 1].heading)
        for index, row in enumerate(rows)
    ]
    pages: list[list[Row]] = [[] for _ in range(max(math.ceil(sum(heights) / PAGE_LINES), 1))]
    above, total = 0.0, sum(heights)
    for row, height in zip(rows, heights, strict=True):
        pages[int(len(pages) * above / total)].append(row)
        above += height
    return pages
