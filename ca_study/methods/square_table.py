"""A square table of flows as a study: who exchanges with whom, and which way it leans."""

import numpy as np

from ca_core import InputError, Table
from ca_core.errors import name_some
from ca_core.paired.square import SquareResult, square
from ca_io.writer.result_table import column_table
from ca_study.analysis import Analysis, axes_to_keep, note_few_axes
from ca_study.compute.scheduler import Scheduler, required
from ca_study.findings import common_tables as common
from ca_study.findings import wording
from ca_study.maps.map import plane, point_keys
from ca_study.messages import Misfit, Note, Offer, Statement
from ca_study.methods import paired_parts as paired
from ca_study.methods.square_maps import complex_view, parts_view
from ca_study.prepare import all_active, arranged, flattened, without
from ca_study.settings import Settings


def run(source: Table, settings: Settings, scheduler: Scheduler) -> Analysis:
    notes: list[Note] = []
    given = _prepared(source, settings, notes)
    gaps = settings.leave_out_diagonal or bool(np.isnan(given.counts).any())
    try:
        result = scheduler.slow(
            square,
            given,
            label="Fitting the table",
            seconds=paired.fitting_seconds(given.shape, gaps),
            transform=settings.transform,
            leave_out_diagonal=settings.leave_out_diagonal,
            axes=axes_to_keep(settings, given.shape, notes),
        )
    except InputError as error:
        if set(given.rows) == set(given.columns):
            raise
        raise Misfit(str(error)) from None
    result = required(result)
    table = Table(result.cells, [result.categories] * 2, result.variables)
    analysis = Analysis(source, settings, scheduler, table, result, notes)
    analysis.axes = len(result.symmetric.eigenvalues)
    analysis.summary = {
        "n": result.n,
        "symmetric_share": result.symmetric_share,
        "skew_share": result.skew_share,
        "net_flow_share": result.net_flows.share,
    }
    paired.report_gaps(analysis, result.missing)
    note_few_axes(analysis)
    _suggest_leaving_out_diagonal(analysis)
    paired.note_size_axis(
        analysis, "symmetric", (table.counts + table.counts.T) / 2, result.symmetric.matrix
    )
    _tabulate(analysis)
    analysis.headline += _headline(result)
    if len(result.complex.eigenvalues):
        analysis.views = {"parts": parts_view(analysis), "complex": complex_view(analysis)}
    return analysis


def _prepared(source: Table, settings: Settings, notes: list[Note]) -> Table:
    """A category that is dropped on one side is dropped on both."""
    before = arranged(source, settings)
    rest = settings.model_copy(update={"variables": (), "left_out": {}})
    table = all_active(flattened(source, settings, notes), rest, notes)
    dropped = [
        label
        for way in (0, 1)
        if before.variables[way] == table.variables[way]
        for label in set(before.labels[way]) - set(table.labels[way])
    ]
    if settings.transform == "sqrt":
        no_outflow = {table.rows[k] for k in np.flatnonzero(~table.counts.any(axis=1))}
        no_inflow = [table.columns[k] for k in np.flatnonzero(~table.counts.any(axis=0))]
        if empty := [label for label in no_inflow if label in no_outflow]:
            notes.append(Note(f"Set aside because they have no counts: {name_some(empty)}."))
            dropped += empty
    return without(without(table, 0, dropped), 1, dropped)


def _suggest_leaving_out_diagonal(analysis: Analysis) -> None:
    cells = analysis.table.counts
    if analysis.result.fitted_cells.diagonal().all() or len(cells) < 3 or cells.sum() <= 0:
        return
    stay = np.trace(cells) / cells.sum()
    if not cells.diagonal().any():
        text = "The diagonal is blank or zero. If those cells cannot occur, they distort the maps."
    elif stay > 2 / len(cells) and analysis.table.holds_counts:
        text = f"{stay:.0%} of the cases stay on the diagonal, which shapes the symmetric map."
    else:
        return
    analysis.notes.append(
        Note(text, (Offer("Leave the diagonal out", {"leave_out_diagonal": True}),))
    )


