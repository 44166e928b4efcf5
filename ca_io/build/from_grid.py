"""One grid to one dataset."""

from dataclasses import replace
from functools import partial

import numpy as np

from ca_core import Table
from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset, apparent_cells
from ca_core.data.sparse import AnyTable, SameKind, SparseTable
from ca_core.errors import name_some
from ca_io.build.bases import bases_of, find_base_lines, shows_percentages, with_bases_of_ticks
from ca_io.build.breakdowns import total_of_banner, with_banner
from ca_io.build.crosstab import read_crosstab
from ca_io.build.group_bases import base_lines
from ca_io.build.merging import merged_table
from ca_io.build.open_answers import with_open_questions
from ca_io.build.records import read_records
from ca_io.build.sparse import mark_sparse_percentages
from ca_io.build.sparse_crosstab import is_mostly_empty, read_sparse_crosstab
from ca_io.build.tasting_choice import tasting_if_likely
from ca_io.build.text_file import named_text, read_texts
from ca_io.build.ticks import Ticks
from ca_io.build.word_file import document_facts, word_layout
from ca_io.cells.grid import Grid
from ca_io.errors import ReadError, TooManyCellsError, counted, quoted
from ca_io.formats.wide_text import WideText
from ca_io.log import ReadLog
from ca_io.notes import reader_note
from ca_io.options import Overrides
from ca_io.readings.choice import choose, note_readings, with_count
from ca_io.readings.crosstabs import lay_out
from ca_io.readings.reading import CLOSE, PLAUSIBLE, Clue, strongest
from ca_io.readings.records import default_crossing, is_tasting, worded_crossing
from ca_io.readings.shape_clues import FileProfile
from ca_io.readings.text_clues import Written, find_texts
from ca_io.readings.text_files import MainText, main_text
from ca_io.readings.word_files import WORD_FILE, WordFile, word_file
from ca_io.roles.block import Block, find_block
from ca_io.roles.columns import Column, describe_columns, find_columns
from ca_io.roles.lone_column import lone_column
from ca_io.roles.percentages import mark_percentages, mark_shares, why_percentages
from ca_io.roles.respondents import FEWEST_QUESTIONS
from ca_io.roles.shapes import find_layout
from ca_io.roles.totals import Places, set_totals_aside
from ca_io.roles.variables import without
from ca_io.texts.listed_words import with_vocabulary_judged


def interpret(grid: Grid, given: Overrides, log: ReadLog, wide: WideText | None = None) -> Dataset:
    """With `wide`, the grid is its narrow one."""
    block = lone_column(grid, given, log) or find_block(grid, given, log)
    columns = describe_columns(block)
    log.columns = tuple(column.name for column in columns)
    given = _with_columns_found(given, block, columns)
    log.chosen_columns = given.columns
    if wide:
        log.settle(shape="crosstab", survey=False)
        return _from_crosstab(block, _columns_in_play(columns, given), given, log, wide)
    return _from_block(block, columns, given, log)


