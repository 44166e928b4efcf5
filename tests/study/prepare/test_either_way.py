"""Preparing treats rows and columns alike, and tells a lacking category from a missing cell."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse import csr_array

from ca_core import InputError, Table
from ca_core.data.cases import Cases
from ca_core.data.dataset import Dataset
from ca_core.data.ticks import Box, TickQuestion
from ca_study import analyse
from ca_study.run import run
from ca_study.settings import validate

NAMES = ["shop", "good", "wave"]
LABELS = [list("ABCD"), list("wxyz"), ["spring", "summer", "autumn"]]
COUNTS = np.random.default_rng(0).integers(5, 60, (4, 4, 3)).astype(float)
either_way = pytest.mark.parametrize("way", [0, 1])


def table_of(data, **settings):
    return run(Dataset.of(data), validate(settings)).table


def lacking_in_spring(way):
    """The first row or column was not asked about in the first wave."""
    cells = COUNTS.copy()
    np.moveaxis(cells, way, 0)[0, :, 0] = np.nan
    return Table(cells, LABELS, NAMES)


@either_way
def test_a_category_that_one_wave_lacks_is_summed_over_the_others(way):
    table = lacking_in_spring(way)
    assert_allclose(table_of(table).counts, np.nansum(table.counts, axis=2))


@either_way
def test_a_slice_leaves_out_only_what_its_own_wave_lacks(way):
    table = lacking_in_spring(way)
    spring, summer = (table_of(table, third="slice", level=x) for x in LABELS[2][:2])
    assert spring.labels[way] == tuple(LABELS[way][1:])
    assert_array_equal(spring.counts, np.delete(COUNTS[:, :, 0], 0, way))
    assert_array_equal(summer.counts, COUNTS[:, :, 1])


def test_merged_waves_add_up():
    merged = {"wave": {"warm": ["spring", "summer"]}}
    table = table_of(Table(COUNTS, LABELS, NAMES), merged=merged, third="slice", level="warm")
    assert_allclose(table.counts, COUNTS[:, :, :2].sum(axis=2))


@either_way
def test_a_method_without_supplementary_points_leaves_them_out_and_says_so(way):
    table, first = Table(COUNTS, LABELS, NAMES), LABELS[way][0]
    settings = {"method": "ca3", "ranks": [1, 1, 1], "supplementary": {NAMES[way]: [first]}}
    assert_array_equal(table_of(table, **settings).counts, np.delete(COUNTS, 0, way))
    assert any("no supplementary points" in x for x in analyse(table, **settings).notes)


@either_way
@pytest.mark.parametrize("form", [np.array, csr_array])
def test_either_way_is_merged_alone(way, form):
    cells = COUNTS[:, :, 0]
    merged = {NAMES[way]: {"ends": [LABELS[way][0], LABELS[way][3]]}}
    table = table_of(Table(form(cells), LABELS[:2], NAMES[:2]), merged=merged, fill_in=True)
    first, second, third, fourth = np.moveaxis(cells, way, 0)
    assert table.labels[way] == ("ends", *LABELS[way][1:3])
    assert_allclose(np.moveaxis(table.counts, way, 0), [first + fourth, second, third])


def shares(off_by):
    """Four percentages can each be rounded by half a point. Nobody is in the last column."""
    cells = [[10 + off_by, 40, 25, 0], [20, 30, 25, 0], [30, 20, 40, 0], [40, 10, 10, 0]]
    return Table(cells, LABELS[:2], NAMES[:2], percentages=True)


@pytest.mark.parametrize("sign", [1, -1])
def test_percentages_merge_only_within_rounding_of_a_hundred(sign):
    merged = {"shop": {"AB": ["A", "B"]}}
    assert_allclose(table_of(shares(2 * sign), merged=merged).counts[0], [30 + 2 * sign, 70, 50])
    with pytest.raises(InputError, match="do not add up to 100"):
        table_of(shares(3 * sign), merged=merged)


# A grid of three brands by three qualities, where −1 marks a box that was not shown.
GRID_LABELS = {"brand": ["Ax", "Bo", "Cy"], "quality": ["cheap", "fast", "safe"]}
TICKS = np.random.default_rng(1).choice([-1, 0, 1], (3, 3, 150), p=[0.15, 0.5, 0.35])


def grid():
    places = [(b, q) for b in GRID_LABELS["brand"] for q in GRID_LABELS["quality"]]
    boxes = tuple(Box(" ".join(place), "yes", place) for place in places)
    question = TickQuestion("image", tuple(GRID_LABELS), boxes)
    cases = Cases(question.variables, (("no", "yes"),) * 9, TICKS.reshape(9, -1), ticks=(question,))
    return Dataset(cases, "counts", question.ways)


@either_way
def test_merged_options_of_a_grid_count_who_ticked_either_and_no_blank(way):
    name, labels = list(GRID_LABELS.items())[way]
    table = table_of(grid(), merged={name: {"either": labels[:2]}})
    first, second, third = np.moveaxis(TICKS == 1, way, 0)
    assert table.labels[way] == ("either", labels[2])
    assert_array_equal(np.moveaxis(table.counts, way, 0), np.sum([first | second, third], axis=2))


def test_a_merged_box_keeps_the_words_of_its_parts_and_is_blank_only_if_all_are():
    results = analyse(grid(), method="mca", merged={"quality": {"good": ["fast", "safe"]}})
    cases, highest = results.tables["frequencies"]["cases"], TICKS[0, 1:].max(axis=0)
    found = [cases[f"image: Ax, good: {answer}"] for answer in ("(no answer)", "no", "yes")]
    assert found == np.bincount(highest + 1).tolist()


@either_way
def test_a_filter_by_an_option_keeps_those_who_ticked_it_anywhere(way):
    name, labels = list(GRID_LABELS.items())[way]
    kept = (TICKS.take(1, way) == 1).any(axis=0)
    table = table_of(grid(), filters={name: [labels[1]]})
    assert_array_equal(table.counts, (TICKS[..., kept] == 1).sum(axis=2))