def _tabulate(analysis: Analysis) -> None:
    result: SquareResult = analysis.result
    table, tables, settings = analysis.table, analysis.tables, analysis.settings
    symmetric, skew, both, flows = result.symmetric, result.skew, result.complex, result.net_flows
    variable = table.variables[0]
    tables["net_flows"] = column_table(
        "Net flows",
        variable,
        table.rows,
        {"out": flows.outflow, "in": flows.inflow, "net gain": flows.net},
        "Each category's overall gain or loss. Double centring removes it from the maps.",
        points=point_keys(variable, table.rows),
    )
    for key, title, part in (
        ("symmetric", "Symmetric axes", symmetric),
        ("complex", "Complex planes", both),
    ):
        tables[f"{key}_axes"] = column_table(
            title,
            "axis",
            range(1, len(part.shares) + 1),
            {
                "eigenvalue": part.eigenvalues,
                "share": part.shares,
                "signed root": part.signed_eigenvalues,
            },
            "Where the signed root is negative, opposite points exchange more, not less.",
            kinds={"share": "percent"},
        )
    tables["skew_axes"] = common.axes_table(
        "Skew-symmetric axes",
        skew.eigenvalues,
        np.repeat(skew.shares / 2, 2),
        "Squared singular values come in equal pairs, and each pair is one plane.",
    )
    complex_parts = both.approximation(paired.chosen_plane(settings, len(both.shares)))
    own_parts = (
        symmetric.approximation(plane(settings, analysis.axes)),
        skew.approximation(paired.chosen_plane(settings, len(skew.shares))),
    )
    for key, exact, own, on_complex in zip(
        ("symmetric", "skew"),
        (symmetric.matrix, skew.matrix),
        own_parts,
        complex_parts,
        strict=True,
    ):
        shown = {
            "approximation": ("its own map", own),
            "complex_approximation": ("the complex map", on_complex),
        }
        tables |= paired.part_tables(analysis, key, f"The {key} part", exact, shown)
    tables["symmetric_coordinates"] = common.by_axis(
        "Points of the symmetric map", variable, table.rows, symmetric.points
    )
    tables["skew_coordinates"] = paired.plane_table("Points of the skew map", table, skew.points)
    tables["complex_coordinates"] = paired.plane_table(
        "Points of the complex map", table, both.points
    )
    caption = "Any missing or left-out cell is as fitted."
    tables["counts"] = common.cell_table(table, "The table as analysed", table.counts, caption)


def _headline(result: SquareResult) -> list[Statement]:
    start, end = map(wording.named, result.variables)
    names, flows = result.categories, result.net_flows
    text = (
        f"Flows run from {start} to {end}. Of their pattern, {result.symmetric_share:.2%} is the "
        f"same both ways and {result.skew_share:.2%} leans one way."
    )
    if not len(result.complex.eigenvalues):
        text = "There is no pattern to map beyond each category's row and column mean."
    statements = [Statement("Symmetry", text, "summary")]
    if flows.net.any():
        gains, loses = int(np.argmax(flows.net)), int(np.argmin(flows.net))
        text = (
            f"{names[gains]} gains most ({wording.number(flows.net[gains], 4)}) and "
            f"{names[loses]} loses most ({wording.number(flows.net[loses], 4)}). Double centring "
            f"removes such overall gains, {flows.share:.0%} of all asymmetry, from the maps."
        )
        statements.append(Statement("Net flows", text, "net_flows"))
    if len(result.skew.shares):
        i, j = wording.largest(result.skew.matrix, 1)[0]
        text = (
            f"Once every overall gain is taken out, the exchange leans most from {names[i]} to "
            f"{names[j]}. With those gains, the table has {wording.number(result.cells[i, j], 4)} "
            f"that way and {wording.number(result.cells[j, i], 4)} back."
        )
        statements.append(Statement("Strongest lean", text, "skew"))
    return statements
