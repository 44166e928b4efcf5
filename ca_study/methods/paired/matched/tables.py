"""The result tables of two matched tables."""

from functools import partial

import numpy as np

from ca_core.paired.matched import MatchedResult
from ca_core.paired.matched_models import ModelTable
from ca_core.types import Array
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.findings import common_tables as common
from ca_study.findings.base import LazyTable, lazy
from ca_study.findings.planes import complex_plane, plane
from ca_study.fit import DenseFit
from ca_study.methods.paired import parts as paired
from ca_study.methods.paired.matched.findings import waves
from ca_study.names import mention
from ca_study.settings import Settings

ON_EIGENVALUES = "An eigenvalue is a squared singular value."


def matched_tables(fit: DenseFit[MatchedResult], settings: Settings) -> dict[str, LazyTable]:
    result, table, (earlier, later) = fit.result, fit.table, waves(fit)
    ranked, caption = result.ranked, "Any missing cell is as fitted."
    ranked_axes = lazy(
        column_table,
        "The axes of both parts, ranked together",
        "axis",
        [f"{_in_plain_words(x)} {k}" for x, k in zip(ranked.parts, ranked.numbers, strict=True)],
        {"eigenvalue": ranked.eigenvalues, "share": ranked.shares},
        ON_EIGENVALUES,
        kinds={"share": "percent"},
    )
    return {
        "ranked_axes": ranked_axes,
        **_part_tables(fit, settings),
        **_complex_tables(fit),
        **_model_tables(fit),
        "earlier": common.cell_table(
            table, f"The table of {earlier}", lambda: result.earlier_cells, caption
        ),
        "later": common.cell_table(
            table, f"The table of {later}", lambda: result.later_cells, caption
        ),
    }


def _part_tables(fit: DenseFit[MatchedResult], settings: Settings) -> dict[str, LazyTable]:
    result, tables = fit.result, {}
    planes = complex_plane(settings, len(result.complex.eigenvalues))

    def on_complex_map(which: int) -> Array:
        return result.complex.approximation(planes)[which]

    for which, (key, part) in enumerate((("common", result.common), ("specific", result.specific))):
        title = f"Axes of {paired.PART_NAMES[key]}"
        tables[f"{key}_axes"] = common.axes_table(
            title, part.eigenvalues, part.shares, ON_EIGENVALUES
        )
        on_own_map = partial(part.approximation, plane(settings, len(part.shares)))
        tables |= paired.part_tables(
            fit.table, key, part.matrix, on_own_map, partial(on_complex_map, which), settings
        )
        markers = (part.row_markers, part.column_markers)
        tables |= common.for_both_sets(
            fit.table,
            f"{key}_markers",
            _in_plain_words(f"{key} markers").capitalize(),
            markers,
            "√σ on both sides.",
        )
    return tables


def _complex_tables(fit: DenseFit[MatchedResult]) -> dict[str, LazyTable]:
    both = fit.result.complex
    tables = {
        "complex_axes": common.axes_table(
            "Complex planes", both.eigenvalues, both.shares, ON_EIGENVALUES
        )
    }
    for side, points in enumerate((both.row_points, both.column_points)):
        title = f"Complex markers of {mention(fit.table.variables[side])}"
        key = f"{common.WAY_WORDS[side]}_complex_markers"
        tables[key] = paired.plane_table(title, fit.table, points, side)
    return tables


def _model_tables(fit: DenseFit[MatchedResult]) -> dict[str, LazyTable]:
    models = fit.result.models
    tested = models.tested and fit.prepared.sampling.kind == "counts"
    return {
        "separate_models": lazy(_models, "Models from the two parts", models.separate, tested),
        "joint_models": lazy(_models, "Models with as many axes of each part", models.both, tested),
        "complex_models": lazy(_models, "Models from the complex map", models.complex, tested),
        "residuals": lazy(
            column_table,
            "Residuals of the two approaches",
            "terms",
            range(1, len(models.closer) + 1),
            {"two parts": models.separate_residuals, "complex": models.complex_residuals},
            "What so many axes of each part leave, beside what as many complex planes leave. The "
            "model tables count both tables, so their residuals are twice these.",
        ),
    }


def _models(title: str, models: ModelTable, tested: bool) -> ResultTable:
    columns = {
        "sum of squares": models.sums_of_squares,
        "df": np.where(np.isnan(models.sums_of_squares), np.nan, models.df),
        "residual": models.residual_sums_of_squares,
        "residual df": models.residual_df,
    }
    caption = "Each line adds a term to the line above. " + (
        "A small p says that more than sampling noise is left, which is not a test of change: "
        "unequal totals alone leave some on the map."
        if tested
        else "There are no tests, as these are not square roots of plain, large counts."
    )
    columns |= {"p": models.p_values} if tested else {}
    terms = [_in_plain_words(term) for term in models.terms]
    return column_table(title, "term", terms, columns, caption, kinds={"p": "p"})


def _in_plain_words(term: str) -> str:
    """The core keeps the paper's name for the change."""
    return term.replace("specific part", "change").replace("specific", "change")
