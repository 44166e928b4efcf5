"""Merging a tasting's products pools their servings. The right values come from pandas."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ca_study.prepare.crossing import prepared_dataset
from ca_study.prepare.tallies import tick_tallies
from ca_study.run import run
from ca_study.settings import validate
from ca_study.sharing.shared_study import shared_study
from ca_study.storage import study_file
from ca_study.study import Study
from tests.tastings import ATTRIBUTES, long_frame, tasting

OURS = {"product": {"Ours": ["Barista", "Light"]}}


def analysed(data, **settings):
    return run(data, validate({"merged": OURS} | settings))


def renamed(frame):
    return frame.replace({"product": dict.fromkeys(OURS["product"]["Ours"], "Ours")})


def notes(analysis):
    return " ".join(x.text for x in analysis.notes)


@pytest.mark.parametrize("tasted", [5, 3, 1])
def test_the_cells_percentages_and_bases_are_of_servings(tasted):
    frame = long_frame(200, tasted)
    analysis = analysed(tasting(frame), filters={"sex": ["woman"]})
    by_product = renamed(frame).query("sex == 'woman'").groupby("product")[list(ATTRIBUTES)]
    table = prepared_dataset(tasting(frame), analysis.settings).table
    shares = analysis.tables["respondent_percentages"].to_frame()
    order = list(table.rows)
    assert table.counts.tolist() == by_product.sum().loc[order].to_numpy().tolist()
    assert shares.to_numpy() == pytest.approx(by_product.mean().T[order].to_numpy())
    lettered = analysis.user_table.lettering.build()
    assert lettered.people[0].tolist() == by_product.size()[order].tolist()
    assert "Bases count servings" in lettered.explanation
    assert "pool their servings" in notes(analysis)


def test_attributes_merged_as_well_count_once_a_serving():
    frame = long_frame(tasted=3)
    merged = OURS | {"attribute": {"rich": ["creamy", "sweet"]}}
    analysis = analysed(tasting(frame), merged=merged, category_order={"product": ["Ours"]})
    is_rich = frame["creamy"] | frame["sweet"]
    share = analysis.tables["respondent_percentages"].to_frame().loc["rich", "Ours"]
    assert share == pytest.approx(is_rich[renamed(frame)["product"] == "Ours"].mean())
    lift = analysis.tables["liking"].to_frame().loc["rich", "lift"]
    assert lift == pytest.approx(frame.groupby(is_rich)["liking"].mean().diff().iloc[1])


def test_the_lifts_do_not_change_and_the_mean_is_of_servings():
    frame = long_frame(tasted=3)
    data = tasting(frame)
    pd.testing.assert_frame_equal(
        analysed(data).tables["liking"].to_frame(),
        analysed(data, merged={}).tables["liking"].to_frame(),
    )
    (facts,) = prepared_dataset(data, validate({"merged": OURS})).annotations
    means = renamed(frame).groupby("product")["liking"].mean()
    assert facts.columns[0].values == pytest.approx(means[list(facts.labels)].to_numpy())


def test_a_link_has_the_pooled_table():
    data = tasting(long_frame(tasted=3))
    shared = shared_study(Study("study", data, validate({"merged": OURS})))
    link = study_file.decode(study_file.encode(shared))
    pd.testing.assert_frame_equal(
        run(link.dataset, link.settings).tables["letters"].to_frame(),
        analysed(data).tables["letters"].to_frame(),
    )


def test_merged_products_that_do_not_differ_are_seldom_called_different():
    """Each taster says the same of both merged products, which is no second opinion."""
    random, small = np.random.default_rng(0), 0
    frame = long_frame(40)
    for _ in range(20):
        ticks = random.integers(0, 2, (40, 5, len(ATTRIBUTES)))
        ticks[:, 3] = ticks[:, 1]
        frame[list(ATTRIBUTES)] = ticks.reshape(len(frame), -1)
        small += analysed(tasting(frame)).summary["p_value"] < 0.05
    assert small <= 3


def test_another_grid_counts_a_tick_for_any_and_says_so():
    frame = long_frame()
    data = tasting(frame)
    grid = replace(data.data.ticks[0], is_tasting=False)
    analysis = analysed(replace(data, data=replace(data.data, ticks=(grid,))))
    either = renamed(frame).query("product == 'Ours'").groupby("taster")["sweet"].max()
    shares = analysis.tables["respondent_percentages"].to_frame()
    assert shares.loc["sweet", "Ours"] == pytest.approx(either.mean())
    assert "ticked for any of them" in notes(analysis)


def test_the_question_list_counts_a_products_tasters_who_ticked_nothing():
    frame = long_frame(tasted=3)
    assert not frame[list(ATTRIBUTES)].any(axis=1).all()
    tally = tick_tallies(tasting(frame))["product"]
    assert np.array_equal(tally.totals, frame["product"].value_counts()[list(tally.labels)])
