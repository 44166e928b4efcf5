"""A made-up tracker: W1 and W3 hold counts, W2 percentages, and W3 has one more brand."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from ca_cli import main
from ca_core import Table
from ca_io.notes import Rank
from ca_study import analyse
from ca_study.compute import scheduler
from ca_study.maps.likeness import likeness
from ca_study.run import run
from ca_study.sharing.shared_study import shared_study
from ca_study.storage import study_file
from layouts.exports import documents
from tests.callbacks.page import Page, coffee_waves
from tests.support import DATA

PATHS = sorted((DATA / "tracker").glob("*.csv"))
W1, W2, W3 = ((x.name, x.read_bytes()) for x in PATHS)


@pytest.fixture
def page(tmp_path):
    return Page(tmp_path)


def said(analysis):
    return " ".join([analysis.presentation.title, *(part.text for part in analysis.reading)])


def warnings_of(page):
    notes = [x for x in page.analysis.notes if x.rank is Rank.MISLEADING]
    return [x for x in notes if not x.text.startswith(("This map hides", "Small bases"))]


def take(page, label):
    (offer,) = (x for note in page.analysis.notes for x in note.offers if x.label == label)
    page.change(**offer.change)


def alone(page, *files):
    page.study = None
    page.choose(*files)
    page.change(method="waves", scaling="sqrt", units="percent")
    return page.analysis


def workbook(page):
    data = documents.WRITERS[".xlsx"](page.opened.study, page.analysis)
    return openpyxl.load_workbook(io.BytesIO(data))


def test_counts_beside_percentages_are_never_quoted_or_headed_as_percentages(page):
    page.choose(W1, W2, W3)
    assert "from 14.6% to 34.5% of its total" in said(page.analysis)  # 155/1060 and 447/1295
    assert "447" not in said(page.analysis)
    (note,) = warnings_of(page)
    assert "“W2” holds percentages, and “W1” does not" in note.text
    assert not any("cells" in x.change for note in page.analysis.notes for x in note.offers)
    sheets = workbook(page).worksheets[1:4]
    assert [(x.title, x["A2"].value.split(".")[0]) for x in sheets] == [
        ("Table of W1", "Counts"),
        ("Table of W2", "Percentages"),
        ("Table of W3", "Counts"),
    ]


def test_without_the_odd_wave_the_others_give_what_they_give_alone(page):
    right = alone(page, W1, W3)
    page.choose(W1, W2, W3)
    saved = study_file.encode(page.opened.study)
    page.choose(("saved.study.json", saved))
    take(page, "Leave out W2")
    assert (said(page.analysis), page.analysis.summary) == (said(right), right.summary)
    assert right.summary["movers"] == ["Jolt"]
    link = study_file.encode(shared_study(page.opened.study))
    opened = study_file.decode(link)
    assert "W2" not in opened.dataset.wave_cells
    assert said(run(opened.dataset, opened.settings)) == said(right)


def test_the_odd_wave_takes_its_own_brands_with_it(page):
    counts = W1[0].replace("W1", "W2"), W3[1].rsplit(b"Oatly", 1)[0]
    right = alone(page, W1, counts)
    thousandths = (pd.read_csv(PATHS[2], index_col=0) / 1000).to_csv().encode()
    alone(page, W1, counts, (W3[0], thousandths))
    page.study["settings"] |= warnings_of(page)[0].offers[-1].change  # without aligning the map
    assert (said(page.analysis), page.analysis.summary) == (said(right), right.summary)


def test_two_waves_of_counts_are_tested_whatever_a_third_holds(page):
    page.choose(W1, W3)
    right = page.analysis
    page.choose(W1, W2, W3)
    page.change(method="matched", levels=["W1", "W3"], shared_only=True)
    assert page.analysis.summary == right.summary


def test_percentages_get_their_bases_back_and_fractions_can_join_them(page):
    *first, (name, third) = coffee_waves(with_bases=True)
    cells = pd.read_csv(io.BytesIO(third), sep="\t", index_col=0, nrows=25).rename_axis(None)
    cells = cells.map(lambda x: int(x[:-1]))
    right = alone(page, *first)
    assert not right.fit.prepared.untestable
    alone(page, *first, (name, (cells / 100).to_csv(sep="\t").encode()))
    mixed = page.study
    take(page, "Leave out Wave 3")
    assert page.analysis.summary == right.summary
    page.study = mixed
    take(page, "Turn the fractions into percentages")
    joined = page.analysis
    assert not warnings_of(page)
    assert_allclose(joined.fit.prepared.by_wave.counts[:, :, 2], cells)
    assert said(joined) == said(alone(page, *coffee_waves()))


def test_shares_make_every_wave_count_alike(page):
    page.choose(W1, W2, W3)
    take(page, "Compare each wave's shares")
    assert_allclose(page.analysis.fit.prepared.by_wave.counts[:6].sum(axis=(0, 1)), 100)
    assert not warnings_of(page)


def test_two_tables_in_different_units_claim_no_change_until_that_is_settled(page, capfd):
    page.choose(W1, W2)
    unsettled = page.study
    assert len(warnings_of(page)) == 1
    assert page.analysis.presentation.title == "These two tables seem to be in different units"
    assert "gains most" not in said(page.analysis) and not page.analysis.user_table.earlier
    assert main(["analyse", *map(str, PATHS[:2])]) == 0
    printed = "".join(capfd.readouterr())
    assert (
        "“tracker_W2” holds percentages" in printed
        and "gains most" not in printed
        and "times that of" not in printed
    )
    take(page, "Compare each wave's shares")
    assert "“Jolt” with “Premium” (2.69% of the total, then 5.85%)" in said(page.analysis)
    assert not warnings_of(page)
    page.study = unsettled
    take(page, "Leave out W2")
    assert page.analysis.summary["n"] == 5766


@pytest.mark.parametrize("method", ["waves", "matched"])
def test_in_python_a_table_marked_as_percentages_is_not_quoted_across_scales(method):
    first = pd.read_csv(PATHS[0], index_col=0).to_numpy()
    later = first / 6
    later[5, 1] *= 3
    results = analyse(Table(np.dstack([first, later]), percentages=True), method=method)
    assert sum("add up to" in x or "times that of" in x for x in results.notes) == 1
    assert "155" not in str(results.reading)


@pytest.mark.parametrize("angle", [15, 20, 20.4, 30])
def test_a_turn_outlasts_a_wave_whose_own_axes_happen_to_point_that_way(page, angle):
    page.choose(W1)
    page.change(angle=angle)
    turned = page.analysis.maps[0]
    for wave in (W2, W3):
        page.choose(wave, second=True)
        alike = likeness(turned, page.analysis.maps[0])
        assert alike.as_drawn > np.cos(np.radians(5.5)) * alike.at_best


def test_a_flipped_map_that_comes_back_turned_says_so(page):
    page.choose(W1)
    page.change(flip_x=True)
    page.choose(W2, second=True)
    assert "turned by about 20° from the last one" in page.reply["notice"]


@pytest.mark.parametrize("turn", [{}, {"angle": 20}])
def test_a_fit_that_needs_a_job_is_not_aligned_and_a_turned_map_is_told(page, monkeypatch, turn):
    page.choose(W1)
    page.change(method="waves", **turn)
    page.choose(W2, second=True)
    before = page.settings
    monkeypatch.setattr(scheduler, "is_large_fit", lambda *_: True)
    page.choose(W3, second=True)
    assert ("takes a job to draw, so its axes were not" in page.reply["notice"]) == bool(turn)
    assert page.settings == before


def test_a_new_brand_is_left_out_with_a_notice_and_the_name_follows_time(page):
    page.choose(W1)
    page.choose(W3, second=True)
    assert "without “Oatly Bar”, which only W3 has" in page.reply["notice"]
    assert page.analysis.table.shape[0] == 6
    page.choose(W2, second=True)
    assert page.opened.study.title == "tracker, W1 to W3"
    assert "no effect" not in page.reply["notice"]
    assert main(["analyse", str(PATHS[0]), str(PATHS[2])]) == 2


def test_a_map_that_hides_the_movement_offers_the_axes_that_show_it(page):
    alone(page, W1, W3)
    (note,) = (x for x in page.analysis.notes if x.text.startswith("This map hides"))
    assert "Axes 5 and 6 show 66%" in note.text
    take(page, "Show those axes")
    assert "The arrows show 66% of the movement" in said(page.analysis)
    assert not any(x.text == note.text for x in page.analysis.notes)


def test_any_name_of_a_wave_gives_a_sheet(page):
    page.choose(W1, W2, W3)
    long = "Spring [1/2]: the whole of the sample, "
    page.change(names={"wave: W1": long + "a", "wave: W2": long + "b", "wave: W3": "Jo's'"})
    names = ["Table of Spring 12 the whole of", "table_2", "Table of Jo's"]
    assert workbook(page).sheetnames[1:4] == names
