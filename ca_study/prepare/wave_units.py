"""Waves in different units: which they are, what their cells mean together, and rescaling them."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ca_core import InputError, Table
from ca_core.data.cases import Cases
from ca_core.data.dataset import CellMeaning, Dataset
from ca_core.types import Array
from ca_io.notes import Note, Offer
from ca_study.names import mention_some
from ca_study.prepare.tables import arranged, less_left_out
from ca_study.settings import Settings

# How many times the usual wave's total, or how small a part of it, is another scale. Counts grow
# with the sample, and percentages do not.
_OTHER_SCALE, _OTHER_SCALE_OF_PERCENTAGES = 5, 2


class OtherUnits(NamedTuple):
    """The positions of the `odd` waves and of a `usual` one. The arrays have an entry a wave."""

    odd: list[int]
    usual: int
    totals: Array
    largest: Array
    are_percentages: Array


def other_units(dataset: Dataset, waves: Table) -> OtherUnits | None:
    """Among these of the dataset's waves, by the cells that they all have."""
    # The totals of respondents are the sizes of the samples, which may differ as they like.
    if isinstance(dataset.data, Cases) and dataset.cells in ("counts", "weighted", "ticks"):
        return None
    shared = _shared_cells(waves)
    totals = shared.sum(axis=0)
    if (shared < 0).any() or not totals.all():
        return None
    marked = np.array([dataset.cells_of(x) == "percentages" for x in waves.labels[2]])
    limits = np.where(marked[:, None] | marked, _OTHER_SCALE_OF_PERCENTAGES, _OTHER_SCALE)
    largest = shared.max(axis=0)
    apart = (totals[:, None] / totals >= limits) | np.outer(
        largest > 100, marked & (largest <= 100)
    )
    apart |= apart.T
    # The wave that most others agree with, and of several such the earliest.
    usual = int(np.argmin(apart.sum(axis=0)))
    odd = np.flatnonzero(apart[usual]).tolist()
    return OtherUnits(odd, usual, totals, largest, marked) if odd else None


def _shared_cells(waves: Table) -> Array:
    return waves.counts[np.isfinite(waves.counts).all(axis=2)]


def common_meaning(kinds: Sequence[CellMeaning]) -> CellMeaning:
    """Of waves on one scale."""
    if "percentages" in kinds:
        return "percentages"
    return next((kind for kind in kinds if kind != "counts"), "counts")


def without_units_of(dataset: Dataset, unused: Collection[str]) -> Dataset:
    """With the meaning and the bases that the other waves would have by themselves."""
    table, bases = dataset.data, dataset.bases
    if not dataset.wave_cells or not isinstance(table, Table) or len(table.shape) < 3:
        return dataset
    if not (used := [x for x in table.labels[2] if x not in unused]):
        return dataset
    waves, kinds = table.select(2, used), [dataset.cells_of(x) for x in used]
    has_bases = bases is not None and np.isfinite(bases.of(waves)).any(axis=(0, 1)).all()
    if bases and not bases.whole and not has_bases:  # only its bases told such ticks from counts
        kinds = ["counts" if kind == "ticks" else kind for kind in kinds]
    cells = common_meaning(kinds)
    if cells == "percentages" and len(set(kinds)) > 1 and other_units(dataset, waves):
        cells = "amounts"
    return replace(dataset, cells=cells, bases=bases if has_bases else None)


def are_in_different_units(dataset: Dataset) -> bool:
    """Whether its cells are taken as amounts only as some waves hold percentages and some not."""
    return dataset.cells == "amounts" and "percentages" in dataset.wave_cells.values()


def rescaled(dataset: Dataset, settings: Settings) -> tuple[Dataset, list[Note]]:
    """As `rescale_waves` asks, with a note on what was done."""
    table = dataset.table
    if not settings.rescale_waves or not isinstance(table, Table) or len(table.shape) < 3:
        return dataset, []
    table, used = arranged(table, settings), less_left_out(table, settings)
    variable, waves = table.variables[2], table.labels[2]
    if settings.rescale_waves == "shares":
        totals = dict(zip(used.labels[2], _shared_cells(used).sum(axis=0), strict=True))
        if min(totals.values(), default=0) <= 0:
            raise InputError("Shares need a total above 0 in the cells that all waves have.")
        factors = np.array([100 / totals.get(x, 100) for x in waves])
        dataset = replace(dataset, cells="amounts", wave_cells={}, bases=None)
        text = "Each wave's cells are percentages of its own total, in the cells that all have."
    else:
        are_fractions = np.nan_to_num(table.counts).max(axis=(0, 1)) <= 1
        if not (fractions := [x for x, is_so in zip(waves, are_fractions, strict=True) if is_so]):
            return dataset, []
        factors = np.where(are_fractions, 100, 1)
        own: dict[str, CellMeaning] = {
            x: "percentages" if x in fractions else dataset.cells_of(x) for x in waves
        }
        bases = dataset.bases if dataset.bases and dataset.bases.whole == 100 else None
        dataset = replace(dataset, cells="percentages", wave_cells=own, bases=bases)
        text = f"The fractions of {mention_some(variable, fractions)} were multiplied by 100."
    cells = Table((table.counts * factors).round(12), table.labels, table.variables)
    dataset = replace(dataset, data=cells, crossed=())
    note = Note(text, (Offer("Use the cells as given", {"rescale_waves": None}),))
    return without_units_of(dataset, settings.left_out.get(variable, ())), [note]
