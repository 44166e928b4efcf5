"""Square roots, logarithms and the downweighting of rare species, for any method that asks."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ca_core import Table
from ca_core.data.checks import require_not_negative
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable, SparseTable
from ca_core.types import Array, Labels
from ca_study.prepare.prepared import Abundances, PreparedTable
from ca_study.prepare.tables import way_of, without
from ca_study.settings import Settings

P = TypeVar("P", bound=PreparedTable)

_SCALES: dict[str, Callable[[Array], Array]] = {
    "none": np.asarray,
    "sqrt": np.sqrt,
    "log1p": np.log1p,
}
_COMMON = 0.2  # a species keeps its weight if it is in this share of the commonest one's sites
_SPECIES = re.compile(r"\b(species|spp?|tax(on|a)|otus?|asvs?|types?)\b", re.IGNORECASE)
_SITES = re.compile(r"\b(site|plot|sample|station|relev[eé]|quadrat|grave)s?\b", re.IGNORECASE)


def with_abundances(prepared: P, settings: Settings) -> P:
    """The table transformed and then downweighted, as the settings ask. `as_given` stays.

    Call it once the rows and columns are final, and before any constant is added.
    """
    if settings.abundance == "none" and not settings.downweight:
        return prepared
    given = prepared.table
    require_not_negative(given)
    table = _with_cells(given, _SCALES[settings.abundance](_cells(given)))
    way, weights = species_way(prepared.dataset, given, settings), None
    if settings.downweight:
        passive = prepared.supplementary_rows, prepared.supplementary_columns
        weights = _weights(without(table, 1 - way, passive[1 - way]), way, passive[way])
        table = _weighted(table, way, weights)
    done = Abundances(prepared.as_given, settings.abundance, way, weights)
    return replace(prepared, table=table, abundances=done)


def species_way(dataset: Dataset, table: AnyTable, settings: Settings) -> int:
    """By the setting, the ways' names, the side without facts, or else the file's columns."""
    if settings.species is not None:
        return way_of(table, settings.species)
    annotated = {x.variable for x in dataset.annotations if x.columns}
    in_file = dataset.table.variables

    def evidence(way: int) -> tuple[bool, ...]:
        name = table.variables[way]
        return (
            dataset.of_words and name == dataset.word_variable,
            bool(_SPECIES.search(name)),
            not _SITES.search(name),
            name not in annotated,
            name != in_file[0],
        )

    return max((1, 0), key=evidence)


def effective_sites(table: AnyTable, way: int) -> Array:
    """Hill's N₂: in how many sites each species would be, were it as abundant in all of them."""
    squares = _with_cells(table, np.square(_cells(table))).margins[way]
    return np.square(table.margins[way]) / np.where(squares > 0, squares, 1)


def _weights(table: AnyTable, way: int, passive: Labels) -> Array:
    """From each species' effective number of sites. Supplementary species set no standard."""
    sites = effective_sites(table, way)
    most = sites[~np.isin(table.labels[way], passive)].max(initial=1)
    return np.minimum(1, sites / (_COMMON * most))


def _weighted(table: AnyTable, way: int, weights: Array) -> AnyTable:
    if isinstance(table, SparseTable):
        return _with_cells(table, table.values * weights[table.places[way]])
    return _with_cells(table, table.counts * np.expand_dims(weights, 1 - way))


def _cells(table: AnyTable) -> Array:
    return table.values if isinstance(table, SparseTable) else table.counts


def _with_cells(table: AnyTable, cells: Array) -> AnyTable:
    if isinstance(table, SparseTable):
        return SparseTable.from_matrix(table.matrix_of(cells), table.labels, table.variables)
    return Table(cells, table.labels, table.variables)
