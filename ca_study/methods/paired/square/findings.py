"""The facts and warnings of a square table of flows."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ca_core.algebra.svd import NOISE
from ca_core.paired.square import SquareResult
from ca_core.types import Labels
from ca_io.notes import Note, Offer, Rank
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Fact, Findings
from ca_study.findings.cells import largest
from ca_study.findings.claims import Outcome, not_tested
from ca_study.findings.verdict import Evidence, find_evidence, weigh_evidence
from ca_study.findings.wording import distinct_numbers, number
from ca_study.fit import DenseFit
from ca_study.messages import Statement
from ca_study.methods.paired.parts import size_notes
from ca_study.names import mention, mention_set


class Flow(NamedTuple):
    """`start` and `end` are mentions."""

    start: str
    end: str
    there: float
    back: float

    def __str__(self) -> str:
        there, back = distinct_numbers(self.there, self.back, 4)
        return f"the flow from {self.start} to {self.end} is {there}, and the flow back is {back}"


@dataclass(frozen=True)
class OneWayFlow(Fact):
    """Whether as many go each way between every two categories. `clearest` is the least even."""

    outcome: Outcome
    clearest: Flow | None
    any_pattern: bool
    all_known: bool  # off the diagonal

    def statement(self) -> Statement:
        pair = self.clearest
        if not pair:
            text = "As many go each way between every two categories"
            text += "." if self.all_known else " whose flows are both known."
        elif self.outcome == "chance":
            text = "No one-way flow stands out from chance, so any lean may be only noise."
        elif self.outcome == "real":
            text = f"The flows are not the same both ways: most clearly, {pair}."
        else:
            text = f"In the least even exchange, {pair}, though that is {not_tested(self.outcome)}."
        if not self.any_pattern:
            text += " There is no pattern to map beyond each category's row and column mean."
        return Statement("One-way flow", text, "counts")


@dataclass(frozen=True, eq=False)
class Symmetry(Fact):
    variables: Labels
    skew_share: float
    evidence: Evidence

    def statement(self) -> Statement:
        start, end = map(mention_set, self.variables)
        text = (
            f"Flows run from {start} to {end}. Beyond each category's overall gain, "
            f"{self.skew_share:.1%} of their pattern leans one way{self.evidence.beside_chance()}. "
            "The rest is the same both ways."
        )
        return Statement("Symmetry", text, "summary")


@dataclass(frozen=True)
class NetGains(Fact):
    """The categories that gain and lose most overall, and such gains' share of all asymmetry."""

    variable: str
    winner: str
    gain: float
    loser: str
    loss: float
    share: float

    def statement(self) -> Statement:
        text = (
            f"{mention(self.variable, self.winner)} gains most ({number(self.gain, 4)} more in "
            f"than out), and {mention(self.variable, self.loser)} loses most "
            f"({number(-self.loss, 4)} more out than in). Such overall gains make {self.share:.0%} "
            "of all asymmetry, and the maps leave them out."
        )
        return Statement("Net flows", text, "net_flows")


@dataclass(frozen=True)
class StrongestLean(Fact):
    variable: str
    start: str
    end: str
    there: float
    back: float

    def statement(self) -> Statement:
        text = (
            "Once every overall gain is taken out, the exchange leans most from "
            f"{mention(self.variable, self.start)} to {mention(self.variable, self.end)}. With "
            f"those gains, the table has {number(self.there, 4)} that way and "
            f"{number(self.back, 4)} back."
        )
        return Statement("Strongest lean", text, "skew")


def find_flows(fit: DenseFit[SquareResult], scheduler: Scheduler) -> Findings:
    result, evidence = fit.result, weigh_evidence(fit, scheduler, whatever_the_fit=False)
    any_pattern = bool(len(result.complex.eigenvalues))
    all_known = not (result.fitted_cells & ~np.eye(len(result.cells), dtype=bool)).any()
    main = OneWayFlow(evidence.outcome, scheduler.cached(_least_even, fit), any_pattern, all_known)
    findings = Findings(facts=(main,)) + find_evidence(evidence, fit)
    if any_pattern:
        findings += Findings(facts=(Symmetry(result.variables, result.skew_share, evidence),))
    details = scheduler.cached(_details, fit)
    # Naming the largest of many chance differences would make it look real.
    facts = () if evidence.outcome == "chance" else details.facts
    if evidence.is_mostly_chance:
        facts = tuple(fact for fact in facts if not isinstance(fact, StrongestLean))
    return findings + replace(details, facts=facts)


def _least_even(fit: DenseFit[SquareResult]) -> Flow | None:
    """The pair with the largest part in the test of symmetry."""
    result, cells = fit.result, fit.result.cells
    both = np.abs(cells) + np.abs(cells.T)
    known = ~(result.fitted_cells | result.fitted_cells.T) & (both > 0)
    excess = np.divide(cells - cells.T, np.sqrt(both), out=np.zeros_like(cells), where=known)
    i, j = largest(excess, 1)[0]
    start, end = (mention(result.variables[0], result.categories[k]) for k in (i, j))
    return Flow(start, end, float(cells[i, j]), float(cells[j, i])) if excess.any() else None


def _details(fit: DenseFit[SquareResult]) -> Findings:
    result, cells = fit.result, fit.result.cells
    variable, labels, net = result.variables[0], result.categories, result.net_flows.net
    facts: list[Fact] = []
    if np.abs(net).max() > NOISE * np.abs(cells).max():
        up, down, share = net.argmax(), net.argmin(), result.net_flows.share
        facts.append(NetGains(variable, labels[up], net[up], labels[down], net[down], share))
    leans = np.where(result.fitted_cells | result.fitted_cells.T, 0, result.skew.matrix)
    if len(result.skew.shares) and leans.any():
        i, j = largest(leans, 1)[0]
        facts.append(StrongestLean(variable, labels[i], labels[j], cells[i, j], cells[j, i]))
    notes = _diagonal_notes(fit)
    if result.transform == "sqrt":
        notes += size_notes("symmetric", (cells + cells.T) / 2, result.symmetric.matrix)
    return Findings(facts=tuple(facts), notes=notes)


def _diagonal_notes(fit: DenseFit[SquareResult]) -> tuple[Note, ...]:
    cells = fit.table.counts
    if fit.result.fitted_cells.diagonal().all() or len(cells) < 3 or cells.sum() <= 0:
        return ()
    stay = np.trace(cells) / cells.sum()
    if not cells.diagonal().any():
        text = "The diagonal is blank or zero. If those cells cannot occur, they distort the maps."
    elif stay > 2 / len(cells) and cells.min() >= 0:
        text = f"{stay:.0%} of the total stays on the diagonal, which shapes the symmetric map."
    else:
        return ()
    return (
        Note(
            text, (Offer("Leave the diagonal out", {"leave_out_diagonal": True}),), Rank.MISLEADING
        ),
    )
