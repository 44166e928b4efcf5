"""Subtotals wherever a report puts them: above or below their members, down or across."""

import numpy as np
import pytest

from ca_io import read_table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # the reader's notes

REGIONS = {
    "North": ["Leeds", "York"],
    "South": ["Bath", "Hove", "Poole", "Truro"],
    "East": ["Ely", "Diss", "Acle"],
}
TOWNS = [town for towns in REGIONS.values() for town in towns]
GOODS = ["bread", "milk", "tea", "soap"]
COUNTS = np.random.default_rng(0).integers(100, 900, (len(TOWNS), len(GOODS)))

every_side = pytest.mark.parametrize("side", ["above", "below"])
every_way = pytest.mark.parametrize("way", ["down", "across"])


def report(names, side, cells=COUNTS, error=0):
    """A line for each town, and a subtotal for each region that `names` has a label for."""
    lines = []
    for region, towns in REGIONS.items():
        members = [[town, *cells[TOWNS.index(town)]] for town in towns]
        sums = np.sum([line[1:] for line in members], axis=0) + error
        subtotal = [[names[region], *sums.round(6)]] if region in names else []
        lines += subtotal + members if side == "above" else members + subtotal
    return lines


@pytest.fixture
def read(tmp_path):
    def with_towns_in_rows(lines, way, **options):
        grid = [["", *GOODS], *lines]
        written = grid if way == "down" else zip(*grid, strict=True)
        path = tmp_path / "report.csv"
        path.write_text("".join(",".join(map(str, line)) + "\n" for line in written))
        table = read_table(path, **options)
        return table if way == "down" else table.transpose()

    return with_towns_in_rows


def assert_only_towns(table, cells=COUNTS):
    assert table.labels == (tuple(TOWNS), tuple(GOODS))
    np.testing.assert_allclose(table.counts, cells)


@every_side
@every_way
@pytest.mark.parametrize("wording", ["{} total", "Total {}", "Subtotal"])
@pytest.mark.parametrize("has_grand_total", [False, True])
def test_every_named_subtotal_is_set_aside(read, side, way, wording, has_grand_total):
    lines = report({region: wording.format(region) for region in REGIONS}, side)
    grand_total = [["Grand total", *COUNTS.sum(axis=0)]] * has_grand_total
    assert_only_towns(read(lines + grand_total, way))


@every_side
@pytest.mark.parametrize("region", REGIONS)
def test_a_lone_subtotal_is_found_among_lines_that_it_does_not_cover(read, side, region):
    assert_only_towns(read(report({region: f"{region} total"}, side), "down"))


@every_side
@pytest.mark.parametrize(("cells", "unit"), [(COUNTS, 1), (COUNTS / 10, 0.1)])
def test_a_subtotal_may_be_off_by_its_last_digit(read, side, cells, unit):
    names = {region: f"{region} total" for region in REGIONS}
    lines = report(names, side, cells, error=unit * np.array([1, -1, 0, 1]))
    assert_only_towns(read(lines, "down"), cells)


@every_side
def test_a_line_that_is_only_named_like_a_subtotal_stays(read, side):
    lines = report({"North": "North total"}, side, error=np.array([-150, 90, -200, 70]))
    assert read(lines, "down").rows == tuple(line[0] for line in lines)


@every_side
@every_way
def test_unnamed_subtotals_of_many_digits_are_set_aside_and_can_be_kept(read, side, way):
    lines = report({region: region for region in REGIONS}, side)
    assert read(lines, way, totals="keep").rows == tuple(line[0] for line in lines)
    assert_only_towns(read(lines, way))
