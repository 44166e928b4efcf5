"""The facts and warnings of two matched tables."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ca_core.errors import name_some
from ca_core.paired.matched import MatchedResult
from ca_core.types import Array
from ca_study.compute.scheduler import Scheduler
from ca_study.findings import wording
from ca_study.findings.base import Fact, Findings
from ca_study.findings.cells import largest
from ca_study.fit import Fit
from ca_study.messages import Note, Offer, Statement
from ca_study.methods.paired_parts import size_notes
from ca_study.names import mention, mention_at, mention_some
from ca_study.settings import Settings, with_labels

_UNEQUAL_TOTALS = 1.25


def waves(fit: Fit[MatchedResult]) -> tuple[str, str]:
    """Mentions of the earlier and the later table."""
    return mention_at(fit.prepared.table, 2, 0), mention_at(fit.prepared.table, 2, 1)


def direction(fit: Fit[MatchedResult]) -> str:
    earlier, later = waves(fit)
    return f"{later} against {earlier}"


@dataclass(frozen=True)
class ChangeShare(Fact):
    direction: str
    common_share: float
    specific_share: float
    any_pattern: bool
    any_change: bool

    def statement(self) -> Statement:
        if self.any_change:
            text = (
                f"The tables share {self.common_share:.1%} of their pattern, and "
                f"{self.specific_share:.1%} is change. Shifts in a whole row or column are removed."
            )
        else:
            text = "There is no difference between the tables' patterns to map."
        if not self.any_pattern:
            text += " Neither has any association beyond its row and column means."
        return Statement(self.direction, text, "summary")


class CellChange(NamedTuple):
    name: str
    before: float
    after: float

    def __str__(self) -> str:
        return (
            f"{self.name} ({wording.number(self.before, 4)}, then {wording.number(self.after, 4)})"
        )


@dataclass(frozen=True)
class LargestChanges(Fact):
    gain: CellChange
    loss: CellChange

    def statement(self) -> Statement:
        text = (
            f"Relative to its row and column, {self.gain} gains most, and {self.loss} loses most."
        )
        return Statement("Largest changes", text, "specific")


@dataclass(frozen=True)
class CloserApproach(Fact):
    """What one complex plane leaves, beside one axis of each part."""

    closer: str
    complex_residual: float
    separate_residual: float

    def statement(self) -> Statement:
        verdict = {
            "complex": "The complex map leaves the smaller residual.",
            "separate": "The two separate maps leave the smaller residual.",
            "equal": "Both approaches fit equally well.",
        }[self.closer]
        text = (
            f"{verdict} One complex plane leaves {wording.number(self.complex_residual, 5)}, and "
            f"one axis of each part leaves {wording.number(self.separate_residual, 5)}."
        )
        return Statement("Which fits better", text, "residuals")


def find_change(fit: Fit[MatchedResult], settings: Settings, scheduler: Scheduler) -> Findings:
    result, models = fit.result, fit.result.models
    any_change = bool(len(result.specific.eigenvalues))
    shares = (result.common_share, result.specific_share)
    facts: list[Fact] = [ChangeShare(direction(fit), *shares, bool(fit.axes), any_change)]
    if any_change:
        facts.append(scheduler.quick(_largest_changes, fit))
    if any_change and models.closer:
        residuals = (float(models.complex_residuals[0]), float(models.separate_residuals[0]))
        facts.append(CloserApproach(models.closer[0], *residuals))
    notes = _category_notes(fit, settings) + _total_notes(fit)
    if not models.converged:
        notes.append(Note("Some models did not converge, so their residuals are a little high."))
    if result.transform == "sqrt":
        notes += scheduler.quick(_size_notes, fit)
    return Findings(facts=tuple(facts), notes=tuple(notes))


def _largest_changes(fit: Fit[MatchedResult]) -> LargestChanges:
    result = fit.result

    def extreme(values: Array) -> CellChange:
        cell = largest(values, 1)[0]
        before, after = float(result.earlier_cells[cell]), float(result.later_cells[cell])
        return CellChange(wording.cell_name(fit.table, *cell), before, after)

    return LargestChanges(extreme(result.specific.matrix), extreme(-result.specific.matrix))


def _size_notes(fit: Fit[MatchedResult]) -> tuple[Note, ...]:
    result = fit.result
    mean_cells = (result.earlier_cells + result.later_cells) / 2
    return size_notes("common", mean_cells, result.common.matrix)


def _category_notes(fit: Fit[MatchedResult], settings: Settings) -> list[Note]:
    """Categories that one table lacks, or has no counts for."""
    result, lone, notes = fit.result, fit.result.unmatched, []
    earlier, later = waves(fit)
    for name, only, cells in (
        (earlier, (lone.earlier_rows, lone.earlier_columns), result.earlier_cells),
        (later, (lone.later_rows, lone.later_columns), result.later_cells),
    ):
        if listed := [mention(result.variables[way], x) for way in (0, 1) for x in only[way]]:
            notes.append(Note(f"Left out because only {name} has them: {name_some(listed)}."))
        for way, variable in enumerate(result.variables if result.transform == "sqrt" else ()):
            unused = np.flatnonzero(~cells.any(axis=1 - way))
            if empty := [fit.table.labels[way][k] for k in unused]:
                change = {"left_out": with_labels(settings.left_out, variable, *empty)}
                text = f"{name} has no counts at all for {mention_some(variable, empty)}"
                notes.append(Note(f"{text}, which reads as change.", (Offer("Leave out", change),)))
    return notes


def _total_notes(fit: Fit[MatchedResult]) -> list[Note]:
    (earlier, later), ratio = waves(fit), fit.result.total_ratio
    if fit.result.equal_totals:
        return [Note("Both tables were rescaled to their mean total.")]
    if not max(ratio, 1 / ratio) > _UNEQUAL_TOTALS:
        return []
    text = (
        f"The total of {later} is {ratio:.2f} times that of {earlier}. If that is only the "
        "size of the samples, rescale to equal totals, or it will read as change."
    )
    return [Note(text, (Offer("Rescale to equal totals", {"equal_totals": True}),))]
