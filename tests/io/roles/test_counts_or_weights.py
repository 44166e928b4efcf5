"""Whether a file's column counts cases or weights them, which decides the size of every test."""

import struct

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from ca_study import read_dataset
from tests.io.helpers import statistics_file

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # the reader's notes

WEIGHT_INDEX = 76  # where an SPSS file's header names the variable of WEIGHT BY, from 1
_rng = np.random.default_rng(0)
RESPONDENTS = pd.DataFrame(
    {"town": _rng.choice(["Hull", "Leeds", "York"], 90), "drink": _rng.choice(["ale", "tea"], 90)}
)
TABLE_CELLS = RESPONDENTS.drop_duplicates()
LINES = {"respondents": RESPONDENTS, "cells": TABLE_CELLS}


def with_column(lines, heading, values):
    column = np.random.default_rng(1).integers(2, 40, len(LINES[lines])).astype(float)
    # One fraction is enough to show that these are no counts.
    column[-1] += {"whole": 0, "fractional": 0.25}[values]
    return LINES[lines].assign(**{heading: column})


def assert_sums(dataset, frame, heading):
    table = dataset.table
    sums = pd.crosstab(frame.town, frame.drink, frame[heading], aggfunc="sum")
    assert_allclose(table.counts, sums.loc[list(table.rows), list(table.columns)])


@pytest.mark.parametrize(
    ("lines", "heading", "values", "meaning"),
    [
        ("respondents", "freq", "whole", "counts"),
        ("respondents", "freq", "fractional", "weighted"),
        ("respondents", "factor", "whole", "weighted"),
        ("cells", "factor", "whole", "counts"),
        ("cells", "factor", "fractional", "weighted"),
    ],
)
def test_the_weight_that_spss_saved_counts_cases_only_if_it_is_whole(
    tmp_path, lines, heading, values, meaning
):
    frame = with_column(lines, heading, values)
    data = bytearray(statistics_file(tmp_path, "sav", frame))
    struct.pack_into("<i", data, WEIGHT_INDEX, 3)
    path = tmp_path / "weighted.sav"
    path.write_bytes(data)
    dataset = read_dataset(path)
    assert dataset.cells == meaning
    assert_sums(dataset, frame, heading)


@pytest.mark.parametrize(
    ("lines", "heading", "values", "are_counts"),
    [
        ("respondents", "count", "whole", True),
        ("respondents", "count", "fractional", False),
        ("respondents", "wt", "whole", False),
        ("respondents", "wt", "fractional", False),
        ("cells", "count", "whole", True),
        ("cells", "count", "fractional", False),
        ("cells", "sold", "whole", True),
        ("cells", "sold", "fractional", False),
    ],
)
def test_a_column_of_a_text_file_counts_cases_only_if_it_is_whole(
    tmp_path, lines, heading, values, are_counts
):
    frame, path = with_column(lines, heading, values), tmp_path / "lines.csv"
    frame.to_csv(path, index=False)
    dataset = read_dataset(path)
    assert (dataset.cells == "counts") == are_counts
    assert_sums(dataset, frame, heading)
