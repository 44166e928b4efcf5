"""Result tables as LaTeX."""

import re

import numpy as np
import pytest

from ca_core import InputError
from ca_core.data.dataset import Dataset
from ca_io.writer.result_table import Format, ResultTable, column_table, matrix_table
from ca_study.compute.scheduler import Scheduler
from ca_study.run import run
from ca_study.settings import validate
from layouts.exports.latex import latex, latex_of
from layouts.exports.latex_text import escaped
from tests.support import random_table


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("R&D 50% $1 #a_b {c}", r"R\&D 50\% \$1 \#a\_b \{c\}"),
        (r"\input~^", r"\textbackslash{}input\textasciitilde{}\textasciicircum{}"),
        ("−0.5 < χ² ≥ η₁", r"$-$0.5 $<$ $\chi$\textsuperscript{2} $\geq$ $\eta$\textsubscript{1}"),
        ("Benzécri Łódź naïve", r"Benz\'{e}cri \L{}\'{o}d\'{z} na\"{\i}ve"),
        ("ệ ά ế", r"\d{\^{e}} $\acute{\alpha}$ ế"),
        ("[a]* b--c 1–2", "{[}a{]}{*} b-{}-c 1{--}2"),
        ("a\n\nb\x00c\u202e", "a  b c"),
    ],
)
def test_text_is_escaped(text, expected):
    assert escaped(text) == expected


def test_a_table_has_three_rules_and_a_journals_digits():
    columns = {"eigenvalue": [0.20877, -0.02223], "share": [0.8937, 0.1], "p_value": [1e-9, 0.04]}
    table = column_table(
        "Axes", "axis", [1, 2], columns, "Of 100%.", kinds={"share": "percent", "p_value": "p"}
    )
    code = latex(table)
    assert code[code.index(r"\begin{tabular}") : code.index(r"\end{tabular}")].splitlines() == [
        r"\begin{tabular}{@{}lrrr@{}}",
        r"\toprule",
        r"Axis & Eigenvalue & Share (\%) & p \\",
        r"\midrule",
        r"1 & 0.209 & 89.4 & $<$ 0.001 \\",
        r"2 & $-$0.022 & 10.0 & 0.040 \\",
        r"\bottomrule",
    ]
    assert r"\caption{Axes}" in code and r"Of 100\%." in code and code.isascii()


def test_spans_sections_and_unequal_decimals():
    table = ResultTable(
        "T",
        ["a", "b"],
        ["x", "y"],
        np.array([[1.25, 1], [300, 2]]),
        formats=[Format("mixed"), Format("number")],
        sections={0: "First"},
        spans=["Both", "Both"],
        bold={(1, 1)},
    )
    code = latex(table)
    assert r"\multicolumn{2}{c}{Both}" in code and r"\cmidrule(l){2-3}" in code
    assert r"\multicolumn{3}{@{}l}{\emph{First}}" in code
    assert r"\quad b & 300\phantom{.25} & \textbf{2} \\" in code


def test_a_long_and_wide_table_is_split_and_loses_no_cell():
    cells = np.arange(100, 900.0).reshape(40, 20)
    rows, columns = [f"r{'x' * (k % 3)}" for k in range(40)], ["c"] * 20
    code = latex(matrix_table("T", "", rows, columns, cells))
    assert code.count(r"\begin{longtable}") > 1 and "longtable" in code.splitlines()[0]
    assert code.count(r"\caption{T}") == 1
    assert sorted(map(int, re.findall(r"& (\d{3})", code))) == list(range(100, 900))


def test_letters_that_pdflatex_lacks_are_kept_and_named():
    code = latex(matrix_table("T", "", ["Да"], ["c"], np.ones((1, 1))))
    assert "% pdfLaTeX lacks Д and а." in code and "Да & 1" in code


def test_a_table_too_large_to_print_is_refused():
    analysis = run(Dataset(random_table(0, 300, 70), "counts"), validate({}), Scheduler())
    assert "toprule" in latex_of(analysis, "axes")
    with pytest.raises(InputError, match="too many to print"):
        latex_of(analysis, "counts")


def test_a_split_keeps_the_columns_of_a_span_together():
    spans = [f"span {k // 3}" for k in range(21)]
    formats = [Format("number", 2)] * 21
    table = ResultTable(
        "T", ["a"], ["c"] * 21, np.full((1, 21), 1.25), "", "", formats, spans=spans
    )
    code = latex(table)
    assert code.count(r"\begin{table}") > 1
    assert re.findall(r"multicolumn\{(\d)\}\{c\}\{Span", code) == ["3"] * 7
