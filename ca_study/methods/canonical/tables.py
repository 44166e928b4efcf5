"""The result tables of a canonical CA. All but the map's own are of the constrained axes."""

from collections.abc import Sequence

import numpy as np

from ca_core.inference.constraints import TermTests, Tested
from ca_core.two_way.canonical import CanonicalResult, Term
from ca_core.types import Array
from ca_io.writer.result_table import Kind, ResultTable, column_table, matrix_table
from ca_study.findings.base import LazyTable, lazy
from ca_study.findings.common_tables import counts_table, for_both_sets, point_table
from ca_study.methods.canonical.wording import within_blocks
from ca_study.names import mention, mention_set, point_key


def numeric_constraints(result: CanonicalResult) -> list[tuple[Term, Array]]:
    """Each with its correlations. A constant has no direction."""
    terms = [term for term in result.constraints if term.levels is None]
    return [x for x in zip(terms, result.correlations, strict=True) if np.ptp(x[0].values)]


def level_centroids(result: CanonicalResult) -> list[tuple[str, tuple[str, ...], Array]]:
    """For each grouping: its name, the levels that occur, and their centroids."""
    terms = [term for term in result.constraints if term.levels is not None]
    return [
        (term.name, tuple((term.levels or ())[k] for k in used), centroids[used])
        for term, centroids in zip(terms, result.centroids, strict=True)
        for used in [np.unique(term.values)]
    ]


def canonical_tables(result: CanonicalResult) -> dict[str, LazyTable]:
    points, own = result.points, slice(result.constrained_axes)
    table, rows = points.table, points.table.variables[0]
    tables = {
        "axes": lazy(_axes, "Constrained axes", result),
        "inertia": lazy(_inertia, "Shares of the inertia", result),
        "counts": counts_table(table),
    }
    if not result.constrained_axes:
        return tables
    if numeric_constraints(result):
        tables["arrows"] = lazy(_arrows, "Arrows of the numeric predictors", result)
        tables["observed_correlations"] = lazy(
            _observed_correlations, "Correlations of the predictors with the axes", result
        )
    if result.centroids:
        tables["centroids"] = lazy(_centroids, "Centroids of the groups", result)
    coordinates = [result.observed_rows[:, own], points.column_coordinates[:, own]]
    caption = "Principal, before any flip or scaling. Rows are weighted averages (WA) of columns."
    tables |= for_both_sets(table, "coordinates", "Coordinates", coordinates, caption)
    tables["fitted_row_coordinates"] = lazy(
        point_table,
        f"Fitted coordinates of {mention_set(rows)}",
        rows,
        table.rows,
        points.row_coordinates[:, own],
        "Linear combinations (LC) of the predictors; principal, before any flip or scaling.",
    )
    shares = [points.row_contributions[:, own], points.column_contributions[:, own]]
    caption = "The share of each axis that a point builds; a row by its fitted place."
    tables |= for_both_sets(table, "contributions", "Contributions", shares, caption, "percent")
    tables["column_cos2"] = lazy(
        point_table,
        f"cos² of {mention_set(table.variables[1])}",
        table.variables[1],
        table.columns,
        points.column_cos2[:, own],
        "The share of a column's whole inertia that each axis accounts for.",
        "percent",
    )
    return tables | _supplementary_tables(result)


def _supplementary_tables(result: CanonicalResult) -> dict[str, LazyTable]:
    points, own = result.points, slice(result.constrained_axes)
    (rows, columns), placed = points.clouds(), "Placed on the axes without shaping them"
    kinds = {
        "supplementary_row_coordinates": (
            "Coordinates",
            rows._replace(supplementary_coordinates=result.observed_supplementary_rows),
            f"{placed}, as weighted averages (WA) of columns.",
        ),
        "supplementary_fitted_row_coordinates": (
            "Fitted coordinates",
            rows,
            f"{placed}, by their predictors (LC). Blank where those give no place.",
        ),
        "supplementary_column_coordinates": ("Coordinates", columns, f"{placed}."),
    }
    return {
        key: lazy(
            point_table,
            f"{title} of supplementary {mention(cloud.variable)}",
            cloud.variable,
            cloud.supplementary_labels,
            cloud.supplementary_coordinates[:, own],
            caption,
        )
        for key, (title, cloud, caption) in kinds.items()
        if cloud.supplementary_labels
    }


