"""Tables as agencies publish them: banners of several breakdowns, and suppressed cells."""

import numpy as np
import pytest

from benchmarks.calibration.claims import banners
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


def test_a_banner_keeps_each_columns_breakdown_and_bases():
    reading = read(lines(BANNER))
    banner = reading.dataset.banner
    assert reading.sure and reading.table.rows == ("Acme", "Bolt", "Crest", "None")
    assert banner.breakdowns == ("Gender", "Gender", "Age", "Age", "Age")
    assert banner.asked.tolist() == [480, 520, 300, 350, 350]
    assert banner.bases.tolist() == [490, 510, 310, 340, 350]
    assert note(reading, "2 breakdowns of the same people: Gender and Age")
    assert not any("skipped as a title" in x.text for x in reading.notes)


@pytest.mark.parametrize("is_turned", [False, True])
def test_breakdowns_are_known_by_their_sums_alone(is_turned):
    rows = [[row[0], *row[2:]] for row in (HEADER, *BRANDS)]
    banner = read(lines(zip(*rows, strict=True) if is_turned else rows)).dataset.banner
    assert (list(banner.groups), banner.people) == (["Male/Female", "18-34/35-54/55+"], 1000)


def test_breakdowns_with_the_same_labels_are_no_third_variable():
    above, header = ["", "", "Car", "", "Kids", ""], ["", "Total", "Yes", "No", "Yes", "No"]
    body = [[*row[:5], row[5] + row[6]] for row in BRANDS]
    dataset = read(lines([above, header, *body])).dataset
    assert dataset.table.columns == ("Car / Yes", "Car / No", "Kids / Yes", "Kids / No")
    assert (list(dataset.banner.groups), dataset.banner.people) == (["Car", "Kids"], 1000)


def test_a_breakdown_may_lack_a_few_of_the_total():
    rows = [HEADER, *([*row[:-1], row[-1] - 7] for row in BRANDS)]
    assert analyse(read(lines(rows)).dataset).summary["n"] == 1000


@pytest.mark.parametrize("kind", banners.KINDS)
def test_simulated_banners_are_read_whole_without_a_question(kind):
    for seed in (1, 2, 17, 53):  # once taken for facts about the rows, or for parts of a column
        people = banners.draw_people(kind, np.random.default_rng([seed, 0]), 0)
        reading = read(banners.banner_file(people, kind).data.decode())
        banner = reading.dataset.banner
        assert (reading.table.shape, list(banner.groups)) == ((6, 12), list(banners.GROUPS))
        assert reading.sure and banner.one_answer == (kind != "several answers")


@pytest.mark.parametrize("total", [[], ["Total", 1000, "30%", "33%", "37%"]])
def test_towns_under_their_regions_are_different_people(total):
    columns = [
        ["", "Base", "x", "y", "z"],
        *([total] if total else []),
        ["Leeds", 200, "20%", "30%", "50%"],
        ["York", 300, "25%", "40%", "35%"],
        ["Bath", 260, "40%", "30%", "30%"],
        ["Kent", 240, "35%", "30%", "35%"],
    ]
    above = ["", *[""] * bool(total), "North", "", "South", ""]
    assert read(lines([above, *zip(*columns, strict=True)])).dataset.banner is None


def test_groups_of_one_size_are_different_people():
    rows = [
        ["", *"abcd"],
        ["x", 400, 600, 300, 700],
        ["y", 150, 850, 520, 480],
        ["z", 1, 999, 2, 998],
    ]
    assert read(lines(rows)).dataset.banner is None


def test_one_choice_deals_with_every_suppressed_cell():
    (_, as_missing), (_, as_zero) = refusal(SUPPRESSED).offers
    assert np.isnan(read(SUPPRESSED, **as_missing).table.counts).sum() == 3
    reading = read(SUPPRESSED, **as_zero)
    assert reading.table.counts.tolist() == [[120, 30, 0], [90, 0, 20], [100, 0, 30], [70, 80, 60]]
    assert note(reading, "3 cells marked").undo == as_missing


def test_other_text_is_still_refused():
    assert refusal(SUPPRESSED.replace("80", "eighty"), suppressed="zero").cell == (4, 2)
