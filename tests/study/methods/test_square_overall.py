"""The short reading of a square table says how many stay, and how many go each way."""

import numpy as np
import pytest

from ca_core import Table
from ca_study.run import run
from ca_study.settings import validate

# Of 1,000, 500 stay, 350 lie above the diagonal and 150 below.
FLOWS = np.array([[200, 150, 50], [50, 200, 150], [40, 60, 100]])


def short_reading(labels, flows=FLOWS, **settings):
    analysis = run(Table(flows, [labels, labels]), validate({"method": "square", **settings}))
    return [x.text for x in analysis.short_reading]


@pytest.mark.parametrize(
    ("labels", "ending"),
    [
        (["1", "2", "10"], "In all, 50% stay, 35% go to a higher number and 15% to a lower one."),
        (["3", "2", "1"], "In all, 50% stay, 15% go to a higher number and 35% to a lower one."),
        (["red", "blue", "green"], "In all, 50% stay in the same category."),
        (["1", "2", "-99"], "In all, 50% stay in the same category."),
    ],
)
def test_the_ways_follow_the_numbers_and_need_them(labels, ending):
    assert short_reading(labels)[0].endswith(ending)


def test_without_the_diagonal_nobody_is_said_to_stay():
    moved = "Of those that move, 70% go to a higher number and 30% to a lower one."
    assert short_reading(list("123"), leave_out_diagonal=True)[0].endswith(moved)
    assert "stay" not in short_reading(list("abc"), FLOWS * (1 - np.eye(3)))[0]


def test_a_category_is_not_called_a_row():
    assert not any("row " in text for text in short_reading(list("123")))
