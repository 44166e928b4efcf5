"""Two matched tables as a study: what they share, what changed, and the one complex map."""

from typing import Any

import numpy as np

from ca_core import InputError, Table
from ca_core.algebra.biplot import Scaling
from ca_core.errors import name_some
from ca_core.paired.matched import MatchedResult, UnmatchedCategoriesError, matched
from ca_core.paired.matched_models import ModelTable
from ca_core.types import Array, Progress
from ca_io.writer.result_table import ResultTable, column_table
from ca_study.analysis import Analysis, axes_to_keep, note_few_axes
from ca_study.compute.scheduler import Scheduler, required
from ca_study.findings import common_tables as common
from ca_study.findings import wording
from ca_study.maps.map import COLUMNS, ROWS, plane
from ca_study.messages import Misfit, Note, Offer, Refusal, Statement
from ca_study.methods import paired_parts as paired
from ca_study.methods.matched_maps import complex_view, direction, parts_view
from ca_study.prepare import all_active, layer, without_empty
from ca_study.settings import Settings, with_labels

_SCALINGS: tuple[Scaling, ...] = ("sqrt", "rows", "columns")
_UNEQUAL_TOTALS = 1.25


def run(source: Table, settings: Settings, scheduler: Scheduler) -> Analysis:
    notes: list[Note] = []
    both = _two_levels(source, settings, notes)
    earlier, later = both.labels[2]
    try:
        result = scheduler.slow(
            _compare,
            both,
            label="Comparing the tables",
            seconds=paired.fitting_seconds(both.shape[:2], _has_gaps(both)),
            transform=settings.transform,
            equal_totals=settings.equal_totals,
            shared_only=settings.shared_only,
            axes=axes_to_keep(settings, both.shape[:2], notes),
        )
    except UnmatchedCategoriesError as error:
        text = str(error).replace("the earlier table", earlier).replace("the later table", later)
        raise Refusal(text, Offer("Go on with the shared ones", {"shared_only": True})) from None
    result = required(result)
    table = Table(result.later_cells, [result.rows, result.columns], result.variables)
    analysis = Analysis(source, settings, scheduler, table, result, notes, scalings=_SCALINGS)
    analysis.axes = max(len(result.common.eigenvalues), len(result.specific.eigenvalues))
    analysis.summary = {
        "n": result.n,
        "earlier": earlier,
        "later": later,
        "earlier_total": result.earlier_total,
        "later_total": result.later_total,
        "common_share": result.common_share,
        "specific_share": result.specific_share,
    }
    paired.report_gaps(analysis, result.missing)
    note_few_axes(analysis)
    _add_notes(analysis)
    mean_cells = (result.earlier_cells + result.later_cells) / 2
    paired.note_size_axis(analysis, "common", mean_cells, result.common.matrix)
    _tabulate(analysis)
    analysis.headline += _headline(analysis)
    if result.models.closer and len(result.specific.eigenvalues):
        analysis.headline.append(_closer_approach(result))
    if analysis.axes:
        analysis.views = {"parts": parts_view(analysis), "complex": complex_view(analysis)}
    return analysis


def _two_levels(source: Table, settings: Settings, notes: list[Note]) -> Table:
    if len(source.shape) == 2:
        raise Misfit(
            "This method needs two tables with the same categories: a second file, a second "
            "sheet, or a third variable such as the year."
        )
    table = all_active(source, settings, notes)
    variable, levels = table.variables[2], table.labels[2]
    chosen = settings.levels or levels[:2]
    if len(set(chosen)) < 2:
        raise InputError(f"Two different categories of {variable} are needed to compare.")
    if len(levels) > 2 and not settings.levels:
        text = f"{variable} has {len(levels):,} categories, and the first two are compared."
        notes.append(Note(text))
    if not settings.levels and all(map(str.isdecimal, chosen)) and int(chosen[0]) > int(chosen[1]):
        text = (
            f"{chosen[0]} comes first, so it is taken as the earlier table: changes run backwards."
        )
        notes.append(Note(text, (Offer("Swap them", {"levels": chosen[::-1]}),)))
    table = table.select(2, chosen)
    if settings.transform == "none":
        return table
    if empty := [level for k, level in enumerate(chosen) if not table.counts[:, :, k].any()]:
        raise InputError(f"There are no counts where {variable} is {name_some(empty)}.")
    return without_empty(table, notes)


def _has_gaps(both: Table) -> bool:
    return any(np.isnan(layer(both, level).counts).any() for level in both.labels[2])


def _compare(both: Table, *, progress: Progress | None, **options: Any) -> MatchedResult:
    earlier, later = (layer(both, level) for level in both.labels[2])
    return matched(earlier, later, progress=progress, **options)


def _add_notes(analysis: Analysis) -> None:
    result: MatchedResult = analysis.result
    settings, notes, lone = analysis.settings, analysis.notes, result.unmatched
    earlier, later = analysis.summary["earlier"], analysis.summary["later"]
    for name, only, cells in (
        (earlier, lone.earlier_rows + lone.earlier_columns, result.earlier_cells),
        (later, lone.later_rows + lone.later_columns, result.later_cells),
    ):
        if only:
            notes.append(Note(f"Left out because only {name} has them: {name_some(only)}."))
        for way, variable in enumerate(result.variables if settings.transform == "sqrt" else ()):
            unused = np.flatnonzero(~cells.any(axis=1 - way))
            if empty := [analysis.table.labels[way][k] for k in unused]:
                change = {"left_out": with_labels(settings.left_out, variable, *empty)}
                text = f"{name} has no counts at all for {name_some(empty)}, which reads as change."
                notes.append(Note(text, (Offer("Leave out", change),)))
    ratio = result.total_ratio
    if settings.equal_totals:
        notes.append(Note("Both tables were rescaled to their mean total."))
    elif max(ratio, 1 / ratio) > _UNEQUAL_TOTALS:
        text = (
            f"The total of {later} is {ratio:.2f} times that of {earlier}. If that is only the "
            "size of the samples, rescale to equal totals, or it will read as change."
        )
        notes.append(Note(text, (Offer("Rescale to equal totals", {"equal_totals": True}),)))
    if not result.models.converged:
        notes.append(Note("Some models did not converge, so their residuals are a little high."))


