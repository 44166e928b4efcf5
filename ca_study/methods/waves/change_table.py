"""The table of waves by cells, whose independence means that nothing changed."""

from dataclasses import replace

import numpy as np

from ca_core import InputError, Table
from ca_core.data.checks import require_cells
from ca_core.data.dataset import Dataset
from ca_core.inference import Sampling
from ca_core.types import Array
from ca_study.names import pair_label, pair_name
from ca_study.prepare.prepared import PreparedTable
from ca_study.prepare.sampling import Sampled


def change_table(dataset: Dataset, by_wave: Table, sampled: Sampled) -> PreparedTable:
    """Over the cells that every wave has. `sampled` describes `by_wave` with the waves first."""
    missing = np.isnan(by_wave.counts)
    absent = missing.all(axis=0, keepdims=True) | missing.all(axis=1, keepdims=True)
    require_cells(Table(np.where(absent, 0, by_wave.counts), by_wave.labels, by_wave.variables))
    rows, columns, waves = by_wave.variables
    cells = by_wave.counts.reshape(-1, by_wave.shape[2]).T
    labels = [pair_label(row, column) for row in by_wave.rows for column in by_wave.columns]
    in_all = np.flatnonzero(cells.sum(axis=0) > 0)  # a missing cell compares false
    if empty := [
        x for x, line in zip(by_wave.labels[2], cells, strict=True) if not line[in_all].any()
    ]:
        raise InputError(f"Where {waves} is {empty[0]}, no cell that all waves share has a count.")
    ways, cells = (by_wave.labels[2], tuple(labels[k] for k in in_all)), cells[:, in_all]
    sampling = sampled.sampling
    if sampling.kind == "cases":
        codes = _flattened_codes(sampling.codes, by_wave, in_all)
        sampling = replace(sampling, labels=ways, codes=codes, shared_base_way=None)
    if sampled.sampling.shared_base_way is not None:
        cells, sampling = _in_answers(cells, sampling)
    table = Table(cells, ways, [waves, pair_name(rows, columns)], percentages=by_wave.percentages)
    return PreparedTable(dataset, table, sampling=sampling, untestable=sampled.untestable)


def _flattened_codes(codes: Array, by_wave: Table, in_all: Array) -> Array:
    """Each case's wave and its position among the cells kept, or −1."""
    places = np.full(by_wave.shape[:2], -1)
    places.flat[in_all] = np.arange(len(in_all))
    wave, row, column = codes
    return np.array([wave, np.where((row < 0) | (column < 0), -1, places[row, column])])


def _in_answers(cells: Array, sampling: Sampling) -> tuple[Array, Sampling]:
    """Divide each cell by what one answer adds to it, on average over the waves.

    The null stays the same, and the noise of a small base no longer hides a change in a large one.
    """
    kept, places = (sampling.codes >= 0).all(axis=0), sampling.codes[1]
    sums = np.bincount(places[kept], sampling.squares[kept], cells.shape[1])
    factors = cells.sum(axis=0) / sums
    each = factors[places]
    scaled = replace(sampling, weights=sampling.weights * each, squares=sampling.squares * each**2)
    return cells * factors, scaled
