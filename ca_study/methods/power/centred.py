"""What differs in the centred form of power CA: its reading and its note on zeros."""

from dataclasses import dataclass

import numpy as np

from ca_core.data.sparse import SparseTable, require_dense
from ca_core.data.subset import whole_of, within
from ca_core.two_way.correspondence import CAResult
from ca_core.two_way.ordination import weighted_matrix
from ca_core.two_way.quotients import double_centre, masses
from ca_core.two_way.sparse_quotients import sparse_cells
from ca_io.notes import Note, Offer, Rank
from ca_study.compute.scheduler import Scheduler
from ca_study.findings.base import Description
from ca_study.fit import TableFit
from ca_study.messages import Statement
from ca_study.methods.two_way.added_constant import offer_constant

_LOW_BETA = 0.5
_MOSTLY_ZEROS = 0.75


@dataclass(frozen=True)
class Centred(Description):
    beta: float

    def statement(self) -> Statement:
        stressed = "small" if self.beta < 1 else "large"
        text = (
            f"This gives more weight to cells that are {stressed} for their row and column. The "
            "axes cross at the centre of the whole table's points. At β = 0 it would be log-ratio "
            "analysis."
        )
        if self.beta == 0:
            text = (
                "This is weighted log-ratio analysis: two points are alike when the ratios between "
                "their cells are. The axes cross at the whole table's typical ratios (its "
                "geometric mean)."
            )
        return Statement(f"β = {self.beta:g}, centred", text, "summary")


def _share_of_zeros(fit: TableFit[CAResult]) -> float:
    """How much of the inertia a map of zeros against other cells would reproduce."""
    whole, result = whole_of(fit.table), fit.result
    if not whole.has_zeros:
        return 0.0
    if isinstance(whole, SparseTable):
        return _share_of_stored(whole, result)
    zeros = within(fit.table, double_centre(1.0 * (whole.counts == 0), *masses(whole)))
    zeros *= np.sqrt(result.row_masses)[:, None] * np.sqrt(result.column_masses)
    shared = np.vdot(zeros, weighted_matrix(require_dense(fit.table), result.geometry))
    return float(shared**2 / (np.vdot(zeros, zeros) * result.inertia or 1.0))


def _share_of_stored(table: SparseTable, result: CAResult) -> float:
    """The same share, since once centred the stored cells' pattern is minus that of the zeros."""
    (r, c), ones = masses(table), np.ones(len(table.values))
    shared = sparse_cells(table, result.geometry, (r, c)).at_stored().sum()
    of_rows, of_columns = table.matrix_of(ones) @ c, r @ table.matrix_of(ones)
    spread = r @ of_rows * (1 + r @ of_rows) - r @ of_rows**2 - c @ of_columns**2
    return float(shared**2 / (spread * result.inertia or 1.0))


def zeros_notes(fit: TableFit[CAResult], scheduler: Scheduler) -> tuple[Note, ...]:
    """Centring takes out how many zeros a point has, but not where they are."""
    result = fit.result
    if not (result.geometry.centred and result.beta < _LOW_BETA):
        return ()
    if (share := scheduler.cached(_share_of_zeros, fit)) < _MOSTLY_ZEROS:
        return ()
    text = (
        f"At β = {result.beta:g}, the map mostly shows what is present and what is absent: "
        f"where the zeros are accounts for {share:.0%} of the whole pattern."
    )
    offers = (offer_constant(fit.prepared.table), Offer("Use β = 1", {"beta": 1}))
    return (Note(text, offers, Rank.MISLEADING),)
