"""The Table tab's percentages of respondents, with bases and significance letters."""

from itertools import groupby
from typing import Any

import numpy as np

from ca_study.analysis import AnyAnalysis
from ca_study.names import point_key
from ca_study.user_table.letter_tables import OVERALL, overall_p_values
from ca_study.user_table.lettering import Lettering, letter_of
from ca_study.user_table.table import UserTable
from layouts.components import html
from layouts.components.controls import button, change


def lettered_parts(
    analysis: AnyAnalysis, table: UserTable
) -> tuple[Any, dict[str, Any], list[Any]]:
    """The line above the table, its drawing, and what is said under it.

    Lines keep the file's order, so that a column has the same letter in every export.
    """
    lettering, names = table.lettering, analysis.names
    assert lettering
    lettered, (down, across) = lettering.build(), map(names.of_kind, lettering.variables)
    bases, overall = lettered.base_lines(), overall_p_values(lettered)
    texts = [*lettered.percentages(), *bases.values()]
    if overall:
        texts = [[*x, p] for x, p in zip(texts, overall + [""] * len(bases), strict=True)]
    rows, columns = (_headings(analysis, table, lettering, way) for way in (0, 1))
    drawing = {
        "title": f"Percentages of {down} by {across}, with significance letters",
        "variables": [
            "" if names.is_unnamed(x) else names.of_variable(x) for x in lettering.variables
        ],
        "rows": rows,
        "columns": [x | {"letter": letter_of(k)} for k, x in enumerate(columns)],
        "breakdowns": [[name, len([*x])] for name, x in groupby(lettering.breakdowns)],
        "margins": [*bases],
        "lastColumn": OVERALL * bool(overall),
        "texts": texts,
        "earlier": None,
        "shades": np.zeros(lettered.shares.shape, int).tolist(),
        "marked": [],
        "lower": [[np.flatnonzero(x).tolist() for x in line] for line in lettered.lower],
    }
    key: list[Any] = ["Percentages of each column's base. "]
    if lettering.can_swap:
        other = ("columns", "rows")[lettering.way]
        key.append(button("Swap rows and columns", change(lettered=other), "link"))
    in_full = button("Save as CSV", change(tab="results", grid="letters"), "link")
    return html.P(key, className="table-key"), drawing, [lettered.explanation, " ", in_full]


def _headings(
    analysis: AnyAnalysis, table: UserTable, lettering: Lettering, side: int
) -> list[dict[str, Any]]:
    variable = lettering.variables[side]
    passive = table.supplementary[lettering.way if side else 1 - lettering.way]
    return [
        {
            "text": analysis.names.of_answer(variable, label),
            "keys": [point_key(variable, label)],
            "supplementary": label in passive,
        }
        for label in lettering.labels[side]
    ]
