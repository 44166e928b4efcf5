"""Read a file, and say in a sentence how."""

from dataclasses import replace
from pathlib import Path

from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import SparseTable
from ca_core.errors import name_some
from ca_core.types import Progress
from ca_host.budget import checkpoint
from ca_io.errors import ReadError, counted, quoted
from ca_io.formats.content import Content
from ca_io.formats.sources import among_sheets, load_bytes, name_of
from ca_io.options import ReadOptions
from ca_io.reader.attempts import Attempt, best_attempt
from ca_io.reader.document_files import document_files
from ca_io.reader.documents import read_documents
from ca_io.reader.rivals import certainty, tasting_title, texts_title, with_ways_past
from ca_io.results import ParsedFile


def read_file(
    source: Content | str | Path,
    options: ReadOptions | None = None,
    *,
    name: str = "",
    progress: Progress | None = None,
) -> ParsedFile:
    """Read a table from bytes or a path. Bad input raises ReadError and nothing else."""
    if isinstance(source, str | Path):
        name = name or name_of(Path(source))
        source = load_bytes(Path(source))
    checkpoint()
    options = options or ReadOptions()
    if documents := document_files(source, options, name):
        return _pooled(read_documents(documents, options, progress), options)
    attempt = best_attempt(source, options, name)
    outcome = attempt.outcome
    if isinstance(outcome, ReadError):
        outcome = with_ways_past(attempt, outcome)
        if len(sheets := attempt.source.sheets) > 1:
            sheet = attempt.options.sheet or ""
            raise among_sheets(outcome, sheet, sheets, names_it=attempt.grid is None)
        raise outcome
    return ParsedFile(
        outcome,
        summary(attempt, outcome),
        attempt.notes,
        attempt.options,
        attempt.source.sheets,
        attempt.log.columns,
        *certainty(attempt),
        base_lines=attempt.log.base_lines,
    )


def _pooled(documents: ParsedFile, given: ReadOptions) -> ParsedFile:
    """The fact may yet come with an annotation file, so it is looked for only when pooling."""
    dataset, groups = documents.dataset, given.variables or ()
    if {*groups} <= {*dataset.data.variables}:
        return documents
    if groups[1:]:
        raise ReadError(f"Documents are pooled by one fact, not by {name_some(groups)}.")
    return replace(documents, dataset=replace(dataset, pooled_by=groups[0]))


def summary(attempt: Attempt, dataset: Dataset) -> str:
    options = attempt.options
    if options.shape == "crosstab":
        shape = "a cross-table"
    elif options.shape == "long":
        shape = "a long table" + (f" with counts in {options.count}" if options.count else "")
    else:
        shape = "one row per case" + (f", weighted by {options.count}" if options.count else "")
    origin = f"the sheet {quoted(options.sheet)}" if options.sheet else attempt.source.description
    details = []
    if options.encoding not in (None, "utf-8"):
        details.append(options.encoding)
    if options.decimal == ",":
        details.append("decimal commas")
    if options.header_row != 1:
        details.append(
            f"header on line {options.header_row}" if options.header_row else "no header"
        )
    if options.corrections:
        details.append(counted(len(options.corrections), "corrected cell"))
    if details:
        origin += f" ({', '.join(map(str, details))})"
    if options.text:
        weighted = f", weighted by {options.count}" if options.count else ""
        return f"Read {origin} for its words: {texts_title(dataset, options.text)}{weighted}."
    if options.tasting and isinstance(dataset.data, Cases):
        return f"Read {origin} as a tasting: {tasting_title(dataset)}."
    if options.survey and options.shape == "cases" and isinstance(dataset.data, Cases):
        return f"Read {origin} as a survey: {_survey_size(dataset.data, options.count)}."
    if options.survey and options.shape == "long" and isinstance(dataset.data, Cases):
        size = _survey_size(dataset.data, None, "line")
        return f"Read {origin} as a survey: {size}, with counts in {options.count}."
    table = dataset.table
    size = " × ".join(f"{length:,}" for length in table.shape)
    is_weighted = options.shape == "cases" and bool(options.count)
    called = (
        "weights total"
        if is_weighted
        else "n ="
        if table.holds_counts and dataset.table_cells not in ("ticks", "amounts")
        else "total"
    )
    total = "" if table.percentages else f", {called} {table.n:,.10g}"
    if dataset.table_cells == "ticks" and options.shape != "crosstab":
        total = f", {table.n:,.0f} {'weighted ' if is_weighted else ''}ticks"
    if isinstance(table, SparseTable):
        total += f". It is kept sparse, as its {len(table.values):,} cells that are not zero"
    return f"Read {origin} as {shape}: {' by '.join(table.variables)}, {size}{total}."


def _survey_size(cases: Cases, weight: str | None, unit: str = "respondent") -> str:
    parts = [counted(len(cases), unit), counted(len(cases.questions), "question")]
    if cases.numbers:
        parts.append(counted(len(cases.numbers), "numeric variable"))
    if cases.texts:
        parts.append(counted(len(cases.texts), "open question"))
    weighted = f", weighted by {weight}" if weight else ""
    return f"{', '.join(parts[:-1])} and {parts[-1]}{weighted}"
