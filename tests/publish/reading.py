"""Published text, read back into rows and numbers. Nothing here uses the code that wrote it."""

import math
import re
from typing import NamedTuple

NUMBER = r"[-+]?(?:inf|\d+(?:\.\d+)?(?:e[-+]?\d+)?)"


class Line(NamedTuple):
    heading: str
    cells: list


def plain(latex):
    r"""``$-1.5{\times}10^{6}$ {[}95\%{]}`` is ``-1.5e6 [95%]``."""
    text = re.sub(r"\{\\times\}10\^\{(-?\d+)\}", r"e\1", latex)
    return re.sub(r"\\raggedright|\\tabularnewline|[\\${}]", "", text).strip()


def latex_lines(text):
    lines = []
    for body in re.findall(r"\\toprule\n.*?\n(.*?)\\bottomrule", text, re.DOTALL):
        for group in body.split("\\midrule\n")[1:]:
            rows = group.splitlines()
            heading = plain(rows.pop(0).partition(r"\textit")[2]) if rows[0].startswith(r"\multicolumn") else ""
            lines += [Line(heading, [plain(cell) for cell in row.split(" & ")]) for row in rows]
    return lines


def markdown_lines(text):
    rows = [re.split(r"(?<!\\)\|", row)[1:-1] for row in text.splitlines()[2:]]
    return [Line("", [re.sub(r"\\(.)", r"\1", cell).strip().strip("`") for cell in row]) for row in rows]


def console_cells(line):
    return re.split(r"  +", line.strip())


def whole(text):
    """``2^10`` or ``1,000``, exactly. None if it is no whole number."""
    found = re.fullmatch(r"(\d+)(?:\^(\d+))?", text.replace(",", ""))
    return found and int(found[1]) ** int(found[2] or 1)


def last_digit(text, value):
    """The step of the coarsest rounding that we allow: to three significant digits, or to two or more decimals."""
    significant = 10.0 ** (math.floor(math.log10(abs(value))) - 2) if value else 0.0
    decimals = re.fullmatch(r"[-+]?\d+\.(\d{2,})", text)
    return max(significant, 10.0 ** -len(decimals[1]) if decimals else 0.0)


def rounds_to(text, value):
    if not math.isfinite(value):
        return float(text) == value
    return abs(float(text) - value) <= 0.5001 * last_digit(text, value)


def lies_outside(text, value, side):
    """A proved bound is rounded away from what it bounds, by less than a step."""
    if not math.isfinite(value):
        return float(text) == value
    return 0 <= side * (float(text) - value) <= 1.0001 * last_digit(text, value)


class Estimate(NamedTuple):
    """A row's numbers. It equals any cell that shows them truly."""

    value: float
    low: float = math.nan
    high: float = math.nan
    is_proved: bool = False
    may_stop_at_zero: bool = False  # the interval of something that cannot be negative

    def __eq__(self, cell):
        text = re.sub(r"(?<![\d.])10\^(-?\d+)", r"1e\1", cell)
        if math.isnan(self.value):
            return text.startswith(("not measured", "none: "))
        if self.is_proved:
            found = re.fullmatch(rf"({NUMBER}) to ({NUMBER}) \(proved\)", text)
            return bool(found) and lies_outside(found[1], self.low, -1) and lies_outside(found[2], self.high, 1)
        if not (found := re.fullmatch(rf"({NUMBER})(?: \[({NUMBER}), ({NUMBER})\])?", text)):
            return False
        if math.isnan(self.low):
            return not found[2] and rounds_to(found[1], self.value)
        # An interval may be left out only where both of its ends would read as the value does.
        low, high = found[2] or found[1], found[3] or found[1]
        stopped = self.may_stop_at_zero and self.low < 0 <= self.value and float(low) == 0
        return rounds_to(found[1], self.value) and (stopped or rounds_to(low, self.low)) and rounds_to(high, self.high)


class Whole(NamedTuple):
    value: int

    def __eq__(self, cell):
        return whole(cell) == self.value


class Starting(NamedTuple):
    text: str

    def __eq__(self, cell):
        return cell.startswith(self.text)


def is_shown(wanted, line):
    """The heading matches the wanted pattern, and the wanted cells are among the line's, in their order."""
    cells = iter(line.cells)
    return re.match(wanted.heading, line.heading) and all(any(one == cell for cell in cells) for one in wanted.cells)


def mismatches(wanted, lines):
    """The wanted lines that are not shown, and then the shown ones that nothing wanted."""
    left = list(lines)
    for one in wanted:
        found = next((place for place, line in enumerate(left) if is_shown(one, line)), None)
        if found is None:
            yield f"not shown: {one}"
        else:
            del left[found]
    yield from (f"not in the table: {line}" for line in left)
