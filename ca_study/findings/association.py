"""How strongly the rows and columns of a two-way table are linked."""

import math
from dataclasses import dataclass

from ca_core.two_way.ordination import Ordination
from ca_core.two_way.quotients import ChiSquare, chi_square
from ca_core.types import Labels
from ca_study.compute.scheduler import Scheduler
from ca_study.findings import wording
from ca_study.findings.base import Fact, Findings
from ca_study.fit import Fit
from ca_study.messages import Statement
from ca_study.names import mention_set

_STRENGTHS = ((0.1, "very weak"), (0.3, "weak"), (0.5, "moderate"), (math.inf, "strong"))


@dataclass(frozen=True)
class Association(Fact):
    """`w` is Cohen's, net of chance where there is a `test`."""

    variables: Labels
    w: float
    test: ChiSquare | None

    @property
    def strength(self) -> str:
        return next(word for below, word in _STRENGTHS if self.w < below)

    def statement(self) -> Statement:
        rows, columns = map(mention_set, self.variables)
        text = f"The link between {rows} and {columns} is {self.strength} (Cohen's w = {self.w:.2f}"
        if not (test := self.test):
            return Statement("Association", f"{text}).", "summary")
        text += (
            f", net of chance). It is {wording.verdict(test.p_value)} (χ² = {test.statistic:,.1f} "
            f"on {test.degrees_of_freedom:,} df, {wording.p_value(test.p_value)})."
        )
        return Statement("Association", text, "summary")


@dataclass(frozen=True)
class NoAssociation(Fact):
    evidence: str

    def statement(self) -> Statement:
        text = f"There is no association to map: {self.evidence}, exactly as independence expects."
        return Statement("No association", text, "summary")


def find_association(fit: Fit[Ordination], scheduler: Scheduler) -> Findings:
    table, is_tested = fit.table, not fit.prepared.not_counts
    test = scheduler.quick(chi_square, table)
    # Cramér's V calls every large table weak, so strength is judged by w, less what chance adds.
    chance = test.degrees_of_freedom if is_tested else 0
    w = math.sqrt(max(test.statistic - chance, 0) / table.n)
    summary = {"corrected_w": w, "cramers_v": test.cramers_v}
    if is_tested:
        summary |= {"chi_square": test.statistic, "df": chance, "p_value": test.p_value}
    if not fit.axes:
        return Findings(summary, (NoAssociation("every row has the same profile"),))
    return Findings(summary, (Association(table.variables, w, test if is_tested else None),))
