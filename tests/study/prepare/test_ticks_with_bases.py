"""Counts that add up to more than their Base line are ticks of that many respondents."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from ca_io.options import ReadOptions
from ca_study.intake.loading import File, load
from ca_study.profiles.profile import profile_of
from ca_study.run import run
from ca_study.settings import validate
from ca_study.storage import study_file
from tests.study.tracker import BRANDS, STATEMENTS, ticks


def grid(wave=0, bases=500, base="Base", times=1):
    frame = pd.DataFrame(times * ticks(wave), STATEMENTS, BRANDS)
    frame.loc["Total"], frame.loc[base] = frame.sum(), bases
    return frame.assign(Total=frame.sum(axis=1))


def opened(*frames):
    files = [
        File(f"Wave {k + 1}.csv", x.to_csv().encode(), ReadOptions()) for k, x in enumerate(frames)
    ]
    return load(files).study


def analysed(*frames, **settings):
    return run(opened(*frames).dataset, validate(settings))


def card(analysis, key):
    return profile_of(next(analysis.maps[0].find([key])))


def bars(analysis, key, name):
    line = next(x for x in card(analysis, key).lines if x.name == name)
    return [f"{bar.figure}, {bar.detail}" for bar in line.bars]


def finding(analysis):
    return analysis.presentation.in_short[0].text


@pytest.mark.parametrize("turned", [False, True])
def test_the_card_the_finding_the_table_and_n_speak_of_respondents(turned):
    frame = grid(bases=[500, 500, 400, 500, 500])
    analysis = analysed(frame.T if turned else frame)
    brand, statement = ("row", "column") if turned else ("column", "row")
    assert bars(analysis, f"{brand}: Giffy", "Value") == ["70%, 280 of 400"]
    assert bars(analysis, f"{statement}: Value", "Tesko") == ["50%, 250 of 500"]
    assert "58%" in finding(analysis)  # 290 of 500
    assert analysis.method.sample_size(analysis) == "bases of 400 to 500 respondents, 5,460 ticks"
    shares = analysis.tables[f"{brand}_percentages"].data
    assert (shares.T if turned else shares) == approx(ticks(0) / [500, 500, 400, 500, 500])


def test_the_map_and_the_test_are_those_of_the_counts():
    of_ticks, of_counts = analysed(grid()), analysed(grid(), cells="counts")
    assert of_ticks.findings.summary == of_counts.findings.summary
    assert bars(of_counts, "column: Giffy", "Value") == ["36%, 280 of 780"]


@pytest.mark.parametrize("method", ["waves", "matched"])
def test_a_larger_sample_is_no_rise_and_a_steady_cell_stays_steady(method):
    analysis = analysed(grid(), grid(2, bases=1000, times=2), method=method)
    assert bars(analysis, "column: Giffy", "Innovative") == ["22%, 110 of 500", "50%, 500 of 1,000"]
    assert bars(analysis, "row: Value", "Giffy") == ["56%, 280 of 500", "56%, 560 of 1,000"]
    assert all(x in finding(analysis) for x in ("Giffy", "22%", "50%"))
    change = analysis.user_table.block(np.array([2]), np.array([2]))
    assert [x.figures("columns")[0, 0] for x in (change.earlier, change)] == approx([0.22, 0.5])


@pytest.mark.parametrize(
    "frame",
    [grid(bases=ticks(0).sum(axis=0)), grid(bases=300), grid(base="Unweighted base")],
    ids=["one answer each", "a cell over its base", "weighted counts"],
)
def test_other_counts_stay_counts(frame):
    dataset = opened(frame).dataset
    assert (dataset.cells, dataset.bases) == ("counts", None)


def test_a_wave_without_a_base_line_leaves_counts_that_are_still_tested():
    analysis = analysed(grid(), grid(2).drop("Base"), method="matched")
    assert analysis.findings.summary["p_value"] < 0.001
    assert "of the total" in finding(analysis)


def test_merged_ticks_are_not_taken_for_people():
    analysis = analysed(grid(), merged={"row": {"Value": ["Value", "Fair"]}})
    assert card(analysis, "column: Giffy").remark.startswith("Shares of ticks, not of people")
    assert analysis.findings.summary["p_value"] < 1e-9


def test_the_bases_outlive_a_study_file():
    study = opened(grid(), grid(1))
    stored = study_file.decode(study_file.encode(study))
    assert stored.dataset.digest == study.dataset.digest


@pytest.mark.parametrize("key", ["column: Giffy", "row: Value"])
def test_the_card_runs_one_way_for_two_waves_and_for_three(key):
    frames = [grid(k).drop("Base") for k in range(3)]
    two, three = analysed(*frames[:2], method="matched"), analysed(*frames, method="waves")
    assert card(two, key).meaning == card(three, key).meaning
    assert "each of these" in card(two, key).meaning
