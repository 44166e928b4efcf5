"""The lettered table and Cochran's Q as result tables."""

from collections.abc import Sequence

import numpy as np

from ca_core.inference.same_people import SHUFFLES, Cochran
from ca_core.types import Labels
from ca_io.writer.result_table import Format, ResultTable, column_table, matrix_table
from ca_study.findings.base import LazyTable, lazy
from ca_study.names import mention, mention_answer, mention_kind, point_keys
from ca_study.user_table.lettering import Lettered, Lettering, letter_of

OVERALL = "p (Q)"


def letter_tables(lettering: Lettering, *, with_numbers: bool) -> dict[str, LazyTable]:
    """`with_numbers` adds the percentages alone, for where no other table has them."""
    tables = {"letters": lazy(_letters, "Percentages with significance letters", lettering)}
    if with_numbers:
        tables["respondent_percentages"] = lazy(_numbers, "Percentages of respondents", lettering)
    return tables


def overall_p_values(table: Lettered) -> list[str]:
    """Of Cochran's Q for each row; none where no row has one."""
    if np.isnan(table.cochran).all():
        return []
    return [Format("p", 3).show(float(x)) for x in table.cochran]


def _letters(title: str, lettering: Lettering) -> ResultTable:
    table, (down, across), (rows, columns) = (
        lettering.build(),
        lettering.variables,
        lettering.labels,
    )
    lines = [
        [f"{text} {table.letters(i, j)}".strip() for j, text in enumerate(texts)]
        for i, texts in enumerate(table.percentages())
    ]
    bases = table.base_lines()
    lines += bases.values()
    headings = [f"{mention_answer(across, x)} ({letter_of(j)})" for j, x in enumerate(columns)]
    if overall := overall_p_values(table):
        headings.append(OVERALL)
        lines = [[*x, p] for x, p in zip(lines, overall + [""] * len(bases), strict=True)]
    return ResultTable(
        title,
        [*(mention_answer(down, x) for x in rows), *bases],
        headings,
        np.array(lines, object),
        f"Percentages of each column's base. {table.explanation}",
        mention_kind(down),
        [Format("text")] * len(headings),
        base_lines=len(bases),
    )


def _numbers(title: str, lettering: Lettering) -> ResultTable:
    (down, across), (rows, columns) = lettering.variables, lettering.labels
    return matrix_table(
        title,
        mention(down),
        rows,
        columns,
        lettering.build().shares,
        "Each cell as a share of those in its column who were asked.",
        kind="percent",
        points=point_keys(down, rows),
        column_points=point_keys(across, columns),
    )


def cochran_table(
    title: str, variables: tuple[str, str], rows: Labels, tests: Sequence[Cochran], about: str
) -> ResultTable:
    caption = (
        f"Whether the share who tick each {mention(variables[0])} differs by "
        f"{mention(variables[1])}, within the same people. Each line is tested by itself, without "
        "any supplementary columns. Where not everybody answered for all, a small unweighted "
        f"sample's p is from {SHUFFLES:,} shuffles within each person. A blank line means that "
        f"nobody's ticks differ. {about}"
    )
    return column_table(
        title,
        mention(variables[0]),
        rows,
        dict(zip(Cochran._fields, np.array(tests).T, strict=True)),
        caption.strip(),
        kinds={"p_value": "p"},
        points=point_keys(variables[0], rows),
    )
