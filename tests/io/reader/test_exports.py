"""The files in tests/data/exports, each as another program writes it.

Their contents are made up. The eigenvalues in expected.json are those of R's ca package.
"""

import argparse
import json

import numpy as np
import pytest

from ca_core import correspondence
from ca_io.flags import add_reading_flags, given_options
from ca_io.reader import ReadOptions, read_file
from tests.support import DATA

EXPORTS = DATA / "exports"
EXPECTED = json.loads((EXPORTS / "expected.json").read_bytes())


def options_of(flags):
    parser = argparse.ArgumentParser()
    add_reading_flags(parser)
    return ReadOptions(**given_options(parser.parse_args(flags)))


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_the_right_values_and_the_same_from_the_filled_in_options(case):
    path, expect = EXPORTS / case["file"], case["expect"]
    reading = read_file(path, options_of(case["args"]))
    table = reading.table
    assert (list(table.shape), table.n) == (expect["shape"], pytest.approx(expect["n"]))
    np.testing.assert_allclose(correspondence(table).eigenvalues[:2], expect["eigenvalues"])
    assert list(table.columns) == expect.get("columns", list(table.columns))
    again = read_file(path, ReadOptions.model_validate_json(reading.options.model_dump_json()))
    assert again.dataset.digest == reading.dataset.digest


def test_a_sum_of_weights_is_not_called_n():
    assert read_file(EXPORTS / "sav_weight_flag.sav").summary.endswith("weights total 76.139.")
