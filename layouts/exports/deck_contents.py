"""What follows the map in a deck: the findings, and the table that they are about."""

import re
from collections.abc import Sequence

from ca_core.data.sparse import SparseTable
from ca_io.writer.result_table import ResultTable, matrix_table
from ca_study.analysis import Analysis
from ca_study.messages import Piece, Rank, Statement
from ca_study.study import Study
from layouts.exports.footnote import analysed_table, credit, footnote, left_out

# Nobody can do that on a slide.
_PAGE_INSTRUCTION = re.compile(r" Pick a point to [^.]*\.")
_TITLE = "The table behind the map"
_COLUMNS_A_SLIDE = 16  # about; a wider table is turned on its side
_CELLS = {
    "counts": "Counts",
    "weighted": "Weighted counts",
    "ticks": "Ticks",
    "presence": "Presences",
    "percentages": "Percentages",
    "amounts": "Amounts",
}


def findings_of(analysis: Analysis) -> list[Statement]:
    """The reading, the main finding first, with the notes that keep it from being misread."""
    main, *rest = (x._replace(pieces=tuple(map(_for_a_slide, x.pieces))) for x in analysis.reading)
    warnings = [x.pieces for x in analysis.notes if x.rank is Rank.MISLEADING]
    return [main, *_listed("Take care", warnings), *rest]


def notes_of(study: Study, analysis: Analysis) -> list[Statement]:
    notes = [x.pieces for x in analysis.notes if x.rank is not Rank.MISLEADING]
    return [
        Statement("Method", footnote(analysis, ())),
        *_listed("Data", [(Piece(text),) for text in (*credit(study), *study.file_notes)]),
        *_listed("Notes", notes),
        Statement("Reference", analysis.method.reference),
    ]


def _for_a_slide(piece: Piece) -> Piece:
    return piece if piece.is_label else piece._replace(text=_PAGE_INSTRUCTION.sub("", piece.text))


def _listed(heading: str, lines: Sequence[Sequence[Piece]]) -> list[Statement]:
    pieces = tuple(piece for line in lines for piece in (Piece("\n"), *line))[1:]
    return [Statement(heading, "".join(x.text for x in pieces), pieces=pieces)] if pieces else []


def main_tables(analysis: Analysis) -> list[ResultTable]:
    """The cells that were analysed. Of a third variable, its first and its last category."""
    if sample := analysis.method.sample(analysis.fit, analysis.settings):
        return [analysis.tables[sample.table]]
    table, names = analysed_table(analysis), analysis.names
    if isinstance(table, SparseTable):
        return []
    if len(table.columns) > max(len(table.rows), _COLUMNS_A_SLIDE):
        table = table.transpose(1, 0, *range(2, len(table.shape)))
    rows, columns = map(names.of_labels, table.variables[:2], table.labels[:2])
    cells = (table.counts - analysis.fit.prepared.constant).round(9)
    meaning = f"{_CELLS[analysis.fit.prepared.dataset.table_cells]}."
    caption = names.fill(" ".join([meaning, *left_out(analysis)]))
    parts = {_TITLE: cells}
    if len(table.shape) == 3:
        levels = names.of_labels(table.variables[2], table.labels[2])
        parts = {f"{_TITLE}: {levels[k]}": cells[:, :, k] for k in (0, -1)}
        if len(levels) > 2:
            caption += f" Only the first and the last of {len(levels):,} tables are in this deck."
    variable = table.variables[0]
    corner = names.of_variable(variable)
    if corner != names.of_set(variable):  # the variable has no name
        corner = ""
    return [
        matrix_table(title, corner, rows, columns, values, caption)
        for title, values in parts.items()
    ]