def _from_block(block: Block, columns: list[Column], given: Overrides, log: ReadLog) -> Dataset:
    in_play = _columns_in_play(columns, given)
    if given.text:
        text = named_text(block, columns, given.text)
        return read_texts(block, [x for x in columns if x in {*in_play, text}], text, given, log)
    if tasting := tasting_if_likely(block, in_play, given, log):
        return tasting
    if (words := word_file(block, in_play, given)) and words.score >= WORD_FILE:
        return _from_words(block, in_play, words, given, log)
    texts = _texts_among(block, in_play, given)
    closed = [x for x in in_play if given.columns.get(x.position) != "text"]
    if not closed:
        return read_texts(block, in_play, in_play[0], given, log)
    ticks = Ticks(block, closed, given, log)
    columns, given = ticks.if_named()
    file = FileProfile(find_layout(block, columns, given), seeks_survey=bool(given.survey))
    readings = choose(
        file, given.model_copy(update={"shape": "cases"}) if ticks.standing else given
    )
    if main := _opening_text(main_text(file, texts, readings[0], given), log):
        return read_texts(block, in_play, main, given, log)
    if len(given.variables or ()) == 1:
        raise ReadError(
            "Name two or three different variables, or one grid of ticks.",
            offers=[
                (f"Count the words of {x.column.name}", {"text": x.column.name}) for x in texts
            ],
        )
    note_readings(readings, log)
    best, shape = readings[0], readings[0].shape
    if "column_roles" in best.options:
        change = dict(best.options) | {"survey": given.survey is True}
        given = _with_columns_found(given.model_copy(update=change), block, columns)
        return _from_block(block, in_play, given, log)
    log.settle(shape=shape, survey=False)  # until its questions are counted
    layout = with_count(file.layout, best, given)
    if shape == "cases" and not ticks.standing:
        layout = ticks.if_wanted(layout, given)
    elif shape == "long" and (crossed := default_crossing(file, layout.count, given)):
        given = given.model_copy(update={"variables": crossed})
        log.note_on_crossing(
            f"The table crosses {' by '.join(crossed)}, whose cells the lines are."
        )
        if len(other := worded_crossing(file)) == 2 and other != crossed:
            options = {**best.options, "variables": other}
            log.rival("This crosses two columns of words.", options, CLOSE)
    if shape == "crosstab":
        return _from_crosstab(block, columns, given, log)
    if shape == "long":
        _refuse_cut_lines(block)
    open_questions = [x.column for x in texts] if shape == "cases" else []
    layout = replace(layout, texts=frozenset(x.position for x in open_questions))
    records, is_survey = read_records(layout, shape, given, log)
    if shape == "cases":
        records = ticks.added_to(records, given)
        if open_questions:
            unticked = without(open_questions, ticks.box_columns)
            records = with_open_questions(records, block, unticked, log)
        if records.crosses_ticks and not is_survey and is_tasting(block, ticks.columns, given):
            records = _without_tasters(records, log)
        assert isinstance(records.data, Cases)
        if ticks.standing and given.survey == "auto":  # a grid stood in as two questions
            is_survey = is_survey and len(records.data.questions) >= FEWEST_QUESTIONS
    log.settle(survey=is_survey)
    if shape == "long":
        return _from_long(records, is_survey, given, log)
    if not is_survey:
        _refuse_too_small(records.table)
        if _marked(records.table, given, log).percentages:
            return replace(records, cells="percentages")
    return replace(records, cells="weighted") if records.cells == "percentages" else records


def _from_words(
    block: Block, columns: list[Column], words: WordFile, given: Overrides, log: ReadLog
) -> Dataset:
    if words.count_column:
        _refuse_cut_lines(block)
    log.settle(shape="long", survey=False)
    layout, given = word_layout(block, columns, words, given, log)
    dataset = _from_long(read_records(layout, "long", given, log)[0], False, given, log)
    cells = dataset.cells if words.count_column else "counts"
    facts = document_facts(block, words, given, log)
    dataset = replace(dataset, cells=cells, annotations=facts, of_words=True)
    return with_vocabulary_judged(replace(dataset, word_variable=dataset.table.variables[1]))


def _texts_among(
    block: Block, columns: list[Column], given: Overrides
) -> dict[Written, list[Clue]]:
    """In the file's order. A column with another role is none."""
    texts = find_texts(block, [x for x in columns if x.position not in given.columns])
    for column in columns:
        if given.columns.get(column.position) == "text":
            texts[Written.of(block, column)] = [Clue(10, "You chose it")]
    return dict(sorted(texts.items(), key=lambda entry: entry[0].column.position))


def _opening_text(main: MainText | None, log: ReadLog) -> Column | None:
    """The column on whose words the file opens, if any. The reading that loses is offered."""
    if main is None or main.score <= -PLAUSIBLE:
        return None
    column, gap = main.written.column, abs(main.score)
    why = f"{strongest(main.clues) or column.name + ' holds free text'}."
    if main.score <= 0:
        log.rival(why, {"text": column.name}, gap, is_close=gap < CLOSE / 2)
        return None
    log.pin(why, {})
    if not main.is_all_there_is:
        options = {**main.otherwise, "text": ""}
        log.rival(
            f"This leaves the words of {column.name} aside.",
            options,
            min(gap, CLOSE),
            is_close=gap < CLOSE / 2,
        )
    return column


