"""The tables that only power CA has: distances, and the cells at this β."""

from collections.abc import Callable

import numpy as np

from ca_core.data.sparse import AnyTable, SparseTable
from ca_core.two_way.correspondence import CAResult
from ca_core.two_way.ordination import Cloud, weighted_matrix
from ca_core.two_way.quotients import quotients
from ca_core.types import Array
from ca_io.notes import Note
from ca_io.writer.result_table import ResultTable, column_table, matrix_table
from ca_study.findings.base import Findings, lazy
from ca_study.findings.common_tables import WAY_WORDS, cell_table
from ca_study.names import mention, mention_set, point_keys
from ca_study.settings import Settings

# Distances come unasked up to the first number of points, and on request up to the second.
DISTANCES_UNASKED, DISTANCES_ASKED = 100, 2_000


def find_distances(result: CAResult, settings: Settings) -> Findings:
    """Each point's distance to the origin, and the distances within each set."""
    tables, notes = {}, []
    for word, cloud, norms, distances in zip(
        WAY_WORDS,
        result.clouds(),
        (result.row_squared_norms, result.column_squared_norms),
        (result.row_dissimilarities, result.column_dissimilarities),
        strict=False,
    ):
        name = mention_set(cloud.variable)
        tables[f"{word}_masses"] = lazy(
            _masses, f"Masses and inertias of {name}", cloud, norms, result.inertia
        )
        if lists_pairs(result.table, cloud, settings):
            title = f"Squared distances within {name}"
            tables[f"{word}_distances"] = lazy(
                within_set, title, cloud, distances, "Over all axes."
            )
        elif settings.distances and not isinstance(result.table, SparseTable):
            limit = f"Distances are listed for up to {DISTANCES_ASKED:,} points"
            notes.append(Note(f"{limit}, and {mention(cloud.variable)} has more."))
    return Findings(notes=tuple(notes), tables=tables)


def _masses(title: str, cloud: Cloud, squared_norms: Array, inertia: float) -> ResultTable:
    return column_table(
        title,
        mention(cloud.variable),
        cloud.labels,
        {
            "mass": cloud.masses,
            "distance": np.sqrt(squared_norms),
            "inertia": cloud.masses * squared_norms / inertia,
        },
        "A point's share of the total, its distance to the origin, and its share of the inertia.",
        kinds={"mass": "percent", "inertia": "percent"},
        points=point_keys(cloud.variable, cloud.labels),
    )


def lists_pairs(table: AnyTable, cloud: Cloud, settings: Settings) -> bool:
    most = DISTANCES_ASKED if settings.distances else DISTANCES_UNASKED
    return len(cloud.labels) <= most and not isinstance(table, SparseTable)


def within_set(title: str, cloud: Cloud, values: Callable[[], Array], caption: str) -> ResultTable:
    keys, labels = point_keys(cloud.variable, cloud.labels), cloud.labels
    return matrix_table(
        title,
        mention(cloud.variable),
        labels,
        labels,
        values(),
        caption,
        points=keys,
        column_points=keys,
    )


def find_cells(result: CAResult) -> Findings:
    if isinstance(table := result.table, SparseTable):
        return Findings()

    def signed_shares() -> Array:
        matrix = weighted_matrix(table, result.geometry)
        return matrix * np.abs(matrix) / result.inertia

    ratios = "Observed over expected: 2 is twice as many as independence would give."
    low = "its centred value is" if result.geometry.centred else "it is rarer than expected"
    shares = f"Each cell's share of the inertia at this β; negative where {low}."
    return Findings(
        tables={
            "quotients": cell_table(table, "Quotients", lambda: quotients(table), ratios),
            "cell_shares": cell_table(table, "Cell shares", signed_shares, shares, "percent"),
        }
    )
