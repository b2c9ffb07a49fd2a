"""Plain text as LaTeX. Everything is escaped, so a name is printed and never run."""

import re
import unicodedata
from collections.abc import Callable
from functools import reduce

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
        '"': r"\texttt{\char34}",
    }
)
_IN_EVERY_FONT = "ßæÆœŒøØłŁı¡¿§¶©®°µ€£–—‘’“”…†"  # noqa: RUF001
_OGONEK = "\N{COMBINING OGONEK}"  # pdfLaTeX's default fonts lack it, and a cedilla stands in
_MARKS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030c\u0323\u0326\u0327\u0328"
_ACCENTS = dict(zip(_MARKS, "`'^~=u.\"vdccc", strict=True))
_SIGNS = "αβγδεϵζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩℓ≤≥≠≈±×·∞√→"  # noqa: RUF001
_COMMANDS = (
    "alpha beta gamma delta epsilon epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi "
    "psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega ell leq geq neq approx pm times cdot infty "
    "surd to"
)
_SYMBOLS = {
    **{sign: f"\\{command}" for sign, command in zip(_SIGNS, _COMMANDS.split(), strict=True)},
    **{digit: f"^{value}" for value, digit in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{digit: f"_{value}" for value, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    "\N{MINUS SIGN}": "-",
    "½": "1/2",
}
_GREEK = {"eps": r"\epsilon", "beta_t": r"\beta_t"} | {
    word: f"\\{word}" for word in ("lambda", "delta", "gamma", "nu", "eta")
}
_POWER = r"\^(?:\((\d+/\d+)\)|(\d+|p)\b)"
# How the tables write mathematics -> how the paper does. No pattern lets anything but letters and digits through.
_MATHEMATICS: dict[str, Callable[..., str]] = {
    r"\b(sigma|eta)\^2": lambda letter: rf"\{letter}^2",
    rf"\b(\d+|[A-Zr]){_POWER}": lambda base, fraction, whole: f"{base}^{{{fraction or whole}}}",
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
    r"""
    >>> print(escaped("ε-greedy--é"))
    $\epsilon$-greedy-{}-é
    """
    unjoined = re.sub(r"(-(?=-)|[!?`](?=`)|'(?='))", r"\1{}", unicodedata.normalize("NFC", text).translate(_ESCAPES))
    return re.sub(r"[^\0-\x7f]", lambda found: _beyond_ascii(found[0]), unjoined)


def _beyond_ascii(letter: str) -> str:
    """pdfLaTeX stops at a character that its fonts lack, so that one prints as its code. XeTeX and LuaTeX take it."""
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if letter in _IN_EVERY_FONT or (base.isascii() and ord(letter) < 0x180 and _OGONEK not in marks):
        return letter
    if letter in _SYMBOLS:
        return f"${_SYMBOLS[letter]}$"
    if letter.isspace():
        return " "
    if base.isascii() and base.isalpha() and all(mark in _ACCENTS for mark in marks):
        return reduce(lambda inner, mark: rf"\{_ACCENTS[mark]}{{{inner}}}", marks, base)
    return rf"{{\ifdefined\Umathcode {letter}\else[U+{ord(letter):04X}]\fi}}"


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
