"""The facts and warnings of a square table of flows."""

from dataclasses import dataclass

import numpy as np

from ca_core.paired.square import SquareResult
from ca_core.types import Labels
from ca_study.findings.base import Fact, Findings
from ca_study.findings.cells import largest
from ca_study.findings.wording import number
from ca_study.fit import Fit
from ca_study.messages import Note, Offer, Statement
from ca_study.methods.paired_parts import size_notes
from ca_study.names import mention, mention_set


@dataclass(frozen=True)
class Symmetry(Fact):
    variables: Labels
    symmetric_share: float
    skew_share: float
    any_pattern: bool

    def statement(self) -> Statement:
        start, end = map(mention_set, self.variables)
        text = (
            f"Flows run from {start} to {end}. Of their pattern, {self.symmetric_share:.2%} is the "
            f"same both ways and {self.skew_share:.2%} leans one way."
        )
        if not self.any_pattern:
            text = "There is no pattern to map beyond each category's row and column mean."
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
            f"{mention(self.variable, self.winner)} gains most ({number(self.gain, 4)}) and "
            f"{mention(self.variable, self.loser)} loses most ({number(self.loss, 4)}). Double "
            f"centring removes such overall gains, {self.share:.0%} of all asymmetry, "
            "from the maps."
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


def find_flows(fit: Fit[SquareResult]) -> Findings:
    result, cells = fit.result, fit.result.cells
    variable, labels, net = result.variables[0], result.categories, result.net_flows.net
    any_pattern = bool(len(result.complex.eigenvalues))
    facts: list[Fact] = [
        Symmetry(result.variables, result.symmetric_share, result.skew_share, any_pattern)
    ]
    if net.any():
        up, down, share = net.argmax(), net.argmin(), result.net_flows.share
        facts.append(NetGains(variable, labels[up], net[up], labels[down], net[down], share))
    if len(result.skew.shares):
        i, j = largest(result.skew.matrix, 1)[0]
        facts.append(StrongestLean(variable, labels[i], labels[j], cells[i, j], cells[j, i]))
    notes = _diagonal_notes(fit)
    if result.transform == "sqrt":
        notes += size_notes("symmetric", (cells + cells.T) / 2, result.symmetric.matrix)
    return Findings(facts=tuple(facts), notes=notes)


def _diagonal_notes(fit: Fit[SquareResult]) -> tuple[Note, ...]:
    cells = fit.table.counts
    if fit.result.fitted_cells.diagonal().all() or len(cells) < 3 or cells.sum() <= 0:
        return ()
    stay = np.trace(cells) / cells.sum()
    if not cells.diagonal().any():
        text = "The diagonal is blank or zero. If those cells cannot occur, they distort the maps."
    elif stay > 2 / len(cells) and fit.table.holds_counts:
        text = f"{stay:.0%} of the cases stay on the diagonal, which shapes the symmetric map."
    else:
        return ()
    return (Note(text, (Offer("Leave the diagonal out", {"leave_out_diagonal": True}),)),)
