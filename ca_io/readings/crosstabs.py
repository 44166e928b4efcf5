"""The reading of a block as a cross-table: which lines and columns hold its counts."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from ca_core.errors import name_some
from ca_core.types import Array
from ca_io.build.values import likely_worth
from ca_io.cells import words
from ca_io.cells.numbers import Kind, zero_filled
from ca_io.errors import ReadError
from ca_io.log import ReadLog
from ca_io.notes import Note, NoteKind, Offer, Target
from ca_io.options import Overrides, giving
from ca_io.readings.fact_columns import without_facts
from ca_io.readings.reading import CLOSE
from ca_io.roles.block import Block
from ca_io.roles.breakdown_runs import MOST_GROUPS, base_line, in_breakdowns
from ca_io.roles.columns import Column
from ca_io.roles.edges import CATEGORY_RULES, OVERLAP_RULES, STATISTIC_RULES, Edge, apply_rules
from ca_io.roles.label_columns import Sides, find_sides
from ca_io.roles.overlaps import parts_of_a_line
from ca_io.roles.site_facts import facts_among_numbers
from ca_io.roles.statistics import labelled_statistics
from ca_io.verdicts import Guess

_MOST_JOINED, _MOST_KINDS = 1_000, 6


class CrosstabLayout(NamedTuple):
    """`in_percent` says that the corner calls the cells percentages."""

    rows: Edge
    heads: Edge
    in_percent: bool


def lay_out(block: Block, columns: list[Column], given: Overrides, log: ReadLog) -> CrosstabLayout:
    sides = find_sides(block, columns, given, log)
    if not sides.numbers:
        raise ReadError(
            "No column of numbers was found beside the labels. Check the separator and the "
            "header line, or read the file as one row per case."
        )
    rows, heads = _edges(block, sides, given, log)
    log.assign("column", Guess(heads.positions, "count", "It holds numbers of the table"))
    worth = likely_worth(block, heads.positions, given)
    rows = apply_rules(STATISTIC_RULES, block, worth, rows, heads, given, log)
    # A fact such as "Moisture (%)" is no statistic of the counts.
    facts = facts_among_numbers(block, sides.numbers, sides.annotations)
    spared = given.columns | {int(k): "annotation" for guess in facts for k in guess.members}
    heads = apply_rules(
        STATISTIC_RULES,
        block,
        worth,
        heads,
        rows,
        given.model_copy(update={"columns": spared}),
        log,
    )
    numbers = heads
    groups = dict.fromkeys(_banner_columns(block, worth, rows, heads), "count")
    spared_groups = given.model_copy(update={"columns": groups | given.columns})
    rows, heads = without_facts(block, worth, sides, rows, heads, spared_groups, log)
    # Lines of rates show only among the counts.
    if len(heads) < len(numbers) and len(rows.tiers) > 1:
        rows = apply_rules([labelled_statistics], block, worth, rows, heads, given, log)
    _offer_one_kind(block, worth, numbers, heads, rows, log)
    heads = _named_by_constants(block, heads, sides.annotations, log)
    overlaps = [x for x in OVERLAP_RULES if not (groups and x is parts_of_a_line)]
    heads = apply_rules(overlaps, block, worth, heads, rows, given, log)
    rows = apply_rules(CATEGORY_RULES, block, worth, rows, heads, given, log)
    in_percent = any(words.SHARE_CORNER.fullmatch(column.heading) for column in sides.labels)
    return CrosstabLayout(*_without_evident_totals(block, rows, heads, given, log), in_percent)


def _banner_columns(block: Block, worth: Array, rows: Edge, heads: Edge) -> list[int]:
    """One breakdown can hold larger numbers than the next, and is no fact about the rows."""
    if not 4 <= len(heads) <= MOST_GROUPS or len(rows) > _MOST_JOINED:
        return []
    cells = zero_filled(worth[block.grid.codes[np.ix_(rows.positions, heads.positions)]])
    bases = base_line(cells, rows.labels)
    if bases is None and block.header and block.header[0]:
        has_captions = np.count_nonzero(block.grid.codes[block.header[0] - 1, heads.positions]) > 1
        bases = cells.sum(axis=0) if has_captions else None
    return list(heads.positions[in_breakdowns(cells.T, heads.labels, bases)].tolist())


def _offer_one_kind(
    block: Block, worth: Array, numbers: Edge, counts: Edge, rows: Edge, log: ReadLog
) -> None:
    """Each party may have several columns, of which one is wanted. `counts` are of `numbers`."""
    if not 0 < len(numbers) <= _MOST_JOINED:
        return
    kinds = defaultdict(list)
    for position, label in zip(numbers.positions.tolist(), numbers.labels, strict=True):
        kinds[_kind(label)].append(position)
    fewest = max(3, max(map(len, kinds.values())) / 2)
    repeated = {kind: own for kind, own in kinds.items() if kind and len(own) >= fewest}
    positions = sorted(chain(*repeated.values()))
    in_turn = all(own[-2] > max(x[0] for x in repeated.values()) for own in repeated.values())
    if not (in_turn and 2 <= len(repeated) <= _MOST_KINDS and 3 * len(positions) > len(numbers)):
        return

    def likeness(kind: str) -> tuple[bool, float]:
        cells = zero_filled(worth[block.grid.codes[np.ix_(rows.positions[:99], repeated[kind])]])
        return not (cells % 1).any(), cells.sum()

    ranks = {kind: likeness(kind) for kind in repeated}
    if not any(" / " in x for x in numbers.labels) and len({x for x, _ in ranks.values()}) == 1:
        return  # samples A1, B1, A2, B2 are of one kind
    offers, unrepeated = [], np.setdiff1d(numbers.positions, positions)
    for kind in sorted(ranks, key=ranks.__getitem__, reverse=True):
        roles = giving("column", sorted({*positions} - {*repeated[kind]}), "ignored")
        roles["column_roles"] |= giving("column", unrepeated, "annotation")["column_roles"]
        if np.isin(repeated[kind], counts.positions).mean() < 0.5:  # they were taken for facts
            roles["column_roles"] |= giving("column", repeated[kind], "count")["column_roles"]
        offers.append(Offer(f"Only {kind}", roles, Target.READING))
        log.distinct_rival(f"This counts only {kind}.", roles, CLOSE + len(offers) / 10)
    if (
        len(numbers.tiers) == 1
        and sum(np.isin(x, counts.positions).any() for x in repeated.values()) > 1
    ):
        text = f"Each heading has {len(offers)} columns. If they count the same cases, choose one."
        log.notes.insert(0, Note(text, tuple(offers), kind=NoteKind.READING))
        log.misgive(0.7, f"Each heading has {len(offers)} columns.")


def _kind(label: str) -> str:
    """What is left without the party: the inner label, all but a number, or the last word."""
    unnumbered = re.sub(r"[\W_]*\d+$", "", label)
    last_word = re.split(r"[ _]", label)[-1]
    return label.partition(" / ")[2] or (last_word if unnumbered == label else unnumbered)


def _named_by_constants(block: Block, heads: Edge, texts: list[Column], log: ReadLog) -> Edge:
    """Results may give each candidate's name in a column of its own, just before the votes."""
    if len(heads.tiers) != 1 or len(heads) < 2 or len(np.unique(heads.tiers[0])) > 2:
        return heads
    constants = {x.position: int(x.codes[0]) for x in texts if x.levels == 1 and x.codes[0]}
    for distance in (3, 2, 1):
        names = [constants.get(position - distance) for position in heads.positions.tolist()]
        if None not in names and len(set(names)) == len(names):
            log.note("Each column of counts was named by the column of one name before it.")
            facts = {k: x for k, x in heads.annotations.items() if k not in constants}
            return replace(heads, tiers=[np.array(names)], annotations=facts)
    return heads


