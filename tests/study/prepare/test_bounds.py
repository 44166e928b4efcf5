"""Every bound of a range, a band and a filter, with cases that lie exactly on it."""

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

from ca_core import InputError, Table
from ca_core.data.dataset import Dataset
from ca_core.multiple.coding import coded
from ca_study import analyse
from ca_study.run import run
from ca_study.settings import validate


def survey(values):
    """The k-th value has 2ᵏ cases in each of four cells, so a total says which values are in it."""
    each = np.repeat(values, 4 * 2 ** np.arange(len(values)))
    place = np.arange(len(each))
    answers = {"a": place % 2, "b": place // 2 % 2, "x": each}
    return Dataset(coded(answers, ["x"], None), "counts", ("a", "b"))


def values_in(total, values):
    return [x for k, x in enumerate(values) if round(total / 4) >> k & 1]


def table_of(data, **settings):
    return run(data, validate(settings)).table


VALUES = [-1.5, -0.1, 0, 0.1, 2, 2.5, np.nan]


@pytest.mark.parametrize(
    ("low", "high", "kept", "said"),
    [
        (-0.1, 2, [-0.1, 0, 0.1, 2], "from -0.1 to 2"),
        (0.1, 0.1, [0.1], "from 0.1 to 0.1"),
        (np.nextafter(0.1, 1), np.nextafter(2.5, 0), [2], "to 2.4999999999999996"),
        (2, None, [2, 2.5], "at least 2"),
        (None, -0.1, [-1.5, -0.1], "at most -0.1"),
        (0, None, [0, 0.1, 2, 2.5], "at least 0"),
        (None, 0, [-1.5, -0.1, 0], "at most 0"),
        (None, None, VALUES[:-1], "not blank"),
    ],
)
def test_a_range_holds_both_its_ends_and_no_blank(low, high, kept, said):
    results = analyse(survey(VALUES), ranges={"x": [low, high]})
    n = results.summary["n"]
    assert values_in(n, VALUES) == kept
    assert any(f"Only {n:.0f} of 508 cases" in x and f"{said}." in x for x in results.notes)


def test_a_range_of_a_question_holds_both_its_ends():
    rating = np.repeat([*"12345", "Don't know"], 4 * 2 ** np.arange(6))
    place = np.arange(len(rating))
    frame = pd.DataFrame({"a": place % 2, "b": place // 2 % 2, "rating": rating}).astype(str)
    dataset = Dataset(coded(frame, [], None), "counts", ("a", "b"))
    total = table_of(dataset, ranges={"rating": [2, 4]}).n
    assert values_in(total, [1, 2, 3, 4, 5, None]) == [2, 3, 4]


AGES = [29, 30, 31, 44, 45, 46, np.nan]
AGE_BANDS = {"under 30": [29], "30 to 44": [30, 31, 44], "45 and over": [45, 46]}


@pytest.mark.parametrize(
    ("values", "cuts", "bands"),
    [
        (AGES, [30, 45], AGE_BANDS),
        (AGES, [45, 30, 45], AGE_BANDS),
        (AGES, [29.2, 44.2], AGE_BANDS),
        (AGES, [30, 31], {"under 30": [29], "30": [30], "31 and over": [31, 44, 45, 46]}),
        (
            VALUES,
            [-0.1, 2],
            {"under -0.1": [-1.5], "-0.1 to under 2": [-0.1, 0, 0.1], "2 and over": [2, 2.5]},
        ),
        (VALUES, [-0.0], {"under 0": [-1.5, -0.1], "0 and over": [0, 0.1, 2, 2.5]}),
        (
            [1998, 1999, 9_999, 10_000],
            [1999, 10_000],
            {"under 1999": [1998], "1999 to 9999": [1999, 9_999], "10,000 and over": [10_000]},
        ),
    ],
)
def test_a_band_holds_its_lower_cut_point_and_not_its_upper_one(values, cuts, bands):
    table = table_of(survey(values), bands={"x": cuts}, crossed=["x", "a"])
    found = [values_in(total, values) for total in table.counts.sum(axis=1)]
    assert list(zip(table.rows, found, strict=True)) == list(bands.items())


def test_a_range_goes_by_the_numbers_and_not_by_their_bands():
    table = table_of(
        survey(AGES), bands={"x": [30, 45]}, ranges={"x": [31, 45]}, crossed=["x", "a"]
    )
    assert [values_in(total, AGES) for total in table.counts.sum(axis=1)] == [[31, 44], [45]]


def lines_of(values, weights=None, cells="counts"):
    """Two lines for each value."""
    answers = {"a": [0, 1] * len(values), "b": [0, 1] * len(values), "x": np.repeat(values, 2)}
    weights = None if weights is None else np.repeat(weights, 2)
    return Dataset(coded(answers, ["x"], weights), cells, ("a", "b"))


@pytest.mark.parametrize(
    ("dataset", "groups", "labels"),
    [
        (lines_of(range(1, 13)), 3, ["under 5", "5 to 8", "9 and over"]),
        (lines_of(range(1, 13)), 4, ["under 4", "4 to 6", "7 to 9", "10 and over"]),
        (lines_of([0.5, 1.9, 2.0, 7.5]), 2, ["under 2", "2 and over"]),
        (lines_of([0.5, 2.0, 2.04, 7.5]), 2, ["under 2.04", "2.04 and over"]),
        (lines_of([1, 2, 3, 4], [9, 3, 3, 3]), 2, ["under 2", "2 and over"]),
        (lines_of([1, 2, 3, 4], [9, 3, 3, 3], "weighted"), 2, ["under 3", "3 and over"]),
    ],
)
def test_equal_groups_are_cut_between_the_cases_and_not_the_sampling_weights(
    dataset, groups, labels
):
    assert list(table_of(dataset, bands={"x": groups}, crossed=["x", "a"]).rows) == labels


# The words have totals of 30, 12, 11 and 10, and occur in 4, 3, 2 and 1 of the texts.
WORDS = np.array([[9, 4, 6, 10], [8, 4, 5, 0], [7, 4, 0, 0], [6, 0, 0, 0]])


@pytest.mark.parametrize("form", [np.array, csr_array])
@pytest.mark.parametrize(
    ("setting", "bound", "kept"),
    [
        ("min_total", 10, "abcd"),
        ("min_total", 11, "abc"),
        ("min_total", 11.001, "ab"),
        ("min_occurrences", 1, "abcd"),
        ("min_occurrences", 2, "abc"),
        ("min_occurrences", 3, "ab"),
        ("top", 4, "abcd"),
        ("top", 3, "abc"),
        ("top", 2, "ab"),
    ],
)
def test_a_category_on_the_bound_of_a_filter_stays(form, setting, bound, kept):
    table = Table(form(WORDS), [list("ABCD"), list("abcd")], ["text", "word"])
    assert table_of(Dataset.of(table), **{setting: {"word": bound}}).columns == tuple(kept)


def test_a_total_that_only_rounding_keeps_from_the_bound_stays():
    table = Table([[0.7, 2, 3, 0.3], [0.1, 3, 1, 0.4]], [list("AB"), list("abcd")], ["r", "c"])
    assert table.counts[:, 0].sum() < 0.8
    assert table_of(Dataset.of(table), min_total={"c": 0.8}).columns == tuple("abc")


@pytest.mark.parametrize(("cases", "is_rare"), [(9, True), (10, False)])
def test_an_answer_is_rare_only_under_five_percent(cases, is_rare):
    place = np.arange(200)
    drink = np.where(place < cases, "mead", np.where(place % 3, "tea", "ale"))
    frame = pd.DataFrame({"drink": drink, "sex": np.where(place % 2, "f", "m")})
    notes = analyse(frame, method="mca").notes
    assert any("under 5%" in x and "mead" in x for x in notes) == is_rare


@pytest.mark.parametrize("cuts", ["18,35", ["18,35"]])
def test_cut_points_in_a_text_are_refused(cuts):
    with pytest.raises(InputError, match=r"as a list of numbers, as in \[18, 35.5\]"):
        validate({"bands": {"age": cuts}})
