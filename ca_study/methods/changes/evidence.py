"""The main test of change: of all cells together, and of the one that changed most clearly."""

from dataclasses import dataclass, fields

import numpy as np

from ca_core.inference.wave_changes import either_test
from ca_study.findings import wording
from ca_study.findings.base import MainTest
from ca_study.findings.claims import LEVEL, PENDING, Support
from ca_study.findings.verdict import Evidence
from ca_study.messages import Statement


@dataclass(frozen=True, eq=False)
class ChangeEvidence(Evidence):
    """The two tests share the level, as one on many degrees of freedom drowns a lone cell.

    `clearest_cell` allows for all cells and pairs of waves. It is None until a job has found it.
    """

    clearest_cell: float | None = None

    @classmethod
    def of(cls, whole: Evidence, clearest_cell: float | None) -> "ChangeEvidence":
        known = {x.name: getattr(whole, x.name) for x in fields(Evidence)}
        return cls(**known, clearest_cell=clearest_cell)

    @property
    def support(self) -> Support:
        if self.test is None:
            return super().support
        if self.clearest_cell is None and not self._whole_passes:
            return PENDING
        cell = np.array(1.0 if self.clearest_cell is None else self.clearest_cell)
        return Support(float(either_test(np.array(self.test.p_value), cell)))

    @property
    def may_be_clumping(self) -> bool:
        return False

    @property
    def _whole_passes(self) -> bool:
        assert self.test
        return bool(either_test(np.array(self.test.p_value), np.array(1.0)) <= LEVEL)

    def second_test(self) -> tuple[str, ...]:
        return (
            "It was combined with a test of the cell that changed most clearly, adjusted by "
            "Holm's method, and each of the two was made at half the significance level.",
        )

    def statement(self) -> Statement | None:
        if self.test is None or self.clearest_cell is None or self._whole_passes:
            return super().statement()
        cell = f"{wording.p_value(self.clearest_cell)}, allowing for all cells"
        whole = self._figures(self.test)
        text = f"The difference as a whole is no more than chance could give ({whole})"
        if self.outcome == "real":
            text += f", but at least one cell changed by more than chance would give ({cell})."
        else:
            text += f", nor is that in any single cell ({cell})."
        if any(LEVEL / 2 < p <= LEVEL for p in (self.test.p_value, self.clearest_cell)):
            text += " The two tests share the 5% level, so each is made at 2.5%."
        return Statement("Evidence", text, "summary")

    def main_test(self) -> MainTest:
        found = super().main_test()
        if self.test is None or self.clearest_cell is None or self._whole_passes:
            return found
        both, cell = (wording.journal_p(p) for p in (found.p_value or 0.0, self.clearest_cell))
        each = f"clearest single cell, adjusted {cell}; whole table, {found.figures}"
        return found._replace(figures=f"{both} for the better of two tests: {each}")