def _axes(title: str, result: CanonicalResult) -> ResultTable:
    points, own = result.points, slice(result.constrained_axes)
    eigenvalues = points.eigenvalues[own]
    spread = np.sqrt(points.row_masses @ result.observed_rows[:, own] ** 2)
    columns = {
        "eigenvalue": eigenvalues,
        "share": points.shares[own],
        "cumulative": np.cumsum(points.shares[own]),
        "share of the explained": eigenvalues / (result.constrained or 1.0),
        "WA–LC correlation": np.sqrt(eigenvalues) / spread,
    }
    return column_table(
        title,
        "axis",
        range(1, len(eigenvalues) + 1),
        columns,
        "A share is of the whole inertia. The correlation is high even by chance, when there are "
        "many predictors.",
        kinds=dict.fromkeys(list(columns)[1:4], "percent"),
    )


def _inertia(title: str, result: CanonicalResult) -> ResultTable:
    whole_df = len(result.points.rows) - 1
    lines = {
        "allowed for": (result.conditioned, whole_df - result.df - result.residual_df),
        "explained": (result.constrained, result.df),
        "unexplained": (result.residual, result.residual_df),
        "total": (result.inertia, whole_df),
    }
    if not result.conditions:
        del lines["allowed for"]
    inertia, df = np.array(list(lines.values())).T
    columns = {"inertia": inertia, "share": inertia / (result.inertia or 1.0), "df": df}
    return column_table(title, "part", list(lines), columns, kinds={"share": "percent"})


def _axis_names(result: CanonicalResult) -> list[str]:
    return [f"axis {k + 1}" for k in range(result.constrained_axes)]


def _arrows(title: str, result: CanonicalResult) -> ResultTable:
    terms, correlations = zip(*numeric_constraints(result), strict=True)
    return matrix_table(
        title,
        "predictor",
        [mention(term.name) for term in terms],
        _axis_names(result),
        np.array(correlations)[:, : result.constrained_axes],
        "Weighted correlations with the rows' fitted (LC) scores. Those are made of the "
        "predictors, so a lone predictor has 1 even if it is random.",
    )


def _observed_correlations(title: str, result: CanonicalResult) -> ResultTable:
    terms = [term for term, _ in numeric_constraints(result)]
    scores = result.observed_rows[:, : result.constrained_axes]
    return matrix_table(
        title,
        "predictor",
        [mention(term.name) for term in terms],
        _axis_names(result),
        np.array([result.correlations_with(term, scores) for term in terms]),
        "Weighted correlations with the rows' observed (WA) scores, before any flip. The axes "
        "were fitted to the predictors, so these run high by chance: go by each one's test.",
    )


def _centroids(title: str, result: CanonicalResult) -> ResultTable:
    found = level_centroids(result)
    levels = [(name, level) for name, labels, _ in found for level in labels]
    values = np.vstack([centroids for *_, centroids in found]).T
    return column_table(
        title,
        "group",
        [level for _, level in levels],
        {
            "predictor": [mention(name) for name, _ in levels],
            **dict(zip(_axis_names(result), values, strict=False)),
        },
        "Weighted means of the rows' fitted (LC) scores, in principal coordinates.",
        kinds={"predictor": "text"},
        points=[point_key(*level) for level in levels],
    )


def term_tables(result: CanonicalResult, tests: TermTests) -> dict[str, LazyTable]:
    last = (
        f"What each adds to all the others, by {tests.permutations} shuffles"
        f"{within_blocks(result)}. The adjusted p allows for testing them all (Holm). Pseudo-F "
        "sets what it adds against what is left unexplained, and is near 1 by chance. A variance "
        "inflation over 10 means that the others nearly give it."
    )
    more = {
        "adjusted p": tests.adjusted,
        "variance inflation": np.where(np.isinf(result.inflation), np.nan, result.inflation),
    }
    in_order = (
        "What each adds to those above it, so the order matters. The shares add up. Each p is "
        "for one predictor alone, and can be small only because it goes with one below it."
    )
    return {
        "terms": lazy(_terms, "Each predictor, last", result, tests.last, last, more),
        "terms_in_order": lazy(
            _terms, "Each predictor, in order", result, tests.in_order, in_order, {}
        ),
    }


def _terms(
    title: str,
    result: CanonicalResult,
    tests: Sequence[Tested],
    caption: str,
    more: dict[str, Array],
) -> ResultTable:
    df, inertia, pseudo_f, p_values, chance = np.array(tests).T
    columns = {
        "df": df,
        "inertia": inertia,
        "share": inertia / result.inertia,
        "by chance": chance / result.inertia,
        "pseudo_f": np.where(np.isinf(pseudo_f), np.nan, pseudo_f),
        "p_value": p_values,
    }
    kinds: dict[str, Kind] = {"share": "percent", "by chance": "percent"}
    kinds |= {"p_value": "p", "adjusted p": "p"}
    names = [mention(term.name) for term in result.constraints]
    return column_table(title, "predictor", names, columns | more, caption, kinds=kinds)