def _edges(block: Block, sides: Sides, given: Overrides, log: ReadLog) -> tuple[Edge, Edge]:
    labels, lines, texts = sides.labels, block.lines, block.grid.texts
    positions = np.array([column.position for column in sides.numbers])
    row_tiers = [column.codes for column in labels]
    row_names, column_names = _corner_names(block, labels, positions)
    if _names_the_rows(block, labels, positions):
        row_names = [texts[tier[0]] for tier in row_tiers]
        column_names = [texts[code] for code in block.heads[:, labels[-1].position]]
        log.assign("line", Guess(lines[:1], "header", "It names the row variables"))
        lines, row_tiers = lines[1:], [tier[1:] for tier in row_tiers]
    rows = Edge("line", lines, row_tiers, row_names, texts).with_outline_filled()
    described = {column.position: column.name for column in sides.annotations}
    heads = Edge("column", positions, list(block.heads[:, positions]), column_names, texts)
    heads = replace(heads.with_outline_filled(), annotations=described)
    chosen = [line for line, role in given.chosen("line").items() if role == "annotation"]
    if chosen:
        is_chosen = np.isin(lines, chosen)
        facts = {int(lines[k]): rows.labels[k] for k in np.flatnonzero(is_chosen).tolist()}
        rows = replace(rows, annotations=facts).select(~is_chosen)
    return rows, heads


