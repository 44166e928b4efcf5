"""The counts of answers and blanks that the list of questions shows."""

import numpy as np
from numpy.testing import assert_allclose
from pytest import approx

from ca_core import Table
from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.ticks import Box, TickQuestion
from ca_core.multiple.burt import cross_tables
from ca_study.prepare.tallies import tallies, tick_tallies

# Each case has a power of two as its weight, so a total says who is in it.
CODES = np.array([[0, 1, 1, 2, -1, -1], [1, 1, 0, 0, 1, -1], [0, 1, 1, 0, 1, -1]])
CASES = Cases(
    ("town", "tea", "ale"),
    (("Hull", "Leeds", "York"), ("no", "yes"), ("no", "yes")),
    CODES,
    2.0 ** np.arange(6),
    ticks=(
        TickQuestion("drinks", ("drinks",), tuple(Box(x, "yes", (x,)) for x in ("tea", "ale"))),
    ),
)


def test_answers_and_blanks_are_tallied_alike_with_and_without_the_cases():
    for data in (CASES, cross_tables(CASES, CASES.variables, sampling_weights=True)):
        tally = tallies(Dataset(data, "weighted"))["town"]
        assert [*tally.totals, tally.blank, tally.whole] == approx([1, 6, 8, 48, 63])
        assert tally.cases.tolist() == [1, 2, 1, 2]


def test_an_option_is_tallied_over_those_who_ticked_it():
    tally = tick_tallies(Dataset(CASES, "weighted"))["drinks"]
    assert [*tally.totals, tally.blank, tally.whole] == approx([19, 22, 32, 63])
    assert tally.cases.tolist() == [3, 3, 1]


def test_a_missing_cell_adds_nothing_to_its_margins():
    rows, columns = tallies(Dataset.of(Table([[1, 2, np.nan], [8, 16, 32]]))).values()
    assert_allclose(rows.totals, [3, 56])
    assert_allclose(columns.totals, [9, 18, 32])
