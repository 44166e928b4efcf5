"""What forward selection finds. A selected model gets none of the tests of a chosen one."""

from dataclasses import dataclass

import numpy as np

from ca_core.errors import name_some
from ca_core.inference.constraints import PERMUTATIONS
from ca_core.inference.forward_selection import Selection
from ca_core.two_way.canonical import CanonicalResult
from ca_io.errors import counted
from ca_io.letter_case import upper_first
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.findings.base import Findings, Gist, MainTest, lazy
from ca_study.findings.claims import Claim, MapClaim, Support
from ca_study.findings.wording import journal_p, number, p_value, rough_percent
from ca_study.methods.canonical.wording import (
    MOST_NAMED,
    account_for,
    allowing,
    independence,
    named,
    varies_with,
)
from ca_study.names import mention, mention_one, mention_set


@dataclass(frozen=True, eq=False)
class SelectedResult(CanonicalResult):
    """Its constraints are those that were selected or, if none was, the best candidate."""

    selection: Selection


def candidates_in_words(selection: Selection) -> str:
    return counted(selection.steps[0].tried, "candidate")


@dataclass(frozen=True)
class SelectedModel(MapClaim):
    """That some candidate goes with the table, which is what the first step tests."""

    heading = "What explains it"
    table = "selection"

    result: SelectedResult

    @property
    def support(self) -> Support:
        return Support(self.result.selection.steps[0].p_value)

    @property
    def _candidates(self) -> str:
        return candidates_in_words(self.result.selection)

    @property
    def _share(self) -> float:
        return self.result.constrained / self.result.inertia

    def _kept(self, most: int, share: str) -> str:
        result, row = self.result, mention_one(self.result.table.variables[0])
        return (
            f"{allowing(result)}forward selection among {self._candidates} keeps "
            f"{named(result.constraints, most)}, which {account_for(result)} {share} of the "
            f"differences from {row} to {row}. Selection flatters that share."
        )

    def _none(self, share: str) -> str:
        return (
            f"{allowing(self.result)}forward selection among {self._candidates} keeps none. The "
            f"map is of the best one, whose fit of {share} could be chance."
        )

    def finding(self) -> str:
        text = self._kept(MOST_NAMED, f"{self._share:.1%}")
        return f"{upper_first(text)} {independence(self.result)}"

    def denial(self) -> str:
        text = self._none(f"{self._share:.1%}")
        return upper_first(text)

    def short_finding(self) -> Gist:
        result = self.result
        lists = [named(result.constraints, most) for most in (3, 2)]
        return Gist(
            (*varies_with(result, lists), "the table varies with the selected predictors"),
            self._kept(3, rough_percent(self._share)),
            "a best candidate this good",
            result.selection.steps[len(result.constraints) - 1].p_value,
        )

    def short_denial(self) -> Gist:
        return Gist(
            ("no candidate predictor stands out from chance",),
            self._none(rough_percent(self._share)),
            "a best candidate this good",
        )

    @property
    def subject(self) -> str:
        columns = mention_set(self.result.table.variables[1])
        return f"association of {columns} with the best of {self._candidates}"

    def main_test(self) -> MainTest:
        first = self.result.selection.steps[0]
        figures = (
            f"{journal_p(first.p_value, PERMUTATIONS)} allowing for the selection, "
            f"{PERMUTATIONS} permutations"
        )
        if np.isfinite(first.pseudo_f):
            figures = f"pseudo-F = {number(first.pseudo_f)}, {figures}"
        return MainTest(self.outcome, first.p_value, figures, remark=independence(self.result))


@dataclass(frozen=True)
class SelectedPredictors(Claim):
    """That each selected predictor adds to those that were selected before it."""

    heading = "The steps"
    table = "selection"

    result: SelectedResult

    @property
    def p_values(self) -> dict[str, float]:
        return {step.name: step.p_value for step in self.result.selection.steps}

    @property
    def support(self) -> Support:
        return Support.of_any(self.p_values.values())

    @property
    def named(self) -> tuple[str, ...]:
        return self.result.selection.selected

    def finding(self) -> str:
        steps, kept = self.result.selection.steps, len(self.named)
        listed = [
            f"{mention(x.name)} ({x.inertia / self.result.inertia:.1%})" for x in steps[:kept]
        ]
        opening = "In this order, each adds" if kept > 1 else "Only one adds"
        text = (
            f"{opening} more than the best candidate would by chance: "
            f"{name_some(listed, MOST_NAMED)}."
        )
        if failed := steps[kept:]:
            text += f" The best of the rest does not ({p_value(failed[0].p_value, PERMUTATIONS)})."
        return (
            f"{text}\nA selected predictor may only stand in for another that goes with it. So "
            "one that was passed over may still matter."
        )


def selection_findings(result: SelectedResult) -> Findings:
    selection = result.selection
    summary = {
        "share": result.constrained / result.inertia,
        "candidates": selection.steps[0].tried,
        "selected": len(selection.selected),
        "first_step_p": selection.steps[0].p_value,
    }
    return Findings(
        summary,
        (SelectedModel(result), SelectedPredictors(result)),
        tables={"selection": lazy(_steps, "Steps of the forward selection", result)},
    )


def _steps(title: str, result: SelectedResult) -> ResultTable:
    selection = result.selection
    names, tried, df, inertia, pseudo_f, p_values, *_ = zip(*selection.steps, strict=True)
    shares = np.array(inertia) / result.inertia
    columns = {
        "selected": ["yes" if name in selection.selected else "no" for name in names],
        "adjusted p": p_values,
        "share": shares,
        "cumulative": np.cumsum(shares),
        "runner-up": [
            f"{mention(x.runner_up)} ({x.runner_up_inertia / result.inertia:.1%})"
            if x.runner_up
            else ""
            for x in selection.steps
        ],
        "best of": tried,
        "df": df,
        "inertia": inertia,
        "pseudo_f": np.where(np.isinf(pseudo_f), np.nan, pseudo_f),
    }
    caption = (
        "What the best remaining candidate adds to those above it. The adjusted p compares it with "
        f"the best candidate in each of {PERMUTATIONS} shuffles, and is never below the one above. "
        f"Selection stops once that exceeds {selection.level:g}. The shares run high, as the "
        "predictors were picked for them. A close runner-up could as well have been picked."
    )
    if result.centroids or any(x.runner_up_inertia > x.inertia for x in selection.steps):
        caption += " A grouping must add more to be the best, as chance gives it more."
    return column_table(
        title,
        "predictor",
        [mention(name) for name in names],
        columns,
        caption,
        kinds={
            "selected": "text",
            "runner-up": "text",
            "share": "percent",
            "cumulative": "percent",
            "adjusted p": "p",
        },
    )
