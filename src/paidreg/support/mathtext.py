"""Captions are written in LaTeX, and this reads the little of it that they use."""

import re

_WORDS = {
    r"\tilde{\mathcal{O}}": "Õ",
    r"\epsilon": "ε",
    r"\varepsilon": "ε",
    r"\delta": "δ",
    r"\lambda": "λ",
    r"\pm ": "±",
    r"\lceil ": "⌈",
    r" \rceil": "⌉",
    r"\ln ": "ln ",
    r"\ln": "ln ",
    r"\sqrt": "√",
    r"\%": "%",
    "~": "\N{NO-BREAK SPACE}",
    "$": "",
}


def plain_text(latex: str) -> str:
    r"""
    >>> plain_text(r"$\mathrm{Reg}(T)$ is between $\sqrt{T}/240$ and $10^{5} T^{2/3}$ in 95\% of runs")
    'Reg(T) is between √T/240 and 10^5 T^(2/3) in 95% of runs'
    """
    text = re.sub("|".join(map(re.escape, _WORDS)), lambda found: _WORDS[found[0]], latex)
    text = re.sub(r"\^\{([^}]*/[^}]*)\}", r"^(\1)", text)
    return re.sub(r"(?:\\mathrm|\\emph)?\{([^}]*)\}", r"\1", text)
