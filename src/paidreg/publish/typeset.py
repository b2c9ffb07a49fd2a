"""Plain text as LaTeX. Everything is escaped, so a name is printed and never run."""

import re
from collections.abc import Callable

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
_GREEK = {"eps": r"\epsilon", "beta_t": r"\beta_t"} | {word: f"\\{word}" for word in ("lambda", "delta", "gamma", "nu")}
_POWER = r"\^(?:\((\d+/\d+)\)|(\d+|p)\b)"
# How the tables write mathematics -> how the paper does. No pattern lets anything but letters and digits through.
_MATHEMATICS: dict[str, Callable[..., str]] = {
    rf"\b(\d+|[TSR]){_POWER}": lambda base, fraction, whole: f"{base}^{{{fraction or whole}}}",
    r"(?<![\w.])(-?)(\d(?:\.\d+)?)e\+?(-?\d+)\b": lambda sign, digits, power: (
        sign + ("" if digits == "1" else rf"{digits}{{\times}}") + f"10^{{{int(power)}}}"
    ),
    r"\bsqrt(?:\(T\)| T\b)": lambda: r"\sqrt{T}",
    r"([<>])=": lambda sign: r"\leq" if sign == "<" else r"\geq",
    r"(?<= )([<>-])(?= )": lambda sign: sign,
    r"(?<![\w)])([-+])(?=\d)": lambda sign: sign,
    rf"(?<![\w-])({'|'.join(_GREEK)})(?![\w-])": lambda word: _GREEK[word],
    r"(?:(?<![\w'-])|(?<=\d))([TKLcdh])(?![\w-])": lambda letter: letter,
}
_ANY = re.compile("|".join(f"(?:{pattern})" for pattern in _MATHEMATICS))


def escaped(text: str) -> str:
    return text.translate(_ESCAPES)


def with_mathematics(text: str) -> str:
    r"""
    >>> print(with_mathematics("regret / T^(2/3) >= -1.5e+06 at T = 2^10, 5%"))
    regret / $T^{2/3}$ $\geq$ $-1.5{\times}10^{6}$ at $T$ = $2^{10}$, 5\%
    """
    pieces, done = [], 0
    for found in _ANY.finditer(text):
        matches = ((re.compile(pattern).match(text, found.start()), write) for pattern, write in _MATHEMATICS.items())
        formula = next(write(*match.groups()) for match, write in matches if match)
        pieces += [escaped(text[done : found.start()]), f"${formula}$"]
        done = found.end()
    return "".join([*pieces, escaped(text[done:])])
