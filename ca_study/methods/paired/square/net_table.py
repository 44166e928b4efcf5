"""A square table in which no flow has a flow back, so that it cannot be tested for symmetry."""

from dataclasses import dataclass

import numpy as np

from ca_study.findings.base import Description, Gist
from ca_study.messages import Statement
from ca_study.methods.paired.square.claims import NetFlow
from ca_study.prepare.prepared import PreparedDense

NO_FLOW_BACK = "no pair has flow both ways"
_FEWEST_PAIRS = 3
# Beyond the first of each pair, which must go one way or the other.
_FEWEST_CASES = 30


@dataclass(frozen=True)
class NoFlowBack(Description):
    """`extremes` are the largest gain and loss."""

    extremes: tuple[NetFlow, ...]

    def statement(self) -> Statement:
        text = (
            "No pair has flow both ways. Unless moves can go only one way, these are probably net "
            "flows, or one triangle of a matrix, so one-way flow is not tested."
        )
        if self.extremes:
            listed = ", and ".join(map(str, self.extremes))
            text += f" If they are net flows, then at the extremes {listed}."
        return Statement("One-way flow", text, "counts")

    def gist(self) -> Gist:
        titles = (f"{NO_FLOW_BACK}, so these may be net flows", NO_FLOW_BACK)
        return Gist(titles, self.statement().text)


def has_no_flow_back(prepared: PreparedDense) -> bool:
    """Only where the pairs and cases are too many for that to be an accident of a small sample."""
    table = prepared.table
    if set(table.rows) != set(table.columns):
        return False
    places = {label: k for k, label in enumerate(table.columns)}
    cells = table.counts[:, [places[label] for label in table.rows]]
    has_flow = (cells > 0) & ~np.eye(len(cells), dtype=bool)
    pairs = int(has_flow.sum())
    if pairs < _FEWEST_PAIRS or (has_flow & has_flow.T).any():
        return False
    return bool(cells[has_flow].sum() >= (pairs + _FEWEST_CASES) * prepared.one_case)