def _without_tasters(records: Dataset, log: ReadLog) -> Dataset:
    text = (
        "Tests and regions take every line for another person, though one may have given several."
    )
    log.notes.insert(0, reader_note(text))
    # Boxes with no heading in common are named after the first and the last.
    unnamed = {name: "attributes" for name in records.crossed[1:] if " to " in name}
    return replace(records, names={**records.names, **unnamed})


def _with_columns_found(given: Overrides, block: Block, columns: list[Column]) -> Overrides:
    width, roles = block.grid.codes.shape[1], {}
    for key, role in given.column_roles.items():
        is_number = key.isdecimal() and len(key) < 8 and 1 <= int(key) <= width
        roles[int(key) - 1 if is_number else find_columns(columns, [key])[0].position] = role
    return given.model_copy(update={"columns": roles})


def _columns_in_play(columns: list[Column], given: Overrides) -> list[Column]:
    """All but those that the user has left out."""
    gone = ("ignored", "statistic", "total")
    if kept := [x for x in columns if given.columns.get(x.position) not in gone]:
        return kept
    raise ReadError("Every column has been left out. Give some of them another role.")


def _from_crosstab(
    block: Block,
    columns: list[Column],
    given: Overrides,
    log: ReadLog,
    wide: WideText | None = None,
) -> Dataset:
    log.columns = ()
    _refuse_cut_lines(block)
    if misfits := {"variable", "weight", "text"} & set(given.columns.values()):
        raise ReadError(
            f"A cross-table has no {min(misfits)} column. Choose another role, or another shape.",
            undo_label="Read as one row per case",
            undo={"shape": "cases"},
        )
    laid_out = lay_out(block, columns, given, log)
    if wide:
        return read_sparse_crosstab(block, laid_out, wide, given, log)
    try:
        found = read_crosstab(block, laid_out, given, log)
    except TooManyCellsError:
        if not is_mostly_empty(block):
            raise
        return read_sparse_crosstab(block, laid_out, None, given, log)
    table, lines = found.table, find_base_lines(found, block)
    if (
        lines
        and given.percentages is not False
        and (given.percentages or shows_percentages(table, lines))
    ):
        table = Table(table.counts, table.labels, table.variables, percentages=True)
    trial = partial(_without_totals, table, found.places, given, ReadLog())
    total = total_of_banner(found, block, trial) if given.totals == "auto" else None
    table = merged_table(_without_totals(table, found.places, given, log, total), given, log)
    _refuse_too_small(table)
    names = {
        f"{table.variables[1]}: {column.heading}": column.question
        for column in columns
        if column.question and column.heading in table.labels[1]
    }
    if lines or block.presence or given.cover:
        table = mark_percentages(table, given, log, counted=block.presence)
        cells = "presence" if block.presence else apparent_cells(table)
    else:
        table, cells = mark_shares(table, given, log)
    bases = bases_of(table, found, lines) if lines and table.percentages else None
    table = _arranged(table, given, log)
    labels = dict(zip(table.variables, table.labels, strict=True))
    annotations = tuple(x.of(labels[x.variable]) for x in found.annotations if x.variable in labels)
    if given.cover == "ordinal":  # whole numbers, but no cases to test
        cells = "amounts"
    dataset = Dataset(table, cells, annotations=annotations, names=names, bases=bases)
    if found.has_signs and table.percentages and not (table.counts > 1).any():
        dataset = replace(dataset, small_percentages=True)
    if given.cover != "ordinal" and table.variables == found.table.variables:
        dataset = with_banner(dataset, found, block, log)
    if not lines or dataset.banner:
        return dataset
    if len(found.table.shape) == 2:
        log.base_lines = {
            found.table.variables[1 - lines.way]: base_lines(found, block, 1 - lines.way)
        }
    return with_bases_of_ticks(dataset, found, lines)


def _without_totals(
    table: SameKind,
    places: list[Places],
    given: Overrides,
    log: ReadLog,
    known: tuple[int, str] | None = None,
) -> SameKind:
    if not table.size:
        return table
    shares = not isinstance(table, SparseTable) and bool(why_percentages(table))
    return set_totals_aside(table, places, given, log, shares=shares, known=known)


