"""Square roots, logarithms and the downweighting of rare species, for any method that asks."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ca_core import Table
from ca_core.data.checks import require_not_negative
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import AnyTable, SparseTable, stored_cells
from ca_core.types import Array, Labels
from ca_io.notes import Note, Offer
from ca_study.messages import Refusal
from ca_study.names import DEFAULT_VARIABLES
from ca_study.prepare.abundance_notes import RESTORE, transforming_note
from ca_study.prepare.prepared import Abundances, PreparedTable
from ca_study.prepare.tables import without
from ca_study.settings import Settings

P = TypeVar("P", bound=PreparedTable)

_SCALES: dict[str, Callable[[Array], Array]] = {
    "none": np.asarray,
    "sqrt": np.sqrt,
    "log1p": np.log1p,
}
_COMMON = 0.2  # a species keeps its weight if it is in this share of the commonest one's sites
_FEWEST_LINES, _MANY_ABSENT = 6, 0.25
_OF_PEOPLE = ("weighted", "ticks")
_SPECIES = re.compile(r"\b(species|spp?|tax(on|a)|otus?|asvs?|types?)\b", re.IGNORECASE)
_SITES = re.compile(r"\b(site|plot|sample|station|relev[eé]|quadrat|grave)s?\b", re.IGNORECASE)


def with_abundances(prepared: P, settings: Settings) -> P:
    """The table transformed and then downweighted, as the settings ask. `as_given` stays.

    Call it once the rows and columns are final, and before any constant is added.
    """
    if settings.abundance == "none" and not settings.downweight:
        return prepared
    if prepared.dataset.banner:
        text = "A banner's cells are not abundances, so they cannot be transformed."
        raise Refusal(text, RESTORE)
    given, scale = prepared.table, settings.abundance
    require_not_negative(given)
    if scale != "none" and _are_presences(given):
        note = Note("Roots and logarithms change nothing where every cell is 0 or 1.")
        prepared, scale = replace(prepared, notes=(*prepared.notes, note)), "none"
        if not settings.downweight:
            return prepared
    table = _with_cells(given, _SCALES[scale](stored_cells(given)))
    way, weights = species_way(prepared.dataset, given, settings), None
    if settings.downweight:
        _require_species(given, settings)
        weights = _weights(replace(prepared, table=table), way)
        table = _weighted(table, way, weights)
    done = Abundances(given, scale, way, weights)
    notes = (transforming_note(done), *prepared.notes)
    return replace(prepared, table=table, abundances=done, notes=notes)


def may_be_abundances(dataset: Dataset) -> bool:
    """Nothing says that the cells are of people, their answers or their words."""
    return not (
        dataset.banner or dataset.of_words or dataset.bases or dataset.table_cells in _OF_PEOPLE
    )


def looks_like_abundances(prepared: PreparedTable) -> bool:
    """As species or finds do, which are absent from many sites."""
    table = prepared.as_given
    if not may_be_abundances(prepared.dataset):
        return False
    absent = 1 - table.occurrences[0].sum() / table.size
    return len(table.shape) == 2 and min(table.shape) >= _FEWEST_LINES and absent >= _MANY_ABSENT


def dominant_cell_offers(
    prepared: PreparedTable, settings: Settings, labels: Labels
) -> list[Offer]:
    """`labels` are the cell's row and column."""
    if not looks_like_abundances(prepared):
        return []
    has_roots = settings.abundance == "none" and not _are_presences(prepared.as_given)
    way = species_way(prepared.dataset, prepared.table, settings)
    species = {prepared.table.variables[way]: (labels[way],)}
    roots = [Offer("Take square roots", {"abundance": "sqrt"})] * has_roots
    return roots or downweighting_offers(prepared, settings, species)


def downweighting_offers(
    prepared: PreparedTable, settings: Settings, rare: Mapping[str, Labels]
) -> list[Offer]:
    """Where it would at least halve one of these categories, and no site is among them."""
    if settings.downweight or not looks_like_abundances(prepared):
        return []
    table = prepared.table
    way = species_way(prepared.dataset, table, settings)
    if rare.get(table.variables[1 - way]):
        return []
    named = np.isin(table.labels[way], rare.get(table.variables[way], ()))
    helps = (_weights(prepared, way)[named] <= 0.5).any()
    return [Offer("Downweight rare ones", {"downweight": True})] if helps else []


def species_way(dataset: Dataset, table: AnyTable, settings: Settings) -> int:
    """By the setting, the ways' names, the side without facts, or else the file's columns."""
    if settings.species in table.variables[:2]:
        return table.variables.index(settings.species)
    annotated = {x.variable for x in dataset.annotations if x.columns}
    annotated |= {dataset.pooling.variable} if dataset.pooling else set()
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
    squares = _with_cells(table, np.square(stored_cells(table))).margins[way]
    return np.square(table.margins[way]) / np.where(squares > 0, squares, 1)


def site_noun(variable: str) -> str:
    """One that takes an s in the plural, which the variable's own name may not."""
    if variable in DEFAULT_VARIABLES:
        return variable
    return found[1].lower() if (found := _SITES.search(variable)) else "sample"


def _require_species(table: AnyTable, settings: Settings) -> None:
    if settings.species not in (None, *table.variables):
        offers = (Offer(f"Downweight {x}", {"species": x}) for x in table.variables)
        text = f"The table has no variable {settings.species} to take for the species."
        raise Refusal(text, *offers)


def _are_presences(table: AnyTable) -> bool:
    return bool(np.isin(stored_cells(table), (0, 1)).all())


def _weights(prepared: PreparedTable, way: int) -> Array:
    """From each species' effective number of active sites. Only active species set the standard."""
    passive = prepared.supplementary_rows, prepared.supplementary_columns
    table = without(prepared.table, 1 - way, passive[1 - way])
    sites = effective_sites(table, way)
    most = sites[~np.isin(table.labels[way], passive[way])].max(initial=1)
    return np.minimum(1, sites / (_COMMON * most))


def _weighted(table: AnyTable, way: int, weights: Array) -> AnyTable:
    if isinstance(table, SparseTable):
        return _with_cells(table, table.values * weights[table.places[way]])
    return _with_cells(table, table.counts * np.expand_dims(weights, 1 - way))


def _with_cells(table: AnyTable, cells: Array) -> AnyTable:
    if isinstance(table, SparseTable):
        return SparseTable.from_matrix(table.matrix_of(cells), table.labels, table.variables)
    return Table(cells, table.labels, table.variables)
