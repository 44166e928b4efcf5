"""What a release offered, every later one must offer. The frozen lists are never regenerated."""

import json
import re

import pytest

import ca_core
from ca_io import read_table
from tests import surface
from tests.support import DATA, EXAMPLES

RELEASES = [json.loads(path.read_bytes()) for path in (DATA / "released").glob("*.json")]


@pytest.mark.parametrize("part", surface.PARTS)
def test_nothing_that_was_released_is_gone(part):
    released = {entry for release in RELEASES for entry in release[part]}
    assert released
    offered = set(surface.PARTS[part]())
    # An argument that was required may since have gained a default.
    offered |= {re.sub(r"=.*\)$", ")", entry) for entry in offered if "(" in entry}
    assert released - offered == set()


def test_no_released_function_has_gained_a_required_argument():
    released = {entry for release in RELEASES for entry in release["calls"]}
    functions = {entry.partition("(")[0] for entry in released}
    added = [x for x in set(surface.calls()) - released if x.partition("(")[0] in functions]
    assert [x for x in added if "=" not in x and "var_" not in x] == []


def test_read_table_takes_every_released_option():
    table = read_table(
        EXAMPLES / "referenda.csv",
        sheet=None,
        encoding="utf-8",
        separator=",",
        decimal=".",
        header_row=1,
        header_rows=1,
        label_columns=None,
        shape="long",
        variables=["year", "vote"],
        count="count",
        totals="keep",
        blanks="zero",
        percentages=False,
        corrections=[(1, 3, "0")],
    )
    assert type(table) is ca_core.Table
    assert (table.variables, table.shape) == (("year", "vote"), (2, 4))