def _marked(table: AnyTable, given: Overrides, log: ReadLog) -> AnyTable:
    """For a table whose cases the reader counted."""
    if isinstance(table, SparseTable):
        return mark_sparse_percentages(table, given, log, counted=True)
    return mark_percentages(table, given, log, counted=True)


def _from_long(records: Dataset, is_survey: bool, given: Overrides, log: ReadLog) -> Dataset:
    """The lines are kept as cases only where there is more to cross than the table shows."""
    cases = records.data
    assert isinstance(cases, Cases)
    places = [_places(cases, records.table, way) for way in range(len(records.crossed))]
    table = _without_totals(records.table, places, given, log)
    _refuse_too_small(table)
    if isinstance(table, SparseTable):
        table = mark_sparse_percentages(table, given, log, counted=False)
        cells = apparent_cells(table)
    else:
        table, cells = mark_shares(table, given, log)
    known = replace(records, cells=cells)
    # Another crossing could hide a negative count in a sum.
    has_negatives = cases.weights is not None and (cases.weights < 0).any()
    has_more = len(cases.variables) > len(table.variables) or is_survey
    if has_negatives or not has_more:
        return replace(known, data=table, crossed=())
    return replace(known, data=cases.within(table))


def _places(cases: Cases, table: AnyTable, way: int) -> Places:
    assert cases.lines is not None
    position, at = (
        cases.position(table.variables[way]),
        {x: k for k, x in enumerate(table.labels[way])},
    )
    categories = np.array([*(at.get(label, -1) for label in cases.labels[position]), -1], np.int32)
    return Places("line", cases.lines - 1, categories[cases.codes[position]])


def _refuse_cut_lines(block: Block) -> None:
    """Short lines are blanks left off, unless the file stops in one or spaces hide the gap."""
    lengths = block.grid.lengths[block.lines]
    width = int(block.columns[-1]) + 1
    short = lengths < width
    if not short.any():
        return
    line = int(block.lines[-1])
    if block.grid.ends_mid_line and line == len(block.grid.codes) - 1 and not short[:-1].any():
        raise ReadError(
            f"The file stops in the middle of line {line + 1}, after {lengths[-1]} of {width} "
            "cells, so it seems to be cut short. Save it again, or fill in the missing cells.",
            (line, lengths[-1]),
        )
    if block.grid.separator == " " and (gappy := short & (lengths > 1)).any():
        line, length = block.lines[np.argmax(gappy)], lengths[np.argmax(gappy)]
        raise ReadError(
            f"Line {line + 1} has {length} cells where others have {width}, and spaces do not "
            "show which is blank. Fill in the blanks, and put quotes around labels with spaces.",
            (line, length),
        )


def _refuse_too_small(table: AnyTable) -> None:
    rows, columns = table.shape[:2]
    if min(table.shape) == 0 or min(rows, columns) < 2:
        raise ReadError(
            f"At least two rows and two columns are needed, but the table has "
            f"{counted(rows, 'row')} and {counted(columns, 'column')} of numbers. "
            "If the file has more, check the separator, the header line and the shape."
        )


def _arranged(table: Table, given: Overrides, log: ReadLog) -> Table:
    """Order a cross-table's ways as asked, summing over one that is not asked for."""
    log.columns = table.variables
    wanted = given.variables or table.variables[: given.ways]
    if unknown := [name for name in wanted if name not in table.variables]:
        raise ReadError(
            f"This cross-table has no variable {quoted(unknown[0])}. Its variables are "
            f"{name_some(table.variables)}. To cross columns of the file, choose another shape."
        )
    if len(set(wanted)) < len(wanted):
        raise ReadError("A variable cannot be used twice. Name two or three different ones.")
    log.settle(variables=wanted, ways=len(wanted))
    if wanted == table.variables:
        return table
    order = [table.variables.index(name) for name in wanted]
    summed = [way for way in range(len(table.shape)) if way not in order]
    if summed and not given.variables:
        log.note(f"The counts were added up over {table.variables[summed[0]]}.")
    log.notes[:] = [note.about(wanted) for note in log.notes]
    counts = table.counts.transpose(order + summed)
    return Table(
        counts.sum(axis=2) if summed else counts,
        [table.labels[way] for way in order],
        wanted,
        percentages=table.percentages,
    )
