"""Booktabs tables. Every cell is escaped, so a name is printed and never run."""

import pandas as pd

_ESCAPES = str.maketrans(
    {
        **{symbol: f"\\{symbol}" for symbol in "&%$#_{}"},
        **{symbol: f"{{{symbol}}}" for symbol in "[]*"},  # after \\ these would start an argument
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)
ROWS_PER_PAGE = 40
WRAP_FROM = 50  # characters in a cell
_SHRINK_TO_FIT = r"\par\noindent\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}"


def booktabs(view: pd.DataFrame) -> str:
    """One tabular, or several in a row if one would not fit on a page. None is wider than the text."""

    def line(cells: list[object]) -> str:
        return " & ".join(str(cell).translate(_ESCAPES) for cell in cells) + r" \\"

    columns = "".join("p{22em}" if any(len(str(cell)) > WRAP_FROM for cell in view[name]) else "l" for name in view)
    head = [rf"{_SHRINK_TO_FIT}{{\begin{{tabular}}{{{columns}}}", r"\toprule", line(list(view.columns)), r"\midrule"]
    rows = [line(list(cells)) for cells in view.itertuples(index=False)]
    pages = [rows[first : first + ROWS_PER_PAGE] for first in range(0, max(len(rows), 1), ROWS_PER_PAGE)]
    return "\n".join("\n".join([*head, *page, r"\bottomrule", r"\end{tabular}}", ""]) for page in pages)