def _tabulate(analysis: Analysis) -> None:
    result: MatchedResult = analysis.result
    table, tables, settings = analysis.table, analysis.tables, analysis.settings
    caption = "An eigenvalue is a squared singular value."
    ranked = result.ranked
    tables["ranked_axes"] = column_table(
        "The axes of both parts, ranked together",
        "axis",
        [f"{part} {number}" for part, number in zip(ranked.parts, ranked.numbers, strict=True)],
        {"eigenvalue": ranked.eigenvalues, "share": ranked.shares},
        caption,
        kinds={"share": "percent"},
    )
    planes = paired.chosen_plane(settings, len(result.complex.eigenvalues))
    for key, part, on_complex in zip(
        ("common", "specific"),
        (result.common, result.specific),
        result.complex.approximation(planes),
        strict=True,
    ):
        title = f"Axes of the {key} part"
        tables[f"{key}_axes"] = common.axes_table(title, part.eigenvalues, part.shares, caption)
        shown = {
            "approximation": ("its own map", part.approximation(plane(settings, len(part.shares)))),
            "complex_approximation": ("the complex map", on_complex),
        }
        tables |= paired.part_tables(analysis, key, f"The {key} part", part.matrix, shown)
        markers = (part.row_markers, part.column_markers)
        tables |= common.for_both_sets(
            table, f"{key}_markers", f"{key.capitalize()} markers", markers, "√σ on both sides."
        )
    both = result.complex
    tables["complex_axes"] = common.axes_table(
        "Complex planes", both.eigenvalues, both.shares, caption
    )
    for side, word, points in (
        (ROWS, "row", both.row_points),
        (COLUMNS, "column", both.column_points),
    ):
        title = f"Complex markers of {table.variables[side]}"
        tables[f"{word}_complex_markers"] = paired.plane_table(title, table, points, side)
    models = result.models
    tables["separate_models"] = _model_table(
        "Models from the two parts", models.separate, models.tested
    )
    tables["complex_models"] = _model_table(
        "Models from the complex map", models.complex, models.tested
    )
    tables["residuals"] = column_table(
        "Residuals of the two approaches",
        "terms",
        range(1, len(models.closer) + 1),
        {"two parts": models.separate_residuals, "complex": models.complex_residuals},
        "What so many axes of each part leave, beside what as many complex planes leave. The "
        "model tables count both tables, so their residuals are twice these.",
    )
    for key, cells in (("earlier", result.earlier_cells), ("later", result.later_cells)):
        title = f"The table of {analysis.summary[key]}"
        tables[key] = common.cell_table(table, title, cells, "Any missing cell is as fitted.")


def _model_table(title: str, models: ModelTable, tested: bool) -> ResultTable:
    columns = {
        "sum of squares": models.sums_of_squares,
        "df": np.where(np.isnan(models.sums_of_squares), np.nan, models.df),
        "residual": models.residual_sums_of_squares,
        "residual df": models.residual_df,
    }
    caption = "Each line adds a term to the line above. " + (
        "A small p says that more than sampling noise is left."
        if tested
        else "There are no tests, as these are not square roots of plain counts."
    )
    columns |= {"p": models.p_values} if tested else {}
    return column_table(title, "term", models.terms, columns, caption, kinds={"p": "p"})


def _headline(analysis: Analysis) -> list[Statement]:
    result: MatchedResult = analysis.result
    if not len(result.specific.eigenvalues):
        text = "There is no difference between the tables' patterns to map."
        if not analysis.axes:
            text += " Neither has any association beyond its row and column means."
        return [Statement(direction(analysis), text, "summary")]
    text = (
        f"The tables share {result.common_share:.1%} of their pattern, and "
        f"{result.specific_share:.1%} is change. Shifts in a whole row or column are removed."
    )
    change = result.specific.matrix

    def extreme(values: Array) -> str:
        i, j = wording.largest(values, 1)[0]
        before, after = (
            wording.number(x[i, j], 4) for x in (result.earlier_cells, result.later_cells)
        )
        return f"{wording.cell_name(analysis.table, i, j)} ({before}, then {after})"

    grew, fell = extreme(change), extreme(-change)
    changes = f"Relative to its row and column, {grew} gains most, and {fell} loses most."
    return [
        Statement(direction(analysis), text, "summary"),
        Statement(
            "Largest changes",
            changes,
            "specific",
        ),
    ]


def _closer_approach(result: MatchedResult) -> Statement:
    models = result.models
    verdict = {
        "complex": "The complex map leaves the smaller residual.",
        "separate": "The two separate maps leave the smaller residual.",
        "equal": "Both approaches fit equally well.",
    }[models.closer[0]]
    text = (
        f"{verdict} One complex plane leaves {wording.number(models.complex_residuals[0], 5)}, and "
        f"one axis of each part leaves {wording.number(models.separate_residuals[0], 5)}."
    )
    return Statement("Which fits better", text, "residuals")
