"""Cells that are shares, or very large or small."""

import numpy as np
import pytest

from ca_io.notes import Target
from tests.io.helpers import HAIR_EYE, lines, note, read, refusal

COUNTS = HAIR_EYE.counts


def written(cells):
    rows = ([f"r{i}", *(f"{x:.6g}" for x in row)] for i, row in enumerate(cells))
    return lines([["", *(f"c{j}" for j in range(cells.shape[1]))], *rows])


@pytest.mark.parametrize(
    ("cells", "effect"),
    [
        (COUNTS / COUNTS.sum(), "same weights"),
        (np.round(100 * COUNTS / COUNTS.sum(), 1), "same weights"),
        (np.round(100 * COUNTS / COUNTS.sum(axis=0), 1), "each column counts alike"),
        (np.round(COUNTS / COUNTS.sum(axis=1)[:, None], 3), "each row counts alike"),
        (COUNTS / 200, "If they are shares of groups"),
    ],
)
def test_what_percentages_do_to_the_weights(cells, effect):
    text = note(read(written(cells)), "percentages").text
    assert effect in text
    assert ("alike" in text) == ("alike" in effect)


@pytest.mark.parametrize("scale", [1e-90, 1e-12, 1, 1e20, 1e90])
def test_totals_do_not_depend_on_the_scale(scale):
    plain = read(written(COUNTS * scale))
    assert plain.table.shape == (4, 4)
    assert not any(said.offers_for(Target.LEFT_OUT) for said in plain.notes)
    summed = read(written(np.vstack([COUNTS, COUNTS.sum(axis=0)]) * scale))
    assert note(summed, "Set aside as totals: the row r4.")


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("5e+201", "large"), ("1e999", "large"), ("5e-199", "small"), ("1e-999", "small")],
)
def test_cells_out_of_range_are_refused_by_name(cell, cause):
    error = refusal(f",a,b\nx,0e5,{cell}\ny,{cell},{cell}\n")
    assert f"x, b (line 2, column 3) holds “{cell}”, which is too {cause}" in str(error)
    assert error.cell == (1, 2)
