"""A block with labels along its edges, to a two-way or three-way table."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ca_core import Table
from ca_core.errors import name_some
from ca_core.types import Array
from ca_io import limits
from ca_io.build.values import read_values
from ca_io.cells import words
from ca_io.cells.labels import NO_LABEL, category_labels, variable_names
from ca_io.cells.numbers import Kind, is_number
from ca_io.choices import Choices
from ca_io.errors import ReadError, quoted
from ca_io.roles.block import Block
from ca_io.roles.columns import Column, combinations, fill_down, in_order, numbers_rows
from ca_io.roles.percentages import without_share_lines
from ca_io.roles.shapes import has_two_label_columns


@dataclass(frozen=True)
class _Edge:
    """The labels of the rows or of the columns: one tier of codes, or two with the outer first."""

    noun: str
    tiers: list[Array]
    names: list[str]
    size: int

    def spell(self, block: Block) -> list[str]:
        if not self.tiers:
            return [f"{self.noun} {k + 1}" for k in range(self.size)]
        parts = zip(*(block.grid.spell(tier) for tier in self.tiers), strict=True)
        return [" / ".join(filter(None, part)) for part in parts]

    def select(self, keep: Array) -> "_Edge":
        return replace(self, tiers=[tier[keep] for tier in self.tiers], size=int(keep.sum()))

    def is_crossed(self) -> bool:
        """Whether two tiers are two variables, as against groups that each have their own lines."""
        if len(self.tiers) < 2 or not self.size or combinations(self.tiers) < self.size:
            return False
        sizes = [len(np.unique(tier)) for tier in self.tiers]
        return min(sizes) > 1 and max(sizes) <= 0.75 * self.size


def read_crosstab(block: Block, columns: list[Column], choices: Choices) -> Table:
    if not block.corner:
        columns = _without_row_numbers(block, columns, choices)
        columns = _labels_first(block, columns, choices)
    depth: int | None = choices.given.label_columns
    if depth is None:
        corner = block.corner
        depth = corner.label_columns if corner else _guess_label_columns(block, columns, choices)
    choices.settle(label_columns=depth)
    labels, cells = columns[:depth], _number_columns(block, columns[depth:], choices)
    if not cells:
        raise ReadError(
            "No column of numbers was found beside the labels. Check the separator and the "
            "header line, or read the file as one row per case."
        )
    positions = np.array([column.position for column in cells])
    lines = block.lines
    row_tiers = [column.codes for column in labels]
    row_names, column_names = _corner_names(block, labels, positions)
    if _names_the_rows(block, labels, positions):
        row_names, column_names = (
            [block.grid.texts[tier[0]] for tier in row_tiers],
            [block.grid.texts[code] for code in block.heads[:, labels[-1].position]],
        )
        lines, row_tiers = lines[1:], [tier[1:] for tier in row_tiers]
    rows = _Edge("row", _filled(row_tiers), row_names, len(lines))
    heads = _Edge("column", _filled(list(block.heads[:, positions])), column_names, len(cells))
    limits.check_table([rows.size, heads.size], ["rows", "columns"])

    row_labels, column_labels = rows.spell(block), heads.spell(block)
    codes = block.grid.codes[np.ix_(lines, positions)]
    keep_rows, keep_columns = without_share_lines(
        block.numbers, codes, row_labels, column_labels, choices
    )
    kinds = block.numbers.kinds[codes]
    unreadable = (kinds == Kind.TEXT).any(axis=1) & ~(kinds == Kind.NUMBER).any(axis=1)
    keep_rows &= ~_evident_totals(block, rows, unreadable, choices)
    unreadable = (kinds == Kind.TEXT).any(axis=0) & ~(kinds == Kind.NUMBER).any(axis=0)
    keep_columns &= ~_evident_totals(block, heads, unreadable, choices)
    rows, heads = rows.select(keep_rows), heads.select(keep_columns)
    row_labels, column_labels = rows.spell(block), heads.spell(block)
    values = read_values(
        block,
        lines[keep_rows],
        positions[keep_columns],
        lambda i, j: f"{row_labels[i] or NO_LABEL}, {column_labels[j] or NO_LABEL}",
        choices,
    )
    signs = block.numbers.percent[codes[np.ix_(keep_rows, keep_columns)]]
    percent = signs.any() or any(words.SHARE_CORNER.fullmatch(x.heading) for x in labels)
    return _assemble(block, values, rows, heads, bool(percent), choices)


def _filled(tiers: list[Array]) -> list[Array]:
    return [fill_down(tiers[0]), tiers[1]] if len(tiers) == 2 else tiers


def _without_row_numbers(block: Block, columns: list[Column], choices: Choices) -> list[Column]:
    """Row numbers are labels too, unless better ones stand beside them."""
    while len(columns) > 2:
        first, second = columns[:2]
        anonymous = not first.heading or bool(words.IDENTIFIER.fullmatch(first.heading))
        numbered = first.numeric and first.unique and (anonymous or numbers_rows(block, first))
        labelled = second.text or (anonymous and bool(words.LABEL.fullmatch(second.heading)))
        if not (numbered and labelled):
            break
        choices.note(f"Column {first.position + 1} only numbers the lines, and was skipped.")
        columns = columns[1:]
    return columns


def _labels_first(block: Block, columns: list[Column], choices: Choices) -> list[Column]:
    """The labels may stand to the right of the numbers."""
    texts = [column for column in columns if column.text]
    if len(texts) != 1 or texts[0] in columns[:2] or choices.given.label_columns == 0:
        return columns
    first, (labels,) = columns[0], texts
    if labels.levels < len(block.lines) or words.LABEL.fullmatch(first.heading):
        return columns
    if not first.heading or numbers_rows(block, first):
        return columns
    choices.note(f"The row labels were taken from {labels.name}, the only column of text.")
    return [labels, *(column for column in columns if column is not labels)]


def _guess_label_columns(block: Block, columns: list[Column], choices: Choices) -> int:
    first = columns[0]
    if has_two_label_columns(columns) or (len(columns) > 2 and columns[1].text):
        if columns[1].numeric:
            choices.note(
                f"The numbers in {columns[1].name} were taken as a second column of labels.",
                "Read them as counts",
                label_columns=1,
            )
        return 2
    named = words.LABEL.fullmatch(first.heading) or words.IDENTIFIER.fullmatch(first.heading)
    if not first.numeric or named or (block.header and not first.heading):
        return 1
    values = block.numbers.either(first.codes)
    texts = block.grid.spell(first.codes[:100])
    if np.isnan(values[first.codes != 0]).any() or any(re.match(r"0\d", text) for text in texts):
        return 1
    steps = np.diff(values)
    years = first.unique and bool(((values >= 1800) & (values <= 2100)).all())
    if block.header and (
        years or numbers_rows(block, first) or re.search(r"\\| / ", first.heading)
    ):
        return 1
    over_codes = (
        len(columns) > 1
        and (block.numbers.kinds[block.heads[-1:, columns[1].position]] == Kind.NUMBER).any()
    )
    rising = len(steps) > 1 and (steps > 0).all()
    # A number in the corner is one more column label.
    if block.header and first.unique and not is_number(first.heading) and (over_codes or rising):
        choices.note(
            f"The numbers in {first.name} were taken as the row labels.",
            "Read them as counts",
            label_columns=0,
        )
        return 1
    choices.note(
        "The first column holds numbers, so it was read as counts and the rows were numbered.",
        "Use it as the labels",
        label_columns=1,
    )
    return 0


def _number_columns(block: Block, columns: list[Column], choices: Choices) -> list[Column]:
    """Leave out remarks beside the table, and whatever stands beyond a gap and new labels."""
    kept: list[Column] = []
    remarks = []
    for k, column in enumerate(columns):
        wordy = column.text and not (block.numbers.kinds[column.codes] == Kind.NUMBER).any()
        stray = not column.heading and bool(block.header) and column.filled <= len(block.lines) / 2
        if (wordy or stray) and len(kept) > 1 and column.position > columns[k - 1].position + 1:
            remarks += columns[k:]
            break
        (remarks if wordy and len(kept) > 1 else kept).append(column)
    if remarks:
        names = name_some([column.name for column in remarks])
        choices.note(f"Skipped, as text or as lying beside the table: {names}.")
    return kept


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
            columns[0] = block.grid.texts[above[positions[0]]]
    return rows, columns


def _describes_cells(corner: str) -> bool:
    return bool(words.SHARE_CORNER.fullmatch(corner) or words.COUNT_CORNER.fullmatch(corner))


def _evident_totals(block: Block, edge: _Edge, unreadable: Array, choices: Choices) -> Array:
    """Totals that cannot wait to be judged by their sums.

    Those of a pivot table have an outer label, such as "1988 Total", and no inner one. Those that
    a program wrote as formulas have no numbers.
    """
    found = np.zeros(edge.size, bool)
    if not edge.tiers or choices.given.totals == "keep":
        return found
    outer = edge.tiers[0]
    for k in np.flatnonzero(edge.tiers[1] == 0 if len(edge.tiers) == 2 else unreadable).tolist():
        label = block.grid.texts[outer[k]]
        found[k] = bool(words.MENTIONS_TOTAL.search(label) or words.EVERYONE.fullmatch(label))
    if found.any():
        names = name_some(block.grid.spell(outer[found]))
        choices.note(
            f"Set aside as totals: the {edge.noun} {names}.", "Keep the totals", totals="keep"
        )
    return found


def _assemble(
    block: Block, values: Array, rows: _Edge, heads: _Edge, percent: bool, choices: Choices
) -> Table:
    """An edge with two crossed tiers gives its outer one as the third way."""

    def flat(edge: _Edge) -> tuple[list[str], str]:
        if len(edge.tiers) == 2 and len(np.unique(edge.tiers[0])) == 1:
            # One outer label for all is the variable's name.
            name = edge.names[1] or block.grid.texts[edge.tiers[0][0]]
            edge = replace(edge, tiers=edge.tiers[1:], names=[name])
        if len(edge.tiers) == 2:
            example = quoted(edge.spell(block)[0]) if edge.size else ""
            choices.note(f"Each {edge.noun} has two labels, which were joined, as in {example}.")
        name = " / ".join(filter(None, edge.names))
        return category_labels(edge.spell(block), edge.noun, choices), name

    split = heads if heads.is_crossed() else rows if rows.is_crossed() else None
    if split is None:
        (row_labels, row_name), (column_labels, column_name) = flat(rows), flat(heads)
        names = variable_names([row_name, column_name])
        return Table(values, [row_labels, column_labels], names, percentages=percent)

    other_labels, other_name = flat(rows if split is heads else heads)
    (layers, layer_at), (inner, inner_at) = map(in_order, split.tiers)
    sizes = [len(other_labels), len(inner), len(layers)]
    limits.check_table(sizes, ["one edge", "the inner labels", "the outer labels"])
    counts = np.zeros(sizes)
    counts[:, inner_at, layer_at] = values if split is heads else values.T
    if (absent := len(inner) * len(layers) - split.size) > 0:
        choices.note(f"Pairs of {split.noun} labels that the file lacks ({absent:,}) count as 0.")
    ways = [other_labels] + [
        category_labels(block.grid.spell(codes), split.noun, choices) for codes in (inner, layers)
    ]
    names = [other_name, split.names[1], split.names[0]]
    order = (0, 1, 2) if split is heads else (1, 0, 2)
    return Table(
        counts.transpose(order),
        [ways[k] for k in order],
        variable_names([names[k] for k in order]),
        percentages=percent,
    )
