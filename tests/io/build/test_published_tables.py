"""Tables as agencies publish them: banners of several breakdowns, and suppressed cells."""

import numpy as np
import pytest

from ca_study import analyse
from tests.io.helpers import lines, note, read, refusal

BRANDS = [
    ["Acme", 300, 180, 120, 150, 100, 50],
    ["Bolt", 250, 100, 150, 60, 110, 80],
    ["Crest", 350, 160, 190, 70, 100, 180],
    ["None", 100, 50, 50, 30, 30, 40],
]
HEADER = ["", "Total", "Male", "Female", "18-34", "35-54", "55+"]
BANNER = [
    ["", "", "Gender", "", "Age", "", ""],
    HEADER,
    ["Unweighted base", 1000, 480, 520, 300, 350, 350],
    ["Weighted base", 1000, 490, 510, 310, 340, 350],
    *BRANDS,
    ["Sigma", 1000, 490, 510, 310, 340, 350],
]
SUPPRESSED = "Area,a,b,c\nLeeds,120,30,*\nYork,90,<5,20\nHull,100,[c],30\nSelby,70,80,60\n"


def test_a_banner_is_tested_one_breakdown_at_a_time():
    reading = read(lines(BANNER))
    assert reading.table.rows == ("Acme", "Bolt", "Crest", "None")
    assert analyse(reading.dataset).summary.get("p_value") is None
    gender, age = note(reading, "2 breakdowns of the same people: Gender; Age").offers
    for offer, size in ((gender, 2), (age, 3)):
        alone = read(lines(BANNER), **offer.change)
        assert (alone.table.shape, alone.table.n) == ((4, size), 1000)
        assert analyse(alone.dataset).summary["p_value"] < 0.001


@pytest.mark.parametrize("is_turned", [False, True])
def test_breakdowns_are_known_by_their_sums_alone(is_turned):
    rows = [[row[0], *row[2:]] for row in (HEADER, *BRANDS)]
    content = lines(zip(*rows, strict=True) if is_turned else rows)
    reading = read(content)
    assert reading.dataset.cells == "ticks"
    assert read(content, **note(reading, "Male and Female").undo).table.n == 1000


def test_a_breakdown_may_lack_a_few_of_the_total():
    rows = [HEADER, *([*row[:-1], row[-1] - 7] for row in BRANDS)]
    assert read(lines(rows)).dataset.cells == "ticks"


def test_groups_of_one_size_are_different_people():
    rows = [
        ["", *"abcd"],
        ["x", 400, 600, 300, 700],
        ["y", 150, 850, 520, 480],
        ["z", 1, 999, 2, 998],
    ]
    assert read(lines(rows)).dataset.cells == "counts"


def test_one_choice_deals_with_every_suppressed_cell():
    (_, as_missing), (_, as_zero) = refusal(SUPPRESSED).offers
    assert np.isnan(read(SUPPRESSED, **as_missing).table.counts).sum() == 3
    reading = read(SUPPRESSED, **as_zero)
    assert reading.table.counts.tolist() == [[120, 30, 0], [90, 0, 20], [100, 0, 30], [70, 80, 60]]
    assert note(reading, "3 cells marked").undo == as_missing


def test_other_text_is_still_refused():
    assert refusal(SUPPRESSED.replace("80", "eighty"), suppressed="zero").cell == (4, 2)
