"""The notes on what was done to the data give the true names and numbers."""

import numpy as np
import pandas as pd
import pytest

from ca_core import Table
from ca_core.data.dataset import Dataset
from ca_core.multiple.coding import coded
from ca_study import analyse

_place = np.arange(320)
FRAME = pd.DataFrame(
    {
        "sex": np.where(_place // 16 % 2, "f", "m"),
        "pet": np.where(_place % 3, "cat", "dog"),
        "town": np.array(list("ABCDEFGHIJKLMNOP"))[_place % 16],
        "age": 20 + _place % 40,
        "freq": 1 + _place % 5,
    }
)


def survey(frequencies=None):
    return Dataset(coded(FRAME, ["age", "freq"], frequencies), "counts", ("sex", "pet"))


def said(data, **settings):
    return " ".join(analyse(data, **settings).notes)


@pytest.mark.parametrize(
    ("towns", "words"),
    [
        ("A", "A"),
        ("ABCDEF", "A, B, C, D, E or F"),
        ("ABCDEFG", "A, B, C, D, E or one of 2 more"),
        ("ABCDEFGHIJKLMN", "anything but O, P or blank"),
    ],
)
def test_a_filter_names_its_answers_or_the_fewer_that_it_drops(towns, words):
    text = said(survey(), filters={"town": list(towns)})
    assert f"Only {20 * len(towns)} of 320 cases: those where town is {words}." in text


@pytest.mark.parametrize(
    ("dataset", "weight", "counts"),
    [
        (survey(FRAME.age), None, FRAME.age),
        (survey(FRAME.age), "freq", FRAME.freq),
        (survey(), "freq", FRAME.freq),
    ],
)
def test_a_filter_counts_the_cases_that_the_lines_stand_for(dataset, weight, counts):
    kept = counts[FRAME.town == "A"].sum()
    text = said(dataset, filters={"town": ["A"]}, weight=weight)
    assert f"Only {kept:,} of {counts.sum():,} cases" in text


def test_bands_are_named_and_equal_groups_are_called_so():
    assert "age is cut into under 30 and “30 and over”." in said(survey(), bands={"age": [30]})
    text = said(survey(), bands={"age": 2})
    assert "under 40 and “40 and over”, as near to 2 equal groups" in text


@pytest.mark.parametrize(
    ("questions", "ending"),
    [(3, "rare (q1); rare (q2); rare (q3)."), (5, "rare (q1), and 4 more in 4 other questions.")],
)
def test_rare_answers_are_listed_or_counted(questions, ending):
    rng = np.random.default_rng(0)
    answers = ["rare"] * 4 + ["yes", "no"] * 98
    frame = pd.DataFrame({f"q{k + 1}": rng.permutation(answers) for k in range(questions)})
    assert f"can sway the axes: {ending}" in said(frame, method="mca")


def test_a_filter_of_rare_categories_says_what_remains():
    table = Table([[9, 5, 1, 4], [8, 6, 0, 7]], [list("AB"), list("wxyz")], ["text", "word"])
    assert "2 × 3 remain, with 97.5% of the total" in said(table, min_total={"word": 2})


@pytest.mark.parametrize("most", [4, 5])
def test_a_top_that_has_room_for_all_filters_nothing(most):
    table = Table([[9, 5, 1, 4], [8, 6, 0, 7]], [list("AB"), list("wxyz")], ["text", "word"])
    assert analyse(table, top={"word": most}).notes == analyse(table).notes
