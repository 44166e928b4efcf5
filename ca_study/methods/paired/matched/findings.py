"""The facts and warnings of two matched tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ca_core.errors import name_some
from ca_core.paired.matched import MatchedResult
from ca_core.types import Array, Labels
from ca_io.notes import Note, Offer, Rank
from ca_study.compute.scheduler import Scheduler
from ca_study.findings import wording
from ca_study.findings.base import Description, Fact, Findings, Gist
from ca_study.findings.cell_search import largest
from ca_study.findings.claims import SupportedClaim
from ca_study.findings.verdict import Evidence, find_evidence, weigh_evidence
from ca_study.fit import DenseFit
from ca_study.messages import Statement
from ca_study.methods.changes.picking import DIFFERENCE, non_answers
from ca_study.methods.changes.totals import ChangedTotal, ChangedTotals
from ca_study.methods.paired.matched.moves import MovedCell, Moves, find_moves
from ca_study.methods.paired.parts import size_notes
from ca_study.names import mention, mention_at, mention_some
from ca_study.prepare.wave_mismatches import units_note
from ca_study.prepare.wave_units import OtherUnits, other_units
from ca_study.settings import Settings

# Unequal totals are pointed out from this ratio, or when they cause this share of the change.
_UNEQUAL_TOTALS, _NOTABLE_SHARE = 1.25, 0.1
_ROUNDING = 1e-12


def waves(fit: DenseFit[MatchedResult]) -> tuple[str, str]:
    """Mentions of the earlier and the later table."""
    return mention_at(fit.prepared.table, 2, 0), mention_at(fit.prepared.table, 2, 1)


def direction(fit: DenseFit[MatchedResult]) -> str:
    earlier, later = waves(fit)
    return f"{later} against {earlier}"


def unsettled_units(fit: DenseFit[MatchedResult]) -> OtherUnits | None:
    if fit.result.equal_totals:
        return None
    return other_units(fit.prepared.dataset, fit.prepared.table)


@dataclass(frozen=True)
class Change(SupportedClaim):
    """Whether the later table's cases are spread over the cells as the earlier one's were."""

    heading = "Change"
    table = "summary"

    earlier: str
    later: str
    is_mapped: bool  # whether the map of change has any axis
    leading: MovedCell | ChangedTotal | None  # from a claim that is made
    unequal_totals: bool  # which the test does not count as change
    largest: "CellChange | None" = None  # where there is no test

    def finding(self) -> str:
        text = f"{self.later} differs from {self.earlier}"
        text += f": most clearly, {self.leading}." if self.leading else "."
        if not self.is_mapped:
            text += " Only whole rows or columns shifted, which the maps leave out."
        return text

    def description(self) -> str:
        return f"{self.later} differs from {self.earlier} as the maps show"

    def denial(self) -> str:
        return (
            f"{'Apart from the totals, no' if self.unequal_totals else 'No'} change from "
            f"{self.earlier} to {self.later} stands out from chance, so the map of change may show "
            "only noise."
        )

    @property
    def subject(self) -> str:
        return f"difference between {self.earlier} and {self.later}"

    def short_finding(self) -> Gist:
        titles = (f"{self.later} differs from {self.earlier}", "the two tables differ")
        if not self.leading:
            return Gist(titles, f"{titles[0]}, but the tests single out no cell.", DIFFERENCE)
        gist = self.leading.gist(self.earlier, self.later)
        return gist._replace(titles=(*gist.titles, *titles))

    def short_description(self) -> Gist:
        differs = f"{self.later} differs from {self.earlier}"
        if not (cell := self.largest):
            return Gist((), f"{self.description()}.")
        before, after = cell.figures()
        whole = " of the total" * cell.is_share
        return Gist(
            (f"{cell.name} gains most in {self.later}, relatively", differs),
            f"{cell.name} gains most on its row and column: it is {after}{whole} in {self.later}, "
            f"against {before} in {self.earlier}.",
        )

    def short_denial(self) -> Gist:
        titles = (
            f"no {self.subject} stands out from chance",
            "no difference stands out from chance",
        )
        apart = "apart from their totals, " * self.unequal_totals
        text = f"{apart}the tables could differ by chance, so the map of change may be only noise."
        return Gist(titles, text, DIFFERENCE)


@dataclass(frozen=True)
class NoChange(Description):
    any_pattern: bool

    def statement(self) -> Statement:
        text = "There is no difference between the tables' patterns to map."
        if not self.any_pattern:
            text += " Neither has any association beyond its row and column means."
        return Statement("Change", text, "summary")

    def gist(self) -> Gist:
        return Gist(("these two tables have the same pattern",), self.statement().text)


@dataclass(frozen=True)
class DifferentUnits(Description):
    earlier: str
    later: str

    def statement(self) -> Statement:
        text = (
            f"{self.earlier} and {self.later} seem to be in different units, so their cells do not "
            "say what changed. The map of change shows that difference too."
        )
        return Statement("Change", text, "summary")

    def gist(self) -> Gist:
        return Gist(("these two tables seem to be in different units",), self.statement().text)


@dataclass(frozen=True, eq=False)
class ChangeShare(Description):
    specific_share: float
    evidence: Evidence
    unequal_totals: bool  # and not rescaled

    def statement(self) -> Statement:
        causes = "chance and the unequal totals" if self.unequal_totals else "chance"
        chance = self.evidence.beside_chance(causes)
        text = (
            f"{self.specific_share:.1%} of the pattern is change{chance}. "
            "The rest is common to both tables. A rise or fall of a whole row or column is largely "
            "left out of both."
        )
        return Statement("How much changed", text, "summary")


class CellChange(NamedTuple):
    name: str
    before: float
    after: float
    is_share: bool = False  # of its table's total

    def figures(self) -> Sequence[str]:
        if self.is_share:
            return wording.distinct_percents(self.before, self.after, 3)
        return wording.distinct_numbers(self.before, self.after, 4)

    def __str__(self) -> str:
        before, after = self.figures()
        return f"{self.name} ({before}{' of the total' * self.is_share}, then {after})"


@dataclass(frozen=True)
class LargestChanges(Description):
    gain: CellChange
    loss: CellChange

    def statement(self) -> Statement:
        text = (
            f"On the map of change, {self.gain} gains most relative to its row and column, and "
            f"{self.loss} loses most."
        )
        return Statement("Largest changes", text, "specific")


@dataclass(frozen=True)
class CloserApproach(Description):
    """What one complex plane leaves, beside one axis of each part."""

    closer: str
    complex_residual: float
    separate_residual: float
    whole: float  # the sum of squares of both parts

    def statement(self) -> Statement | None:
        if max(self.complex_residual, self.separate_residual) < _ROUNDING * self.whole:
            return None  # as with two rows or two columns
        verdict = {
            "complex": "The complex map leaves the smaller residual.",
            "separate": "The two separate maps leave the smaller residual.",
            "equal": "Both approaches fit equally well.",
        }[self.closer]
        one, other = self.complex_residual, self.separate_residual
        text = (
            f"{verdict} One complex map misses {one / self.whole:.1%} of the pattern (a sum of "
            f"squares of {wording.number(one, 5)}), and one axis of each part misses "
            f"{other / self.whole:.1%} ({wording.number(other, 5)})."
        )
        return Statement("Which fits better", text, "residuals")


def find_change(fit: DenseFit[MatchedResult], settings: Settings, scheduler: Scheduler) -> Findings:
    result, models = fit.result, fit.result.models
    overall = weigh_evidence(fit, scheduler, whatever_the_fit=False)
    evidence, moves = find_moves(fit, overall, scheduler)
    any_change, unequal = bool(len(result.specific.eigenvalues)), _totals_differ(result)
    units, is_untested = unsettled_units(fit), evidence.outcome == "untested"
    if units and is_untested:  # a test compares shares, whatever the totals
        any_change = False
    is_described = any_change and is_untested
    is_rescaled = result.equal_totals and other_units(fit.prepared.dataset, fit.prepared.table)
    as_shares = bool(is_rescaled) or settings.rescale_waves == "shares"
    extremes = (
        scheduler.cached(_largest_changes, fit, as_shares=as_shares) if is_described else None
    )
    gain = extremes.gain if extremes else None
    main: Fact = Change(evidence.support, *waves(fit), any_change, _leading(moves), unequal, gain)
    if units and is_untested:
        main = DifferentUnits(*waves(fit))
    elif not any_change and evidence.outcome != "real":
        main = NoChange(bool(fit.axes))
    findings = Findings(facts=(main,), tables=moves.tables) + find_evidence(evidence, fit)
    share = ChangeShare(result.specific_share, evidence, unequal and not result.equal_totals)
    facts: list[Fact] = [share] if any_change else []
    facts += moves.facts
    if extremes:
        facts.append(extremes)
    if any_change and models.closer:
        residuals = (float(models.complex_residuals[0]), float(models.separate_residuals[0]))
        whole = float(models.separate.residual_sums_of_squares[1]) / 2
        facts.append(CloserApproach(models.closer[0], *residuals, whole))
    notes = _category_notes(fit, settings)
    if units:
        notes.append(units_note(units, fit.prepared.table, settings, {"equal_totals": True}))
    else:
        notes += _total_notes(fit)
    if not models.converged:
        text = "Some models did not converge, so their residuals are a little high."
        notes.append(Note(text, rank=Rank.DETAIL))
    if result.transform == "sqrt":
        notes += scheduler.cached(_size_notes, fit)
    return findings + Findings(facts=tuple(facts), notes=tuple(notes))


def _leading(moves: Findings) -> MovedCell | ChangedTotal | None:
    """The clearest cell, or else the clearest total, that passed its test and is no non-answer."""
    cells, totals = moves.fact(Moves), moves.fact(ChangedTotals)
    made: list[tuple[Labels, MovedCell | ChangedTotal]] = []
    if cells and cells.is_made:
        made += [(cell.labels, cell) for cell in cells.cells]
    if totals and totals.is_made:
        made += [((total.label,), total) for total in totals.clearest]
    return next((change for labels, change in made if not non_answers(labels).any()), None)


def _largest_changes(fit: DenseFit[MatchedResult], *, as_shares: bool) -> LargestChanges:
    result = fit.result
    fitted = result.earlier_missing | result.later_missing
    unanswered = non_answers(result.rows)[:, None] | non_answers(result.columns)
    passed_over = fitted if (fitted | unanswered).all() else fitted | unanswered

    def extreme(values: Array) -> CellChange:
        cell = largest(np.where(passed_over, -np.inf, values), 1)[0]
        before, after = float(result.earlier_cells[cell]), float(result.later_cells[cell])
        if as_shares:
            before /= float(result.earlier_cells[~fitted].sum())
            after /= float(result.later_cells[~fitted].sum())
        name = " with ".join(wording.cell_mentions(fit.table, *cell))
        return CellChange(name, before, after, as_shares)

    return LargestChanges(extreme(result.specific.matrix), extreme(-result.specific.matrix))


def _size_notes(fit: DenseFit[MatchedResult]) -> tuple[Note, ...]:
    result = fit.result
    mean_cells = (result.earlier_cells + result.later_cells) / 2
    return size_notes("common", mean_cells, result.common.matrix)


def _category_notes(fit: DenseFit[MatchedResult], settings: Settings) -> list[Note]:
    """One note on the categories that a table lacks, and one on those it has no counts for."""
    result, lone, (earlier, later) = fit.result, fit.result.unmatched, waves(fit)
    lacking, empty, left_out = [], [], dict(settings.left_out)
    for name, only, cells in (
        (earlier, (lone.earlier_rows, lone.earlier_columns), result.earlier_cells),
        (later, (lone.later_rows, lone.later_columns), result.later_cells),
    ):
        if listed := [mention(result.variables[way], x) for way in (0, 1) for x in only[way]]:
            lacking.append(f"Left out because only {name} has them: {name_some(listed)}.")
        for way, variable in enumerate(result.variables if result.transform == "sqrt" else ()):
            unused = np.flatnonzero(~cells.any(axis=1 - way))
            if labels := [fit.table.labels[way][k] for k in unused]:
                left_out[variable] = (*left_out.get(variable, ()), *labels)
                empty.append(f"{name} has no counts at all for {mention_some(variable, labels)}")
    notes = [Note(" ".join(lacking))] if lacking else []
    if empty:
        offer = Offer("Leave out", {"left_out": left_out})
        notes.append(Note(f"{'; '.join(empty)}, which reads as change.", (offer,), Rank.MISLEADING))
    return notes


def _totals_differ(result: MatchedResult) -> bool:
    ratio = result.total_ratio
    # Scaling one table by k puts (k − 1)/(k + 1) of the common part into the change.
    factor = ratio**0.5 if result.transform == "sqrt" else ratio
    leak = 0 if result.equal_totals else ((factor - 1) / (factor + 1)) ** 2 * result.common_share
    return (
        max(ratio, 1 / ratio) > _UNEQUAL_TOTALS or leak > _NOTABLE_SHARE * result.specific_share > 0
    )


def _total_notes(fit: DenseFit[MatchedResult]) -> list[Note]:
    (earlier, later), ratio = waves(fit), fit.result.total_ratio
    if fit.result.equal_totals:
        return [Note("Both tables were rescaled to their mean total.")]
    if not _totals_differ(fit.result):
        return []
    times = f"{ratio:,.2f}" if ratio >= 0.1 else wording.number(ratio, 2)
    text = (
        f"The total of {later} is {times} times that of {earlier}. If that is only the "
        "size of the samples, rescale to equal totals, or the maps will show it as change."
    )
    if not fit.prepared.untestable:
        text += " The main test allows for it either way."
    return [
        Note(text, (Offer("Rescale to equal totals", {"equal_totals": True}),), Rank.MISLEADING)
    ]