def _names_the_rows(block: Block, labels: list[Column], positions: Array) -> bool:
    """pandas gives the name of the row variable a line of its own, under two header rows."""
    if len(block.header) < 2 or not labels or len(block.lines) < 2:
        return False
    return not block.grid.codes[block.lines[0], positions].any()


def _corner_names(
    block: Block, labels: list[Column], positions: Array
) -> tuple[list[str], list[str]]:
    """The variables' names, from the corner cells and from a caption above the column labels."""
    rows = ["" if _describes_cells(column.heading) else column.heading for column in labels]
    columns = [""] * len(block.header)
    if not block.header or not labels:
        return rows, columns
    if block.corner:
        return rows, [block.corner.column_variable]
    parts = re.split(r" ?\\ ?| / ", rows[-1])
    if len(parts) == 2:
        rows[-1], columns[-1] = parts
    if len(block.header) == 2:
        upper, lower = block.grid.spell(block.heads[:, labels[-1].position])
        columns[0] = upper if lower else ""
    elif block.header[0] and not columns[0]:
        above = block.grid.codes[block.header[0] - 1]
        above = np.where(above == block.heads[0], 0, above)
        if np.count_nonzero(above) == 1 and above[positions[0]]:
            caption = block.grid.texts[above[positions[0]]]
            columns[0] = "" if words.REMARK.search(caption) else caption
    return rows, columns


def _describes_cells(corner: str) -> bool:
    return bool(words.SHARE_CORNER.fullmatch(corner) or words.COUNT_CORNER.fullmatch(corner))


def _without_evident_totals(
    block: Block, rows: Edge, heads: Edge, given: Overrides, log: ReadLog
) -> tuple[Edge, Edge]:
    """Totals that cannot wait to be judged by their sums.

    Those of a pivot table have an outer label, such as "1988 Total", and no inner one. Those that
    a program wrote as formulas have no numbers.
    """
    if given.totals == "keep":
        return rows, heads
    kept = []
    for edge, other, codes in ((rows, heads, block.grid.codes), (heads, rows, block.grid.codes.T)):
        if len(edge.tiers) > 1:
            suspects = edge.tiers[-1] == 0
        else:
            # The first cell clears most of them.
            firsts = block.numbers.kinds[codes[np.ix_(edge.positions, other.positions[:1])]]
            suspects = (firsts != Kind.NUMBER).any(axis=1)
            if suspects.any():
                kinds = block.numbers.kinds[codes[edge.positions[suspects, None], other.positions]]
                suspects[suspects] = (kinds == Kind.TEXT).any(1) & ~(kinds == Kind.NUMBER).any(1)
        found, chosen = np.zeros(len(edge), bool), given.chosen(edge.axis)
        for k in np.flatnonzero(suspects).tolist():
            named = words.MENTIONS_TOTAL.search(x := edge.labels[k]) or words.EVERYONE.fullmatch(x)
            found[k] = bool(named) and edge.positions[k] not in chosen
        if found.any():
            names = name_some([edge.labels[k] for k in np.flatnonzero(found).tolist()])
            log.assign(edge.axis, Guess(edge.positions[found], "total", "It is named as one"))
            log.note(
                f"Set aside as totals: the {edge.noun} {names}.", "Keep the totals", totals="keep"
            )
        kept.append(edge.select(~found))
    return kept[0], kept[1]
