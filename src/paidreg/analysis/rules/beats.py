"""Does one learner lose less than another?"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from paidreg.agenda.series import Series
from paidreg.analysis.comparisons import until
from paidreg.analysis.ranking import lead
from paidreg.analysis.rule import Finding, Rule
from paidreg.analysis.samples import Measured
from paidreg.analysis.verdicts import Verdict
from paidreg.config.schema import Names
from paidreg.support.notation import compact


class BeatsRule(Rule):
    """It is judged in each experiment and at each setting, at the longest horizon that both learners ran."""

    rule: Literal["beats"]
    learners: Annotated[Names, Field(min_length=2, max_length=2)]  # the one that should be better, then the other

    takes_brackets: ClassVar[bool] = True

    def _pairs(self, chosen: list[Series]) -> list[list[int]]:
        """Where in ``chosen`` the learners of each meeting are, in the claim's order."""
        meetings = defaultdict(list)
        for number, one in sorted(enumerate(chosen), key=lambda item: self.learners.index(item[1].learner)):
            meetings[one.meeting].append(number)
        return list(meetings.values())

    def obstacle(self, chosen: list[Series], series: list[Series]) -> str | None:
        for pair in self._pairs(chosen):
            first, last = chosen[pair[0]], chosen[pair[-1]]
            if first is last:
                return f"{first.experiment} needs both {self.learners[0]} and {self.learners[1]}"
            if not set(first.horizons) & set(last.horizons):
                return f"its two learners share no horizon in {first.experiment}"
        return None

    def judge(self, chosen: list[Measured], study: list[Measured]) -> Iterator[Finding]:
        for first, second in self._pairs([one.series for one in chosen]):
            horizon = max(set(chosen[first].series.horizons) & set(chosen[second].series.horizons))
            one, other = until(chosen[first], horizon), until(chosen[second], horizon)
            saved = lead(one, other, learners=2)
            verdict: Verdict = "holds" if saved.low > 0 else "fails" if saved.high < 0 else "inconclusive"
            note = f"in {one.series.experiment} at d = {one.series.dimension} and T = {compact(horizon)}"
            yield Finding([one, other], f"regret of {self.learners[1]} less its own > 0", saved, verdict, note)


RULES = (BeatsRule,)
