"""What must hold of any reading, on any table."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ca_core import InputError, Table
from ca_io import example
from ca_study.findings.verdict import Evidence
from ca_study.methods.changes.evidence import ChangeEvidence
from tests.study.findings.built import study

EXAMPLES = {
    "ca": "hair_eye",
    "taxicab": "brands",
    "nsca": "hair_eye",
    "matched": "referenda",
    "square": "mobility",
    "ca3": "referenda",
    "nsca3": "referenda",
}
MEASURES = {"row_percentages", "column_percentages", "expected", "cell_residuals"}
AWKWARD = ["a, b", "with", "<b>{x}</b>", "“q”", "1"]
UNFIT = re.compile(r"\bnan\b|\binf\b|\de[-−+]\d|None|np\.|[\x02\x03]|  |\.\.|\b1 (cells|axes)")


@pytest.mark.parametrize("method", EXAMPLES)
def test_every_table_builds_and_knows_its_points_and_its_size(method):
    analysis = study(example(EXAMPLES[method]), method=method, regions=True)
    assert {part.table for part in analysis.reading} - {None} <= set(analysis.tables)
    for key, table in analysis.tables.items():
        assert table.data.shape == (len(table.index), len(table.columns)), key
        assert not UNFIT.search(f"{table.title}{table.caption}{table.index_name}"), key
        for points, labels in ((table.points, table.index), (table.column_points, table.columns)):
            pairs = zip(points, labels, strict=bool(points))
            assert all(not point or point.endswith(f": {label}") for point, label in pairs), key
        is_the_tables_shape = {*analysis.table.rows} <= {*table.index} and (
            {*analysis.table.columns} <= {*table.columns} and not method.endswith("3")
        )
        has_every_cell = is_the_tables_shape or key in MEASURES  # those can be laid out flat
        assert analysis.tables.is_cell_by_cell(key) == has_every_cell, key


@pytest.mark.parametrize("method", EXAMPLES)
@settings(max_examples=25)
@given(
    seed=st.integers(0, 10**6),
    mean=st.sampled_from([0.4, 2, 30, 1e7]),
    cells=st.sampled_from([None, None, None, "amounts", "presence", "percentages", "weighted"]),
)
def test_any_reading_is_well_formed_and_agrees_with_its_p_value(method, seed, mean, cells):
    rng = np.random.default_rng(seed)
    shape = [*rng.integers(2, 6, 2), 2][: 3 if method in ("matched", "ca3", "nsca3") else 2]
    if method == "square":
        shape[1] = shape[0]
    table = Table(rng.poisson(rng.gamma(8, mean / 8, shape)), [AWKWARD[:size] for size in shape])
    ranks = [1, 1, 1] if method.endswith("3") else None
    try:
        analysis = study(table, method=method, cells=cells, ranks=ranks)
    except InputError:
        assert mean < 30  # too little was left of a sparse table
        return
    for part in (*analysis.reading, *analysis.notes):
        assert part.text.endswith(".")
        assert not UNFIT.search(part.text), part.text
    assert [x.rank for x in analysis.notes] == sorted(x.rank for x in analysis.notes)
    assert len({x.text for x in analysis.notes}) == len(analysis.notes)
    first, p = analysis.reading[0].text, analysis.summary.get("p_value")
    if analysis.findings.fact(Evidence):
        assert (p is None) == any(x.text.startswith("No tests") for x in analysis.notes)
    assert "not tested" not in first or p is None
    if isinstance(change := analysis.findings.fact(Evidence), ChangeEvidence):
        p = 1 - (1 - min(p, change.clearest_cell)) ** 2
    assert "noise" not in first or p >= 0.05
    claims = ("There is a ", "The flows are not", "“with” differs")
    assert not first.startswith(claims) or p < 0.05
